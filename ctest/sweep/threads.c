// Eight threads with a context each get, bit for bit, what one thread gets.

#include <pthread.h>

#include "solve.h"

enum { THREADS = 8 };

typedef double Answers[COUNT(KINDS)][LENGTH];

static void* solve_all(void* place) {
  Answers* answers = place;
  for (int k = 0; k < COUNT(KINDS); k++) {
    Solver s;
    const int solved = open_context(&s) >= 0 && solve(&s, &KINDS[k]) >= 0;
    for (int i = 0; i < LENGTH; i++) (*answers)[k][i] = solved ? AT(s.y, i) : NAN;
    release(&s);
  }
  return NULL;
}

int main(void) {
  static Answers together[THREADS], alone;
  pthread_t threads[THREADS];
  for (int i = 0; i < THREADS; i++) MUST(-pthread_create(&threads[i], NULL, solve_all, together[i]));
  for (int i = 0; i < THREADS; i++) pthread_join(threads[i], NULL);
  solve_all(alone);
  for (int i = 0; i < THREADS; i++) {
    for (int k = 0; k < COUNT(KINDS); k++) {
      int same = 1;
      for (int j = 0; j < LENGTH; j++) same &= together[i][k][j] == alone[k][j];
      CHECK_THAT(same, "%s differs on thread %d", KINDS[k].name, i);
    }
  }
  return finish();
}
