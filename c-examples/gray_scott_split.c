// Gray-Scott at 128^2, split in three, and the order at which each splitting converges.
//
//   gray_scott_split [END [HALVINGS]]    steps of 1, 1/2, ... 2^-HALVINGS to the time END
//
// With v frozen the reaction of u is linear, and with u frozen that of v is a Riccati equation.
// Two steppers of our own follow their exact solutions. Diffusion is left to an explicit
// Runge-Kutta method of the splitting's order.

#include <arkode/arkode_erkstep.h>
#include <arkode/arkode_splittingstep.h>

#include "example.h"
#include "gray_scott.h"

static int grid = 128;
static SUNContext context;

// Moves the u and v of one point on by a time, which may be negative.
typedef void Flow(double* u, double* v, double time);

static void u_reacts(double* u, double* v, double time) {
  const double rate = FEED + *v * *v;
  *u += (*u - FEED / rate) * expm1(-rate * time);
}

static void v_reacts(double* u, double* v, double time) {
  const double rate = FEED + KILL;
  *v /= 1 + (1 - *u * *v / rate) * expm1(rate * time);
}

typedef struct {
  Flow* flow;
  double t;
  N_Vector y;
} Exact;

static Exact* exact_of(SUNStepper stepper) {
  void* content = NULL;
  TRY(SUNStepper_GetContent(stepper, &content));
  return content;
}

static SUNErrCode exact_reset(SUNStepper stepper, double t, N_Vector y) {
  exact_of(stepper)->t = t;
  N_VScale(1, y, exact_of(stepper)->y);
  return SUN_SUCCESS;
}

static SUNErrCode exact_evolve(SUNStepper stepper, double tout, N_Vector y, double* reached) {
  Exact* exact = exact_of(stepper);
  double* w = N_VGetArrayPointer(exact->y);
  for (int i = 0; i < 2 * grid * grid; i += 2) exact->flow(w + i, w + i + 1, tout - exact->t);
  N_VScale(1, exact->y, y);
  *reached = exact->t = tout;
  return SUN_SUCCESS;
}

// An exact solution never overshoots, and runs either way: stop times and directions are moot.
static SUNErrCode exact_accept(SUNStepper stepper, double value) {
  (void)stepper, (void)value;
  return SUN_SUCCESS;
}

static SUNStepper exact_stepper(Exact* exact) {
  SUNStepper stepper;
  TRY(SUNStepper_Create(context, &stepper));
  TRY(SUNStepper_SetContent(stepper, exact));
  TRY(SUNStepper_SetResetFn(stepper, exact_reset));
  TRY(SUNStepper_SetEvolveFn(stepper, exact_evolve));
  TRY(SUNStepper_SetStopTimeFn(stepper, exact_accept));
  TRY(SUNStepper_SetStepDirectionFn(stepper, exact_accept));
  return stepper;
}

static int diffusion(double t, N_Vector y, N_Vector rates, void* data) {
  (void)t, (void)data;
  gray_scott_terms(y, rates, grid, 0);
  return 0;
}

static void run(void* ark, int order, double h, double end, N_Vector y) {
  double t;
  TRY(ARKodeSetOrder(ark, order));
  TRY(ARKodeSetFixedStep(ark, h));
  TRY(ARKodeSetMaxNumSteps(ark, -1));
  TRY(ARKodeSetStopTime(ark, end));
  TRY(ARKodeEvolve(ark, end, y, &t, ARK_NORMAL));
  ARKodeFree(&ark);
}

static N_Vector unsplit_solution(double end) {
  N_Vector y = gray_scott_start(grid, context);
  void* ark = ERKStepCreate(gray_scott, 0, y, context);
  TRY(ARKodeSetUserData(ark, &grid));
  run(ark, 9, 1.0 / 16, end, y);
  return y;
}

static N_Vector split_solution(int order, double h, double end) {
  N_Vector y = gray_scott_start(grid, context);
  Exact u = {u_reacts, 0, N_VClone(y)}, v = {v_reacts, 0, N_VClone(y)};
  SUNStepper steppers[3] = {exact_stepper(&u), exact_stepper(&v), NULL};
  void* inner = ERKStepCreate(diffusion, 0, y, context);
  TRY(ARKodeSetOrder(inner, order));
  // Longer than any substep, so that each is one step, cut short by its stop time.
  TRY(ARKodeSetFixedStep(inner, 4 * h));
  TRY(ARKodeCreateSUNStepper(inner, &steppers[2]));

  run(SplittingStepCreate(steppers, 3, 0, y, context), order, h, end, y);

  for (int k = 0; k < 3; k++) SUNStepper_Destroy(&steppers[k]);
  ARKodeFree(&inner);
  N_VDestroy(u.y);
  N_VDestroy(v.y);
  return y;
}

int main(int argc, char** argv) {
  const double end = argc > 1 ? atof(argv[1]) : 2;
  const int halvings = argc > 2 ? atoi(argv[2]) : 3, orders[] = {1, 2, 3, 4, 6};
  require(end > 0 && halvings > 0, "usage: gray_scott_split [END [HALVINGS]], both positive");
  TRY(SUNContext_Create(SUN_COMM_NULL, &context));
  N_Vector exact = unsplit_solution(end);

  printf("%5s %10s %10s %9s %8s\n", "order", "h", "error", "seconds", "observed");
  for (int k = 0; k < 5; k++) {
    double previous = NAN, observed = NAN;
    for (int i = 0; i <= halvings; i++) {
      const double h = ldexp(1, -i), began = seconds();
      N_Vector y = split_solution(orders[k], h, end);
      const double spent = seconds() - began, error = relative_error(y, exact);
      observed = log2(previous / error);
      previous = error;
      printf("%5d %10.8g %10.3e %9.4f %8.2f\n", orders[k], h, error, spent, observed);
      fflush(stdout);
      N_VDestroy(y);
    }
    // Other runs may reach the level of rounding, where the order no longer shows.
    if (argc == 1) require(fabs(observed - orders[k]) < 0.3, "the observed order is wrong");
  }
  N_VDestroy(exact);
  SUNContext_Free(&context);
  return 0;
}
