// Every kind of vector on one rank, with and without its fused operations, and on bad input.

#include <nvector/nvector_manyvector.h>
#include <nvector/nvector_openmp.h>
#include <nvector/nvector_pthreads.h>
#include <sunlinsol/sunlinsol_spgmr.h>

#include "opaque_vector.h"
#include "vector_laws.h"

static double* joined_element(N_Vector vector, long i) {
  N_Vector first = N_VGetSubvector_ManyVector(vector, 0);
  long split = N_VGetLength(first);
  return i < split ? &AT(first, i) : N_VGetSubvectorArrayPointer_ManyVector(vector, 1) + i - split;
}

static void check_kind(N_Vector x, SUNErrCode (*fuse)(N_Vector, sunbooleantype),
                       double* (*element)(N_Vector, long)) {
  Layout layout = {0, N_VGetLength(x), N_VGetLength(x), element};
  check_vector_laws(x, layout);
  CHECK(x->ops->nvlinearcombination == NULL);
  MUST(fuse(x, SUNTRUE));
  CHECK(x->ops->nvlinearcombination != NULL);
  check_vector_laws(x, layout);
  N_VDestroy(x);
}

static void bad_input_is_reported(void) {
  N_Vector x = filled(3, 1), longer = filled(4, 2), empty = N_VNewEmpty_Serial(3, ctx);
  N_VLinearSum(1, x, 1, longer, x);
  CHECK_MESSAGE("length 4, where 3");
  CHECK_EQUAL(SUNContext_GetLastError(ctx), SUN_ERR_ARG_DIMSMISMATCH);
  CHECK(isnan(N_VDotProd(x, empty)));
  CHECK_MESSAGE("array is NULL");
  N_VScale(2, NULL, x);
  CHECK_MESSAGE("NULL");
  x->ops->nvabs = NULL;
  N_VAbs(x, x);
  CHECK_EQUAL(SUNContext_GetLastError(ctx), SUN_ERR_NOT_IMPLEMENTED);
  CHECK(AT(x, 0) == 1);
  CHECK(N_VNew_ManyVector(2, (N_Vector[]){x, NULL}, ctx) == NULL);
  N_VDestroy(x), N_VDestroy(longer), N_VDestroy(empty);
}

static void a_part_needs_no_host_array(void) {
  N_Vector parts[] = {filled(3, 2), opaque_vector(5, -4, ctx)};
  N_Vector x = N_VNew_ManyVector(2, parts, ctx), y = N_VClone(x);
  N_VScale(0.5, x, y);
  CHECK(N_VDotProd(x, y) == 3 * 2 + 5 * 8 && N_VMaxNorm(y) == 2);
  CHECK_CLOSE(N_VWrmsNorm(x, y), sqrt((3 * 4 + 5 * 64) / 8.0), 1e-14);
  N_VDestroy(y), N_VDestroy(x), N_VDestroy(parts[0]), N_VDestroy(parts[1]);
}

static int identity(void* data, N_Vector x, N_Vector y) { return N_VScale(1, x, y), 0; }

static void parts_may_differ_widely_in_length(void) {
  const long lengths[] = {3, 20000, 0, 1024, 1025, 4097};
  N_Vector parts[COUNT(lengths)];
  double sum = 0, squares = 0;
  for (int k = 0; k < COUNT(lengths); k++) {
    parts[k] = filled(lengths[k], k + 1);
    sum += lengths[k] * (k + 1), squares += lengths[k] * (k + 1) * (k + 1);
  }
  N_Vector x = N_VNew_ManyVector(COUNT(parts), parts, ctx), scale = N_VClone(x);
  N_VConst(2, scale);
  // GMRES takes fused passes through the parts, which the vector's own operations do not.
  SUNLinearSolver gmres = SUNLinSol_SPGMR(x, SUN_PREC_NONE, 2, ctx);
  N_Vector solution = N_VClone(x);
  MUST(SUNLinSolSetATimes(gmres, NULL, identity));
  MUST(SUNLinSolSetScalingVectors(gmres, scale, scale));
  MUST(SUNLinSolInitialize(gmres));
  MUST(SUNLinSolSetZeroGuess(gmres, SUNTRUE));
  CHECK_EQUAL(SUNLinSolSolve(gmres, NULL, solution, x, 1e9), SUN_SUCCESS);
  CHECK_CLOSE(SUNLinSolResNorm(gmres), 2 * sqrt(squares), 1e-9);
  MUST(SUNLinSolSetZeroGuess(gmres, SUNTRUE));
  CHECK_EQUAL(SUNLinSolSolve(gmres, NULL, solution, x, 1e-8), SUN_SUCCESS);
  CHECK_CLOSE(N_VL1Norm(solution), sum, 1e-7);
  SUNLinSolFree(gmres), N_VDestroy(solution), N_VDestroy(scale), N_VDestroy(x);
  for (int k = 0; k < COUNT(parts); k++) N_VDestroy(parts[k]);
}

int main(void) {
  start();
  parts_may_differ_widely_in_length();
  // Lengths on each side of a SIMD run, a block, and a thread's least share.
  const long lengths[] = {1, 3, 7, 8, 21, 1024, 1025, 17003};
  for (int k = 0; k < COUNT(lengths); k++) {
    long n = lengths[k];
    check_kind(N_VNew_Serial(n, ctx), N_VEnableFusedOps_Serial, array_element);
    check_kind(N_VNew_OpenMP(n, 2, ctx), N_VEnableFusedOps_OpenMP, array_element);
    check_kind(N_VNew_Pthreads(n, 3, ctx), N_VEnableFusedOps_Pthreads, array_element);
    N_Vector parts[] = {N_VNew_Serial(n / 3, ctx), N_VNew_Serial(n - n / 3, ctx)};
    check_kind(N_VNew_ManyVector(2, parts, ctx), N_VEnableFusedOps_ManyVector, joined_element);
    N_VDestroy(parts[0]), N_VDestroy(parts[1]);
  }
  bad_input_is_reported();
  a_part_needs_no_host_array();
  return finish();
}
