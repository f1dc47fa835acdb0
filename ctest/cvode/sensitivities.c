// Forward sensitivities, quadratures and adjoints against their analytic values.
//
// With a = p0 p1 and y(0) = 1: y = 1/(1 + a t), and G = the integral of y to T = log(1 + a T)/a.

#include "problems.h"

#define T 2.0

static const double a = 1.5, y_end = 1 / (1 + 1.5 * T);
static double t;

static double dy_da(void) { return -T * y_end * y_end; }
static double dg_da(void) { return T * y_end / a + log(y_end) / (a * a); }

static int one_rhs(int count, double t, N_Vector y, N_Vector f, int which, N_Vector s, N_Vector out,
                   void* data, N_Vector tmp1, N_Vector tmp2) {
  for (int i = 0; i < N_VGetLength(y); i++) {
    double x = entries(y)[i];
    entries(out)[i] = -2 * a * x * entries(s)[i] - p[1 - which] * x * x;
  }
  return 0;
}

static int all_rhs(int count, double t, N_Vector y, N_Vector f, N_Vector* s, N_Vector* out, void* data,
                   N_Vector tmp1, N_Vector tmp2) {
  for (int j = 0; j < count; j++) one_rhs(count, t, y, f, j, s[j], out[j], data, tmp1, tmp2);
  return 0;
}

static int integrand_sensitivity(int count, double t, N_Vector y, N_Vector* s, N_Vector rate,
                                 N_Vector* out, void* data, N_Vector tmp, N_Vector tmp_q) {
  for (int j = 0; j < count; j++) integrand(t, s[j], out[j], data);
  return 0;
}

static N_Vector* zeros(N_Vector like) {
  N_Vector* vectors = N_VCloneVectorArray(2, like);
  N_VConst(0, vectors[0]), N_VConst(0, vectors[1]);
  return vectors;
}

typedef enum { ANALYTIC, CENTERED, FORWARD, APART } Derivatives;

static void forward(int method, int how, Corrector corrector, Derivatives derivatives, int controlled) {
  Solver s = decay_solver(3, corrector == KRYLOV, method, corrector);
  N_Vector q = filled(1, 0), *dy = zeros(s.y), *dq = zeros(q);
  int analytic = derivatives == ANALYTIC;
  MUST(how == CV_STAGGERED1 ? CVodeSensInit1(s.cv, 2, how, analytic ? one_rhs : NULL, dy)
                            : CVodeSensInit(s.cv, 2, how, analytic ? all_rhs : NULL, dy));
  MUST(CVodeSetSensParams(s.cv, p, p, NULL));
  MUST(CVodeSetSensDQMethod(s.cv, derivatives == FORWARD ? CV_FORWARD : CV_CENTERED, derivatives == APART));
  MUST(CVodeSetSensErrCon(s.cv, controlled));
  SUNNonlinearSolver own = NULL;
  if (corrector == FIXED_POINT) {
    own = how == CV_STAGGERED1 ? SUNNonlinSol_FixedPoint(s.y, 0, ctx)
                               : SUNNonlinSol_FixedPointSens(2 + (how == CV_SIMULTANEOUS), s.y, 0, ctx);
    MUST(how == CV_SIMULTANEOUS ? CVodeSetNonlinearSolverSensSim(s.cv, own)
         : how == CV_STAGGERED  ? CVodeSetNonlinearSolverSensStg(s.cv, own)
                                : CVodeSetNonlinearSolverSensStg1(s.cv, own));
  }
  MUST(CVodeQuadInit(s.cv, integrand, q));
  MUST(CVodeQuadSStolerances(s.cv, 1e-8, 1e-10));
  MUST(CVodeSetQuadErrCon(s.cv, controlled));
  MUST(CVodeQuadSensInit(s.cv, analytic ? integrand_sensitivity : NULL, dq));
  MUST(CVodeSetQuadSensErrCon(s.cv, controlled));
  MUST(CVode(s.cv, T, s.y, &t, CV_NORMAL));
  MUST(CVodeGetQuad(s.cv, &t, q));
  MUST(CVodeGetSens(s.cv, &t, dy));
  MUST(CVodeGetQuadSens(s.cv, &t, dq));
  CHECK_CLOSE(AT(q, 0), -log(y_end) / a, 1e-6);
  for (int j = 0; j < 2; j++) {
    double tolerance = derivatives == FORWARD ? 1e-4 : 3e-6;
    CHECK_CLOSE(entries(dy[j])[0], p[1 - j] * dy_da(), tolerance);
    CHECK_CLOSE(AT(dq[j], 0), p[1 - j] * dg_da(), tolerance);
  }
  CHECK(p[0] == 0.5 && p[1] == 3);
  release(s);
  SUNNonlinSolFree(own);
  N_VDestroyVectorArray(dy, 2), N_VDestroyVectorArray(dq, 2), N_VDestroy(q);
}

