// stabilized GRID END TOLERANCES [EXPLICIT]: Gray-Scott by RKC and by the default second-order
// explicit Runge-Kutta method, at relative tolerances of 1e-2, 1e-3 and so on. The explicit method,
// which is far slower, runs only at the first EXPLICIT of them if that number is given.

#include <arkode/arkode_erkstep.h>
#include <arkode/arkode_lsrkstep.h>

#include "../../c-examples/example.h"
#include "../../c-examples/gray_scott.h"

static int grid;
static SUNContext context;

// Prints a row, unless there is no reference yet.
static N_Vector solve(int is_stabilized, double rtol, double end, N_Vector reference) {
  N_Vector y = gray_scott_start(grid, context);
  require(y != NULL, "the grid does not fit in memory");
  void* ark = (is_stabilized ? LSRKStepCreateSTS : ERKStepCreate)(gray_scott, 0, y, context);
  TRY(is_stabilized ? LSRKStepSetDomEigFn(ark, gray_scott_eigenvalue) : ARKodeSetOrder(ark, 2));
  TRY(ARKodeSetUserData(ark, &grid));
  TRY(ARKodeSStolerances(ark, rtol, 1e-13));
  TRY(ARKodeSetMaxNumSteps(ark, -1));
  double t, began = seconds();
  TRY(ARKodeEvolve(ark, end, y, &t, ARK_NORMAL));
  const double spent = seconds() - began;

  long steps, evaluations;
  int stages = 0;
  TRY(ARKodeGetNumSteps(ark, &steps));
  TRY(ARKodeGetNumRhsEvals(ark, 0, &evaluations));
  if (is_stabilized) TRY(LSRKStepGetMaxNumStages(ark, &stages));
  if (reference) {
    printf("%6s %7.0e %9.2e %9.2f %7ld %11ld %6d\n", is_stabilized ? "RKC" : "ERK", rtol,
           relative_error(y, reference), spent, steps, evaluations, stages);
    fflush(stdout);
  }
  ARKodeFree(&ark);
  return y;
}

int main(int argc, char** argv) {
  require(argc == 4 || argc == 5, "usage: stabilized GRID END TOLERANCES [EXPLICIT]");
  grid = atoi(argv[1]);
  const double end = atof(argv[2]);
  const int tolerances = atoi(argv[3]), explicit_runs = atoi(argv[argc - 1]);
  require(grid >= 4 && grid <= 16384 && end > 0 && tolerances > 0, "an argument is out of range");
  TRY(SUNContext_Create(SUN_COMM_NULL, &context));
  N_Vector reference = solve(1, pow(10, -4 - tolerances), end, NULL);

  printf("%6s %7s %9s %9s %7s %11s %6s\n", "method", "rtol", "error", "seconds", "steps",
         "evaluations", "stages");
  for (int k = 0; k < tolerances; k++) {
    N_VDestroy(solve(1, pow(10, -2 - k), end, reference));
    if (k < explicit_runs) N_VDestroy(solve(0, pow(10, -2 - k), end, reference));
  }
  N_VDestroy(reference);
  SUNContext_Free(&context);
  return 0;
}
