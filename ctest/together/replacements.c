// A program replaces the nonlinear solver in mid-run, or gives an object another array.

#include <arkode/arkode_arkstep.h>
#include <cvodes/cvodes.h>
#include <kinsol/kinsol.h>
#include <sunlinsol/sunlinsol_band.h>
#include <sunlinsol/sunlinsol_dense.h>
#include <sunnonlinsol/sunnonlinsol_newton.h>

#include "decay_dae.h"

static N_Vector y, yp;
static SUNMatrix matrix;
static SUNLinearSolver lu;
static double t;
static int own_calls;

static int decay(double t, N_Vector y, N_Vector f, void* data) { return N_VScale(-1, y, f), 0; }
static int plunge(double t, N_Vector y, N_Vector f, void* data) { return N_VScale(-3, y, f), 0; }

static int own_decay(double t, N_Vector y, N_Vector f, void* data) {
  return own_calls++, decay(t, y, f, data);
}

static int own_residual(double t, N_Vector y, N_Vector yp, N_Vector r, void* data) {
  return own_calls++, decay_residual(t, y, yp, r, data);
}

static int has_called_own(void) {
  int has_called = own_calls > 0;
  own_calls = 0;
  return has_called;
}

static void* new_arkstep(void) {
  N_VConst(1, y);
  void* ark = ARKStepCreate(NULL, decay, 0, y, ctx);
  MUST(ARKodeSStolerances(ark, 1e-7, 1e-10));
  MUST(ARKodeSetLinearSolver(ark, lu, matrix));
  return ark;
}

static void* new_cvode(void) {
  N_VConst(1, y);
  void* cv = CVodeCreate(CV_BDF, ctx);
  MUST(CVodeInit(cv, decay, 0, y));
  MUST(CVodeSStolerances(cv, 1e-7, 1e-10));
  MUST(CVodeSetLinearSolver(cv, lu, matrix));
  return cv;
}

static void* new_ida(void) {
  N_VConst(1, y), N_VConst(-1, yp);
  void* ida = IDACreate(ctx);
  MUST(IDAInit(ida, decay_residual, 0, y, yp));
  MUST(IDASStolerances(ida, 1e-7, 1e-10));
  MUST(IDASetLinearSolver(ida, lu, matrix));
  return ida;
}

static void new_solver_drops_the_iterations_own_function(void) {
  SUNNonlinearSolver newton = SUNNonlinSol_Newton(y, ctx);
  void* ark = new_arkstep();
  MUST(ARKodeSetNlsRhsFn(ark, own_decay));
  MUST(ARKodeEvolve(ark, 1, y, &t, ARK_NORMAL));
  CHECK(has_called_own());
  MUST(ARKodeResize(ark, y, 1, 1, NULL, NULL));
  MUST(ARKodeEvolve(ark, 2, y, &t, ARK_NORMAL));
  CHECK(!has_called_own());
  MUST(ARKodeSetNlsRhsFn(ark, own_decay));
  N_VConst(1, y);
  MUST(ARKStepReInit(ark, NULL, plunge, 0, y));
  MUST(ARKodeSetNonlinearSolver(ark, newton));
  MUST(ARKodeEvolve(ark, 1, y, &t, ARK_NORMAL));
  CHECK_CLOSE(AT(y, 0), exp(-3), 1e-6);
  CHECK(!has_called_own());
  ARKodeFree(&ark);

  void* cv = new_cvode();
  MUST(CVodeSetNlsRhsFn(cv, own_decay));
  MUST(CVode(cv, 1, y, &t, CV_NORMAL));
  CHECK(has_called_own());
  MUST(CVodeSetNonlinearSolver(cv, newton));
  MUST(CVode(cv, 2, y, &t, CV_NORMAL));
  CHECK(!has_called_own());
  CVodeFree(&cv);

  void* ida = new_ida();
  MUST(IDASetNlsResFn(ida, own_residual));
  MUST(IDASolve(ida, 1, &t, y, yp, IDA_NORMAL));
  CHECK(has_called_own());
  MUST(IDASetNonlinearSolver(ida, newton));
  MUST(IDASolve(ida, 2, &t, y, yp, IDA_NORMAL));
  CHECK(!has_called_own());
  IDAFree(&ida), SUNNonlinSolFree(newton);
}

// A copy of a block. The block is filled with NaNs or -1s, and freed.
static void* moved(void* old, size_t size) {
  void* copy = memcpy(malloc(size), old, size);
  for (size_t k = 0; k < size; k++) ((volatile char*)old)[k] = -1;
  free(old);
  return copy;
}

static void move_elements(N_Vector x) {
  N_VSetArrayPointer(moved(N_VGetArrayPointer(x), N_VGetLength(x) * sizeof(double)), x);
}

static void move_arrays(void) {
  int is_dense = SUNMatGetID(matrix) == SUNMATRIX_DENSE;
  double** data = is_dense ? &SM_DATA_D(matrix) : &SM_DATA_B(matrix);
  double** columns = is_dense ? SM_COLS_D(matrix) : SM_COLS_B(matrix);
  sunindextype n = N_VGetLength(y), stride = is_dense ? n : SM_LDIM_B(matrix);
  *data = moved(*data, n * stride * sizeof(double));
  for (sunindextype j = 0; j < n; j++) columns[j] = *data + j * stride;

  // The band solver's content has the same layout.
  SUNLinearSolverContent_Dense content = lu->content = moved(lu->content, sizeof *content);
  content->pivots = moved(content->pivots, n * sizeof(sunindextype));
  move_elements(y);
}

