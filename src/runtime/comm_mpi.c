// The MPI calls that the library makes. They are in C because each MPI has its own handle types.

#include <mpi.h>
#include <stdbool.h>

static bool is_live(MPI_Comm comm) {
  int started = 0, ended = 0;
  if (comm == MPI_COMM_NULL) return false;
  MPI_Initialized(&started);
  MPI_Finalized(&ended);
  return started && !ended;
}

MPI_Comm gnomon_mpi_null(void) { return MPI_COMM_NULL; }

int gnomon_mpi_rank(MPI_Comm comm) {
  int rank = 0;
  if (is_live(comm)) MPI_Comm_rank(comm, &rank);
  return rank;
}

int gnomon_mpi_size(MPI_Comm comm) {
  int size = 1;
  if (is_live(comm)) MPI_Comm_size(comm, &size);
  return size;
}

bool gnomon_mpi_congruent(MPI_Comm a, MPI_Comm b) {
  int result = MPI_UNEQUAL;
  if (is_live(a) && is_live(b)) MPI_Comm_compare(a, b, &result);
  return result == MPI_IDENT || result == MPI_CONGRUENT;
}

MPI_Comm gnomon_mpi_duplicate(MPI_Comm comm) {
  MPI_Comm copy = MPI_COMM_NULL;
  if (is_live(comm)) MPI_Comm_dup(comm, &copy);
  return copy;
}

void gnomon_mpi_free(MPI_Comm comm) {
  if (is_live(comm)) MPI_Comm_free(&comm);
}

void gnomon_mpi_abort(MPI_Comm comm, int code) {
  if (is_live(comm)) MPI_Abort(comm, code);
}

// `how` is a `Reduction` of comm.rs.
void gnomon_mpi_reduce(MPI_Comm comm, int how, double* values, int count) {
  MPI_Op op = how == 0 ? MPI_SUM : how == 1 ? MPI_MAX : MPI_MIN;
  if (is_live(comm)) MPI_Allreduce(MPI_IN_PLACE, values, count, MPI_DOUBLE, op, comm);
}

void gnomon_mpi_broadcast(MPI_Comm comm, unsigned char* bytes, int count) {
  if (is_live(comm)) MPI_Bcast(bytes, count, MPI_BYTE, 0, comm);
}
