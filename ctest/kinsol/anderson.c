// Anderson acceleration: its factors stay true whatever a callback drops, and its failures are
// told.
#include <gnomon/gnomon_kinsol.h>
#include <kinsol/kinsol.h>

#include "check.h"
#include "either_vector.h"

enum { ROOM = 6, LONGEST = 2100 };
static int n, calls, bad_call, bad_flag;
static double coupling, chosen_damping;

// The fixed point is all ones.
static int map(N_Vector x, N_Vector g, void* data) {
  (void)data;
  const double* u = entries(x);
  for (int i = 0; i < n; i++)
    entries(g)[i] = 1 + 0.9 * (i + 1) / n * (u[i] - 1) + coupling * sin(u[(i + 1) % n] - 1);
  if (++calls != bad_call) return 0;
  entries(g)[1] = NAN;
  return bad_flag;
}

static void* prepared(long depth, int method) {
  N_Vector model = vector_of(n, 0);
  void* kin = KINCreate(ctx);
  MUST(KINInit(kin, map, model));
  MUST(KINSetMAA(kin, depth));
  MUST(KINSetOrthAA(kin, method));
  MUST(KINSetFuncNormTol(kin, 1e-11));
  MUST(KINSetNumMaxIters(kin, 1000));
  N_VDestroy(model);
  return kin;
}

static double error;
static long iterations;

static int solve(void* kin) {
  N_Vector u = vector_of(n, 0), scale = vector_of(n, 1);
  calls = 0;
  int flag = KINSol(kin, u, KIN_FP, NULL, scale);
  MUST(KINGetNumNonlinSolvIters(kin, &iterations));
  error = 0;
  for (int i = 0; i < n; i++) error = worse(error, fabs(entries(u)[i] - 1));
  N_VDestroy(u), N_VDestroy(scale);
  return flag;
}

// The columns that the last call of `drop_at_random` chose to keep, and the f that it saw.
static double kept[ROOM][LONGEST], last_f[LONGEST], factor_error, history_error, fit_error;
static int kept_count;

static double dot(const double* x, const double* y) {
  double sum = 0;
  for (int i = 0; i < n; i++) sum += x[i] * y[i];
  return sum;
}

static int drop_at_random(long iteration, N_Vector u, N_Vector g, N_Vector f, N_Vector* df,
                          double* r, long depth, void* data, long* wanted, sunbooleantype* drop) {
  (void)iteration, (void)data;
  CHECK(entries(f)[0] == entries(g)[0] - entries(u)[0]);
  for (int j = 0; j < depth; j++) {
    // The history is the newest of the kept columns, and one more.
    if (j < depth - 1)
      history_error +=
          memcmp(entries(df[j]), kept[kept_count - (depth - 1) + j], n * sizeof(double)) != 0;
    for (int i = 0; i <= j; i++) {
      double product = 0, size = sqrt(N_VDotProd(df[i], df[i]) * N_VDotProd(df[j], df[j]));
      for (int k = 0; k <= i; k++) product += r[i * ROOM + k] * r[j * ROOM + k];
      factor_error = worse(factor_error, fabs(product - N_VDotProd(df[i], df[j])) / size);
    }
  }
  int left = 0;
  for (int j = 0; j < depth; j++) {
    history_error += drop[j] != 0;
    drop[j] = uniform(0, 1) < 0.08;
    left += !drop[j];
  }
  *wanted = uniform(0, 1) < 0.15 ? (long)uniform(-1, ROOM + 2) : depth;
  kept_count = 0;
  for (int j = 0; j < depth; j++)
    if (!drop[j] && left-- <= *wanted)
      memcpy(kept[kept_count++], entries(df[j]), n * sizeof(double));
  memcpy(last_f, entries(f), n * sizeof(double));
  return 0;
}

// Holds Q^T f against a factorization of the kept columns from scratch.
static int check_projections(long iteration, N_Vector u, N_Vector g, double* projections,
                             long depth, void* data, double* damping) {
  (void)u, (void)g, (void)data;
  static double q[ROOM][LONGEST];
  CHECK_EQUAL(depth, iteration == 1 ? 0 : kept_count);
  CHECK((projections == NULL) == (depth == 0));
  for (int j = 0; j < depth; j++) {
    memcpy(q[j], kept[j], n * sizeof(double));
    for (int k = 0; k < 2 * j; k++) {
      double along = dot(q[k % j], q[j]);
      for (int i = 0; i < n; i++) q[j][i] -= along * q[k % j][i];
    }
    double length = sqrt(dot(q[j], q[j]));
    for (int i = 0; i < n; i++) q[j][i] /= length;
    fit_error =
        worse(fit_error, fabs(projections[j] - dot(q[j], last_f)) / sqrt(dot(last_f, last_f)));
  }
  *damping = uniform(0.6, 1);
  return 0;
}

