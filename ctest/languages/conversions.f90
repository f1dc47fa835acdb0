! What the Fortran modules convert: texts, arrays, and the proxy types. And their keywords.

program conversions
  use, intrinsic :: iso_c_binding
  use fsundials_core_mod
  use farkode_mod
  use farkode_splittingstep_mod
  use fnvector_serial_mod
  use fsunnonlinsol_newton_mod
  use fsunmatrix_band_mod
  use fsunmatrix_sparse_mod
  implicit none
  type(N_Vector), pointer :: vector
  integer, parameter :: index = kind(FN_VGetLength(vector))
  type(c_ptr) :: context

  call check(FSUNContext_Create(SUN_COMM_NULL, context) == SUN_SUCCESS, "a context is made")
  call texts()
  call arrays()
  call proxies()
  call keywords()
  call check(FSUNContext_Free(context) == SUN_SUCCESS, "it is freed")
  call check(.not. c_associated(context), "and its handle cleared")

contains

  subroutine check(holds, claim)
    logical, intent(in) :: holds
    character(*), intent(in) :: claim
    if (holds) return
    print *, "WRONG: ", claim
    error stop
  end subroutine

  subroutine texts()
    character(40) :: padded = "ARKODE_HEUN_EULER_2_1_2", line
    type(c_ptr) :: table, logger
    integer :: unit
    call check(FARKodeGetReturnFlagName(int(ARK_TOO_MUCH_WORK, c_long)) == "ARK_TOO_MUCH_WORK", "an owned text")
    call check(FARKodeButcherTable_ERKIDToName(ARKODE_HEUN_EULER_2_1_2) == padded, "a lent text")
    table = FARKodeButcherTable_LoadERKByName(padded)
    call check(c_associated(table), "padding is not part of a name")
    call FARKodeButcherTable_Free(table)

    call check(FSUNLogger_Create(SUN_COMM_NULL, 0, logger) == 0, "a logger is made")
    call check(FSUNLogger_SetErrorFilename(logger, "conversions.log") == 0, "its file opens")
    call check(FSUNLogger_QueueMsg(logger, SUN_LOGLEVEL_ERROR, "a", "b", "100%s") == 0, "it logs")
    call check(FSUNLogger_Destroy(logger) == 0, "it is freed")
    open (newunit=unit, file="conversions.log")
    read (unit, '(a)') line
    close (unit, status="delete")
    call check(line == "[ERROR][rank 0][a][b] 100%s", "a text is no format")
  end subroutine

  subroutine keywords()
    type(SUNNonlinearSolver), pointer :: newton
    integer(c_long) :: iterations(1)
    vector => FN_VNew_Serial(sunctx=context, vec_length=2_index)
    call check(FN_VGetVectorID_Serial(v=vector) == SUNDIALS_NVEC_SERIAL, "a keyword that C spells otherwise")
    newton => FSUNNonlinSol_Newton(y=vector, sunctx=context)
    iterations = -1
    call check(FSUNNonlinSolGetNumIters_Newton(niters=iterations, nls=newton) == 0, "two, in any order")
    call check(iterations(1) == 0, "each reaches its argument")
    call check(FSUNNonlinSolFree(nls=newton) == 0, "the solver is freed")
    call FN_VDestroy(v=vector)
  end subroutine

  subroutine arrays()
    real(c_double), target :: entries(4) = [1, -2, 3, -4]
    real(c_double), pointer :: view(:)
    type(SUNMatrix), pointer :: matrix
    vector => FN_VMake_Serial(4_index, entries, context)
    view => FN_VGetArrayPointer(vector)
    call check(associated(view, entries), "a vector's array is the caller's, at its length")
    call check(nint(FN_VL1Norm(vector)) == 10, "C reads it")
    call FN_VDestroy(vector)

    matrix => FSUNSparseMatrix(5_index, 3_index, 7_index, CSC_MAT, context)
    call check(size(FSUNSparseMatrix_Data(matrix)) == 7, "a value for each nonzero")
    call check(size(FSUNSparseMatrix_IndexPointers(matrix)) == 4, "a start for each column, and an end")
    call FSUNMatDestroy(matrix)
    matrix => FSUNBandMatrix(6_index, 1_index, 2_index, context)
    call check(size(FSUNBandMatrix_Column(matrix, 0_index)) == 3, "a column from the diagonal down")
    call FSUNMatDestroy(matrix)
  end subroutine

  subroutine proxies()
    type(SplittingStepCoefficientsMem) :: strang
    type(ARKodeButcherTableMem) :: own, shared
    real(c_double), target :: nodes(2) = [0, 1]
    real(c_double), pointer :: view(:)
    strang = FSplittingStepCoefficients_Strang(3)
    call check(strang%get_order() == 2, "a proxy reads the order")
    call check(strang%get_partitions() == 3, "and the partitions")
    call FSplittingStepCoefficients_Destroy(strang%swigdata%cptr)

    own = ARKodeButcherTableMem()
    shared = own
    call shared%set_stages(2)
    call shared%set_c(nodes)
    call shared%release()
    view => own%get_c()
    call check(associated(view, nodes), "a copy shares the struct, and does not free it")
    call own%release()
  end subroutine

end program
