// Difference-quotient Jacobians and the band preconditioners in all four packages, on the
// five-point problem f(y) = (sum of the neighbours, unevenly weighted) - 4 y - y^3 + 1.

#include <arkode/arkode_arkstep.h>
#include <arkode/arkode_bandpre.h>
#include <arkode/arkode_bbdpre.h>
#include <cvode/cvode.h>
#include <gnomon/gnomon_sparsity.h>
#include <ida/ida.h>
#include <kinsol/kinsol.h>
#include <sunlinsol/sunlinsol_spgmr.h>
#include <sunmatrix/sunmatrix_band.h>
#include <sunmatrix/sunmatrix_dense.h>
#include <sunmatrix/sunmatrix_sparse.h>

#include "check.h"

static int width, size;

// The weight of point j in the linear part of f_i.
static double weight(int i, int j) {
  const int across = j % width - i % width, along = j / width - i / width;
  if (abs(across) + abs(along) > 1) return 0;
  return i == j ? -4 : 1 + 0.2 * across - 0.1 * along;
}

static int function(N_Vector y, N_Vector f, void* data) {
  for (int i = 0; i < size; i++) {
    const int points[] = {i - width, i - 1, i, i + 1, i + width};
    AT(f, i) = 1 - pow(AT(y, i), 3);
    for (int k = 0; k < 5; k++)
      if (points[k] >= 0 && points[k] < size) AT(f, i) += weight(i, points[k]) * AT(y, points[k]);
  }
  return 0;
}

static int rhs(double t, N_Vector y, N_Vector f, void* data) { return function(y, f, data); }

static int residual(double t, N_Vector y, N_Vector slope, N_Vector r, void* data) {
  function(y, r, data);
  N_VLinearSum(1, r, -1, slope, r);
  return 0;
}

static SUNMatrix pattern_in(int format) {
  SUNMatrix band = SUNBandMatrix(size, width, width, ctx);
  for (int j = 0; j < size; j++)
    for (int i = j < width ? 0 : j - width; i <= j + width && i < size; i++)
      SM_ELEMENT_B(band, i, j) = weight(i, j);
  SUNMatrix pattern = SUNSparseFromBandMatrix(band, 0, format);
  SUNMatDestroy(band);
  return pattern;
}

typedef enum { ARKODE, CVODE, IDA, KINSOL } Package;
typedef enum { CSC, CSR, BAND, DENSE } Storage;

