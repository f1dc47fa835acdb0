// Mistakes and failing callbacks end in their documented code, with their cause.

#include <arkode/arkode_bandpre.h>
#include <arkode/arkode_erkstep.h>
#include <gnomon/gnomon_diagnosis.h>
#include <sunmatrix/sunmatrix_band.h>

#include "problem.h"

static int evolve(Problem* p) {
  double t;
  return ARKodeEvolve(p->ark, 1, p->y, &t, ARK_NORMAL);
}

static void mistakes_are_refused(void) {
  Problem p = {.parts = IMPLICIT, .stiffness = 10};
  void* ark = pose(&p, 1e-6);
  SUNMatrix large = SUNDenseMatrix(3, 3, ctx), band = SUNBandMatrix(2, 1, 1, ctx);
  long count;
  CHECK(!ARKStepCreate(NULL, NULL, 0, p.y, ctx));
  CHECK_FAILS(ARKStepSetImEx(ark), ARK_ILL_INPUT, "no explicit part");
  CHECK_FAILS(ARKStepSetTableNum(ark, 7, -1), ARK_ILL_INPUT, "number 7");
  CHECK_FAILS(ARKStepSetTableNum(ark, -1, -1), ARK_ILL_INPUT, "no table");
  CHECK_FAILS(ARKStepSetTableName(ark, "ARKODE_CASH_5_3_4", "ARKODE_ARK2_ERK_3_1_2"), ARK_ILL_INPUT,
              "not an additive pair");
  CHECK_FAILS(ARKodeSetLinearSolver(ark, NULL, NULL), ARKLS_ILL_INPUT, "is NULL");
  CHECK_FAILS(ARKodeSetLinearSolver(ark, p.solvers[0], NULL), ARKLS_ILL_INPUT, "needs a matrix");
  CHECK_FAILS(ARKodeSetLinearSolver(ark, p.solvers[0], large), ARKLS_ILL_INPUT, "3 by 3");
  CHECK_FAILS(ARKodeSetPreconditioner(ark, NULL, NULL), ARKLS_ILL_INPUT, "no preconditioner");
  CHECK_FAILS(ARKodeSetMassFn(ark, fill_mass), ARKLS_MASSMEM_NULL, "ARKodeSetMassLinearSolver");
  CHECK_FAILS(ARKBandPrecGetNumRhsEvals(ark, &count), ARKLS_PMEM_NULL, "preconditioner");
  CHECK_FAILS(ARKodeSetNonlinConvCoef(ark, NAN), ARK_ILL_INPUT, "");
  CHECK_FAILS(ARKodeComputeState(ark, p.y, p.y), ARK_ILL_INPUT, "no implicit stage");

  ARKodeButcherTable table = ARKodeButcherTable_LoadDIRK(ARKODE_SDIRK_2_1_2);
  table->A[0][1] = 0.5;
  MUST(ARKStepSetTables(ark, 0, 0, table, NULL));
  CHECK_FAILS(evolve(&p), ARK_ILL_INPUT, "couples its stages");
  ARKodeButcherTable_Free(table);
  MUST(ARKodeSetOrder(ark, 4));
  CHECK(run(&p, 1) < 1e-5);

  N_Vector longer = filled(3, 1);
  double t;
  MUST(ARKodeResize(ark, longer, 1, 0, NULL, NULL));
  CHECK_FAILS(ARKodeEvolve(ark, 1, longer, &t, ARK_NORMAL), ARK_LINIT_FAIL, "length is now 3");
  N_VDestroy(longer);

  void* bare = ARKStepCreate(NULL, whole, 0, p.y, ctx);
  CHECK_FAILS(ARKodeSetJacFn(bare, NULL), ARKLS_LMEM_NULL, "ARKodeSetLinearSolver");
  CHECK_FAILS(ARKodeEvolve(bare, 1, p.y, &t, ARK_NORMAL), ARK_NLS_INIT_FAIL, "needs a linear solver");
  MUST(ARKodeSetLinearSolver(bare, p.solvers[0], p.matrices[0]));
  MUST(ARKodeSetMassLinearSolver(bare, p.solvers[0], band, 0));
  CHECK_FAILS(ARKodeEvolve(bare, 1, p.y, &t, ARK_NORMAL), ARK_MASSINIT_FAIL, "ARKodeSetMassFn");
  ARKodeFree(&bare);

  void* erk = ERKStepCreate(whole, 0, p.y, ctx);
  CHECK_FAILS(ARKodeSetLinear(erk, 0), ARK_STEPPER_UNSUPPORTED, "implicit");
  CHECK_FAILS(ARKodeResStolerance(erk, 1), ARK_STEPPER_UNSUPPORTED, "mass");
  CHECK_EQUAL(counted(ARKodeGetNumJacEvals, erk), 0);
  ARKodeFree(&erk);
  SUNMatDestroy(large), SUNMatDestroy(band);
  release(&p);
}

