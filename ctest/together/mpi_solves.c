// Every package across ranks: the analytic answer, and one return code when one rank is at fault.

#include <nvector/nvector_mpiplusx.h>
#include <nvector/nvector_parallel.h>

#include "every_package.h"

enum { SHARE = 10 };
static int rank, ranks, is_spoiled;

static int rates(double t, N_Vector y, N_Vector f, void* data) {
  for (long i = 0; i < N_VGetLocalLength(y); i++)
    AT(f, i) = relaxation_rate(SHARE * rank + i) * (1 - AT(y, i));
  if (is_spoiled && rank == ranks - 1 && t > 0.5) AT(f, 3) = NAN;
  return 0;
}

static void check_all_fail_alike(int code, Method method) {
  int bounds[2] = {code, -code};
  MPI_Allreduce(MPI_IN_PLACE, bounds, 2, MPI_INT, MPI_MAX, MPI_COMM_WORLD);
  CHECK_THAT(code < 0 && bounds[0] == -bounds[1], "%s returns from %d to %d", method_names[method],
             -bounds[1], bounds[0]);
}

static void check_method(Method method, N_Vector y, N_Vector split_otherwise) {
  Solver solver;
  for (is_spoiled = 0; is_spoiled < 2; is_spoiled++) {
    N_VConst(0, y);
    solver_start(&solver, method, rates, y, 1e-6);
    check_all_fail_alike(solver_run(&solver, 1, split_otherwise), method);
    int code = solver_run(&solver, 1, y);
    if (is_spoiled) check_all_fail_alike(code, method);
    else
      for (long i = 0; i < SHARE; i++)
        CHECK_CLOSE(AT(y, i), relaxed(method, SHARE * rank + i, 1), 2e-4);
    solver_free(&solver);
  }
}

int main(int argc, char** argv) {
  MPI_Init(&argc, &argv);
  MPI_Comm_rank(MPI_COMM_WORLD, &rank);
  MPI_Comm_size(MPI_COMM_WORLD, &ranks);
  start();
  // The same global length; a third rank cannot tell from its own share that anything is wrong.
  const long shifted = SHARE + (rank == 0) - (rank == 1);
  N_Vector local[] = {filled(SHARE, 0), filled(shifted, 0)};
  N_Vector pairs[][2] = {{N_VNew_Parallel(MPI_COMM_WORLD, SHARE, SHARE * ranks, ctx),
                          N_VNew_Parallel(MPI_COMM_WORLD, shifted, SHARE * ranks, ctx)},
                         {N_VMake_MPIPlusX(MPI_COMM_WORLD, local[0], ctx),
                          N_VMake_MPIPlusX(MPI_COMM_WORLD, local[1], ctx)}};
  for (int kind = 0; kind < 2; kind++) {
    N_VConst(0, pairs[kind][1]);
    for (Method method = ERK; method < METHODS; method++)
      check_method(method, pairs[kind][0], pairs[kind][1]);
    N_VDestroy(pairs[kind][0]), N_VDestroy(pairs[kind][1]);
  }
  N_VDestroy(local[0]), N_VDestroy(local[1]);
  int status = finish();
  MPI_Finalize();
  return status;
}