// Takes one tiny step, and compares the Jacobian with the analytic one by a random product. GMRES
// leaves the matrix as it is, and each of its own products takes one evaluation.
static void check_jacobian(Package package, Storage storage, int has_pattern, long most_calls) {
  N_Vector y = filled(size, 0), at = filled(size, 0), v = filled(size, 1), w = filled(size, 0);
  for (int i = 0; i < size; i++) AT(y, i) = AT(at, i) = uniform(0.5, 1) * (i % 3 ? 1 : -1);
  SUNMatrix a = storage == DENSE  ? SUNDenseMatrix(size, size, ctx)
                : storage == BAND ? SUNBandMatrix(size, width, width, ctx)
                                  : SUNSparseMatrix(size, size, 1, storage == CSR, ctx);
  SUNMatrix pattern = has_pattern ? pattern_in(package % 2 ? CSR_MAT : CSC_MAT) : NULL, jacobian;
  SUNLinearSolver solver = SUNLinSol_SPGMR(y, SUN_PREC_NONE, 30, ctx);
  const double h = 1e-6;
  double t, shift = 0;
  long calls, products, jacobians;
  void* mem;
#define ATTACH(prefix) \
  (MUST(prefix##SetLinearSolver(mem, solver, a)), MUST(GnomonSetJacSparsity(mem, pattern)))
#define READ(prefix, evaluations)                                                             \
  (MUST(prefix##GetJac(mem, &jacobian)), MUST(prefix##GetNumJacEvals(mem, &jacobians)),       \
   MUST(prefix##GetNumLin##evaluations(mem, &calls)), MUST(prefix##GetNumJtimesEvals(mem, &products)))
  if (package == ARKODE) {
    mem = ARKStepCreate(NULL, rhs, 0, y, ctx);
    ATTACH(ARKode), MUST(ARKodeSetInitStep(mem, h));
    MUST(ARKodeEvolve(mem, 1, y, &t, ARK_ONE_STEP)), READ(ARKode, RhsEvals);
  } else if (package == CVODE) {
    mem = CVodeCreate(CV_BDF, ctx);
    MUST(CVodeInit(mem, rhs, 0, y)), MUST(CVodeSStolerances(mem, 1e-6, 1e-8));
    ATTACH(CVode), MUST(CVodeSetInitStep(mem, h));
    MUST(CVode(mem, 1, y, &t, CV_ONE_STEP)), READ(CVode, RhsEvals);
  } else if (package == IDA) {
    function(y, w, NULL);
    mem = IDACreate(ctx);
    MUST(IDAInit(mem, residual, 0, y, w)), MUST(IDASStolerances(mem, 1e-6, 1e-8));
    ATTACH(IDA), MUST(IDASetInitStep(mem, h));
    MUST(IDASolve(mem, 1, &t, y, w, IDA_ONE_STEP)), READ(IDA, ResEvals);
    MUST(IDAGetJacCj(mem, &shift));
  } else {
    mem = KINCreate(ctx);
    MUST(KINInit(mem, function, y));
    ATTACH(KIN), MUST(KINSetFuncNormTol(mem, 3));
    MUST(KINSol(mem, y, KIN_NONE, v, v)), READ(KIN, FuncEvals);
  }
  CHECK_EQUAL(jacobians, 1);
  CHECK_THAT(calls > products && calls - products <= most_calls, "%ld calls", calls - products);

  for (int i = 0; i < size; i++) AT(v, i) = uniform(-1, 1);
  MUST(SUNMatMatvec(jacobian, v, w));
  function(v, y, NULL);
  double error = 0;
  for (int i = 0; i < size; i++) {
    const double linear = AT(y, i) - 1 + pow(AT(v, i), 3);
    error = worse(error, fabs(AT(w, i) - linear + (3 * pow(AT(at, i), 2) + shift) * AT(v, i)));
  }
  CHECK_THAT(error < 1e-4 + 1e-9 * shift, "package %d, storage %d: error %.1e", package, storage, error);

  void (*const release[])(void**) = {ARKodeFree, CVodeFree, IDAFree, KINFree};
  release[package](&mem);
  SUNLinSolFree(solver), SUNMatDestroy(a), SUNMatDestroy(pattern);
  N_VDestroy(y), N_VDestroy(at), N_VDestroy(v), N_VDestroy(w);
}

static int local(sunindextype n, double t, N_Vector y, N_Vector f, void* data) {
  return function(y, f, data);
}

// A band as wide as the Jacobian's leaves GMRES next to nothing to do; a narrow one still helps.
static void check_preconditioners(void) {
  long iterations[4];
  double ends[4], t;
  for (int k = 0; k < 4; k++) {
    N_Vector y = filled(size, 0);
    void* ark = ARKStepCreate(NULL, rhs, 0, y, ctx);
    SUNLinearSolver solver = SUNLinSol_SPGMR(y, k ? SUN_PREC_RIGHT : SUN_PREC_NONE, 20, ctx);
    MUST(ARKodeSetLinearSolver(ark, solver, NULL));
    MUST(ARKodeSetFixedStep(ark, 0.5)), MUST(ARKodeSetMaxNonlinIters(ark, 10));
    MUST(ARKodeSetLSetupFrequency(ark, -1));
    if (k == 1) MUST(ARKBBDPrecInit(ark, size, width, width, 1, 1, 0, local, NULL));
    if (k == 2) MUST(ARKBBDPrecInit(ark, size, width, width, size + 5, width, 0, local, NULL));
    if (k == 3) CHECK_FAILS(ARKBandPrecInit(ark, size + 1, 1, 1), ARKLS_ILL_INPUT, "length");
    if (k == 3) MUST(ARKBandPrecInit(ark, size, width, width));
    MUST(ARKodeEvolve(ark, 3, y, &t, ARK_NORMAL));
    MUST(ARKodeGetNumLinIters(ark, &iterations[k]));
    ends[k] = AT(y, size / 2);
    CHECK_CLOSE(ends[k], ends[0], 1e-4);
    ARKodeFree(&ark), SUNLinSolFree(solver), N_VDestroy(y);
  }
  CHECK(iterations[1] < iterations[0] && 2 * iterations[2] < iterations[0]);
  CHECK_EQUAL(iterations[3], iterations[2]);
}

static void check_refusals(void) {
  N_Vector y = filled(size, 0);
  void* ark = ARKStepCreate(NULL, rhs, 0, y, ctx);
  SUNLinearSolver solver = SUNLinSol_SPGMR(y, SUN_PREC_NONE, 5, ctx);
  SUNMatrix pattern = pattern_in(CSC_MAT), narrow = SUNBandMatrix(size, 1, 1, ctx);
  SUNMatrix empty = SUNSparseMatrix(size, size, 1, CSC_MAT, ctx);
  double t;
  CHECK_EQUAL(GnomonSetJacSparsity(NULL, pattern), ARKLS_MEM_NULL);
  CHECK_FAILS(GnomonSetJacSparsity(ark, pattern), ARKLS_LMEM_NULL, "ARKodeSetLinearSolver");
  MUST(ARKodeSetLinearSolver(ark, solver, narrow));
  CHECK_FAILS(GnomonSetJacSparsity(ark, pattern), ARKLS_ILL_INPUT, "outside the matrix's band");
  CHECK_FAILS(GnomonSetJacSparsity(ark, narrow), ARKLS_ILL_INPUT, "no sparse matrix");
  MUST(ARKodeSetLinearSolver(ark, solver, empty));
  CHECK_FAILS(GnomonSetJacSparsity(ark, empty), ARKLS_ILL_INPUT, "no entries");
  SM_INDEXVALS_S(pattern)[3] = size;
  CHECK_FAILS(GnomonSetJacSparsity(ark, pattern), ARKLS_ILL_INPUT, "malformed");
  CHECK_FAILS(ARKodeEvolve(ark, 1, y, &t, ARK_NORMAL), ARK_LINIT_FAIL, "GnomonSetJacSparsity");
  ARKodeFree(&ark), SUNLinSolFree(solver), N_VDestroy(y);
  SUNMatDestroy(pattern), SUNMatDestroy(narrow), SUNMatDestroy(empty);
}

int main(void) {
  start();
  const int grids[][2] = {{40, 33}, {3, 17}, {7, 6}};
  for (int k = 0; k < COUNT(grids); k++) {
    width = grids[k][0], size = width * grids[k][1];
    for (Package package = ARKODE; package <= KINSOL; package++)
      for (Storage storage = CSC; storage <= (k ? DENSE : CSR); storage++) {
        check_jacobian(package, storage, 1, 8);
        if (storage >= BAND) check_jacobian(package, storage, 0, storage == BAND ? 2 * width + 1 : size);
      }
  }
  check_preconditioners();
  check_refusals();
  return finish();
}
