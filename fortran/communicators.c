// Fortran numbers its communicators. C's are pointers or integers, as the MPI library likes, and
// either kind travels in an intptr_t.

#include <stdint.h>
#include <sundials/sundials_types.h>

#if SUNDIALS_MPI_ENABLED

// A program may use a library with MPI, and never start MPI.
static int mpi_has_started(void) {
  int started = 0;
  MPI_Initialized(&started);
  return started;
}

intptr_t gnomon_c_communicator(int number) {
  return (intptr_t)(mpi_has_started() ? MPI_Comm_f2c(number) : MPI_COMM_NULL);
}

int gnomon_fortran_communicator(intptr_t handle) {
  return mpi_has_started() ? MPI_Comm_c2f((MPI_Comm)handle) : 0;
}

#else

intptr_t gnomon_c_communicator(int number) { return number; }
int gnomon_fortran_communicator(intptr_t handle) { return (int)handle; }

#endif