static int square_less(N_Vector x, N_Vector f, void* square) {
  return N_VProd(x, x, f), N_VAddConst(f, -*(double*)square, f), 0;
}

static void keep_arrays(void) {}

// Each solves twice, with a call of `between`.
static void twice_by_arkstep(void (*between)(void)) {
  void* ark = new_arkstep();
  MUST(ARKodeEvolve(ark, 1, y, &t, ARK_NORMAL));
  between();
  MUST(ARKodeEvolve(ark, 2, y, &t, ARK_NORMAL));
  ARKodeFree(&ark);
}

static void twice_by_cvode(void (*between)(void)) {
  void* cv = new_cvode();
  MUST(CVode(cv, 1, y, &t, CV_NORMAL));
  between();
  MUST(CVode(cv, 2, y, &t, CV_NORMAL));
  CVodeFree(&cv);
}

static void twice_by_ida(void (*between)(void)) {
  void* ida = new_ida();
  MUST(IDASolve(ida, 1, &t, y, yp, IDA_NORMAL));
  between();
  MUST(IDASolve(ida, 2, &t, y, yp, IDA_NORMAL));
  IDAFree(&ida);
}

static void twice_by_kinsol(void (*between)(void)) {
  double square = 0.017;
  void* kin = KINCreate(ctx);
  N_VConst(0.13, y), N_VConst(1, yp);
  MUST(KINInit(kin, square_less, y));
  MUST(KINSetUserData(kin, &square));
  MUST(KINSetFuncNormTol(kin, 1e-8));
  MUST(KINSetLinearSolver(kin, lu, matrix));
  MUST(KINSol(kin, y, KIN_NONE, yp, yp));
  between();
  square = exp(-4);
  MUST(KINSetNoInitSetup(kin, SUNTRUE));
  MUST(KINSol(kin, y, KIN_NONE, yp, yp));
  KINFree(&kin);
}

// An integrator would get over a solve with the old arrays, but by other steps.
static void move_changes_nothing(void (*twice)(void (*)(void))) {
  twice(keep_arrays);
  double kept = AT(y, 0);
  twice(move_arrays);
  CHECK_CLOSE(kept, exp(-2), 1e-5);
  CHECK_CLOSE(AT(y, 0), kept, 1e-12);
}

static int weigh_in_new_array(N_Vector y, N_Vector weights, void* data) {
  move_elements(weights);
  for (sunindextype i = 0; i < N_VGetLength(y); i++) AT(weights, i) = 1e7 / fabs(AT(y, i));
  return 0;
}

static int solve_in_new_arrays(SUNNonlinearSolver newton, N_Vector predicted, N_Vector correction,
                               N_Vector weights, double tolerance, int needs_setup, void* memory) {
  move_elements(predicted), move_elements(correction);
  return SUNNonlinSolSolve_Newton(newton, predicted, correction, weights, tolerance, needs_setup,
                                  memory);
}

static void callbacks_move_the_solvers_vectors(void) {
  SUNNonlinearSolver newton = SUNNonlinSol_Newton(y, ctx);
  newton->ops->solve = solve_in_new_arrays;
  void* ark = new_arkstep();
  MUST(ARKodeWFtolerances(ark, weigh_in_new_array));
  MUST(ARKodeSetNonlinearSolver(ark, newton));
  MUST(ARKodeEvolve(ark, 2, y, &t, ARK_NORMAL));
  CHECK_CLOSE(AT(y, 0), exp(-2), 1e-6);
  ARKodeFree(&ark);

  void* cv = new_cvode();
  MUST(CVodeWFtolerances(cv, weigh_in_new_array));
  MUST(CVodeSetNonlinearSolver(cv, newton));
  MUST(CVode(cv, 2, y, &t, CV_NORMAL));
  CHECK_CLOSE(AT(y, 0), exp(-2), 1e-6);
  CVodeFree(&cv);

  void* ida = new_ida();
  MUST(IDAWFtolerances(ida, weigh_in_new_array));
  MUST(IDASetNonlinearSolver(ida, newton));
  MUST(IDASolve(ida, 2, &t, y, yp, IDA_NORMAL));
  CHECK_CLOSE(AT(y, 0), exp(-2), 1e-6);
  IDAFree(&ida), SUNNonlinSolFree(newton);
}

int main(void) {
  start();
  for (int length = 3; length <= 30; length *= 10)
    for (int is_band = 0; is_band < 2; is_band++) {
      y = filled(length, 1), yp = filled(length, -1);
      matrix = is_band ? SUNBandMatrix(length, 1, 1, ctx) : SUNDenseMatrix(length, length, ctx);
      lu = (is_band ? SUNLinSol_Band : SUNLinSol_Dense)(y, matrix, ctx);
      new_solver_drops_the_iterations_own_function();
      move_changes_nothing(twice_by_arkstep);
      move_changes_nothing(twice_by_cvode);
      move_changes_nothing(twice_by_ida);
      move_changes_nothing(twice_by_kinsol);
      callbacks_move_the_solvers_vectors();
      SUNLinSolFree(lu), SUNMatDestroy(matrix), N_VDestroy(y), N_VDestroy(yp);
    }
  return finish();
}
