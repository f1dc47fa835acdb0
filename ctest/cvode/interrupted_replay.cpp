// However a replay ends, the forward run goes on from where it stood.

#include <cvodes/cvodes.h>
#include <cvodes/cvodes_diag.h>

#include "check.h"

enum Ending { WHOLE, FAILS, THROWS };
static Ending ending;

static int decay(double t, N_Vector y, N_Vector f, void* data) {
  if (ending == THROWS && t < 0.5) throw ending;
  return N_VScale(-1, y, f), ending == FAILS && t < 0.5 ? -1 : 0;
}

static int retrace(double t, N_Vector y, N_Vector z, N_Vector f, void* data) {
  return N_VScale(-1, y, f), 0;
}

static void interrupt(Ending how) {
  N_Vector y = filled(1, 1);
  void* cv = CVodeCreate(CV_BDF, ctx);
  double t;
  int checkpoints, which;
  ending = WHOLE;
  MUST(CVodeInit(cv, decay, 0, y));
  MUST(CVodeSStolerances(cv, 1e-8, 0));
  MUST(CVDiag(cv));
  MUST(CVodeAdjInit(cv, 20, CV_HERMITE));
  MUST(CVodeSetStopTime(cv, 1));
  MUST(CVodeF(cv, 1, y, &t, CV_NORMAL, &checkpoints));
  N_VScale(2, y, y);
  MUST(CVodeReInit(cv, 1, y));
  MUST(CVodeF(cv, 2, y, &t, CV_NORMAL, &checkpoints));
  MUST(CVodeCreateB(cv, CV_ADAMS, &which));
  MUST(CVodeInitB(cv, which, retrace, 2, y));
  MUST(CVodeSStolerancesB(cv, which, 1e-6, 1e-6));
  MUST(CVDiagB(cv, which));
  MUST(CVodeSetStopTime(cv, 3));
  // With no absolute tolerance, a state of 0 has no weights, which must not trouble the replays.
  if (how == WHOLE) N_VConst(0, y), MUST(CVodeReInit(cv, 2, y));

  ending = how;
  try {
    CHECK_EQUAL(CVodeB(cv, 0, CV_NORMAL) < 0, how == FAILS);
    CHECK(how != THROWS);
  } catch (Ending) {
  }
  ending = WHOLE;
  if (how != WHOLE) {
    CHECK_EQUAL(CVodeF(cv, 4, y, &t, CV_NORMAL, &checkpoints), CV_TSTOP_RETURN);
    CHECK_CLOSE(AT(y, 0), 2 * exp(-3), 1e-6);
  }
  CVodeFree(&cv), N_VDestroy(y);
}

int main() {
  start();
  interrupt(WHOLE), interrupt(FAILS), interrupt(THROWS);
  return finish();
}
