// Whatever goes wrong with an adjoint is an error with its cause, and memory stays bounded.

#define _POSIX_C_SOURCE 200809L
#include <signal.h>
#include <sys/resource.h>
#include <unistd.h>

#include "predators.h"

static N_Vector y, sens;
static void* ark;
static SUNAdjointCheckpointScheme scheme;
static SUNAdjointStepper adjoint;
static double t;

// The call with this number fails, by its flag or else by a NaN.
static int countdown, flag;

static int sabotage(double* result) {
  if (--countdown != 0) return 0;
  return flag ? flag : (*result = NAN, 0);
}

static int failing_rhs(double t, N_Vector y, N_Vector f, void* data) {
  return predators(t, y, f, data), sabotage(values(f));
}

static int failing_pull_back(double t, N_Vector y, N_Vector in, N_Vector out, void* data) {
  return pull_back(t, y, in, out, data), sabotage(part(out, 0));
}

static int look(double t, N_Vector y, void* data) { return 0; }

static void begin(SUNAdjointCheckpointScheme chosen, N_Vector state, double h) {
  scheme = chosen, y = state, sens = cost_gradient(y), countdown = 0;
  ark = ERKStepCreate(failing_rhs, 0, y, ctx);
  MUST(ARKodeSetFixedStep(ark, h));
  MUST(ARKodeSetMaxNumSteps(ark, -1));
  MUST(ARKodeSetAdjointCheckpointScheme(ark, scheme));
}

static int create(double end) {
  return ERKStepCreateAdjointStepper(ark, failing_pull_back, end, sens, ctx, &adjoint);
}

static void run_forward(void) {
  MUST(ARKodeEvolve(ark, 1, y, &t, ARK_NORMAL));
  MUST(create(1));
}

static int go_back(double tout) { return SUNAdjointStepper_Evolve(adjoint, tout, sens, &t); }

static void end(void) {
  SUNAdjointCheckpointScheme_Destroy(&scheme);
  ARKodeFree(&ark);
  SUNAdjointStepper_Destroy(&adjoint);
  N_VDestroy(sens), N_VDestroy(y);
}

static void check_failing_callbacks(void) {
  begin(every(2, SUNFALSE), filled(2, 1), 0.25);
  run_forward();
  MUST(go_back(0));
  const double right = N_VL1Norm(sens);
  end();
  for (flag = -1; flag <= 1; flag++) {
    for (int call = 1; call <= 24; call++) {
      begin(every(2, SUNFALSE), filled(2, 1), 0.25);
      run_forward();
      countdown = call;
      const int code = go_back(0);
      // The gradient does not depend on a repeated step's last slope.
      if (code == 0 && flag == 0)
        CHECK_CLOSE(N_VL1Norm(sens), right, 0);
      else
        CHECK_EQUAL(code, flag ? SUN_ERR_USER_FCN_FAIL : SUN_ERR_ADJOINT_STEPPERFAILED);
      end();
    }
  }
}

static void check_times_and_missing_checkpoints(void) {
  begin(every(2, SUNFALSE), filled(2, 1), 0.125);
  run_forward();
  CHECK_FAILS(go_back(-1), SUN_ERR_ADJOINT_STEPPERINVALIDSTOP, "from 0 to 1");
  CHECK_FAILS(go_back(NAN), SUN_ERR_ADJOINT_STEPPERINVALIDSTOP, "tout");
  MUST(go_back(0.5));
  CHECK_FAILS(go_back(0.75), SUN_ERR_ADJOINT_STEPPERINVALIDSTOP, "after");
  MUST(go_back(0));
  CHECK_FAILS(SUNAdjointStepper_OneStep(adjoint, 0, sens, &t), SUN_ERR_ADJOINT_STEPPERINVALIDSTOP,
              "start");
  MUST(SUNAdjointStepper_ReInit(adjoint, 0, y, 1, sens));
  CHECK_FAILS(go_back(0), SUN_ERR_CHECKPOINT_NOT_FOUND, "no checkpoint");
  MUST(SUNAdjointStepper_ReInit(adjoint, 0, y, 2, sens));
  CHECK_FAILS(go_back(0), SUN_ERR_ADJOINT_STEPPERINVALIDSTOP, "from 0 to 1");
  CHECK_FAILS(SUNAdjointStepper_Evolve(adjoint, 0, y, &t), SUN_ERR_ARG_INCOMPATIBLE, "sens");
  end();
}

static void check_unsupported_runs(void) {
  begin(every(1, SUNTRUE), filled(2, 1), 0.125);
  MUST(ARKodeSetPostprocessStepFn(ark, look));
  MUST(ARKodeEvolve(ark, 0.5, y, &t, ARK_NORMAL));
  CHECK_FAILS(create(0.5), ARK_ILL_INPUT, "postprocessing");
  MUST(ARKodeSetPostprocessStepFn(ark, NULL));
  run_forward();
  CHECK_FAILS(go_back(0), SUN_ERR_ARG_INCOMPATIBLE, "postprocessing");
  end();

  begin(every(1, SUNTRUE), filled(2, 1), 0.125);
  MUST(ARKodeEvolve(ark, 0.5, y, &t, ARK_NORMAL));
  MUST(ARKodeSetOrder(ark, 2));
  run_forward();
  CHECK_FAILS(go_back(0), SUN_ERR_ARG_INCOMPATIBLE, "change of table");
  end();

  begin(NULL, filled(2, 1), 0.125);
  CHECK_FAILS(create(1), ARK_ILL_INPUT, "no checkpoint scheme");
  end();
}

static void check_scratch_file(void) {
  char folder[] = "checkpoints-XXXXXX";
  MUST(mkdtemp(folder) ? 0 : -1);
  begin(in_file(folder, 1), filled(2, 1), 0.001);
  struct rlimit usual, small;
  MUST(getrlimit(RLIMIT_FSIZE, &usual));
  small = usual, small.rlim_cur = 4096;
  signal(SIGXFSZ, SIG_IGN);
  MUST(setrlimit(RLIMIT_FSIZE, &small));
  const int code = ARKodeEvolve(ark, 1, y, &t, ARK_NORMAL);
  MUST(setrlimit(RLIMIT_FSIZE, &usual));
  CHECK_EQUAL(code, ARK_ADJ_CHECKPOINT_FAIL);
  CHECK_MESSAGE("cannot write a checkpoint");
  end();
  CHECK_EQUAL(rmdir(folder), 0);
  CHECK_FAILS(GnomonCheckpointScheme_Create_File(folder, 1, ctx, &scheme), SUN_ERR_FILE_OPEN,
              folder);
}

// With s checkpoints and no step repeated more than r times, C(s + r, r) steps can be reversed.
static void check_bounded_memory(void) {
  long repeated, held[2];
  for (int i = 0; i < 2; i++) {
    begin(binomial(i ? 10 : 1, 0), opaque_vector(2, 1, ctx), i ? 1.0 / 256 : 0.25);
    run_forward();
    MUST(go_back(0));
    MUST(SUNAdjointStepper_GetNumRecompute(adjoint, &repeated));
    held[i] = opaque_alive;
    end();
  }
  CHECK(held[1] - held[0] <= 9);
  CHECK_THAT(repeated <= 4 * 256, "%ld steps were repeated", repeated);
  CHECK_FAILS(GnomonCheckpointScheme_Create_Binomial(0, 0, ctx, &scheme), SUN_ERR_ARG_OUTOFRANGE,
              "positive");
}

int main(void) {
  start();
  check_failing_callbacks();
  check_times_and_missing_checkpoints();
  check_unsupported_runs();
  check_scratch_file();
  check_bounded_memory();
  return finish();
}
