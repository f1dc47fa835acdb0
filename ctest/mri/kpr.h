// A problem on three time scales with a known solution, after Kværnø, Prothero and Robinson:
// component i is sqrt(2 + cos(RATE[i] t)), and the components pull each other towards that.

#include <arkode/arkode_arkstep.h>
#include <arkode/arkode_erkstep.h>
#include <arkode/arkode_mristep.h>
#include <sunadaptcontroller/sunadaptcontroller_mrihtol.h>
#include <sunlinsol/sunlinsol_dense.h>

#include "check.h"

static double rate[3] = {1, 5, 25};
static const double pull[3][3] = {{-1, 0.5, 0.25}, {-0.5, -1, 0.5}, {0.25, -0.5, -2}};

static inline double exact(int i, double t) { return sqrt(2 + cos(rate[i] * t)); }

// Writes the `drive` and the `coupling` terms of the rows from `first` to `last`.
static inline int terms(int first, int last, double drive, double coupling, double t, N_Vector y,
                        N_Vector f) {
  N_VConst(0, f);
  for (int i = first; i <= last; i++) {
    AT(f, i) = -drive * rate[i] * sin(rate[i] * t) / (2 * AT(y, i));
    for (int j = 0; j < 3; j++)
      AT(f, i) += coupling * pull[i][j] * (AT(y, j) - pow(exact(j, t), 2) / AT(y, j)) / 2;
  }
  return 0;
}

#define PART(name, ...) \
  static inline int name(double t, N_Vector y, N_Vector f, void* data) { \
    return terms(__VA_ARGS__, t, y, f); \
  }

PART(slow, 0, 0, 1, 1)
PART(slow_drive, 0, 0, 1, 0)
PART(slow_pull, 0, 0, 0, 1)
PART(fast, 1, 2, 1, 1)
PART(middle, 1, 1, 1, 1)
PART(fastest, 2, 2, 1, 1)

static inline N_Vector state_at(double t) {
  N_Vector y = filled(3, 0);
  for (int i = 0; i < 3; i++) AT(y, i) = exact(i, t);
  return y;
}

static inline double error_at(double t, N_Vector y) {
  double largest = 0;
  for (int i = 0; i < 3; i++) largest = worse(largest, fabs(AT(y, i) - exact(i, t)));
  return largest;
}

// One time scale: an MRIStep integrator and what it needs.
typedef struct {
  void *ark, *inner_ark;
  MRIStepInnerStepper inner;
  SUNMatrix matrix;
  SUNLinearSolver solver;
  SUNAdaptController controllers[3];
} Level;

static inline void* fast_integrator(ARKRhsFn f, double t, N_Vector y, double tolerance) {
  void* ark = ERKStepCreate(f, t, y, ctx);
  MUST(ARKodeSetOrder(ark, 5));
  MUST(ARKodeSStolerances(ark, tolerance, tolerance));
  MUST(ARKodeSetMaxNumSteps(ark, -1));
  return ark;
}

// Takes over `inner_ark`. `inner` stands for it, or is made from it if NULL.
static inline Level level_on(void* inner_ark, MRIStepInnerStepper inner, ARKRhsFn explicit_part,
                             ARKRhsFn implicit_part, double t, N_Vector y, double tolerance) {
  Level level = {.inner_ark = inner_ark, .inner = inner};
  if (!inner) MUST(ARKodeCreateMRIStepInnerStepper(inner_ark, &level.inner));
  level.ark = MRIStepCreate(explicit_part, implicit_part, t, y, level.inner, ctx);
  MUST(ARKodeSStolerances(level.ark, tolerance, tolerance));
  MUST(ARKodeSetMaxNumSteps(level.ark, -1));
  if (implicit_part) {
    level.matrix = SUNDenseMatrix(3, 3, ctx);
    level.solver = SUNLinSol_Dense(y, level.matrix, ctx);
    MUST(ARKodeSetLinearSolver(level.ark, level.solver, level.matrix));
    MUST(ARKodeSetMaxNonlinIters(level.ark, 30));
  }
  return level;
}

static inline void use_coupling(Level level, MRIStepCoupling coupling) {
  MUST(MRIStepSetCoupling(level.ark, coupling));
  MRIStepCoupling_Free(coupling);
}

static inline void steer(Level* level) {
  SUNAdaptController* c = level->controllers;
  c[0] = SUNAdaptController_I(ctx), c[1] = SUNAdaptController_I(ctx);
  c[2] = SUNAdaptController_MRIHTol(c[0], c[1], ctx);
  MUST(ARKodeSetAdaptController(level->ark, c[2]));
}

// The error at a stop time, which must be hit exactly.
static inline double error_after(void* ark, double end, N_Vector y) {
  double t;
  MUST(ARKodeSetStopTime(ark, end));
  CHECK_EQUAL(ARKodeEvolve(ark, end, y, &t, ARK_NORMAL), ARK_TSTOP_RETURN);
  CHECK(t == end);
  return error_at(end, y);
}

static inline void release(Level level) {
  ARKodeFree(&level.ark), ARKodeFree(&level.inner_ark), MRIStepInnerStepper_Free(&level.inner);
  SUNLinSolFree(level.solver), SUNMatDestroy(level.matrix);
  for (int i = 0; i < 3; i++) SUNAdaptController_Destroy(level.controllers[i]);
}
