! A cylinder sways in still fluid. The hosts beside this one print the same force.
module motion
  use, intrinsic :: iso_c_binding
  use chimflow
  implicit none
contains
  integer(c_int) function sway(t, state, user) bind(c)
    real(c_double), value :: t
    type(chimflow_rigid), intent(inout) :: state
    type(c_ptr), value :: user
    state%y = 0.25d0 * (1 - cos(t))
    state%v = 0.25d0 * sin(t)
    sway = 0
  end function
end module

program host
  use motion
  implicit none
  type(chimflow_solver) :: flow
  type(chimflow_load) :: load
  integer :: body

  flow = chimflow_create()
  call check(chimflow_add_uniform_background(flow, -4d0, -4d0, 4d0, 4d0, 48, 48))
  call check(chimflow_add_polar(flow, 0d0, 0d0, 0.5d0, 2d0, 64, 20, 4d0, body))
  call check(chimflow_set_viscosity(flow, 0.01d0))
  call check(chimflow_set_rigid_motion(flow, body, sway))
  call check(chimflow_advance(flow, 0.5d0))
  call check(chimflow_get_load(flow, body, CHIMFLOW_END, load))
  print "(f15.12)", load%fy
  call check(chimflow_destroy(flow))

contains

  subroutine check(status)
    integer(c_int), intent(in) :: status
    if (status == CHIMFLOW_OK) return
    print *, chimflow_message(flow)
    error stop
  end subroutine

end program
