// CVODES and IDAS under seeded random changes in mid-run: of solvers, limits, events, integrals and
// sensitivities, with backward solves on the way. Every call is legal, so each must succeed, and
// every output must be right.

#include <cvodes/cvodes.h>
#include <idas/idas.h>
#include <sunnonlinsol/sunnonlinsol_fixedpoint.h>
#include <sunnonlinsol/sunnonlinsol_newton.h>

#include "wandering.h"

static const double BOUND = 3e-6;

static void* mem;
static int is_dae;
static N_Vector y, yp, x, xp;
static Progress progress;
static double recorded_from;
// Sensitivities that are left out of the error test are only as good as the steps happen to be.
static double sensitivity_bound;
static int has_integral, has_sensitivity, has_both, was_sensitive, is_recording;
static int backward;

#define EITHER(name, ...) DO(is_dae ? IDA##name(mem, __VA_ARGS__) : CVode##name(mem, __VA_ARGS__))

static int residual(double t, N_Vector y, N_Vector yp, N_Vector r, void* data) {
  const int flag = orbit(t, y, r, data);
  return N_VLinearSum(1, yp, -1, r, r), flag;
}

static int dae_beat(double t, N_Vector y, N_Vector yp, double* g, void* data) {
  return beat(t, y, g, data);
}

static int integrand(double t, N_Vector y, N_Vector f, void* data) { return N_VScale(1, y, f), 0; }

static int dae_integrand(double t, N_Vector y, N_Vector yp, N_Vector f, void* data) {
  return integrand(t, y, f, data);
}

static int variation(int count, double t, N_Vector y, N_Vector f, int which, N_Vector s,
                     N_Vector out, void* data, N_Vector a, N_Vector b) {
  return vary(t, y, s, out), 0;
}

static int dae_variation(int count, double t, N_Vector y, N_Vector yp, N_Vector r, N_Vector* s,
                         N_Vector* sp, N_Vector* out, void* data, N_Vector a, N_Vector b, N_Vector c) {
  vary(t, y, *s, *out);
  return N_VLinearSum(1, *sp, -1, *out, *out), 0;
}

// The backward problem undoes the integral, from the solution that it is shown.
static int unwinding(double t, N_Vector y, N_Vector z, N_Vector f, void* data) {
  return expect(STATE, t, y, 10 * BOUND), integrand(t, y, f, data);
}

static int dae_unwinding(double t, N_Vector y, N_Vector yp, N_Vector z, N_Vector zp, N_Vector r,
                         void* data) {
  return expect(STATE, t, y, 10 * BOUND), N_VLinearSum(1, zp, -1, y, r), 0;
}

// Unscaled, a DAE's residual is too large after a short step for GMRES to meet its tolerance.
static int scale_down(double t, N_Vector y, N_Vector yp, N_Vector residual, N_Vector r, N_Vector z,
                      double cj, double tolerance, void* data) {
  return N_VScale(1 / cj, r, z), 0;
}

static void change_linear_solver(void) {
  SUNMatrix matrix;
  SUNLinearSolver solver = some_linear_solver(y, &matrix);
  if (is_dae && !matrix) DO(SUNLinSol_SPGMRSetPrecType(solver, SUN_PREC_LEFT));
  EITHER(SetLinearSolver, solver, matrix);
  if (is_dae && !matrix) DO(IDASetPreconditioner(mem, NULL, scale_down));
}

static void change_nonlinear_solver(void) {
  const int is_newton = is_dae || pick(2);
  EITHER(SetNonlinearSolver,
         is_newton ? SUNNonlinSol_Newton(y, ctx) : SUNNonlinSol_FixedPoint(y, pick(3), ctx));
}

static void switch_events(void) {
  const int has_events = progress.has_events = !progress.has_events;
  DO(is_dae ? IDARootInit(mem, has_events, dae_beat) : CVodeRootInit(mem, has_events, beat));
}

// Where the steps stand, which is where new initial values belong.
static double frontier(void) {
  double now;
  EITHER(GetCurrentTime, &now);
  return now;
}

