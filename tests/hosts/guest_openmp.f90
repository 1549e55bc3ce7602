! A host that traps floating-point exceptions runs one solver on each OpenMP thread, and gets the
! bits of solo runs. The first case is still fluid, and each ends by diverging.
program guest_openmp
  use, intrinsic :: iso_c_binding
  use chimflow
  implicit none
  integer, parameter :: cases = 8
  integer(c_int64_t) :: solo(cases), together(cases)
  integer :: k

  do k = 1, cases
    solo(k) = cavity(k - 1)
  end do
  !$omp parallel do num_threads(4)
  do k = 1, cases
    together(k) = cavity(k - 1)
  end do
  if (any(solo /= together) .or. solo(2) == solo(3)) error stop "the bits differ"

contains

  ! The bits of the velocity at a point of a cavity with the given lid speed.
  integer(c_int64_t) function cavity(speed)
    integer, intent(in) :: speed
    type(chimflow_solver) :: flow
    real(c_double) :: u
    character(len=16) :: words
    flow = chimflow_create()
    call expect(chimflow_add_uniform_background(flow, 0d0, 0d0, 1d0, 1d0, 24, 24) == 0)
    call expect(chimflow_set_wall(flow, 0, CHIMFLOW_TOP, real(speed, c_double)) == 0)
    call expect(chimflow_set_viscosity(flow, 0.01d0) == 0)
    call expect(chimflow_advance(flow, 0.25d0) == 0)
    call expect(chimflow_probe(flow, 0.5d0, 0.75d0, CHIMFLOW_VELOCITY_X, u) == 0)
    cavity = transfer(u, cavity)

    write (words, "(i0)") -10**speed
    call expect(chimflow_set_density(flow, -10d0**speed) /= 0)
    call expect(index(chimflow_message(flow), trim(words) // ";") > 0)
    call expect(chimflow_set_outflow(flow, 0, CHIMFLOW_RIGHT, 0d0) == 0)
    call expect(chimflow_set_outflow(flow, 0, CHIMFLOW_LEFT, 1d100) == 0)
    call expect(chimflow_step(flow, 1d-3) /= 0)
    call expect(chimflow_destroy(flow) == 0)
  end function

  subroutine expect(holds)
    logical, intent(in) :: holds
    if (.not. holds) error stop "an expectation failed"
  end subroutine

end program
