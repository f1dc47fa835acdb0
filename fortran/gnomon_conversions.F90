! What the generated modules share: texts, communicators, and the handle inside a proxy type.
module gnomon_conversions
  use, intrinsic :: iso_c_binding
#if SUNDIALS_MPI_ENABLED
  use mpi, only: MPI_COMM_NULL
#endif
  implicit none
  private
  public :: c_text, fortran_text, c_communicator, fortran_communicator
  public :: SwigClassWrapper, lent_handle, new_handle, release_handle, assign_handle

#if SUNDIALS_MPI_ENABLED
  integer(c_int), parameter, public :: null_communicator = MPI_COMM_NULL
#else
  integer(c_int), parameter, public :: null_communicator = 0
#endif

  ! Programs that were compiled for SUNDIALS have these names and this layout built in.
  type, bind(C) :: SwigClassWrapper
    type(c_ptr) :: cptr = c_null_ptr
    integer(c_int) :: cmemflags = 0
  end type
  integer, parameter :: owner_bit = 0, temporary_bit = 1

  interface
    integer(c_intptr_t) function c_communicator(number) bind(C, name="gnomon_c_communicator")
      import
      integer(c_int), value :: number
    end function
    integer(c_int) function fortran_communicator(handle) bind(C, name="gnomon_fortran_communicator")
      import
      integer(c_intptr_t), value :: handle
    end function
    integer(c_size_t) function strlen(text) bind(C)
      import
      type(c_ptr), value :: text
    end function
    type(c_ptr) function calloc(count, bytes) bind(C)
      import
      integer(c_size_t), value :: count, bytes
    end function
    subroutine c_free(memory) bind(C, name="free")
      import
      type(c_ptr), value :: memory
    end subroutine
  end interface

contains

  ! Fortran pads a text with blanks, and C ends it with a zero.
  pure function c_text(text)
    character(kind=c_char, len=*), intent(in) :: text
    character(kind=c_char, len=len_trim(text) + 1) :: c_text
    c_text = trim(text)//c_null_char
  end function

  ! A subroutine, because gfortran keeps the length of a function's text in a static variable.
  subroutine fortran_text(address, text, is_ours)
    type(c_ptr), intent(in) :: address
    character(kind=c_char, len=:), allocatable, intent(out) :: text
    logical, intent(in) :: is_ours
    character(kind=c_char), pointer :: characters(:)
    integer :: i
    if (.not. c_associated(address)) then
      text = ""
      return
    end if
    call c_f_pointer(address, characters, [strlen(address)])
    allocate (character(kind=c_char, len=size(characters)) :: text)
    do i = 1, size(characters)
      text(i:i) = characters(i)
    end do
    if (is_ours) call c_free(address)
  end subroutine

  ! For an object that the C library made, and has a function to destroy.
  type(SwigClassWrapper) function lent_handle(address)
    type(c_ptr), intent(in) :: address
    lent_handle = SwigClassWrapper(address, ibset(0, temporary_bit))
  end function

  type(SwigClassWrapper) function new_handle(bytes)
    integer(c_size_t), intent(in) :: bytes
    new_handle = lent_handle(calloc(1_c_size_t, bytes))
    new_handle%cmemflags = ibset(new_handle%cmemflags, owner_bit)
  end function

  subroutine release_handle(handle)
    type(SwigClassWrapper), intent(inout) :: handle
    if (btest(handle%cmemflags, owner_bit)) call c_free(handle%cptr)
    handle = SwigClassWrapper()
  end subroutine

  ! A function's result hands its object over; a variable only shares it.
  subroutine assign_handle(handle, other)
    type(SwigClassWrapper), intent(inout) :: handle
    type(SwigClassWrapper), intent(in) :: other
    if (c_associated(handle%cptr, other%cptr)) return
    call release_handle(handle)
    handle%cptr = other%cptr
    if (btest(other%cmemflags, temporary_bit)) then
      handle%cmemflags = ibclr(other%cmemflags, temporary_bit)
    end if
  end subroutine

end module
