! Vortex-induced vibration of a cylinder on an undamped spring, free across a stream at Re 150:
!
!     y'' + (2 pi / U_red)^2 y = C_L / (2 M),  with M = m / (rho D^2) = 2.
!
! The host integrates this by the trapezoidal rule, and Aitken's method converges each step.
! Usage: viv U_RED [--quick]. It ends with a line of JSON, and writes y(t) to viv_U_RED.csv.
program viv
  use, intrinsic :: iso_fortran_env, only: dp => real64, error_unit
  use chimflow
  implicit none

  real(dp), parameter :: pi = acos(-1.0_dp), mass = 2, reynolds = 150
  ! Amplitudes at U_red = 4 to 7 of Ahn & Kallinderis (2006) and of Borazjani et al. (2008).
  real(dp), parameter :: published(2, 4:7) = reshape([0.5616_dp, 0.5286_dp, 0.5234_dp, 0.4894_dp, &
                                                      0.451_dp, 0.435_dp, 0.371_dp, 0.381_dp], [2, 4])

  type(chimflow_solver) :: flow
  type(chimflow_snapshot) :: start
  type(chimflow_accelerator) :: accelerator
  type(chimflow_rigid) :: body
  character(len=64) :: argument
  real(dp) :: reduced_velocity, stiffness, end_time, t, dt, acceleration, amplitude
  integer :: ring, steps, solves, history, status
  logical :: quick, holds

  call read_arguments()
  stiffness = mass*(2*pi/reduced_velocity)**2
  end_time = merge(40, 120, quick)
  call set_up(merge(56, 96, quick))
  open (newunit=history, file='viv_'//trim(argument)//'.csv', status='replace', action='write')
  write (history, '(a)') 't,y'

  t = 0
  acceleration = 0
  amplitude = 0
  steps = 0
  solves = 0
  do while (t < end_time)
    call check(chimflow_get_stable_dt(flow, dt))
    ! A stiff spring needs shorter steps than the flow does.
    dt = min(dt, reduced_velocity/50)
    call coupled_step()
    t = t + dt
    steps = steps + 1
    if (t > 0.8_dp*end_time) amplitude = max(amplitude, abs(body%y))
    write (history, '(a, ",", a)') number(t), number(body%y)
  end do
  close (history)

  call report()
  status = chimflow_accelerator_destroy(accelerator)
  status = chimflow_snapshot_destroy(start)
  status = chimflow_destroy(flow)
  if (.not. holds) stop 1

contains

  subroutine read_arguments()
    character(len=64) :: flag
    call get_command_argument(1, argument)
    call get_command_argument(2, flag)
    quick = flag == '--quick'
    reduced_velocity = 0
    status = verify(trim(argument), '0123456789.eEdD+-')
    if (status == 0) read (argument, *, iostat=status) reduced_velocity
    if (status /= 0 .or. reduced_velocity < 0.1_dp .or. reduced_velocity > 1000 &
        .or. command_argument_count() /= merge(2, 1, quick)) then
      write (error_unit, '(a)') 'usage: viv U_RED [--quick]', &
        'U_RED is the reduced velocity U / (f_n D), from 0.1 to 1000; lock-in is from 4 to 7.'
      stop 2
    end if
  end subroutine

  subroutine set_up(around)
    integer, intent(in) :: around
    real(dp) :: h
    h = 12.0_dp/around
    flow = chimflow_create()
    call check(chimflow_add_stretched_background(flow, -15.0_dp, -15.0_dp, 15.0_dp, 15.0_dp, &
                                                 -2.2_dp, -2.7_dp, 5.0_dp, 2.7_dp, h, 1.15_dp))
    call check(chimflow_add_polar(flow, 0.0_dp, 0.0_dp, 0.5_dp, 2.0_dp, around, 5*around/16, 8.0_dp, ring))
    call check(chimflow_set_viscosity(flow, 1/reynolds))
    call check(chimflow_set_inflow(flow, 0, CHIMFLOW_LEFT, 1.0_dp, 0.0_dp))
    call check(chimflow_set_outflow(flow, 0, CHIMFLOW_RIGHT, 0.0_dp))
    call check(chimflow_set_slip(flow, 0, CHIMFLOW_BOTTOM))
    call check(chimflow_set_slip(flow, 0, CHIMFLOW_TOP))
    call check(chimflow_set_uniform_velocity(flow, 1.0_dp, 0.0_dp))
    ! Released off centre, so that the wake need not wait for rounding to break its symmetry.
    body%y = 0.1_dp
    call check(chimflow_set_initial_rigid(flow, ring, body))
    start = chimflow_snapshot_create()
    accelerator = chimflow_accelerator_create()
    call check_coupling(chimflow_accelerator_start(accelerator, CHIMFLOW_AITKEN, 1))
  end subroutine

  ! The unknown is the velocity at the end of the step. It passes through zero, so its error is
  ! judged against the stream's speed and not against itself.
  subroutine coupled_step()
    type(chimflow_rigid) :: old
    type(chimflow_load) :: load
    real(dp) :: guess(1), answer(1)
    integer :: iteration

    old = body
    guess = old%v + dt*acceleration
    call check(chimflow_save(flow, start))
    do iteration = 1, 30
      if (iteration > 1) call check(chimflow_restore(flow, start))
      body%v = guess(1)
      body%y = old%y + dt*(old%v + body%v)/2
      call check(chimflow_set_rigid_target(flow, ring, body))
      call check(chimflow_step(flow, dt))
      call check(chimflow_get_load(flow, ring, CHIMFLOW_MEAN, load))
      solves = solves + 1
      answer = old%v + dt*(load%fy - stiffness*(old%y + body%y)/2)/mass
      call check_coupling(chimflow_accelerator_update(accelerator, guess, answer))
      if (abs(answer(1) - body%v) < 1e-4_dp*dt) exit
      if (iteration == 30) error stop 'the coupling does not converge'
    end do
    call check_coupling(chimflow_accelerator_finish_step(accelerator))
    acceleration = (body%v - old%v)/dt
  end subroutine

  ! Where there is a reference, the amplitude must lie within 7 % of the span of the two, which is
  ! as much as they differ from each other.
  subroutine report()
    character(len=40) :: wanted
    real(dp) :: low, high
    integer :: whole

    whole = nint(reduced_velocity)
    if (abs(reduced_velocity - whole) > 1e-9_dp) whole = 0
    low = 0
    high = huge(high)
    wanted = ''
    select case (whole)
    case (3)
      high = 0.15_dp
      wanted = 'at most 0.15'
    case (4:7)
      low = 0.93_dp*minval(published(:, whole))
      high = 1.07_dp*maxval(published(:, whole))
      write (wanted, '(f6.4, " to ", f6.4, " within 7 %")') minval(published(:, whole)), maxval(published(:, whole))
    end select
    holds = low <= amplitude .and. amplitude <= high
    print '("U_red ", a, ": amplitude ", f6.4, 2x, a)', trim(argument), amplitude, trim(wanted)
    print '(7a, i0, 5a, f6.4, 5a)', '{"u_red": ', number(reduced_velocity), ', "amplitude": ', number(amplitude), &
      ', "solves_per_step": ', number(real(solves, dp)/steps), ', "steps": ', steps, &
      ', "checks": [{"label": "U_red ', trim(argument), ': amplitude', '", ', '"ours": "', amplitude, &
      '", "target": "', trim(wanted), '", "ok": ', trim(merge('true ', 'false', holds)), '}]}'
  end subroutine

  function number(value) result(text)
    real(dp), intent(in) :: value
    character(len=:), allocatable :: text
    character(len=24) :: field
    write (field, '(es16.7e3)') value
    text = trim(adjustl(field))
  end function

  subroutine check(code)
    integer, intent(in) :: code
    if (code == CHIMFLOW_OK) return
    write (error_unit, '(a)') chimflow_message(flow)
    stop 1
  end subroutine

  subroutine check_coupling(code)
    integer, intent(in) :: code
    if (code == CHIMFLOW_OK) return
    write (error_unit, '(a)') chimflow_accelerator_message(accelerator)
    stop 1
  end subroutine

end program