static void factors_survive_dropping(int method) {
  void* kin = prepared(ROOM, method);
  MUST(KINSetDepthFn(kin, drop_at_random));
  MUST(KINSetDampingFn(kin, check_projections));
  factor_error = history_error = fit_error = 0;
  CHECK_EQUAL(solve(kin), KIN_SUCCESS);
  CHECK_CLOSE(error, 0, 1e-9);
  CHECK_CLOSE(factor_error, 0, 1e-10);
  CHECK_CLOSE(fit_error, 0, 1e-8);
  CHECK(history_error == 0);
  KINFree(&kin);
}

// The four methods are one in exact arithmetic, damped or not.
static void methods_agree(double damping) {
  double first = 0;
  for (int method = KIN_ORTH_MGS; method <= KIN_ORTH_DCGS2; method++) {
    void* kin = prepared(4, method);
    MUST(KINSetNumMaxIters(kin, 15));
    MUST(KINSetDampingAA(kin, damping));
    MUST(KINSetDelayAA(kin, 2));
    CHECK_FAILS(solve(kin), KIN_MAXITER_REACHED, "after 15 iterations");
    if (method == KIN_ORTH_MGS) first = error;
    CHECK_CLOSE(error, first, 1e-8 * first);
    KINFree(&kin);
  }
}

// A map of rank 3, but for a faint remainder, soon makes the history ill conditioned.
static int nearly_low_rank(N_Vector x, N_Vector g, void* data) {
  (void)data;
  for (int i = 0; i < n; i++)
    entries(g)[i] = 1 + 0.3 * (i % 3 + 1) * sin(entries(x)[i % 3] - 1) +
                    1e-6 * sin(i) * pow(entries(x)[i] - 1, 2);
  return 0;
}

static void factors_survive_ill_conditioning(void) {
  void* kin = prepared(ROOM, KIN_ORTH_MGS);
  MUST(KINSetSysFunc(kin, nearly_low_rank));
  CHECK_EQUAL(solve(kin), KIN_SUCCESS);
  CHECK_CLOSE(error, 0, 1e-9);
  long by_default = iterations;
  MUST(KINSetOrthAA(kin, KIN_ORTH_CGS2));
  CHECK_EQUAL(solve(kin), KIN_SUCCESS);
  CHECK_CLOSE(by_default, iterations, 2);
  KINFree(&kin);
}

// On a linear map, unlimited depth is GMRES, which ends after n steps.
static void ends_like_gmres(int method) {
  n = 8, coupling = 0;
  void* kin = prepared(50, method);
  CHECK_EQUAL(solve(kin), KIN_SUCCESS);
  CHECK(iterations <= n + 3 && error < 1e-10);

  // Far more columns than unknowns, and a tolerance that only an exact fixed point meets.
  n = 2, coupling = 0.05;
  KINFree(&kin);
  kin = prepared(10, method);
  MUST(KINSetFuncNormTol(kin, 1e-300));
  MUST(KINSetNumMaxIters(kin, 60));
  int flag = solve(kin);
  CHECK(flag == KIN_SUCCESS || flag == KIN_MAXITER_REACHED);
  CHECK_CLOSE(error, 0, 1e-13);
  KINFree(&kin);
}

static int choose(long iteration, N_Vector u, N_Vector g, double* projections, long depth,
                  void* data, double* damping) {
  (void)iteration, (void)u, (void)g, (void)projections, (void)depth, (void)data;
  *damping = chosen_damping;
  return 0;
}

static void failures_and_reuse(void) {
  void* kin = prepared(0, KIN_ORTH_MGS);
  CHECK_EQUAL(solve(kin), KIN_SUCCESS);
  long plain = iterations;
  MUST(KINSetMAA(kin, 5));
  CHECK_EQUAL(solve(kin), KIN_SUCCESS);
  long accelerated = iterations;
  CHECK(accelerated < plain / 2);

  bad_call = 4, bad_flag = 0;
  CHECK_FAILS(solve(kin), KIN_SYSFUNC_FAIL, "not finite");
  CHECK(isfinite(error));
  bad_flag = -3;
  CHECK_FAILS(solve(kin), KIN_SYSFUNC_FAIL, "flag -3");
  bad_flag = 1;
  CHECK_EQUAL(solve(kin), KIN_SUCCESS);
  CHECK_CLOSE(error, 0, 1e-9);
  bad_call = 1;
  CHECK_FAILS(solve(kin), KIN_FIRST_SYSFUNC_ERR, "initial guess");
  bad_call = 0;

  MUST(KINSetDampingFn(kin, choose));
  const double wrong[] = {0, -1, 1.5, NAN};
  for (int i = 0; i < COUNT(wrong); i++) {
    chosen_damping = wrong[i];
    CHECK_FAILS(solve(kin), KIN_DAMPING_FN_ERR, "not in (0, 1]");
  }
  MUST(KINSetDampingFn(kin, NULL));
  CHECK_EQUAL(solve(kin), KIN_SUCCESS);
  CHECK_EQUAL(iterations, accelerated);

  MUST(KINSetDampingFn(kin, GnomonKINGainDamping));
  MUST(KINSetDepthFn(kin, GnomonKINFilterDepth));
  CHECK_EQUAL(solve(kin), KIN_SUCCESS);
  CHECK_CLOSE(error, 0, 1e-9);
  KINFree(&kin);
}

