// Each package logs the labels and keys that log readers know, and closes what it opens.

#define _GNU_SOURCE
#include <sunadjointcheckpointscheme/sunadjointcheckpointscheme_fixed.h>
#include <sunlinsol/sunlinsol_sptfqmr.h>
#include <sunmemory/sunmemory_system.h>

#include "../sweep/solve.h"

static Solver solver;
static char* logged;

static void start_log(const char* level) {
  setenv("SUNLOGGER_LEVEL", level, 1);
  setenv("SUNLOGGER_INFO_FILENAME", "logs.log", 1);
  setenv("SUNLOGGER_DEBUG_FILENAME", "logs.log", 1);
  MUST(open_context(&solver));
}

// Frees the solver, and reads its log.
static void end_log(void) {
  release(&solver);
  FILE* file = fopen("logs.log", "r");
  size_t room = 0;
  free(logged), logged = NULL;
  MUST((int)getdelim(&logged, &room, '\0', file));
  fclose(file), remove("logs.log");
}

static int occurrences(const char* words) {
  int count = 0;
  for (const char* at = logged; (at = strstr(at, words)); at++) count++;
  return count;
}

#define CHECK_LOGGED(words) CHECK_THAT(occurrences(words) > 0, "no \"%s\" in the log", words)

static void every_solver(void) {
  for (const Kind* kind = KINDS; kind < KINDS + COUNT(KINDS); kind++) {
    start_log("3");
    MUST(set_up(&solver, kind));
    MUST(advance(&solver, 0.1));
    end_log();
    CHECK_LOGGED(kind->package == KINSOL ? "[KINSOL] nni = " : "[begin-step-attempt] step = 1, tn = 0, h = ");
    CHECK_THAT(occurrences("][begin-") == occurrences("][end-"), "%s leaves a part open", kind->name);
    CHECK_EQUAL(occurrences("[DEBUG]"), 0);
    if (kind->set_up == kinsol_anderson) CHECK_LOGGED("[AndersonAcc][KINSOL] current_depth = 1");
    if (kind->set_up == multirate) CHECK_LOGGED("[mriStep_StageERKFast][begin-fast-steps]");
  }
}

static void implicit_slow_stages(void) {
  start_log("3");
  solver.package = ARKODE, solver.y = N_VNew_Serial(LENGTH, solver.context);
  N_VConst(1, solver.y);
  MUST(arkode(&solver, &solver.inner[0], ERKStepCreate(decay_even, 0, solver.y, solver.context), 0));
  MUST(ARKodeCreateMRIStepInnerStepper(solver.inner[0], &solver.fast));
  MUST(arkode(&solver, &solver.memory, MRIStepCreate(NULL, decay_odd, 0, solver.y, solver.fast, solver.context), 0.125));
  solver.linear[0] = SUNLinSol_SPTFQMR(solver.y, SUN_PREC_NONE, 0, solver.context);
  MUST(ARKodeSetLinearSolver(solver.memory, solver.linear[0], NULL));
  MUST(advance(&solver, 0.1));
  end_log();
  CHECK_LOGGED("[mriStep_Nls][begin-nonlinear-solve] tol = ");
  CHECK_LOGGED("[SUNLinSolSolve_SPTFQMR][linear-iterate] cur-iter = 0, res-norm = ");
  CHECK_EQUAL(occurrences("][begin-"), occurrences("][end-"));
}

static int exponential(N_Vector u, N_Vector f, void* data) {
  for (int i = 0; i < LENGTH; i++) AT(f, i) = exp(AT(u, i)) - exp(1);
  return 0;
}

static int logarithm(N_Vector u, N_Vector f, void* data) {
  for (int i = 0; i < LENGTH; i++) AT(f, i) = log(AT(u, i));
  return 0;
}

static void search(KINSysFn system, double guess, int is_positive) {
  start_log("3");
  solver.package = KINSOL, solver.y = N_VNew_Serial(LENGTH, solver.context);
  solver.other = N_VClone(solver.y);
  N_VConst(guess, solver.y), N_VConst(1, solver.other);
  MUST(kinsol(&solver, system, KIN_LINESEARCH, 0));
  MUST(dense(&solver, 0));
  MUST(KINSetLinearSolver(solver.memory, solver.linear[0], solver.matrix[0]));
  if (is_positive) MUST(KINSetConstraints(solver.memory, solver.other));
  MUST(advance(&solver, 1));
  CHECK_CLOSE(AT(solver.y, 0), 1, 1e-4);
  end_log();
}

static void line_searches(void) {
  // The first step overshoots, and the way back ends too short.
  search(exponential, -3, 0);
  CHECK_LOGGED(", alpha_cond = ");
  CHECK_LOGGED(", beta_cond = ");
  search(logarithm, 10, 1);
  CHECK_LOGGED("[KINLineSearch][KINSOL] (ivio=1) pnorm = ");
}

static int rotation(double t, N_Vector y, N_Vector f, void* data) {
  return AT(f, 0) = -AT(y, 1), AT(f, 1) = AT(y, 0), 0;
}
static int energy(N_Vector y, double* value, void* data) { return *value = N_VDotProd(y, y), 0; }
static int gradient(N_Vector y, N_Vector g, void* data) { return N_VScale(2, y, g), 0; }

static void relaxation_and_checkpoints(void) {
  start_log("5");
  solver.package = ARKODE, solver.y = N_VNew_Serial(2, solver.context);
  N_VConst(1, solver.y);
  solver.memory = ERKStepCreate(rotation, 0, solver.y, solver.context);
  MUST(ARKodeSetRelaxFn(solver.memory, energy, gradient));
  MUST(ARKodeSetFixedStep(solver.memory, 0.25));
  MUST(advance(&solver, 0.2));

  double t;
  SUNAdjointCheckpointScheme scheme;
  SUNMemoryHelper helper = SUNMemoryHelper_Sys(solver.context);
  MUST(SUNAdjointCheckpointScheme_Create_Fixed(SUNDATAIOMODE_INMEM, helper, 1, 8, SUNTRUE, solver.context, &scheme));
  MUST(SUNAdjointCheckpointScheme_InsertVector(scheme, 3, 0, 0.5, solver.y));
  MUST(SUNAdjointCheckpointScheme_LoadVector(scheme, 3, 0, SUNTRUE, &solver.y, &t));
  CHECK(SUNAdjointCheckpointScheme_LoadVector(scheme, 4, 0, SUNTRUE, &solver.y, &t) != 0);
  MUST(SUNAdjointCheckpointScheme_Destroy(&scheme));
  MUST(SUNMemoryHelper_Destroy(helper));
  end_log();

  CHECK_LOGGED("[compute old e] e_old = 2\n");
  CHECK_LOGGED("[compute delta y] delta_y(:) =\n");
  CHECK_LOGGED("[residual] iter = 0, relax_param = 1, residual = ");
  CHECK_LOGGED("[insert-stage] step_num = 3, stage_num = 0, t = 0.5\n");
  CHECK_LOGGED("[stage-loaded] step_num = 3, stage_num = 0, t = 0.5\n");
  CHECK_LOGGED("[stage-not-found] step_num = 4, stage_num = 0\n");
}

int main(void) {
  every_solver();
  implicit_slow_stages();
  line_searches();
  relaxation_and_checkpoints();
  free(logged);
  return finish();
}
