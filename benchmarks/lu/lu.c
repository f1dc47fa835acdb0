// Times the dense and band solvers beside LAPACK's, on random matrices:
//
//   cc -O2 lu.c $(pkg-config --cflags --libs gnomon) -lopenblas -o lu
//   OPENBLAS_NUM_THREADS=1 ./lu
//
// Each figure is the best of several batches, in microseconds of processor time. A factorization
// includes the copy that restores its matrix.

#define _POSIX_C_SOURCE 200809L

#include <math.h>
#include <nvector/nvector_serial.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sunlinsol/sunlinsol_band.h>
#include <sunlinsol/sunlinsol_dense.h>
#include <time.h>

void dgetrf_(int* m, int* n, double* a, int* lda, int* pivots, int* info);
void dgetrs_(const char* trans, int* n, int* count, double* a, int* lda, int* pivots, double* b,
             int* ldb, int* info, size_t trans_length);
void dgbtrf_(int* m, int* n, int* kl, int* ku, double* a, int* lda, int* pivots, int* info);
void dgbtrs_(const char* trans, int* n, int* kl, int* ku, int* count, double* a, int* lda,
             int* pivots, double* b, int* ldb, int* info, size_t trans_length);

typedef struct {
  int n, width, stride;  // A width of 0 stands for a dense matrix.
  SUNMatrix matrix;
  SUNLinearSolver solver;
  N_Vector x, b;
  double *entries, *original;
  int* pivots;
} Problem;

static void restore(Problem* p) {
  memcpy(p->entries, p->original, sizeof(double) * p->stride * p->n);
}

static void our_factor(Problem* p) {
  restore(p);
  if (SUNLinSolSetup(p->solver, p->matrix)) exit(1);
}

static void our_solve(Problem* p) { SUNLinSolSolve(p->solver, p->matrix, p->x, p->b, 0); }

static void lapack_factor(Problem* p) {
  int info;
  restore(p);
  if (p->width)
    dgbtrf_(&p->n, &p->n, &p->width, &p->width, p->entries, &p->stride, p->pivots, &info);
  else
    dgetrf_(&p->n, &p->n, p->entries, &p->stride, p->pivots, &info);
  if (info) exit(1);
}

static void lapack_solve(Problem* p) {
  int info, one = 1;
  double* x = memcpy(NV_DATA_S(p->x), NV_DATA_S(p->b), sizeof(double) * p->n);
  if (p->width)
    dgbtrs_("N", &p->n, &p->width, &p->width, &one, p->entries, &p->stride, p->pivots, x, &p->n,
            &info, 1);
  else
    dgetrs_("N", &p->n, &one, p->entries, &p->stride, p->pivots, x, &p->n, &info, 1);
}

static double seconds(void) {
  struct timespec now;
  clock_gettime(CLOCK_THREAD_CPUTIME_ID, &now);
  return now.tv_sec + 1e-9 * now.tv_nsec;
}

static double microseconds(void (*work)(Problem*), Problem* p) {
  double best = INFINITY;
  for (int batches = 0, repeats = 1; batches < 12;) {
    const double start = seconds();
    for (int i = 0; i < repeats; i++) work(p);
    const double spent = seconds() - start;
    if (spent < 1e-3)
      repeats *= 2;
    else
      best = fmin(best, spent / repeats), batches++;
  }
  return 1e6 * best;
}

static void compare(int n, int width, SUNContext ctx) {
  Problem p = {.n = n, .width = width, .stride = width ? 3 * width + 1 : n};
  p.x = N_VNew_Serial(n, ctx), p.b = N_VClone(p.x);
  p.matrix = width ? SUNBandMatrix(n, width, width, ctx) : SUNDenseMatrix(n, n, ctx);
  p.solver = (width ? SUNLinSol_Band : SUNLinSol_Dense)(p.x, p.matrix, ctx);
  p.entries = (width ? SUNBandMatrix_Data : SUNDenseMatrix_Data)(p.matrix);
  p.original = malloc(sizeof(double) * p.stride * n), p.pivots = malloc(sizeof(int) * n);
  for (int i = 0; i < p.stride * n; i++) p.original[i] = 2.0 * rand() / RAND_MAX - 1;
  // Band systems come from diffusion, whose diagonal dominates.
  for (int j = 0; width && j < n; j++) p.original[j * p.stride + 2 * width] += 2 * width + 2;
  N_VConst(1, p.b);

  const double factor = microseconds(our_factor, &p), solve = microseconds(our_solve, &p);
  const double their_factor = microseconds(lapack_factor, &p);
  const double their_solve = microseconds(lapack_solve, &p);
  printf("%6d %6d %11.3f %11.3f %6.2f %10.3f %10.3f %6.2f\n", n, width, factor, their_factor,
         factor / their_factor, solve, their_solve, solve / their_solve);

  SUNLinSolFree(p.solver), SUNMatDestroy(p.matrix), N_VDestroy(p.x), N_VDestroy(p.b);
  free(p.original), free(p.pivots);
}

int main(void) {
  const int sizes[] = {2, 3, 4, 8, 12, 16, 24, 32, 53, 128, 300, 512};
  const int widths[] = {1, 2, 4, 8, 16, 32, 64};
  SUNContext ctx;
  SUNContext_Create(SUN_COMM_NULL, &ctx);
  printf("     n  width      factor      LAPACK  ratio      solve     LAPACK  ratio\n");
  for (size_t i = 0; i < sizeof sizes / sizeof *sizes; i++) compare(sizes[i], 0, ctx);
  for (size_t i = 0; i < sizeof widths / sizeof *widths; i++) compare(4000, widths[i], ctx);
  return SUNContext_Free(&ctx);
}