static void start_integral(void) {
  set_to(INTEGRAL, frontier(), x);
  if (has_integral) {
    EITHER(QuadReInit, x);
  } else {
    DO(is_dae ? IDAQuadInit(mem, dae_integrand, x) : CVodeQuadInit(mem, integrand, x));
    EITHER(QuadSStolerances, 1e-9, 1e-9);
  }
  const int is_controlled = pick(2);
  EITHER(SetQuadErrCon, is_controlled);
  has_integral = 1;
}

static void start_sensitivity(void) {
  const int method = 1 + pick(is_dae ? 2 : 3), is_given = pick(2), is_controlled = pick(2);
  set_to(SENSITIVITY, frontier(), x), set_to(SENSITIVITY_SLOPE, frontier(), xp);
  if (was_sensitive) {
    DO(is_dae ? IDASensReInit(mem, method, &x, &xp) : CVodeSensReInit(mem, method, &x));
  } else {
    DO(is_dae ? IDASensInit(mem, 1, method, is_given ? dae_variation : NULL, &x, &xp)
              : CVodeSensInit1(mem, 1, method, is_given ? variation : NULL, &x));
    EITHER(SetSensParams, &p, NULL, NULL);
    EITHER(SensSStolerances, 1e-8, (double[]){1e-9});
  }
  EITHER(SetSensErrCon, is_controlled);
  sensitivity_bound = is_controlled ? BOUND : 0.1;
  has_sensitivity = was_sensitive = 1;
  if (has_both) {
    set_to(INTEGRAL_SENSITIVITY, frontier(), x);
    EITHER(QuadSensReInit, &x);
  } else if (has_integral && pick(2)) {
    set_to(INTEGRAL_SENSITIVITY, frontier(), x);
    EITHER(QuadSensInit, NULL, &x);
    DO(is_dae ? IDAQuadSensEEtolerances(mem) : CVodeQuadSensEEtolerances(mem));
    has_both = 1;
  }
}

static void drop_sensitivity(void) {
  if (has_sensitivity) DO(is_dae ? IDASensToggleOff(mem) : CVodeSensToggleOff(mem));
  has_sensitivity = 0;
}

static void check_outputs(double t, int are_known) {
  double at, h;
  expect(STATE, t, y, BOUND);
  if (!are_known) return;
  EITHER(GetLastStep, &h);
  EITHER(GetDky, t, 1, x), expect(SLOPE, t, x, BOUND / fabs(h));
  if (has_integral) EITHER(GetQuad, &at, x), expect(INTEGRAL, at, x, 5 * BOUND);
  if (has_sensitivity) EITHER(GetSens, &at, &x), expect(SENSITIVITY, at, x, sensitivity_bound);
  if (has_sensitivity && has_both) {
    EITHER(GetQuadSens, &at, &x), expect(INTEGRAL_SENSITIVITY, at, x, 5 * sensitivity_bound);
  }
}

static int solve(double tout, double* t, int task) {
  int checkpoints;
  if (!is_recording) return is_dae ? IDASolve(mem, tout, t, y, yp, task) : CVode(mem, tout, y, t, task);
  return is_dae ? IDASolveF(mem, tout, t, y, yp, task, &checkpoints)
                : CVodeF(mem, tout, y, t, task, &checkpoints);
}

static void advance(void) {
  const double known = frontier(), tout = some_time_after(progress.t, -7);
  const int task = pick(4) ? CV_NORMAL : CV_ONE_STEP;
  double t;
  risk_mishap();
  int flag = solve(tout, &t, task);
  if (is_mishap(flag)) flag = solve(tout, &t, task);
  DO(flag);
  judge_return(&progress, (Return){flag, task == CV_NORMAL, tout, t, frontier()});
  check_outputs(t, direction * (t - known) > 0);
}

