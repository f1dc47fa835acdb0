// Sums do not depend on the number of threads, and the pool still works in a forked child and at exit.

#define _POSIX_C_SOURCE 200809L
#include <fenv.h>
#include <nvector/nvector_openmp.h>
#include <nvector/nvector_pthreads.h>
#include <pthread.h>
#include <sys/wait.h>
#include <unistd.h>

#include "check.h"

enum { LENGTH = 70001 };

// Frees the vector.
static double rounded_sum(N_Vector x) {
  random_state = 1;
  for (int i = 0; i < LENGTH; i++) AT(x, i) = uniform(-1, 1) * exp(uniform(-9, 9));
  N_Vector y = N_VClone(x);
  N_VAddConst(x, 0.1, y);
  N_VLinearSum(0.3, x, 0.7, y, y);
  double sum = N_VDotProd(x, y) + N_VWrmsNorm(x, y) + N_VL1Norm(y);
  N_VDestroy(x), N_VDestroy(y);
  return sum;
}

static void finish_with_threads(void) {
  CHECK(rounded_sum(N_VNew_Pthreads(LENGTH, 3, ctx)) == rounded_sum(N_VNew_Serial(LENGTH, ctx)));
  if (finish()) _exit(1);
}

// The process ends with its last thread, so the helpers must end with the main one.
static void exit_by_thread(void) {
  alarm(60);
  rounded_sum(N_VNew_Pthreads(LENGTH, 3, ctx));
  pthread_exit(NULL);
}

int main(int argc, char** argv) {
  start();
  if (argc > 1) exit_by_thread();
  double serial = rounded_sum(N_VNew_Serial(LENGTH, ctx));
  for (int threads = 1; threads <= 5; threads++) {
    CHECK(rounded_sum(N_VNew_Pthreads(LENGTH, threads, ctx)) == serial);
    CHECK(rounded_sum(N_VNew_OpenMP(LENGTH, threads, ctx)) == serial);
  }

  MUST(fesetround(FE_UPWARD));
  CHECK(rounded_sum(N_VNew_Pthreads(LENGTH, 5, ctx)) == rounded_sum(N_VNew_Serial(LENGTH, ctx)));
  MUST(fesetround(FE_TONEAREST));

  // Any thread may notice a wrong operand; the caller's reports it.
  N_Vector x = N_VNew_Pthreads(LENGTH, 3, ctx), shorter = N_VNew_Pthreads(LENGTH - 1, 3, ctx);
  N_VConst(1, x);
  CHECK(isnan(N_VDotProd(x, shorter)));
  CHECK_MESSAGE("length 70000");
  N_VDestroy(x), N_VDestroy(shorter);

  int status, ends[2];
  char agrees = 0;
  MUST(pipe(ends));
  if (MUST(fork()) == 0) {
    agrees = rounded_sum(N_VNew_Pthreads(LENGTH, 3, ctx)) == serial;
    MUST(write(ends[1], &agrees, 1));
    // The parent's threads are gone, so a leak check here would blame their memory.
    execlp("true", "true", (char*)NULL);
    _exit(1);
  }
  close(ends[1]);
  CHECK(read(ends[0], &agrees, 1) == 1 && agrees);
  CHECK(wait(&status) > 0 && status == 0);
  if (MUST(fork()) == 0) execl(argv[0], argv[0], "exit by thread", (char*)NULL), _exit(1);
  CHECK(wait(&status) > 0 && status == 0);
  return atexit(finish_with_threads);
}
