// Counts each method's global reductions for each attempted step, or for each of KINSOL's
// iterations. It builds on Gnomon and on SUNDIALS: see docs/parallel.md.

#include <nvector/nvector_parallel.h>

#include "../../ctest/support/every_package.h"

enum { SHARE = 100 };
static long reductions;

// MPI's profiling interface lets a program stand between a library and MPI.
int MPI_Allreduce(const void* in, void* out, int count, MPI_Datatype type, MPI_Op op,
                  MPI_Comm comm) {
  reductions++;
  return PMPI_Allreduce(in, out, count, type, op, comm);
}

static int rates(double t, N_Vector y, N_Vector f, void* data) {
  for (long i = 0; i < SHARE; i++) AT(f, i) = relaxation_rate(i) * (1 - AT(y, i));
  return 0;
}

int main(int argc, char** argv) {
  int rank, ranks;
  MPI_Init(&argc, &argv);
  MPI_Comm_rank(MPI_COMM_WORLD, &rank);
  MPI_Comm_size(MPI_COMM_WORLD, &ranks);
  start();
  N_Vector y = N_VNew_Parallel(MPI_COMM_WORLD, SHARE, SHARE * ranks, ctx);
  for (Method method = ERK; method < METHODS; method++) {
    Solver solver;
    N_VConst(0, y);
    solver_start(&solver, method, rates, y, 1e-7);
    reductions = 0;
    MUST(solver_run(&solver, 3, y));
    const long steps = solver_steps(&solver);
    CHECK_CLOSE(AT(y, 0), relaxed(method, 0, 3), 1e-4);
    if (rank == 0)
      printf("%-9s %5ld steps %6.2f reductions each\n", method_names[method], steps,
             (double)reductions / steps);
    solver_free(&solver);
  }
  N_VDestroy(y);
  int status = finish();
  MPI_Finalize();
  return status;
}
