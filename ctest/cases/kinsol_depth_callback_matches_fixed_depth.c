/* A user allows Anderson depth 5 and caps it at 2 from a depth callback.
   Dropping the oldest columns is the same method as a fixed depth of 2,
   so after eight iterations both runs must hold the same iterate. */
#include "case.h"
#include <kinsol/kinsol.h>
enum { N = 10 };

static int map(N_Vector u, N_Vector g, void* data)
{
  for (int i = 0; i < N; i++) AT(g, i) = 0.095 * (i + 1) * AT(u, i) + 0.02 * cos(AT(u, (i + 1) % N)) + 1;
  return 0;
}

static int cap(long it, N_Vector u, N_Vector g, N_Vector f, N_Vector* df, sunrealtype* R,
               long depth, void* data, long* wanted, sunbooleantype* drop)
{
  *wanted = depth < 2 ? depth : 2;
  return 0;
}

static N_Vector iterate(long room, KINDepthFn fn)
{
  N_Vector u = filled(N, 0), one = filled(N, 1);
  void* kin = KINCreate(ctx);
  MUST(KINSetMAA(kin, room));
  MUST(KINInit(kin, map, u));
  if (fn) MUST(KINSetDepthFn(kin, fn));
  MUST(KINSetFuncNormTol(kin, 1e-14));
  MUST(KINSetNumMaxIters(kin, 8));
  int rc = KINSol(kin, u, KIN_FP, one, one);
  long done;
  MUST(KINGetNumNonlinSolvIters(kin, &done));
  printf("room for %ld: flag %d after %ld iterations, last component %.12g\n", room, rc, done, AT(u, N - 1));
  KINFree(&kin);
  return u;
}

int main(void)
{
  start();
  N_Vector fixed = iterate(2, NULL), idle = iterate(2, cap), capped = iterate(5, cap);
  double control = 0, gap = 0;
  for (int i = 0; i < N; i++)
  {
    control = worse(control, fabs(AT(idle, i) - AT(fixed, i)));
    gap     = worse(gap, fabs(AT(capped, i) - AT(fixed, i)));
  }
  return verdict(gap < 1e-8 && control < 1e-8, "iterates differ by %.3g (callback that drops nothing: %.3g)", gap, control);
}
