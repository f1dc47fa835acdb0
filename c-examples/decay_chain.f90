! A stiff chain of decays A -> B -> C with CVODE's BDF method, checked against Bateman's solution.

module chain
  use, intrinsic :: iso_c_binding
  use fsundials_core_mod
  implicit none
  real(c_double), parameter :: slow = 0.5d0, fast = 1d4

contains

  integer(c_int) function decay(t, state, rate, user_data) bind(C)
    real(c_double), value :: t
    type(N_Vector) :: state, rate
    type(c_ptr), value :: user_data
    real(c_double), pointer :: y(:), f(:)
    y => FN_VGetArrayPointer(state)
    f => FN_VGetArrayPointer(rate)
    f = [-slow*y(1), slow*y(1) - fast*y(2), fast*y(2)]
    decay = 0
  end function

  function bateman(t) result(y)
    real(c_double), intent(in) :: t
    real(c_double) :: y(3)
    y(1) = exp(-slow*t)
    y(2) = slow/(fast - slow)*(y(1) - exp(-min(fast*t, 700d0)))
    y(3) = 1 - y(1) - y(2)
  end function

  subroutine check(flag)
    integer(c_int), intent(in) :: flag
    if (flag < 0) error stop "a call failed"
  end subroutine

end module

program decay_chain
  use chain
  use fcvode_mod
  use fnvector_serial_mod
  use fsunlinsol_dense_mod
  use fsunmatrix_dense_mod
  implicit none
  type(c_ptr) :: context, cvode
  type(N_Vector), pointer :: state
  type(SUNMatrix), pointer :: matrix
  type(SUNLinearSolver), pointer :: solver
  real(c_double), pointer :: y(:)
  real(c_double) :: t(1), error
  ! An integer of the kind of sunindextype, whichever size Gnomon was built with.
  integer(kind(FN_VGetLength(state))), parameter :: species = 3
  integer :: second

  call check(FSUNContext_Create(SUN_COMM_NULL, context))
  state => FN_VNew_Serial(species, context)
  matrix => FSUNDenseMatrix(species, species, context)
  solver => FSUNLinSol_Dense(state, matrix, context)
  y => FN_VGetArrayPointer(state)
  y = bateman(0d0)

  cvode = FCVodeCreate(CV_BDF, context)
  call check(FCVodeInit(cvode, c_funloc(decay), 0d0, state))
  call check(FCVodeSStolerances(cvode, 1d-8, 1d-12))
  call check(FCVodeSetLinearSolver(cvode, solver, matrix))

  print '(a4, 4a13)', "t", "A", "B", "C", "error"
  do second = 1, 5
    call check(FCVode(cvode, real(second, c_double), state, t, CV_NORMAL))
    error = maxval(abs(y/bateman(t(1)) - 1))
    print '(f4.1, 4es13.4)', t, y, error
    if (.not. error < 1d-6) error stop "the answer is wrong"
  end do

  call FCVodeFree(cvode)
  call check(FSUNLinSolFree(solver))
  call FSUNMatDestroy(matrix)
  call FN_VDestroy(state)
  call check(FSUNContext_Free(context))
end program
