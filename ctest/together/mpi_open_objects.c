// Programs reshape parallel vectors, replace their operations, and solve on each rank by itself.

#include <arkode/arkode_erkstep.h>
#include <cvode/cvode.h>
#include <nvector/nvector_parallel.h>
#include <sunmatrix/sunmatrix_dense.h>

#include "check.h"

enum { SHARE = 4 };
static int rank, ranks;
static double t;

static int decay(double t, N_Vector y, N_Vector f, void* data) { return N_VScale(-1, y, f), 0; }

static N_Vector shared_out(sunindextype share, sunindextype mean) {
  N_Vector x = N_VNew_Parallel(MPI_COMM_WORLD, share, mean * ranks, ctx);
  return N_VConst(1, x), x;
}

static int reshape(N_Vector x, N_Vector like, void* data) {
  NV_LOCLENGTH_P(x) = NV_LOCLENGTH_P(like), NV_GLOBLENGTH_P(x) = NV_GLOBLENGTH_P(like);
  NV_DATA_P(x) = realloc(NV_DATA_P(x), NV_LOCLENGTH_P(x) * sizeof(double));
  return NV_OWN_DATA_P(x) = SUNTRUE, 0;
}

static void a_resize_function_may_work_in_place(int mean) {
  N_Vector y = shared_out(SHARE, SHARE), z = shared_out(mean + (rank == 0) - (rank == 1), mean);
  void* ark = ERKStepCreate(decay, 0, y, ctx);
  MUST(ARKodeSStolerances(ark, 1e-7, 1e-9));
  MUST(ARKodeEvolve(ark, 1, y, &t, ARK_NORMAL));
  CHECK_EQUAL(ARKodeResize(ark, z, 1, 1, reshape, NULL), ARK_SUCCESS);
  CHECK_EQUAL(ARKodeEvolve(ark, 2, z, &t, ARK_NORMAL), ARK_SUCCESS);
  CHECK_CLOSE(AT(z, 0), exp(-1), 1e-5);
  ARKodeFree(&ark), N_VDestroy(y), N_VDestroy(z);
}

static void an_empty_vector_may_be_sized_by_hand(void) {
  N_Vector y = shared_out(SHARE, SHARE), z = N_VNewEmpty_Parallel(MPI_COMM_WORLD, 0, 0, ctx);
  reshape(z, y, NULL);
  void* ark = ERKStepCreate(decay, 0, y, ctx);
  MUST(ARKodeSStolerances(ark, 1e-7, 1e-9));
  CHECK_EQUAL(ARKodeEvolve(ark, 1, z, &t, ARK_NORMAL), ARK_SUCCESS);
  CHECK_CLOSE(AT(z, 0), exp(-1), 1e-5);
  ARKodeFree(&ark), N_VDestroy(y), N_VDestroy(z);
}

static double doubled_dot(N_Vector x, N_Vector y) { return 2 * N_VDotProd_Parallel(x, y); }

static void a_replaced_dot_product_serves_for_several(void) {
  N_Vector x = shared_out(SHARE, SHARE);
  double products[2];
  x->ops->nvdotprod = doubled_dot;
  MUST(N_VDotProdMulti(2, x, (N_Vector[]){x, x}, products));
  CHECK_CLOSE(products[1], 2 * SHARE * ranks, 0);
  N_VDestroy(x);
}

static int block(double t, N_Vector y, N_Vector f, SUNMatrix jacobian, void* data, N_Vector a,
                 N_Vector b, N_Vector c) {
  for (int i = 0; i < SHARE; i++) SM_ELEMENT_D(jacobian, i, i) = -1;
  return 0;
}

static SUNLinearSolver_Type direct(SUNLinearSolver solver) { return SUNLINEARSOLVER_DIRECT; }
static int as_it_is(SUNLinearSolver solver, SUNMatrix matrix) { return 0; }

static int divide(SUNLinearSolver solver, SUNMatrix matrix, N_Vector x, N_Vector b, double tolerance) {
  for (int i = 0; i < SHARE; i++) AT(x, i) = AT(b, i) / SM_ELEMENT_D(matrix, i, i);
  return 0;
}

static void a_users_solver_may_have_a_block_on_each_rank(void) {
  N_Vector y = shared_out(SHARE, SHARE);
  SUNMatrix matrix = SUNDenseMatrix(SHARE, SHARE, ctx);
  SUNLinearSolver solver = SUNLinSolNewEmpty(ctx);
  solver->ops->gettype = direct, solver->ops->setup = as_it_is, solver->ops->solve = divide;
  void* cv = CVodeCreate(CV_BDF, ctx);
  MUST(CVodeInit(cv, decay, 0, y));
  MUST(CVodeSStolerances(cv, 1e-7, 1e-9));
  MUST(CVodeSetLinearSolver(cv, solver, matrix));
  CHECK_FAILS(CVode(cv, 1, y, &t, CV_NORMAL), CV_LINIT_FAIL, "the matrix is 4 by 4");
  MUST(CVodeSetJacFn(cv, block));
  CHECK_EQUAL(CVode(cv, 1, y, &t, CV_NORMAL), CV_SUCCESS);
  CHECK_CLOSE(AT(y, 0), exp(-1), 1e-5);
  CVodeFree(&cv), SUNLinSolFreeEmpty(solver), SUNMatDestroy(matrix), N_VDestroy(y);
}

int main(int argc, char** argv) {
  MPI_Init(&argc, &argv);
  MPI_Comm_rank(MPI_COMM_WORLD, &rank);
  MPI_Comm_size(MPI_COMM_WORLD, &ranks);
  start();
  a_resize_function_may_work_in_place(SHARE), a_resize_function_may_work_in_place(2 * SHARE);
  an_empty_vector_may_be_sized_by_hand();
  a_replaced_dot_product_serves_for_several();
  a_users_solver_may_have_a_block_on_each_rank();
  const int status = finish();
  MPI_Finalize();
  return status;
}