// Sensitivities that start at t = 1 measure the effect of changing the parameter from then on.
static void switching_on_in_mid_run(void) {
  Solver s = decay_solver(1, 0, CV_BDF, DENSE);
  N_Vector* dy = zeros(s.y);
  MUST(CVodeSetStopTime(s.cv, 1));
  MUST(CVode(s.cv, 1, s.y, &t, CV_NORMAL));
  MUST(CVodeSensInit(s.cv, 2, CV_STAGGERED, all_rhs, dy));
  MUST(CVode(s.cv, T, s.y, &t, CV_NORMAL));
  MUST(CVodeGetSens1(s.cv, &t, 0, dy[0]));
  CHECK_CLOSE(AT(dy[0], 0), -p[1] * (T - 1) * y_end * y_end, 3e-6);
  CHECK_FAILS(CVodeGetSens1(s.cv, &t, 2, dy[0]), CV_BAD_IS, "sensitivity 2");
  MUST(CVodeSensToggleOff(s.cv));
  CHECK_FAILS(CVodeGetSens(s.cv, &t, dy), CV_NO_SENS, "sensitivities");
  MUST(CVode(s.cv, 3, s.y, &t, CV_NORMAL));
  CHECK(decay_error(s.y, 3) < 2e-7);
  N_VDestroyVectorArray(dy, 2);
  release(s);
}

// The adjoint of G is l' = 2 a y l - 1, and dG/da is the integral of -l y^2.
static int adjoint_rhs(double t, N_Vector y, N_Vector l, N_Vector out, void* data) {
  entries(out)[0] = 2 * a * entries(y)[0] * entries(l)[0] - 1;
  return 0;
}

static int adjoint_jacobian(double t, N_Vector y, N_Vector l, N_Vector f, SUNMatrix J, void* calls,
                            N_Vector tmp1, N_Vector tmp2, N_Vector tmp3) {
  SM_ELEMENT_D(J, 0, 0) = 2 * a * AT(y, 0);
  return ++*(int*)calls, 0;
}

static int gradient_rate(double t, N_Vector y, N_Vector l, N_Vector out, void* data) {
  entries(out)[0] = entries(l)[0] * pow(entries(y)[0], 2);
  return 0;
}

// The adjoint and its derivative m by p0, which give the second derivative of G.
static int second_rhs(double t, N_Vector y, N_Vector* s, N_Vector l, N_Vector out, void* data) {
  double x = entries(y)[0], dx = entries(s[0])[0], *lm = entries(l);
  adjoint_rhs(t, y, l, out, data);
  entries(out)[1] = 2 * (p[1] * x + a * dx) * lm[0] + 2 * a * x * lm[1];
  return 0;
}

static int hessian_rate(double t, N_Vector y, N_Vector* s, N_Vector l, N_Vector out, void* data) {
  double x = entries(y)[0], dx = entries(s[0])[0], *lm = entries(l);
  entries(out)[0] = lm[1] * x * x + 2 * lm[0] * x * dx;
  return 0;
}

