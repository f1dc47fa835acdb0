// The vectors that span ranks, of which one may hold no element.

#include <nvector/nvector_mpiplusx.h>
#include <nvector/nvector_parallel.h>

#include "vector_laws.h"

static int rank, ranks;

// Rank 1 holds nothing, unless it is the last.
static Layout share(long length) {
  long starts[2];
  for (int k = 0; k < 2; k++) {
    int r = rank + k;
    starts[k] = r == ranks ? length : length * (r == 2 ? 1 : r) / ranks;
  }
  return (Layout){starts[0], starts[1], length, array_element};
}

static double* first_part_element(N_Vector vector, long i) {
  return N_VGetSubvectorArrayPointer_MPIManyVector(vector, 0) + i;
}

static void check_kinds(long length) {
  Layout layout = share(length);
  N_Vector parallel = N_VNew_Parallel(MPI_COMM_WORLD, layout.end - layout.first, length, ctx);
  N_Vector local = N_VNew_Serial(layout.end - layout.first, ctx);
  N_Vector plus = N_VMake_MPIPlusX(MPI_COMM_WORLD, local, ctx);
  N_Vector joined = N_VNew_MPIManyVector(1, &parallel, ctx);
  for (int fused = 0; fused < 2; fused++) {
    MUST(N_VEnableFusedOps_Parallel(parallel, fused));
    MUST(N_VEnableFusedOps_MPIPlusX(plus, fused));
    MUST(N_VEnableFusedOps_MPIManyVector(joined, fused));
    layout.element = array_element;
    check_vector_laws(parallel, layout);
    check_vector_laws(plus, layout);
    layout.element = first_part_element;
    check_vector_laws(joined, layout);
  }
  N_VDestroy(joined), N_VDestroy(plus), N_VDestroy(local), N_VDestroy(parallel);
}

static void one_ranks_mistake_fails_on_all(void) {
  CHECK(N_VNew_Parallel(MPI_COMM_WORLD, rank == 0 ? 3 : 2, 2 * ranks, ctx) == NULL);
  CHECK_MESSAGE("add up to");
  CHECK(N_VNew_Parallel(MPI_COMM_WORLD, rank == 0 ? -1 : 2, 2 * ranks - 3, ctx) == NULL);
  CHECK_EQUAL(SUNContext_GetLastError(ctx), SUN_ERR_ARG_OUTOFRANGE);
  N_Vector local = filled(2, 0);
  CHECK(N_VMake_MPIPlusX(MPI_COMM_WORLD, rank == 0 ? NULL : local, ctx) == NULL);
  CHECK_EQUAL(SUNContext_GetLastError(ctx), SUN_ERR_ARG_OUTOFRANGE);
  N_VDestroy(local);
}

int main(int argc, char** argv) {
  MPI_Init(&argc, &argv);
  MPI_Comm_rank(MPI_COMM_WORLD, &rank);
  MPI_Comm_size(MPI_COMM_WORLD, &ranks);
  start();
  check_kinds(5);
  check_kinds(5000);
  one_ranks_mistake_fails_on_all();
  int status = finish();
  MPI_Finalize();
  return status;
}