static long reductions;

static double counted_dot(N_Vector x, N_Vector y) { return reductions++, opaque_dot(x, y); }

static SUNErrCode counted_dots(int count, N_Vector x, N_Vector* ys, double* products) {
  reductions++;
  for (int i = 0; i < count; i++) products[i] = opaque_dot(x, ys[i]);
  return SUN_SUCCESS;
}

// The global sums of one more iteration with a full history, the one for Q^T f among them.
static long reductions_in_a_step(int method, int is_fused) {
  N_Vector u = vector_of(n, 0), scale = vector_of(n, 1);
  u->ops->nvdotprod = counted_dot, u->ops->nvdotprodmulti = is_fused ? counted_dots : NULL;
  void* kin = prepared(ROOM, method);
  MUST(KINInit(kin, map, u));
  long totals[2];
  for (int more = 0; more < 2; more++) {
    MUST(KINSetNumMaxIters(kin, 10 + more));
    N_VConst(0, u);
    reductions = 0;
    CHECK_EQUAL(KINSol(kin, u, KIN_FP, scale, scale), KIN_MAXITER_REACHED);
    totals[more] = reductions;
  }
  KINFree(&kin);
  N_VDestroy(u), N_VDestroy(scale);
  return totals[1] - totals[0];
}

static void ready_callbacks(void) {
  // Oldest first. The second nearly lies in the plane of the last two.
  const double columns[4][3] = {{1, 1, 1}, {2, 1, 0.2}, {1, 1, 0}, {3, 0, 0}};
  N_Vector df[4];
  for (int j = 0; j < 4; j++)
    memcpy(entries(df[j] = vector_of(3, 0)), columns[j], sizeof columns[j]);
  sunbooleantype drop[4] = {0};
  long depth = 4;
  MUST(GnomonKINFilterDepth(5, df[0], df[0], df[0], df, NULL, 4, NULL, &depth, drop));
  CHECK(depth == 3 && !drop[0] && drop[1] && !drop[2] && !drop[3]);

  // f = (0, 0, 1), of which the step explains 0.6 and leaves 0.8.
  double projection = 0.6, damping;
  MUST(GnomonKINGainDamping(5, df[2], df[0], &projection, 1, NULL, &damping));
  CHECK_CLOSE(damping, 0.5, 1e-15);
  for (int j = 0; j < 4; j++) N_VDestroy(df[j]);
}

int main(void) {
  start();
  for (use_opaque = 0; use_opaque < 2; use_opaque++) {
    for (int method = KIN_ORTH_MGS; method <= KIN_ORTH_DCGS2; method++) {
      ends_like_gmres(method);
      n = 30;
      factors_survive_dropping(method);
    }
    n = LONGEST;
    factors_survive_dropping(KIN_ORTH_MGS);
    factors_survive_ill_conditioning();
    methods_agree(1);
    methods_agree(0.6);
    n = 30;
    failures_and_reuse();
    ready_callbacks();
  }
  use_opaque = 1;
  CHECK_EQUAL(reductions_in_a_step(KIN_ORTH_MGS, 1), ROOM + 1);
  CHECK_EQUAL(reductions_in_a_step(KIN_ORTH_ICWY, 1), 3);
  CHECK_EQUAL(reductions_in_a_step(KIN_ORTH_CGS2, 1), 4);
  // Two products with each old column, the new one's length, and Q^T f.
  CHECK_EQUAL(reductions_in_a_step(KIN_ORTH_CGS2, 0), 2 * (ROOM - 1) + 1 + ROOM);
  CHECK_EQUAL(reductions_in_a_step(KIN_ORTH_DCGS2, 1), 3);
  CHECK_EQUAL(opaque_alive, 0);
  return finish();
}
