// Every package gives the analytic answer on every kind of vector, and honours a replaced operation.

#include <nvector/nvector_manyvector.h>
#include <nvector/nvector_pthreads.h>

#include "every_package.h"
#include "opaque_vector.h"

static double* element(N_Vector vector, long i) {
  if (N_VGetVectorID(vector) == SUNDIALS_NVEC_CUSTOM) return &OPAQUE_AT(vector, i);
  if (N_VGetVectorID(vector) != SUNDIALS_NVEC_MANYVECTOR) return &AT(vector, i);
  N_Vector first = N_VGetSubvector_ManyVector(vector, 0);
  long split = N_VGetLength(first);
  return i < split ? element(first, i) : element(N_VGetSubvector_ManyVector(vector, 1), i - split);
}

static int rates(double t, N_Vector y, N_Vector f, void* data) {
  for (long i = 0, n = N_VGetLength(y); i < n; i++)
    *element(f, i) = relaxation_rate(i) * (1 - *element(y, i));
  return 0;
}

// Returns the last component.
static double solve(Method method, N_Vector y, const char* kind) {
  Solver solver;
  double error = 0;
  N_VConst(0, y);
  solver_start(&solver, method, rates, y, 1e-5);
  MUST(solver_run(&solver, 1, y));
  for (long i = 0; i < N_VGetLength(y); i++)
    error = worse(error, fabs(*element(y, i) - relaxed(method, i, 1)));
  CHECK_THAT(error < 1e-3, "%s on %s: the error is %g", method_names[method], kind, error);
  solver_free(&solver);
  return *element(y, N_VGetLength(y) - 1);
}

static long sums;

static void counted_sum(double a, N_Vector x, double b, N_Vector y, N_Vector z) {
  sums++;
  N_VLinearSum_Serial(a, x, b, y, z);
}

// As some libraries' vectors multiply: right unless z is y alone.
static void copying_product(N_Vector x, N_Vector y, N_Vector z) {
  CHECK(z != y || z == x);
  opaque_scale(1, x, z);
  opaque_prod(z, y, z);
}

int main(void) {
  start();
  enum { LONG = 16400 };
  N_Vector parts[] = {filled(5, 0), filled(1100, 0), opaque_vector(6, 0, ctx)};
  N_Vector joined = N_VNew_ManyVector(2, parts, ctx), mixed = N_VNew_ManyVector(2, parts + 1, ctx);
  N_Vector one = N_VNew_Pthreads(LONG, 1, ctx), two = N_VNew_Pthreads(LONG, 2, ctx);
  N_Vector altered = filled(11, 0);
  altered->ops->nvlinearsum = counted_sum;
  parts[2]->ops->nvprod = copying_product;
  for (Method method = ERK; method < METHODS; method++) {
    solve(method, parts[0], "a short vector");
    solve(method, parts[2], "a vector with no array");
    solve(method, joined, "a ManyVector");
    solve(method, mixed, "a ManyVector with a foreign part");
    CHECK_THAT(solve(method, one, "one thread") == solve(method, two, "two threads"),
               "%s depends on the number of threads", method_names[method]);
    sums = 0;
    solve(method, altered, "an altered vector");
    CHECK_THAT(sums > 0, "%s passes the user's operation by", method_names[method]);
  }
  N_Vector all[] = {joined, mixed, one, two, altered, parts[0], parts[1], parts[2]};
  for (int k = 0; k < COUNT(all); k++) N_VDestroy(all[k]);
  CHECK_EQUAL(opaque_alive, 0);
  return finish();
}