static void restart(void) {
  const int goes_on = !isnan(progress.t) && pick(2);
  const double t = goes_on ? progress.t : (recorded_from = uniform(-2, 2));
  begin_at(&progress, t);
  set_to(STATE, t, y), set_to(SLOPE, t, yp);
  DO(is_dae ? IDAReInit(mem, t, y, yp) : CVodeReInit(mem, t, y));
  DO(is_dae ? IDAClearStopTime(mem) : CVodeClearStopTime(mem));
  if (is_recording && !goes_on) DO(is_dae ? IDAAdjReInit(mem) : CVodeAdjReInit(mem));
  if (has_integral) start_integral();
  if (has_sensitivity) start_sensitivity();
}

static void solve_backward(void) {
  double t = progress.t, at;
  if (!is_recording || fabs(t - recorded_from) < 1e-3) return;
  const double goal = recorded_from + (t - recorded_from) * (pick(2) ? 0 : uniform(0, 0.9));
  set_to(INTEGRAL, t, x), set_to(STATE, t, xp);
  if (backward >= 0) {
    DO(is_dae ? IDAReInitB(mem, backward, t, x, xp) : CVodeReInitB(mem, backward, t, x));
  } else {
    DO(is_dae ? IDACreateB(mem, &backward) : CVodeCreateB(mem, CV_BDF, &backward));
    DO(is_dae ? IDAInitB(mem, backward, dae_unwinding, t, x, xp)
              : CVodeInitB(mem, backward, unwinding, t, x));
    SUNMatrix matrix = SUNDenseMatrix(2, 2, ctx);
    EITHER(SetLinearSolverB, backward, SUNLinSol_Dense(x, matrix, ctx), matrix);
    EITHER(SStolerancesB, backward, 1e-9, 1e-9);
    EITHER(SetMaxNumStepsB, backward, 100000);
  }
  for (at = t; direction * (at - goal) > 1e-12;) {
    const int task = pick(2) ? CV_NORMAL : CV_ONE_STEP;
    const double tout = pick(3) ? goal : uniform(goal, at);
    DO(is_dae ? IDASolveB(mem, tout, task) : CVodeB(mem, tout, task));
    DO(is_dae ? IDAGetB(mem, backward, &at, x, xp) : CVodeGetB(mem, backward, &at, x));
    expect(INTEGRAL, at, x, 10 * BOUND);
  }
}

static void change_something(void) {
  switch (pick(12)) {
    case 0: change_linear_solver(); break;
    case 1: change_nonlinear_solver(); break;
    case 2: switch_events(); break;
    case 3: start_integral(); break;
    case 4: if (!is_recording || is_dae) start_sensitivity(); break;
    case 5: drop_sensitivity(); break;
    case 6: progress.stop = some_time_after(frontier(), -9), EITHER(SetStopTime, progress.stop); break;
    case 7: restart(); break;
    case 8: solve_backward(); break;
    case 9: EITHER(SetMaxOrd, 3 + pick(3)); break;
    case 10: EITHER(SetMaxStep, pick(2) ? 0 : pow(10, uniform(-3, 0))); break;
    default: EITHER(SStolerances, pow(10, uniform(-10, -8.5)), 1e-10);
  }
}

static void wander(void) {
  y = filled(2, 0), yp = filled(2, 0), x = filled(2, 0), xp = filled(2, 0);
  direction = pick(2) ? 1 : -1, is_recording = pick(2), backward = -1, progress.t = NAN;
  mem = is_dae ? IDACreate(ctx) : CVodeCreate(pick(2) ? CV_ADAMS : CV_BDF, ctx);
  DO(is_dae ? IDAInit(mem, residual, 0, y, yp) : CVodeInit(mem, orbit, 0, y));
  EITHER(SStolerances, 1e-9, 1e-10);
  EITHER(SetMaxNumSteps, 100000);
  change_linear_solver();
  if (is_recording) {
    const int interval = 5 + pick(100), interpolation = 1 + pick(2);
    EITHER(AdjInit, interval, interpolation);
  }
  restart();
  for (int move = 0; move < MOVES; move++) pick(2) ? advance() : change_something();
}

int main(void) {
  start();
  for (is_dae = 0; is_dae < 2; is_dae++) try_sequences(is_dae ? "IDAS" : "CVODES", SEQUENCES, wander);
  return finish();
}
