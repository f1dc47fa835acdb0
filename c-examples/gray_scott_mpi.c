// Gray-Scott by RKC on several MPI ranks, each of which holds a band of the grid's rows.
//
//   mpiexec -n 4 gray_scott_mpi [GRID [END]]
//
// It prints the time of the solve. Each rank then solves the whole problem alone, and the program
// fails unless the two answers agree.

#include <arkode/arkode_lsrkstep.h>
#include <nvector/nvector_parallel.h>

#include "example.h"
#include "gray_scott.h"

// `grid` comes first, so that the serial callback can take this as its user data too.
typedef struct {
  int grid, rows, below, above;
  double *row_below, *row_above;
} Band;

static int band_rates(double t, N_Vector y, N_Vector rates, void* data) {
  (void)t;
  const Band* band = data;
  const int width = 2 * band->grid, last = band->rows - 1;
  const double* first = N_VGetArrayPointer(y);
  MPI_Sendrecv(first, width, MPI_DOUBLE, band->below, 0, band->row_above, width, MPI_DOUBLE,
               band->above, 0, MPI_COMM_WORLD, MPI_STATUS_IGNORE);
  MPI_Sendrecv(first + (long)width * last, width, MPI_DOUBLE, band->above, 1, band->row_below,
               width, MPI_DOUBLE, band->below, 1, MPI_COMM_WORLD, MPI_STATUS_IGNORE);
  for (long j = 0; j <= last; j++) {
    const double* row = first + width * j;
    gray_scott_row(j ? row - width : band->row_below, row, j < last ? row + width : band->row_above,
                   N_VGetArrayPointer(rates) + width * j, band->grid, 1);
  }
  return 0;
}

// A bound that holds while v < 1, so it needs no message.
static int eigenvalue_bound(double t, N_Vector y, N_Vector rates, double* real, double* imaginary,
                            void* data, N_Vector work1, N_Vector work2, N_Vector work3) {
  (void)t, (void)y, (void)rates, (void)work1, (void)work2, (void)work3;
  const double grid = ((Band*)data)->grid;
  *real = -(2 * DU * grid * grid + FEED + 1);
  *imaginary = 0;
  return 0;
}

// Returns the number of steps.
static long solve(ARKRhsFn rates, Band* band, N_Vector y, double end, SUNContext context) {
  long steps;
  void* ark = LSRKStepCreateSTS(rates, 0, y, context);
  TRY(ARKodeSetUserData(ark, band));
  TRY(LSRKStepSetDomEigFn(ark, eigenvalue_bound));
  TRY(ARKodeSStolerances(ark, 1e-3, 1e-6));
  TRY(ARKodeSetMaxNumSteps(ark, -1));
  TRY(ARKodeEvolve(ark, end, y, &end, ARK_NORMAL));
  TRY(ARKodeGetNumSteps(ark, &steps));
  ARKodeFree(&ark);
  return steps;
}

int main(int argc, char** argv) {
  int rank, ranks;
  MPI_Init(&argc, &argv);
  MPI_Comm_rank(MPI_COMM_WORLD, &rank);
  MPI_Comm_size(MPI_COMM_WORLD, &ranks);
  const int grid = argc > 1 ? atoi(argv[1]) : 64;
  const double end = argc > 2 ? atof(argv[2]) : 150;
  require(grid >= ranks && end > 0, "the grid needs a row for each rank, and END must be positive");
  SUNContext context;
  TRY(SUNContext_Create(MPI_COMM_WORLD, &context));

  const long width = 2L * grid, start = (long)grid * rank / ranks;
  double* halo = malloc(2 * width * sizeof *halo);
  Band band = {.grid = grid,
               .rows = (int)((long)grid * (rank + 1) / ranks - start),
               .below = (rank + ranks - 1) % ranks,
               .above = (rank + 1) % ranks,
               .row_below = halo,
               .row_above = halo + width};
  N_Vector whole = gray_scott_start(grid, context);
  N_Vector y = N_VNew_Parallel(MPI_COMM_WORLD, width * band.rows, width * grid, context);
  require(halo && whole && y, "out of memory");
  N_Vector serial = N_VMake_Parallel(MPI_COMM_WORLD, width * band.rows, width * grid,
                                     N_VGetArrayPointer(whole) + width * start, context);
  N_VScale(1, serial, y);

  const double began = MPI_Wtime();
  const long steps = solve(band_rates, &band, y, end, context);
  const double elapsed = MPI_Wtime() - began;
  solve(gray_scott, &band, whole, end, context);
  const double difference = relative_error(y, serial);
  if (rank == 0)
    printf("%d ranks, %ld steps, %.3f s; %.1e from the serial answer\n", ranks, steps, elapsed,
           difference);
  require(difference < 1e-9, "the answers differ");

  N_VDestroy(serial), N_VDestroy(y), N_VDestroy(whole);
  free(halo);
  SUNContext_Free(&context);
  MPI_Finalize();
  return 0;
}
