! Motion routines for the library to load. plugin.c is its twin.
module plugin
  use, intrinsic :: iso_c_binding
  use chimflow, only: chimflow_rigid
  implicit none
contains

  ! Rises at the speed that `user` points to, or at 0.5.
  integer(c_int) function rise(t, state, user) bind(c)
    real(c_double), value :: t
    type(chimflow_rigid), intent(inout) :: state
    type(c_ptr), value :: user
    real(c_double), pointer :: speed
    state%v = 0.5d0
    if (c_associated(user)) then
      call c_f_pointer(user, speed)
      state%v = speed
    end if
    state%y = state%v * t
    rise = 0
  end function

  integer(c_int) function shear(t, n, xy, uv, user) bind(c)
    real(c_double), value :: t
    integer(c_int), value :: n
    real(c_double), intent(in) :: xy(2, n)
    real(c_double), intent(out) :: uv(2, n)
    type(c_ptr), value :: user
    uv(1, :) = 0.125d0 * xy(2, :)
    uv(2, :) = 0
    shear = 0
  end function

end module
