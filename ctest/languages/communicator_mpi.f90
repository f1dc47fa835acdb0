! A Fortran communicator reaches C and comes back.

program communicator
  use, intrinsic :: iso_c_binding
  use mpi
  use fsundials_core_mod
  use fnvector_parallel_mod
  implicit none
  type(N_Vector), pointer :: vector
  integer, parameter :: index = kind(FN_VGetLength(vector))
  type(c_ptr) :: context
  integer :: status, rank, half, members

  call MPI_Init(status)
  call MPI_Comm_rank(MPI_COMM_WORLD, rank, status)
  call MPI_Comm_split(MPI_COMM_WORLD, mod(rank, 2), rank, half, status)
  call MPI_Comm_size(half, members, status)
  if (FSUNContext_Create(half, context) /= SUN_SUCCESS) error stop "no context"
  vector => FN_VNew_Parallel(half, 2_index, int(2*members, index), context)
  call FN_VConst(1d0, vector)
  if (size(FN_VGetArrayPointer(vector)) /= 2) error stop "the array is not the local part"
  if (nint(FN_VL1Norm(vector)) /= 2*members) error stop "the sum is over other processes"
  if (FN_VGetCommunicator(vector) /= half) error stop "another communicator came back"
  call FN_VDestroy(vector)
  status = FSUNContext_Free(context)
  call MPI_Finalize(status)
end program