// What the faulty callbacks return or write, and how many more times.
static int flag, faults_left;
static double poison;

static int faulty_jacobian(double t, N_Vector y, N_Vector f, SUNMatrix j, void* p, N_Vector u,
                           N_Vector v, N_Vector w) {
  for (int i = 0; i < 2; i++) SM_ELEMENT_D(j, i, i) = -((Problem*)p)->stiffness * AT(y, i) / 2;
  if (faults_left-- <= 0) return 0;
  SM_ELEMENT_D(j, 1, 0) = poison;
  return flag;
}

static int faulty_rhs(double t, N_Vector y, N_Vector f, void* p) {
  stiff(t, y, f, p);
  if (faults_left-- <= 0) return 0;
  AT(f, 1) += poison;
  return flag;
}

static int faulty_mass(double t, SUNMatrix m, void* p, N_Vector u, N_Vector v, N_Vector w) {
  return flag;
}

static int faulty_solve(SUNLinearSolver s, SUNMatrix a, N_Vector x, N_Vector b, double tolerance) {
  return flag;
}

typedef enum { JACOBIAN, RHS, MASS, SOLVER } Culprit;

static void check_fault(Culprit culprit, int returned, double value, int times, int code,
                        const char* words, const char* callback) {
  Problem p = {.parts = BOTH, .mass = culprit == MASS ? FIXED : IDENTITY, .stiffness = 100};
  void* ark = pose(&p, 1e-6);
  flag = returned, poison = value, faults_left = times;
  if (culprit == JACOBIAN) MUST(ARKodeSetJacFn(ark, faulty_jacobian));
  if (culprit == RHS) MUST(ARKodeSetNlsRhsFn(ark, faulty_rhs));
  if (culprit == MASS) MUST(ARKodeSetMassFn(ark, faulty_mass));
  if (culprit == SOLVER) p.solvers[0]->ops->solve = faulty_solve;
  CHECK_FAILS(evolve(&p), code, words);
  if (callback) {
    const char* blamed = NULL;
    MUST(GnomonGetFailureMessage(ark, NULL, &blamed));
    CHECK_THAT(blamed && strstr(blamed, callback), "%s is not blamed", callback);
  }
  // Once the fault is mended, the run goes on.
  faults_left = 0;
  if (culprit == MASS) MUST(ARKodeSetMassFn(ark, fill_mass));
  if (culprit == SOLVER) p.solvers[0]->ops->solve = SUNLinSolSolve_Dense;
  CHECK(run(&p, 1.5) < 1e-4);
  release(&p);
}

int main(void) {
  start();
  mistakes_are_refused();
  check_fault(JACOBIAN, 1, 0, 3, ARK_SUCCESS, "", NULL);
  check_fault(JACOBIAN, 1, 0, 999, ARK_CONV_FAILURE, "Jacobian function returned 1", "Jacobian");
  check_fault(JACOBIAN, -3, 0, 1, ARK_LSETUP_FAIL, "Jacobian function returned -3", "Jacobian");
  check_fault(JACOBIAN, 0, NAN, 999, ARK_CONV_FAILURE, "entry (1, 0) is not finite", "Jacobian");
  check_fault(RHS, 1, 0, 3, ARK_SUCCESS, "", NULL);
  check_fault(RHS, 1, 0, 999, ARK_REPTD_RHSFUNC_ERR, "refused", "right-hand side");
  check_fault(RHS, -1, 0, 1, ARK_RHSFUNC_FAIL, "returned -1", "right-hand side");
  check_fault(RHS, 0, NAN, 999, ARK_CONV_FAILURE, "component 1", "right-hand side");
  check_fault(MASS, -2, 0, 0, ARK_MASSSETUP_FAIL, "mass-matrix function returned -2", "mass");
  check_fault(MASS, 0, 0, 0, ARK_MASSSETUP_FAIL, "singular", NULL);
  check_fault(SOLVER, -12345, 0, 0, ARK_LSOLVE_FAIL, "returned -12345", NULL);
  check_fault(SOLVER, 12345, 0, 0, ARK_CONV_FAILURE, "returned 12345", NULL);
  return finish();
}
