// ARKODE's steppers under seeded random changes in mid-run: of method, solvers, controller, dense
// output, events and direction. Every call is legal, so each must succeed, and every output must be
// right.

#include <arkode/arkode_arkstep.h>
#include <arkode/arkode_erkstep.h>
#include <arkode/arkode_lsrkstep.h>
#include <arkode/arkode_mristep.h>
#include <sunadaptcontroller/sunadaptcontroller_imexgus.h>
#include <sunadaptcontroller/sunadaptcontroller_soderlind.h>
#include <sunnonlinsol/sunnonlinsol_newton.h>

#include "wandering.h"

typedef enum { ERK, DIRK, IMEX, STABILIZED, STRONG, MULTIRATE, MULTIRATE_IMPLICIT, KINDS } Kind;

static const char* const NAMES[] = {"ERK", "DIRK", "IMEX", "RKC or RKL", "SSP", "MRI", "implicit MRI"};
static const double BOUND = 1e-5;

static Kind kind;
static void* ark;
static N_Vector y, x;
static Progress progress;

static int is_implicit(void) { return kind == DIRK || kind == IMEX || kind == MULTIRATE_IMPLICIT; }

static int radius(double t, N_Vector y, N_Vector f, double* real, double* imaginary, void* data,
                  N_Vector a, N_Vector b, N_Vector c) {
  return *real = -2.6 * pull(1), *imaginary = 0, 0;
}

static int leave_alone(double t, N_Vector y, void* data) { return 0; }

static double frontier(void) {
  double now;
  return DO(ARKodeGetCurrentTime(ark, &now)), now;
}

static void change_linear_solver(void) {
  SUNMatrix matrix;
  SUNLinearSolver solver = some_linear_solver(y, &matrix);
  DO(ARKodeSetLinearSolver(ark, solver, matrix));
}

static void change_iteration(void) {
  switch (pick(5)) {
    case 0: change_linear_solver(); break;
    case 1: DO(ARKodeSetNonlinearSolver(ark, SUNNonlinSol_Newton(y, ctx))); break;
    case 2: DO(ARKodeSetPredictorMethod(ark, pick(4))); break;
    case 3: DO(ARKodeSetDeduceImplicitRhs(ark, pick(2))); break;
    default: DO(ARKodeSetLSetupFrequency(ark, 1 + pick(40)));
  }
}

static void change_method(void) {
  static const char* const STRONG_ONES[] = {"ARKODE_LSRK_SSP_S_3", "ARKODE_LSRK_SSP_10_4"};
  if (kind == STABILIZED) {
    DO(LSRKStepSetSTSMethod(ark, pick(2) ? ARKODE_LSRK_RKC_2 : ARKODE_LSRK_RKL_2));
  } else if (kind == STRONG) {
    DO(LSRKStepSetSSPMethodByName(ark, STRONG_ONES[pick(2)]));
  } else {
    DO(ARKodeSetOrder(ark, 3 + pick(kind == ERK ? 5 : kind < MULTIRATE ? 3 : 2)));
  }
}

static void change_controller(void) {
  SUNAdaptController (*const makers[])(SUNContext) = {
      SUNAdaptController_I, SUNAdaptController_PI, SUNAdaptController_PID, SUNAdaptController_ImExGus};
  DO(ARKodeSetAdaptController(ark, makers[pick(4)](ctx)));
}

static void reinitialize(double t) {
  switch (kind) {
    case ERK: DO(ERKStepReInit(ark, orbit, t, y)); break;
    case DIRK: DO(ARKStepReInit(ark, NULL, orbit, t, y)); break;
    case IMEX: DO(ARKStepReInit(ark, driving, restoring, t, y)); break;
    case STABILIZED: DO(LSRKStepReInitSTS(ark, orbit, t, y)); break;
    case STRONG: DO(LSRKStepReInitSSP(ark, orbit, t, y)); break;
    case MULTIRATE: DO(MRIStepReInit(ark, driving, NULL, t, y)); break;
    default: DO(MRIStepReInit(ark, NULL, restoring, t, y));
  }
}

static void restart(void) {
  const double t = uniform(-2, 2);
  const int way = pick(3), turns = pick(2);
  set_to(STATE, t, y);
  if (way == 0) reinitialize(t);
  if (way == 1) DO(ARKodeReset(ark, t, y));
  if (way == 2) DO(ARKodeResize(ark, y, 1, t, NULL, NULL));
  if (way == 2 && is_implicit()) change_linear_solver();
  if (turns) direction = -direction;
  if (turns && way == 2) DO(ARKodeReset(ark, t, y));
  if (turns) DO(ARKodeSetStepDirection(ark, direction));
  DO(ARKodeClearStopTime(ark));
  begin_at(&progress, t);
}