static void backward(int method, int interpolation, long interval, int is_opaque) {
  Solver s = decay_solver(1, is_opaque, method, is_opaque ? KRYLOV : DENSE);
  N_Vector *dy = zeros(s.y), l = N_VClone(s.y), lm = filled(2, 0), q = filled(1, 0);
  N_VConst(0, l);
  int checkpoints, first, second, jacobians = 0;
  MUST(CVodeSensInit(s.cv, 2, CV_SIMULTANEOUS, all_rhs, dy));
  MUST(CVodeSetSensErrCon(s.cv, SUNTRUE));
  MUST(CVodeAdjInit(s.cv, interval, interpolation));
  CHECK_FAILS(CVodeB(s.cv, 0, CV_NORMAL), CV_NO_BCK, "backward");
  MUST(CVodeSetStopTime(s.cv, 0.7));
  CHECK_EQUAL(CVodeF(s.cv, T, s.y, &t, CV_NORMAL, &checkpoints), CV_TSTOP_RETURN);
  MUST(CVodeF(s.cv, T, s.y, &t, CV_NORMAL, &checkpoints));
  CHECK_EQUAL(checkpoints, (counter(CVodeGetNumSteps, s.cv) - 1) / interval);

  MUST(CVodeCreateB(s.cv, method, &first));
  CHECK_FAILS(CVodeInitB(s.cv, first, adjoint_rhs, 2 * T, l), CV_BAD_TB0, "outside");
  MUST(CVodeInitB(s.cv, first, adjoint_rhs, T, l));
  MUST(CVodeQuadInitB(s.cv, first, gradient_rate, q));
  SUNMatrix J = is_opaque ? NULL : SUNDenseMatrix(1, 1, ctx);
  SUNLinearSolver linear = J ? SUNLinSol_Dense(l, J, ctx) : SUNLinSol_SPGMR(l, SUN_PREC_NONE, 0, ctx);
  MUST(CVodeSetLinearSolverB(s.cv, first, linear, J));
  if (J) MUST(CVodeSetJacFnB(s.cv, first, adjoint_jacobian));
  MUST(CVodeSetUserDataB(s.cv, first, &jacobians));
  MUST(CVodeCreateB(s.cv, method, &second));
  MUST(CVodeInitBS(s.cv, second, second_rhs, T, lm));
  MUST(CVodeQuadInitBS(s.cv, second, hessian_rate, q));
  MUST(CVDiagB(s.cv, second));
  for (int which = first; which <= second; which++) {
    MUST(CVodeSStolerancesB(s.cv, which, 1e-9, 1e-10));
    MUST(CVodeQuadSStolerancesB(s.cv, which, 1e-9, 1e-10));
    MUST(CVodeSetQuadErrConB(s.cv, which, SUNTRUE));
    MUST(CVodeSetMaxNumStepsB(s.cv, which, 20000));
  }

  MUST(CVodeB(s.cv, 1, CV_NORMAL));
  MUST(CVodeGetAdjY(s.cv, 1, s.y));
  CHECK(decay_error(s.y, 1) < 1e-6);
  MUST(CVodeB(s.cv, 0, CV_NORMAL));
  MUST(CVodeGetB(s.cv, first, &t, l));
  CHECK_CLOSE(entries(l)[0], T * y_end, 3e-6);
  MUST(CVodeGetQuadB(s.cv, first, &t, q));
  CHECK(t == 0 && (is_opaque || jacobians > 0));
  CHECK_CLOSE(AT(q, 0), dg_da(), 3e-6);
  MUST(CVodeGetQuadB(s.cv, second, &t, q));
  CHECK_CLOSE(AT(q, 0), p[1] * (dy_da() * T - 2 * dg_da()) / a, 3e-5);

  // The forward run goes on from where it was, though it has been replayed since.
  MUST(CVodeF(s.cv, 3, s.y, &t, CV_NORMAL, &checkpoints));
  CHECK(decay_error(s.y, 3) < 2e-7);
  release(s);
  SUNLinSolFree(linear), SUNMatDestroy(J);
  N_VDestroyVectorArray(dy, 2), N_VDestroy(l), N_VDestroy(lm), N_VDestroy(q);
}

int main(void) {
  start();
  for (int how = CV_SIMULTANEOUS; how <= CV_STAGGERED1; how++) {
    for (Derivatives derivatives = ANALYTIC; derivatives <= APART; derivatives++) {
      for (Corrector corrector = DENSE; corrector <= FIXED_POINT; corrector++) {
        int method = corrector == FIXED_POINT ? CV_ADAMS : CV_BDF;
        forward(method, how, corrector, derivatives, (how + derivatives + corrector) % 2);
      }
    }
  }
  switching_on_in_mid_run();
  for (int method = CV_ADAMS; method <= CV_BDF; method++) {
    for (int interpolation = CV_HERMITE; interpolation <= CV_POLYNOMIAL; interpolation++) {
      backward(method, interpolation, 15, 0);
      backward(method, interpolation, 50, 1);
      backward(method, interpolation, 1000, 0);
    }
  }
  CHECK_EQUAL(opaque_alive, 0);
  return finish();
}