static void advance(void) {
  const double tout = some_time_after(progress.t, -7);
  const int task = pick(4) ? ARK_NORMAL : ARK_ONE_STEP;
  double t;
  risk_mishap();
  int flag = ARKodeEvolve(ark, tout, y, &t, task);
  if (is_mishap(flag)) flag = ARKodeEvolve(ark, tout, y, &t, task);
  DO(flag);
  judge_return(&progress, (Return){flag, task == ARK_NORMAL, tout, t, frontier()});
  expect(STATE, t, y, BOUND);
  if (pick(2)) DO(ARKodeGetDky(ark, t, 0, x)), expect(STATE, t, x, BOUND);
}

static void change_something(void) {
  switch (pick(14)) {
    case 0: case 1: if (is_implicit()) change_iteration(); break;
    case 2: change_method(); break;
    case 3: change_controller(); break;
    case 4: restart(); break;
    case 5: DO(ARKodeRootInit(ark, progress.has_events = !progress.has_events, beat)); break;
    case 6: DO(ARKodeSetStopTime(ark, progress.stop = some_time_after(frontier(), -9))); break;
    case 7: DO(ARKodeSetInterpolateStopTime(ark, pick(2))); break;
    case 8: DO(ARKodeSetMaxStep(ark, pow(10, uniform(-3, -2)))); break;
    case 9: DO(ARKodeSetFixedStep(ark, pick(3) ? 0 : direction * uniform(2e-4, 5e-4))); break;
    case 10: DO(ARKodeSetPostprocessStepFn(ark, pick(2) ? leave_alone : NULL)); break;
    case 11: DO(ARKodeSetAccumulatedErrorType(ark, (ARKAccumError)pick(4))); break;
    case 12: if (kind < STABILIZED) DO(ARKodeSetConstraints(ark, pick(2) ? filled(2, 2) : NULL)); break;
    default: DO(ARKodeSStolerances(ark, pow(10, uniform(-9, -8)), 1e-10));
  }
}

static void* create(double t) {
  if (kind == ERK) return ERKStepCreate(orbit, t, y, ctx);
  if (kind == DIRK) return ARKStepCreate(NULL, orbit, t, y, ctx);
  if (kind == IMEX) return ARKStepCreate(driving, restoring, t, y, ctx);
  if (kind == STABILIZED) return LSRKStepCreateSTS(orbit, t, y, ctx);
  if (kind == STRONG) return LSRKStepCreateSSP(orbit, t, y, ctx);
  MRIStepInnerStepper fast;
  ARKRhsFn f = kind == MULTIRATE ? restoring : driving;
  void* inner = pick(2) ? ERKStepCreate(f, t, y, ctx) : ARKStepCreate(f, NULL, t, y, ctx);
  DO(ARKodeSStolerances(inner, 1e-10, 1e-10));
  DO(ARKodeCreateMRIStepInnerStepper(inner, &fast));
  return kind == MULTIRATE ? MRIStepCreate(driving, NULL, t, y, fast, ctx)
                           : MRIStepCreate(NULL, restoring, t, y, fast, ctx);
}

static void wander(void) {
  const double t = uniform(-2, 2);
  direction = pick(2) ? 1 : -1;
  y = set_to(STATE, t, filled(2, 0)), x = filled(2, 0);
  ark = create(t);
  begin_at(&progress, t);
  DO(ARKodeSStolerances(ark, 1e-8, 1e-10));
  DO(ARKodeSetMaxNumSteps(ark, 100000));
  DO(ARKodeSetMaxStep(ark, 0.01));
  if (pick(3) == 0) DO(ARKodeSetInterpolantType(ark, ARK_INTERP_LAGRANGE));
  if (is_implicit()) change_linear_solver();
  if (kind == STABILIZED) DO(LSRKStepSetDomEigFn(ark, radius));
  for (int move = 0; move < MOVES; move++) pick(2) ? advance() : change_something();
}

int main(void) {
  start();
  for (kind = 0; kind < KINDS; kind++) try_sequences(NAMES[kind], SEQUENCES / 4, wander);
  return finish();
}
