! chimflow for Fortran 2008: `use chimflow`. MIT licence.
!
! Each function of chimflow.h is an integer function of the same name and arguments, except that
!   - lengths are taken from the arrays. Pairs are a(2, n), and arrays over a block may also be
!     a(ni, nj) or a(2, ni, nj). chimflow_add_block takes xy(2, ni + 1, nj + 1);
!   - strings are Fortran's, and their trailing blanks do not count;
!   - what may be NULL in C is optional, and flags are logical;
!   - a callback is a bind(c) function, and its keyword is chimflow_callback;
!   - destroying a handle also clears it.
! Blocks are numbered from 0, as in C. The guide at the top of chimflow.h holds here too.
!
! Generated from chimflow.h by scripts/bindings; run `make bindings` instead of editing it.

! The C interface as it is. Hosts use the module chimflow, further down.
module chimflow_c
  use, intrinsic :: iso_c_binding
  implicit none

  integer(c_int), parameter :: CHIMFLOW_VERSION_NUMBER = 100
  integer(c_int), parameter :: CHIMFLOW_OK = 0
  integer(c_int), parameter :: CHIMFLOW_ERROR_NULL_POINTER = 1
  integer(c_int), parameter :: CHIMFLOW_ERROR_NOT_FINITE = 2
  integer(c_int), parameter :: CHIMFLOW_ERROR_WRONG_LENGTH = 3
  integer(c_int), parameter :: CHIMFLOW_ERROR_INVALID_ARGUMENT = 4
  integer(c_int), parameter :: CHIMFLOW_ERROR_WRONG_ORDER = 5
  integer(c_int), parameter :: CHIMFLOW_ERROR_INVERTED_CELL = 6
  integer(c_int), parameter :: CHIMFLOW_ERROR_OVERLAP = 7
  integer(c_int), parameter :: CHIMFLOW_ERROR_NO_DONOR = 8
  integer(c_int), parameter :: CHIMFLOW_ERROR_NET_INFLOW = 9
  integer(c_int), parameter :: CHIMFLOW_ERROR_CALLBACK = 10
  integer(c_int), parameter :: CHIMFLOW_ERROR_DIVERGED = 11
  integer(c_int), parameter :: CHIMFLOW_ERROR_NOT_CONVERGED = 12
  integer(c_int), parameter :: CHIMFLOW_ERROR_STEP_TOO_LONG = 13
  integer(c_int), parameter :: CHIMFLOW_ERROR_OUTSIDE_FLUID = 14
  integer(c_int), parameter :: CHIMFLOW_ERROR_IO = 15
  integer(c_int), parameter :: CHIMFLOW_ERROR_FORMAT = 16
  integer(c_int), parameter :: CHIMFLOW_ERROR_CHECKPOINT_TRUNCATED = 17
  integer(c_int), parameter :: CHIMFLOW_ERROR_CHECKPOINT_CORRUPT = 18
  integer(c_int), parameter :: CHIMFLOW_ERROR_CHECKPOINT_NEWER = 19
  integer(c_int), parameter :: CHIMFLOW_ERROR_MISMATCH = 20
  integer(c_int), parameter :: CHIMFLOW_ERROR_OUT_OF_MEMORY = 21
  integer(c_int), parameter :: CHIMFLOW_ERROR_CANCELLED = 22
  integer(c_int), parameter :: CHIMFLOW_ERROR_BUSY = 23
  integer(c_int), parameter :: CHIMFLOW_ERROR_INTERNAL = 24
  integer(c_int), parameter :: CHIMFLOW_I_MIN = 0
  integer(c_int), parameter :: CHIMFLOW_I_MAX = 1
  integer(c_int), parameter :: CHIMFLOW_J_MIN = 2
  integer(c_int), parameter :: CHIMFLOW_J_MAX = 3
  integer(c_int), parameter :: CHIMFLOW_LEFT = 0
  integer(c_int), parameter :: CHIMFLOW_RIGHT = 1
  integer(c_int), parameter :: CHIMFLOW_BOTTOM = 2
  integer(c_int), parameter :: CHIMFLOW_TOP = 3
  integer(c_int), parameter :: CHIMFLOW_OVERSET = 0
  integer(c_int), parameter :: CHIMFLOW_WALL = 1
  integer(c_int), parameter :: CHIMFLOW_SLIP = 2
  integer(c_int), parameter :: CHIMFLOW_INFLOW = 3
  integer(c_int), parameter :: CHIMFLOW_OUTFLOW = 4
  integer(c_int), parameter :: CHIMFLOW_PERIODIC = 5
  integer(c_int), parameter :: CHIMFLOW_ATTACHED = 6
  integer(c_int), parameter :: CHIMFLOW_EULER = 0
  integer(c_int), parameter :: CHIMFLOW_ARS222 = 1
  integer(c_int), parameter :: CHIMFLOW_DEFAULT = 0
  integer(c_int), parameter :: CHIMFLOW_PAPER = 1
  integer(c_int), parameter :: CHIMFLOW_FRINGE = -1
  integer(c_int), parameter :: CHIMFLOW_HOLE = 0
  integer(c_int), parameter :: CHIMFLOW_FIELD = 1
  integer(c_int), parameter :: CHIMFLOW_VELOCITY_X = 0
  integer(c_int), parameter :: CHIMFLOW_VELOCITY_Y = 1
  integer(c_int), parameter :: CHIMFLOW_SPEED = 2
  integer(c_int), parameter :: CHIMFLOW_PRESSURE = 3
  integer(c_int), parameter :: CHIMFLOW_VORTICITY = 4
  integer(c_int), parameter :: CHIMFLOW_ADJOINT_VELOCITY_X = 5
  integer(c_int), parameter :: CHIMFLOW_ADJOINT_VELOCITY_Y = 6
  integer(c_int), parameter :: CHIMFLOW_ADJOINT_PRESSURE = 7
  integer(c_int), parameter :: CHIMFLOW_SENSITIVITY = 8
  integer(c_int), parameter :: CHIMFLOW_END = 0
  integer(c_int), parameter :: CHIMFLOW_MEAN = 1
  integer(c_int), parameter :: CHIMFLOW_COUNT_STEPS = 0
  integer(c_int), parameter :: CHIMFLOW_COUNT_PRESSURE_ITERATIONS = 1
  integer(c_int), parameter :: CHIMFLOW_COUNT_VISCOUS_ITERATIONS = 2
  integer(c_int), parameter :: CHIMFLOW_COUNT_NEWTON_ITERATIONS = 3
  integer(c_int), parameter :: CHIMFLOW_COUNT_LAST_PRESSURE_ITERATIONS = 4
  integer(c_int), parameter :: CHIMFLOW_COUNT_ASSEMBLIES = 5
  integer(c_int), parameter :: CHIMFLOW_COUNT_CELLS = 6
  integer(c_int), parameter :: CHIMFLOW_COUNT_FIELD_CELLS = 7
  integer(c_int), parameter :: CHIMFLOW_COUNT_FRINGE_CELLS = 8
  integer(c_int), parameter :: CHIMFLOW_COUNT_STEADY_ITERATIONS = 9
  integer(c_int), parameter :: CHIMFLOW_COUNT_COUPLED_ITERATIONS = 10
  integer(c_int), parameter :: CHIMFLOW_SECONDS_TOTAL = 0
  integer(c_int), parameter :: CHIMFLOW_SECONDS_MOTION = 1
  integer(c_int), parameter :: CHIMFLOW_SECONDS_ASSEMBLY = 2
  integer(c_int), parameter :: CHIMFLOW_SECONDS_CONVECTION = 3
  integer(c_int), parameter :: CHIMFLOW_SECONDS_VISCOUS = 4
  integer(c_int), parameter :: CHIMFLOW_SECONDS_PRESSURE = 5
  integer(c_int), parameter :: CHIMFLOW_QUALITY_ORPHANS = 0
  integer(c_int), parameter :: CHIMFLOW_QUALITY_MIN_ANGLE_DEGREES = 1
  integer(c_int), parameter :: CHIMFLOW_QUALITY_MAX_ASPECT_RATIO = 2
  integer(c_int), parameter :: CHIMFLOW_QUALITY_MAX_GROWTH = 3
  integer(c_int), parameter :: CHIMFLOW_QUALITY_MAX_SIZE_MISMATCH = 4
  integer(c_int), parameter :: CHIMFLOW_QUALITY_MIN_OVERLAP_CELLS = 5
  integer(c_int), parameter :: CHIMFLOW_AITKEN = 0
  integer(c_int), parameter :: CHIMFLOW_IQN_ILS = 1
  integer(c_int), parameter :: CHIMFLOW_WARNING_BOUNDARY_LAYER = 0
  integer(c_int), parameter :: CHIMFLOW_WARNING_GAP = 1
  integer(c_int), parameter :: CHIMFLOW_WARNING_MASS_DEFECT = 2
  integer(c_int), parameter :: CHIMFLOW_WARNING_POSE_MISMATCH = 3
  integer(c_int), parameter :: CHIMFLOW_WARNING_VORTICITY_LOSS = 4
  integer(c_int), parameter :: CHIMFLOW_WARNING_ENTERING_JET = 5

  ! The pose and velocity of a rigid block. (x, y) is where its pivot is.
  type, bind(c) :: chimflow_rigid
    real(c_double) :: x = 0, y = 0, angle = 0, u = 0, v = 0, spin = 0
  end type

  ! What the fluid does to a body, per unit span.
  type, bind(c) :: chimflow_load
    real(c_double) :: fx = 0, fy = 0, moment = 0
  end type

  ! Callbacks. Each returns 0 to go on.
  abstract interface
    function chimflow_velocity_fn(t, n, xy, uv, user) result(status) bind(c)
      import
      real(c_double), value :: t
      integer(c_int), value :: n
      real(c_double), intent(in) :: xy(2, n)
      real(c_double), intent(out) :: uv(2, n)
      type(c_ptr), value :: user
      integer(c_int) :: status
    end function
    function chimflow_pressure_fn(t, n, xy, values, user) result(status) bind(c)
      import
      real(c_double), value :: t
      integer(c_int), value :: n
      real(c_double), intent(in) :: xy(2, n)
      real(c_double), intent(out) :: values(n)
      type(c_ptr), value :: user
      integer(c_int) :: status
    end function
    function chimflow_rigid_fn(t, state, user) result(status) bind(c)
      import
      real(c_double), value :: t
      type(chimflow_rigid), intent(inout) :: state
      type(c_ptr), value :: user
      integer(c_int) :: status
    end function
    function chimflow_progress_fn(t, dt, user) result(status) bind(c)
      import
      real(c_double), value :: t, dt
      type(c_ptr), value :: user
      integer(c_int) :: status
    end function
  end interface

  interface
    pure function c_strlen(string) bind(c, name="strlen")
      import
      type(c_ptr), value :: string
      integer(c_size_t) :: c_strlen
    end function
    function c_version() bind(c, name="chimflow_version")
      import
      integer(c_int) :: c_version
    end function
    pure function c_status_text(status) bind(c, name="chimflow_status_text")
      import
      integer(c_int), value :: status
      type(c_ptr) :: c_status_text
    end function
    function c_create() bind(c, name="chimflow_create")
      import
      type(c_ptr) :: c_create
    end function
    function c_destroy(flow) bind(c, name="chimflow_destroy")
      import
      type(c_ptr), value :: flow
      integer(c_int) :: c_destroy
    end function
    pure function c_message(flow) bind(c, name="chimflow_message")
      import
      type(c_ptr), value :: flow
      type(c_ptr) :: c_message
    end function
    function c_clone(flow, copy) bind(c, name="chimflow_clone")
      import
      type(c_ptr), value :: flow
      type(c_ptr), intent(inout) :: copy
      integer(c_int) :: c_clone
    end function
    function c_add_uniform_background(flow, x0, y0, x1, y1, ni, nj, block) bind(c, &
        name="chimflow_add_uniform_background")
      import
      type(c_ptr), value :: flow
      real(c_double), value :: x0
      real(c_double), value :: y0
      real(c_double), value :: x1
      real(c_double), value :: y1
      integer(c_int), value :: ni
      integer(c_int), value :: nj
      type(c_ptr), value :: block
      integer(c_int) :: c_add_uniform_background
    end function
    function c_add_stretched_background(flow, x0, y0, x1, y1, core_x0, core_y0, core_x1, core_y1, &
        spacing, growth, block) bind(c, name="chimflow_add_stretched_background")
      import
      type(c_ptr), value :: flow
      real(c_double), value :: x0
      real(c_double), value :: y0
      real(c_double), value :: x1
      real(c_double), value :: y1
      real(c_double), value :: core_x0
      real(c_double), value :: core_y0
      real(c_double), value :: core_x1
      real(c_double), value :: core_y1
      real(c_double), value :: spacing
      real(c_double), value :: growth
      type(c_ptr), value :: block
      integer(c_int) :: c_add_stretched_background
    end function
    function c_add_background(flow, nx, x_lines, ny, y_lines, block) bind(c, &
        name="chimflow_add_background")
      import
      type(c_ptr), value :: flow
      integer(c_int), value :: nx
      real(c_double), dimension(*), intent(in) :: x_lines
      integer(c_int), value :: ny
      real(c_double), dimension(*), intent(in) :: y_lines
      type(c_ptr), value :: block
      integer(c_int) :: c_add_background
    end function
    function c_add_rectangle(flow, x0, y0, x1, y1, ni, nj, block) bind(c, &
        name="chimflow_add_rectangle")
      import
      type(c_ptr), value :: flow
      real(c_double), value :: x0
      real(c_double), value :: y0
      real(c_double), value :: x1
      real(c_double), value :: y1
      integer(c_int), value :: ni
      integer(c_int), value :: nj
      type(c_ptr), value :: block
      integer(c_int) :: c_add_rectangle
    end function
    function c_add_polar(flow, x, y, inner, outer, around, radial, grading, block) bind(c, &
        name="chimflow_add_polar")
      import
      type(c_ptr), value :: flow
      real(c_double), value :: x
      real(c_double), value :: y
      real(c_double), value :: inner
      real(c_double), value :: outer
      integer(c_int), value :: around
      integer(c_int), value :: radial
      real(c_double), value :: grading
      type(c_ptr), value :: block
      integer(c_int) :: c_add_polar
    end function
    function c_add_block(flow, ni, nj, xy, block) bind(c, name="chimflow_add_block")
      import
      type(c_ptr), value :: flow
      integer(c_int), value :: ni
      integer(c_int), value :: nj
      real(c_double), dimension(*), intent(in) :: xy
      type(c_ptr), value :: block
      integer(c_int) :: c_add_block
    end function
    function c_add_plot3d(flow, path, index, plane, scale, angle, dx, dy, block) bind(c, &
        name="chimflow_add_plot3d")
      import
      type(c_ptr), value :: flow
      character(kind=c_char), dimension(*), intent(in) :: path
      integer(c_int), value :: index
      integer(c_int), value :: plane
      real(c_double), value :: scale
      real(c_double), value :: angle
      real(c_double), value :: dx
      real(c_double), value :: dy
      type(c_ptr), value :: block
      integer(c_int) :: c_add_plot3d
    end function
    function c_count_plot3d(flow, path, count) bind(c, name="chimflow_count_plot3d")
      import
      type(c_ptr), value :: flow
      character(kind=c_char), dimension(*), intent(in) :: path
      integer(c_int), intent(inout) :: count
      integer(c_int) :: c_count_plot3d
    end function
    function c_add_rim(flow, block, spacing) bind(c, name="chimflow_add_rim")
      import
      type(c_ptr), value :: flow
      integer(c_int), value :: block
      real(c_double), value :: spacing
      integer(c_int) :: c_add_rim
    end function
    function c_relayer_block(flow, block, wall_spacing, spacing) bind(c, &
        name="chimflow_relayer_block")
      import
      type(c_ptr), value :: flow
      integer(c_int), value :: block
      real(c_double), value :: wall_spacing
      real(c_double), value :: spacing
      integer(c_int) :: c_relayer_block
    end function
    function c_trim_block(flow, block, x0, y0, x1, y1) bind(c, name="chimflow_trim_block")
      import
      type(c_ptr), value :: flow
      integer(c_int), value :: block
      real(c_double), value :: x0
      real(c_double), value :: y0
      real(c_double), value :: x1
      real(c_double), value :: y1
      integer(c_int) :: c_trim_block
    end function
    function c_replace_block(flow, block, ni, nj, xy) bind(c, name="chimflow_replace_block")
      import
      type(c_ptr), value :: flow
      integer(c_int), value :: block
      integer(c_int), value :: ni
      integer(c_int), value :: nj
      real(c_double), dimension(*), intent(in) :: xy
      integer(c_int) :: c_replace_block
    end function
    function c_remove_block(flow, block) bind(c, name="chimflow_remove_block")
      import
      type(c_ptr), value :: flow
      integer(c_int), value :: block
      integer(c_int) :: c_remove_block
    end function
    function c_set_overlap_layers(flow, layers) bind(c, name="chimflow_set_overlap_layers")
      import
      type(c_ptr), value :: flow
      integer(c_int), value :: layers
      integer(c_int) :: c_set_overlap_layers
    end function
    function c_hold_overset(flow, hold) bind(c, name="chimflow_hold_overset")
      import
      type(c_ptr), value :: flow
      integer(c_int), value :: hold
      integer(c_int) :: c_hold_overset
    end function
    function c_check(flow) bind(c, name="chimflow_check")
      import
      type(c_ptr), value :: flow
      integer(c_int) :: c_check
    end function
    function c_get_report(flow, text) bind(c, name="chimflow_get_report")
      import
      type(c_ptr), value :: flow
      type(c_ptr), intent(inout) :: text
      integer(c_int) :: c_get_report
    end function
    function c_get_quality(flow, measure, value) bind(c, name="chimflow_get_quality")
      import
      type(c_ptr), value :: flow
      integer(c_int), value :: measure
      real(c_double), intent(inout) :: value
      integer(c_int) :: c_get_quality
    end function
    function c_outline_create() bind(c, name="chimflow_outline_create")
      import
      type(c_ptr) :: c_outline_create
    end function
    function c_outline_destroy(outline) bind(c, name="chimflow_outline_destroy")
      import
      type(c_ptr), value :: outline
      integer(c_int) :: c_outline_destroy
    end function
    pure function c_outline_message(outline) bind(c, name="chimflow_outline_message")
      import
      type(c_ptr), value :: outline
      type(c_ptr) :: c_outline_message
    end function
    function c_outline_set_points(outline, n, xy) bind(c, name="chimflow_outline_set_points")
      import
      type(c_ptr), value :: outline
      integer(c_int), value :: n
      real(c_double), dimension(*), intent(in) :: xy
      integer(c_int) :: c_outline_set_points
    end function
    function c_outline_set_polygon(outline, n, xy) bind(c, name="chimflow_outline_set_polygon")
      import
      type(c_ptr), value :: outline
      integer(c_int), value :: n
      real(c_double), dimension(*), intent(in) :: xy
      integer(c_int) :: c_outline_set_polygon
    end function
    function c_outline_set_polyline(outline, n, xy) bind(c, name="chimflow_outline_set_polyline")
      import
      type(c_ptr), value :: outline
      integer(c_int), value :: n
      real(c_double), dimension(*), intent(in) :: xy
      integer(c_int) :: c_outline_set_polyline
    end function
    function c_outline_set_ellipse(outline, a, b) bind(c, name="chimflow_outline_set_ellipse")
      import
      type(c_ptr), value :: outline
      real(c_double), value :: a
      real(c_double), value :: b
      integer(c_int) :: c_outline_set_ellipse
    end function
    function c_outline_set_naca4(outline, camber, position, thickness) bind(c, &
        name="chimflow_outline_set_naca4")
      import
      type(c_ptr), value :: outline
      real(c_double), value :: camber
      real(c_double), value :: position
      real(c_double), value :: thickness
      integer(c_int) :: c_outline_set_naca4
    end function
    function c_outline_read(outline, path) bind(c, name="chimflow_outline_read")
      import
      type(c_ptr), value :: outline
      character(kind=c_char), dimension(*), intent(in) :: path
      integer(c_int) :: c_outline_read
    end function
    function c_outline_normalise(outline) bind(c, name="chimflow_outline_normalise")
      import
      type(c_ptr), value :: outline
      integer(c_int) :: c_outline_normalise
    end function
    function c_outline_transform(outline, scale, angle, dx, dy) bind(c, &
        name="chimflow_outline_transform")
      import
      type(c_ptr), value :: outline
      real(c_double), value :: scale
      real(c_double), value :: angle
      real(c_double), value :: dx
      real(c_double), value :: dy
      integer(c_int) :: c_outline_transform
    end function
    function c_outline_set_cells_around(outline, cells) bind(c, &
        name="chimflow_outline_set_cells_around")
      import
      type(c_ptr), value :: outline
      integer(c_int), value :: cells
      integer(c_int) :: c_outline_set_cells_around
    end function
    function c_outline_set_layers(outline, layers) bind(c, name="chimflow_outline_set_layers")
      import
      type(c_ptr), value :: outline
      integer(c_int), value :: layers
      integer(c_int) :: c_outline_set_layers
    end function
    function c_outline_set_wall_spacing(outline, height) bind(c, &
        name="chimflow_outline_set_wall_spacing")
      import
      type(c_ptr), value :: outline
      real(c_double), value :: height
      integer(c_int) :: c_outline_set_wall_spacing
    end function
    function c_outline_set_block_thickness(outline, thickness) bind(c, &
        name="chimflow_outline_set_block_thickness")
      import
      type(c_ptr), value :: outline
      real(c_double), value :: thickness
      integer(c_int) :: c_outline_set_block_thickness
    end function
    function c_outline_set_outer_spacing(outline, spacing) bind(c, &
        name="chimflow_outline_set_outer_spacing")
      import
      type(c_ptr), value :: outline
      real(c_double), value :: spacing
      integer(c_int) :: c_outline_set_outer_spacing
    end function
    function c_outline_set_refinement(outline, factor) bind(c, &
        name="chimflow_outline_set_refinement")
      import
      type(c_ptr), value :: outline
      real(c_double), value :: factor
      integer(c_int) :: c_outline_set_refinement
    end function
    function c_outline_get_size(outline, count) bind(c, name="chimflow_outline_get_size")
      import
      type(c_ptr), value :: outline
      integer(c_int), intent(inout) :: count
      integer(c_int) :: c_outline_get_size
    end function
    function c_outline_get_points(outline, n, xy) bind(c, name="chimflow_outline_get_points")
      import
      type(c_ptr), value :: outline
      integer(c_int), value :: n
      real(c_double), dimension(*), intent(inout) :: xy
      integer(c_int) :: c_outline_get_points
    end function
    function c_outline_get_area(outline, area) bind(c, name="chimflow_outline_get_area")
      import
      type(c_ptr), value :: outline
      real(c_double), intent(inout) :: area
      integer(c_int) :: c_outline_get_area
    end function
    function c_add_body(flow, outline, block) bind(c, name="chimflow_add_body")
      import
      type(c_ptr), value :: flow
      type(c_ptr), value :: outline
      type(c_ptr), value :: block
      integer(c_int) :: c_add_body
    end function
    function c_replace_body(flow, block, outline) bind(c, name="chimflow_replace_body")
      import
      type(c_ptr), value :: flow
      integer(c_int), value :: block
      type(c_ptr), value :: outline
      integer(c_int) :: c_replace_body
    end function
    function c_set_wall(flow, block, side, sliding) bind(c, name="chimflow_set_wall")
      import
      type(c_ptr), value :: flow
      integer(c_int), value :: block
      integer(c_int), value :: side
      real(c_double), value :: sliding
      integer(c_int) :: c_set_wall
    end function
    function c_set_wall_velocity(flow, block, side, velocity, user) bind(c, &
        name="chimflow_set_wall_velocity")
      import
      type(c_ptr), value :: flow
      integer(c_int), value :: block
      integer(c_int), value :: side
      type(c_funptr), value :: velocity
      type(c_ptr), value :: user
      integer(c_int) :: c_set_wall_velocity
    end function
    function c_set_slip(flow, block, side) bind(c, name="chimflow_set_slip")
      import
      type(c_ptr), value :: flow
      integer(c_int), value :: block
      integer(c_int), value :: side
      integer(c_int) :: c_set_slip
    end function
    function c_set_inflow(flow, block, side, u, v) bind(c, name="chimflow_set_inflow")
      import
      type(c_ptr), value :: flow
      integer(c_int), value :: block
      integer(c_int), value :: side
      real(c_double), value :: u
      real(c_double), value :: v
      integer(c_int) :: c_set_inflow
    end function
    function c_set_inflow_profile(flow, block, side, velocity, user) bind(c, &
        name="chimflow_set_inflow_profile")
      import
      type(c_ptr), value :: flow
      integer(c_int), value :: block
      integer(c_int), value :: side
      type(c_funptr), value :: velocity
      type(c_ptr), value :: user
      integer(c_int) :: c_set_inflow_profile
    end function
    function c_set_outflow(flow, block, side, pressure) bind(c, name="chimflow_set_outflow")
      import
      type(c_ptr), value :: flow
      integer(c_int), value :: block
      integer(c_int), value :: side
      real(c_double), value :: pressure
      integer(c_int) :: c_set_outflow
    end function
    function c_set_outflow_profile(flow, block, side, pressure, user) bind(c, &
        name="chimflow_set_outflow_profile")
      import
      type(c_ptr), value :: flow
      integer(c_int), value :: block
      integer(c_int), value :: side
      type(c_funptr), value :: pressure
      type(c_ptr), value :: user
      integer(c_int) :: c_set_outflow_profile
    end function
    function c_set_pressure_datum(flow, x, y) bind(c, name="chimflow_set_pressure_datum")
      import
      type(c_ptr), value :: flow
      real(c_double), value :: x
      real(c_double), value :: y
      integer(c_int) :: c_set_pressure_datum
    end function
    function c_clear_pressure_datum(flow) bind(c, name="chimflow_clear_pressure_datum")
      import
      type(c_ptr), value :: flow
      integer(c_int) :: c_clear_pressure_datum
    end function
    function c_set_periodic(flow, block, side) bind(c, name="chimflow_set_periodic")
      import
      type(c_ptr), value :: flow
      integer(c_int), value :: block
      integer(c_int), value :: side
      integer(c_int) :: c_set_periodic
    end function
    function c_set_overset(flow, block, side) bind(c, name="chimflow_set_overset")
      import
      type(c_ptr), value :: flow
      integer(c_int), value :: block
      integer(c_int), value :: side
      integer(c_int) :: c_set_overset
    end function
    function c_get_boundary(flow, block, side, boundary) bind(c, name="chimflow_get_boundary")
      import
      type(c_ptr), value :: flow
      integer(c_int), value :: block
      integer(c_int), value :: side
      integer(c_int), intent(inout) :: boundary
      integer(c_int) :: c_get_boundary
    end function
    function c_set_density(flow, density) bind(c, name="chimflow_set_density")
      import
      type(c_ptr), value :: flow
      real(c_double), value :: density
      integer(c_int) :: c_set_density
    end function
    function c_set_viscosity(flow, viscosity) bind(c, name="chimflow_set_viscosity")
      import
      type(c_ptr), value :: flow
      real(c_double), value :: viscosity
      integer(c_int) :: c_set_viscosity
    end function
    function c_set_body_force(flow, ax, ay) bind(c, name="chimflow_set_body_force")
      import
      type(c_ptr), value :: flow
      real(c_double), value :: ax
      real(c_double), value :: ay
      integer(c_int) :: c_set_body_force
    end function
    function c_set_uniform_velocity(flow, u, v) bind(c, name="chimflow_set_uniform_velocity")
      import
      type(c_ptr), value :: flow
      real(c_double), value :: u
      real(c_double), value :: v
      integer(c_int) :: c_set_uniform_velocity
    end function
    function c_set_velocity(flow, block, n, uv) bind(c, name="chimflow_set_velocity")
      import
      type(c_ptr), value :: flow
      integer(c_int), value :: block
      integer(c_int), value :: n
      real(c_double), dimension(*), intent(in) :: uv
      integer(c_int) :: c_set_velocity
    end function
    function c_set_pressure(flow, block, n, values) bind(c, name="chimflow_set_pressure")
      import
      type(c_ptr), value :: flow
      integer(c_int), value :: block
      integer(c_int), value :: n
      real(c_double), dimension(*), intent(in) :: values
      integer(c_int) :: c_set_pressure
    end function
    function c_set_time(flow, t) bind(c, name="chimflow_set_time")
      import
      type(c_ptr), value :: flow
      real(c_double), value :: t
      integer(c_int) :: c_set_time
    end function
    function c_set_scheme(flow, scheme) bind(c, name="chimflow_set_scheme")
      import
      type(c_ptr), value :: flow
      integer(c_int), value :: scheme
      integer(c_int) :: c_set_scheme
    end function
    function c_set_discretisation(flow, discretisation) bind(c, &
        name="chimflow_set_discretisation")
      import
      type(c_ptr), value :: flow
      integer(c_int), value :: discretisation
      integer(c_int) :: c_set_discretisation
    end function
    function c_set_courant(flow, fraction) bind(c, name="chimflow_set_courant")
      import
      type(c_ptr), value :: flow
      real(c_double), value :: fraction
      integer(c_int) :: c_set_courant
    end function
    function c_set_tolerance(flow, tolerance) bind(c, name="chimflow_set_tolerance")
      import
      type(c_ptr), value :: flow
      real(c_double), value :: tolerance
      integer(c_int) :: c_set_tolerance
    end function
    function c_set_max_iterations(flow, iterations) bind(c, name="chimflow_set_max_iterations")
      import
      type(c_ptr), value :: flow
      integer(c_int), value :: iterations
      integer(c_int) :: c_set_max_iterations
    end function
    function c_set_threads(flow, threads) bind(c, name="chimflow_set_threads")
      import
      type(c_ptr), value :: flow
      integer(c_int), value :: threads
      integer(c_int) :: c_set_threads
    end function
    function c_set_pivot(flow, block, x, y) bind(c, name="chimflow_set_pivot")
      import
      type(c_ptr), value :: flow
      integer(c_int), value :: block
      real(c_double), value :: x
      real(c_double), value :: y
      integer(c_int) :: c_set_pivot
    end function
    function c_set_rigid_motion(flow, block, motion, user) bind(c, &
        name="chimflow_set_rigid_motion")
      import
      type(c_ptr), value :: flow
      integer(c_int), value :: block
      type(c_funptr), value :: motion
      type(c_ptr), value :: user
      integer(c_int) :: c_set_rigid_motion
    end function
    function c_set_mesh_velocity(flow, block, velocity, user) bind(c, &
        name="chimflow_set_mesh_velocity")
      import
      type(c_ptr), value :: flow
      integer(c_int), value :: block
      type(c_funptr), value :: velocity
      type(c_ptr), value :: user
      integer(c_int) :: c_set_mesh_velocity
    end function
    function c_load_rigid_motion(flow, block, path, symbol, user) bind(c, &
        name="chimflow_load_rigid_motion")
      import
      type(c_ptr), value :: flow
      integer(c_int), value :: block
      character(kind=c_char), dimension(*), intent(in) :: path
      character(kind=c_char), dimension(*), intent(in) :: symbol
      type(c_ptr), value :: user
      integer(c_int) :: c_load_rigid_motion
    end function
    function c_load_mesh_velocity(flow, block, path, symbol, user) bind(c, &
        name="chimflow_load_mesh_velocity")
      import
      type(c_ptr), value :: flow
      integer(c_int), value :: block
      character(kind=c_char), dimension(*), intent(in) :: path
      character(kind=c_char), dimension(*), intent(in) :: symbol
      type(c_ptr), value :: user
      integer(c_int) :: c_load_mesh_velocity
    end function
    function c_follow(flow, block, leader, turn) bind(c, name="chimflow_follow")
      import
      type(c_ptr), value :: flow
      integer(c_int), value :: block
      integer(c_int), value :: leader
      integer(c_int), value :: turn
      integer(c_int) :: c_follow
    end function
    function c_clear_motion(flow, block) bind(c, name="chimflow_clear_motion")
      import
      type(c_ptr), value :: flow
      integer(c_int), value :: block
      integer(c_int) :: c_clear_motion
    end function
    function c_set_initial_rigid(flow, block, state) bind(c, name="chimflow_set_initial_rigid")
      import
      type(c_ptr), value :: flow
      integer(c_int), value :: block
      type(chimflow_rigid), intent(in) :: state
      integer(c_int) :: c_set_initial_rigid
    end function
    function c_set_rigid_target(flow, block, state) bind(c, name="chimflow_set_rigid_target")
      import
      type(c_ptr), value :: flow
      integer(c_int), value :: block
      type(chimflow_rigid), intent(in) :: state
      integer(c_int) :: c_set_rigid_target
    end function
    function c_set_wall_target(flow, block, n, xy, uv) bind(c, name="chimflow_set_wall_target")
      import
      type(c_ptr), value :: flow
      integer(c_int), value :: block
      integer(c_int), value :: n
      real(c_double), dimension(*), intent(in) :: xy
      type(c_ptr), value :: uv
      integer(c_int) :: c_set_wall_target
    end function
    function c_set_vertex_target(flow, block, n, xy, uv) bind(c, &
        name="chimflow_set_vertex_target")
      import
      type(c_ptr), value :: flow
      integer(c_int), value :: block
      integer(c_int), value :: n
      real(c_double), dimension(*), intent(in) :: xy
      type(c_ptr), value :: uv
      integer(c_int) :: c_set_vertex_target
    end function
    function c_get_rigid(flow, block, state) bind(c, name="chimflow_get_rigid")
      import
      type(c_ptr), value :: flow
      integer(c_int), value :: block
      type(chimflow_rigid), intent(inout) :: state
      integer(c_int) :: c_get_rigid
    end function
    function c_get_stable_dt(flow, dt) bind(c, name="chimflow_get_stable_dt")
      import
      type(c_ptr), value :: flow
      real(c_double), intent(inout) :: dt
      integer(c_int) :: c_get_stable_dt
    end function
    function c_step(flow, dt) bind(c, name="chimflow_step")
      import
      type(c_ptr), value :: flow
      real(c_double), value :: dt
      integer(c_int) :: c_step
    end function
    function c_advance(flow, t) bind(c, name="chimflow_advance")
      import
      type(c_ptr), value :: flow
      real(c_double), value :: t
      integer(c_int) :: c_advance
    end function
    function c_set_progress(flow, progress, user) bind(c, name="chimflow_set_progress")
      import
      type(c_ptr), value :: flow
      type(c_funptr), value :: progress
      type(c_ptr), value :: user
      integer(c_int) :: c_set_progress
    end function
    function c_get_time(flow, t) bind(c, name="chimflow_get_time")
      import
      type(c_ptr), value :: flow
      real(c_double), intent(inout) :: t
      integer(c_int) :: c_get_time
    end function
    function c_get_count(flow, counter, count) bind(c, name="chimflow_get_count")
      import
      type(c_ptr), value :: flow
      integer(c_int), value :: counter
      integer(c_int64_t), intent(inout) :: count
      integer(c_int) :: c_get_count
    end function
    function c_get_seconds(flow, timer, seconds) bind(c, name="chimflow_get_seconds")
      import
      type(c_ptr), value :: flow
      integer(c_int), value :: timer
      real(c_double), intent(inout) :: seconds
      integer(c_int) :: c_get_seconds
    end function
    function c_solve_steady(flow, tolerance) bind(c, name="chimflow_solve_steady")
      import
      type(c_ptr), value :: flow
      real(c_double), value :: tolerance
      integer(c_int) :: c_solve_steady
    end function
    function c_solve_adjoint(flow, block, weights) bind(c, name="chimflow_solve_adjoint")
      import
      type(c_ptr), value :: flow
      integer(c_int), value :: block
      type(chimflow_load), intent(in) :: weights
      integer(c_int) :: c_solve_adjoint
    end function
    function c_solve_objective_adjoint(flow) bind(c, name="chimflow_solve_objective_adjoint")
      import
      type(c_ptr), value :: flow
      integer(c_int) :: c_solve_objective_adjoint
    end function
    function c_evaluate_objective(flow, value) bind(c, name="chimflow_evaluate_objective")
      import
      type(c_ptr), value :: flow
      real(c_double), intent(inout) :: value
      integer(c_int) :: c_evaluate_objective
    end function
    function c_clear_objective(flow) bind(c, name="chimflow_clear_objective")
      import
      type(c_ptr), value :: flow
      integer(c_int) :: c_clear_objective
    end function
    function c_add_load_objective(flow, block, weights) bind(c, &
        name="chimflow_add_load_objective")
      import
      type(c_ptr), value :: flow
      integer(c_int), value :: block
      type(chimflow_load), intent(in) :: weights
      integer(c_int) :: c_add_load_objective
    end function
    function c_add_wall_force_objective(flow, block, n, force_weights) bind(c, &
        name="chimflow_add_wall_force_objective")
      import
      type(c_ptr), value :: flow
      integer(c_int), value :: block
      integer(c_int), value :: n
      real(c_double), dimension(*), intent(in) :: force_weights
      integer(c_int) :: c_add_wall_force_objective
    end function
    function c_add_pressure_objective(flow, block, side, weight) bind(c, &
        name="chimflow_add_pressure_objective")
      import
      type(c_ptr), value :: flow
      integer(c_int), value :: block
      integer(c_int), value :: side
      real(c_double), value :: weight
      integer(c_int) :: c_add_pressure_objective
    end function
    function c_add_dissipation_objective(flow, weight) bind(c, &
        name="chimflow_add_dissipation_objective")
      import
      type(c_ptr), value :: flow
      real(c_double), value :: weight
      integer(c_int) :: c_add_dissipation_objective
    end function
    function c_get_outline_gradient(flow, block, outline, n, gradient) bind(c, &
        name="chimflow_get_outline_gradient")
      import
      type(c_ptr), value :: flow
      integer(c_int), value :: block
      type(c_ptr), value :: outline
      integer(c_int), value :: n
      real(c_double), dimension(*), intent(inout) :: gradient
      integer(c_int) :: c_get_outline_gradient
    end function
    function c_get_vertex_gradient(flow, block, n, gradient) bind(c, &
        name="chimflow_get_vertex_gradient")
      import
      type(c_ptr), value :: flow
      integer(c_int), value :: block
      integer(c_int), value :: n
      real(c_double), dimension(*), intent(inout) :: gradient
      integer(c_int) :: c_get_vertex_gradient
    end function
    function c_get_pose_gradient(flow, block, by_x, by_y, by_angle) bind(c, &
        name="chimflow_get_pose_gradient")
      import
      type(c_ptr), value :: flow
      integer(c_int), value :: block
      real(c_double), intent(inout) :: by_x
      real(c_double), intent(inout) :: by_y
      real(c_double), intent(inout) :: by_angle
      integer(c_int) :: c_get_pose_gradient
    end function
    function c_get_wall_sensitivity(flow, block, n, values) bind(c, &
        name="chimflow_get_wall_sensitivity")
      import
      type(c_ptr), value :: flow
      integer(c_int), value :: block
      integer(c_int), value :: n
      real(c_double), dimension(*), intent(inout) :: values
      integer(c_int) :: c_get_wall_sensitivity
    end function
    function c_get_viscosity_gradient(flow, value) bind(c, name="chimflow_get_viscosity_gradient")
      import
      type(c_ptr), value :: flow
      real(c_double), intent(inout) :: value
      integer(c_int) :: c_get_viscosity_gradient
    end function
    function c_get_sliding_gradient(flow, block, side, value) bind(c, &
        name="chimflow_get_sliding_gradient")
      import
      type(c_ptr), value :: flow
      integer(c_int), value :: block
      integer(c_int), value :: side
      real(c_double), intent(inout) :: value
      integer(c_int) :: c_get_sliding_gradient
    end function
    function c_get_inflow_gradient(flow, block, side, by_u, by_v) bind(c, &
        name="chimflow_get_inflow_gradient")
      import
      type(c_ptr), value :: flow
      integer(c_int), value :: block
      integer(c_int), value :: side
      real(c_double), intent(inout) :: by_u
      real(c_double), intent(inout) :: by_v
      integer(c_int) :: c_get_inflow_gradient
    end function
    function c_get_side_point_count(flow, block, side, count) bind(c, &
        name="chimflow_get_side_point_count")
      import
      type(c_ptr), value :: flow
      integer(c_int), value :: block
      integer(c_int), value :: side
      integer(c_int), intent(inout) :: count
      integer(c_int) :: c_get_side_point_count
    end function
    function c_get_side_gradient(flow, block, side, n, xy, gradient) bind(c, &
        name="chimflow_get_side_gradient")
      import
      type(c_ptr), value :: flow
      integer(c_int), value :: block
      integer(c_int), value :: side
      integer(c_int), value :: n
      real(c_double), dimension(*), intent(inout) :: xy
      real(c_double), dimension(*), intent(inout) :: gradient
      integer(c_int) :: c_get_side_gradient
    end function
    function c_get_block_count(flow, count) bind(c, name="chimflow_get_block_count")
      import
      type(c_ptr), value :: flow
      integer(c_int), intent(inout) :: count
      integer(c_int) :: c_get_block_count
    end function
    function c_get_cells(flow, block, ni, nj) bind(c, name="chimflow_get_cells")
      import
      type(c_ptr), value :: flow
      integer(c_int), value :: block
      integer(c_int), intent(inout) :: ni
      integer(c_int), intent(inout) :: nj
      integer(c_int) :: c_get_cells
    end function
    function c_get_vertices(flow, block, n, xy) bind(c, name="chimflow_get_vertices")
      import
      type(c_ptr), value :: flow
      integer(c_int), value :: block
      integer(c_int), value :: n
      real(c_double), dimension(*), intent(inout) :: xy
      integer(c_int) :: c_get_vertices
    end function
    function c_get_centres(flow, block, n, xy) bind(c, name="chimflow_get_centres")
      import
      type(c_ptr), value :: flow
      integer(c_int), value :: block
      integer(c_int), value :: n
      real(c_double), dimension(*), intent(inout) :: xy
      integer(c_int) :: c_get_centres
    end function
    function c_get_areas(flow, block, n, values) bind(c, name="chimflow_get_areas")
      import
      type(c_ptr), value :: flow
      integer(c_int), value :: block
      integer(c_int), value :: n
      real(c_double), dimension(*), intent(inout) :: values
      integer(c_int) :: c_get_areas
    end function
    function c_get_roles(flow, block, n, roles) bind(c, name="chimflow_get_roles")
      import
      type(c_ptr), value :: flow
      integer(c_int), value :: block
      integer(c_int), value :: n
      integer(c_int), dimension(*), intent(inout) :: roles
      integer(c_int) :: c_get_roles
    end function
    function c_get_weights(flow, block, n, values) bind(c, name="chimflow_get_weights")
      import
      type(c_ptr), value :: flow
      integer(c_int), value :: block
      integer(c_int), value :: n
      real(c_double), dimension(*), intent(inout) :: values
      integer(c_int) :: c_get_weights
    end function
    function c_get_velocity(flow, block, n, uv) bind(c, name="chimflow_get_velocity")
      import
      type(c_ptr), value :: flow
      integer(c_int), value :: block
      integer(c_int), value :: n
      real(c_double), dimension(*), intent(inout) :: uv
      integer(c_int) :: c_get_velocity
    end function
    function c_get_field(flow, block, field, n, values) bind(c, name="chimflow_get_field")
      import
      type(c_ptr), value :: flow
      integer(c_int), value :: block
      integer(c_int), value :: field
      integer(c_int), value :: n
      real(c_double), dimension(*), intent(inout) :: values
      integer(c_int) :: c_get_field
    end function
    function c_probe(flow, x, y, field, value) bind(c, name="chimflow_probe")
      import
      type(c_ptr), value :: flow
      real(c_double), value :: x
      real(c_double), value :: y
      integer(c_int), value :: field
      real(c_double), intent(inout) :: value
      integer(c_int) :: c_probe
    end function
    function c_get_load(flow, block, when, load) bind(c, name="chimflow_get_load")
      import
      type(c_ptr), value :: flow
      integer(c_int), value :: block
      integer(c_int), value :: when
      type(chimflow_load), intent(inout) :: load
      integer(c_int) :: c_get_load
    end function
    function c_get_load_about(flow, block, when, x, y, load) bind(c, &
        name="chimflow_get_load_about")
      import
      type(c_ptr), value :: flow
      integer(c_int), value :: block
      integer(c_int), value :: when
      real(c_double), value :: x
      real(c_double), value :: y
      type(chimflow_load), intent(inout) :: load
      integer(c_int) :: c_get_load_about
    end function
    function c_get_load_parts(flow, block, when, pressure, viscous) bind(c, &
        name="chimflow_get_load_parts")
      import
      type(c_ptr), value :: flow
      integer(c_int), value :: block
      integer(c_int), value :: when
      type(chimflow_load), intent(inout) :: pressure
      type(chimflow_load), intent(inout) :: viscous
      integer(c_int) :: c_get_load_parts
    end function
    function c_get_side_load(flow, block, side, when, load) bind(c, name="chimflow_get_side_load")
      import
      type(c_ptr), value :: flow
      integer(c_int), value :: block
      integer(c_int), value :: side
      integer(c_int), value :: when
      type(chimflow_load), intent(inout) :: load
      integer(c_int) :: c_get_side_load
    end function
    function c_get_added_mass(flow, block, matrix) bind(c, name="chimflow_get_added_mass")
      import
      type(c_ptr), value :: flow
      integer(c_int), value :: block
      real(c_double), dimension(*), intent(inout) :: matrix
      integer(c_int) :: c_get_added_mass
    end function
    function c_get_wall_size(flow, block, count, closed) bind(c, name="chimflow_get_wall_size")
      import
      type(c_ptr), value :: flow
      integer(c_int), value :: block
      integer(c_int), intent(inout) :: count
      type(c_ptr), value :: closed
      integer(c_int) :: c_get_wall_size
    end function
    function c_get_wall_vertices(flow, block, n, xy) bind(c, name="chimflow_get_wall_vertices")
      import
      type(c_ptr), value :: flow
      integer(c_int), value :: block
      integer(c_int), value :: n
      real(c_double), dimension(*), intent(inout) :: xy
      integer(c_int) :: c_get_wall_vertices
    end function
    function c_get_wall_normals(flow, block, n, normals) bind(c, name="chimflow_get_wall_normals")
      import
      type(c_ptr), value :: flow
      integer(c_int), value :: block
      integer(c_int), value :: n
      real(c_double), dimension(*), intent(inout) :: normals
      integer(c_int) :: c_get_wall_normals
    end function
    function c_get_wall_pressure(flow, block, when, n, values) bind(c, &
        name="chimflow_get_wall_pressure")
      import
      type(c_ptr), value :: flow
      integer(c_int), value :: block
      integer(c_int), value :: when
      integer(c_int), value :: n
      real(c_double), dimension(*), intent(inout) :: values
      integer(c_int) :: c_get_wall_pressure
    end function
    function c_get_wall_shear(flow, block, when, n, shear) bind(c, name="chimflow_get_wall_shear")
      import
      type(c_ptr), value :: flow
      integer(c_int), value :: block
      integer(c_int), value :: when
      integer(c_int), value :: n
      real(c_double), dimension(*), intent(inout) :: shear
      integer(c_int) :: c_get_wall_shear
    end function
    function c_get_wall_forces(flow, block, when, n, forces) bind(c, &
        name="chimflow_get_wall_forces")
      import
      type(c_ptr), value :: flow
      integer(c_int), value :: block
      integer(c_int), value :: when
      integer(c_int), value :: n
      real(c_double), dimension(*), intent(inout) :: forces
      integer(c_int) :: c_get_wall_forces
    end function
    function c_allow_contact(flow, allow) bind(c, name="chimflow_allow_contact")
      import
      type(c_ptr), value :: flow
      integer(c_int), value :: allow
      integer(c_int) :: c_allow_contact
    end function
    function c_set_roughness(flow, height) bind(c, name="chimflow_set_roughness")
      import
      type(c_ptr), value :: flow
      real(c_double), value :: height
      integer(c_int) :: c_set_roughness
    end function
    function c_get_near_pair_count(flow, count) bind(c, name="chimflow_get_near_pair_count")
      import
      type(c_ptr), value :: flow
      integer(c_int), intent(inout) :: count
      integer(c_int) :: c_get_near_pair_count
    end function
    function c_get_near_pairs(flow, n, bodies, others, gaps, xy, other_xy, normals, dampings) &
        bind(c, name="chimflow_get_near_pairs")
      import
      type(c_ptr), value :: flow
      integer(c_int), value :: n
      integer(c_int), dimension(*), intent(inout) :: bodies
      integer(c_int), dimension(*), intent(inout) :: others
      real(c_double), dimension(*), intent(inout) :: gaps
      real(c_double), dimension(*), intent(inout) :: xy
      real(c_double), dimension(*), intent(inout) :: other_xy
      real(c_double), dimension(*), intent(inout) :: normals
      real(c_double), dimension(*), intent(inout) :: dampings
      integer(c_int) :: c_get_near_pairs
    end function
    function c_get_warning_count(flow, count) bind(c, name="chimflow_get_warning_count")
      import
      type(c_ptr), value :: flow
      integer(c_int), intent(inout) :: count
      integer(c_int) :: c_get_warning_count
    end function
    function c_get_warning(flow, index, warning, figure, block, x, y) bind(c, &
        name="chimflow_get_warning")
      import
      type(c_ptr), value :: flow
      integer(c_int), value :: index
      integer(c_int), intent(inout) :: warning
      real(c_double), intent(inout) :: figure
      type(c_ptr), value :: block
      type(c_ptr), value :: x
      type(c_ptr), value :: y
      integer(c_int) :: c_get_warning
    end function
    function c_get_warning_text(flow, index, text) bind(c, name="chimflow_get_warning_text")
      import
      type(c_ptr), value :: flow
      integer(c_int), value :: index
      type(c_ptr), intent(inout) :: text
      integer(c_int) :: c_get_warning_text
    end function
    function c_snapshot_create() bind(c, name="chimflow_snapshot_create")
      import
      type(c_ptr) :: c_snapshot_create
    end function
    function c_snapshot_destroy(snapshot) bind(c, name="chimflow_snapshot_destroy")
      import
      type(c_ptr), value :: snapshot
      integer(c_int) :: c_snapshot_destroy
    end function
    function c_save(flow, snapshot) bind(c, name="chimflow_save")
      import
      type(c_ptr), value :: flow
      type(c_ptr), value :: snapshot
      integer(c_int) :: c_save
    end function
    function c_restore(flow, snapshot) bind(c, name="chimflow_restore")
      import
      type(c_ptr), value :: flow
      type(c_ptr), value :: snapshot
      integer(c_int) :: c_restore
    end function
    function c_write_checkpoint(flow, path) bind(c, name="chimflow_write_checkpoint")
      import
      type(c_ptr), value :: flow
      character(kind=c_char), dimension(*), intent(in) :: path
      integer(c_int) :: c_write_checkpoint
    end function
    function c_read_checkpoint(flow, path) bind(c, name="chimflow_read_checkpoint")
      import
      type(c_ptr), value :: flow
      character(kind=c_char), dimension(*), intent(in) :: path
      integer(c_int) :: c_read_checkpoint
    end function
    function c_write_vtk(flow, path) bind(c, name="chimflow_write_vtk")
      import
      type(c_ptr), value :: flow
      character(kind=c_char), dimension(*), intent(in) :: path
      integer(c_int) :: c_write_vtk
    end function
    function c_append_vtk(flow, path) bind(c, name="chimflow_append_vtk")
      import
      type(c_ptr), value :: flow
      character(kind=c_char), dimension(*), intent(in) :: path
      integer(c_int) :: c_append_vtk
    end function
    function c_write_png(flow, path, field) bind(c, name="chimflow_write_png")
      import
      type(c_ptr), value :: flow
      character(kind=c_char), dimension(*), intent(in) :: path
      integer(c_int), value :: field
      integer(c_int) :: c_write_png
    end function
    function c_append_png(flow, path, field) bind(c, name="chimflow_append_png")
      import
      type(c_ptr), value :: flow
      character(kind=c_char), dimension(*), intent(in) :: path
      integer(c_int), value :: field
      integer(c_int) :: c_append_png
    end function
    function c_write_roles_png(flow, path) bind(c, name="chimflow_write_roles_png")
      import
      type(c_ptr), value :: flow
      character(kind=c_char), dimension(*), intent(in) :: path
      integer(c_int) :: c_write_roles_png
    end function
    function c_set_picture_width(flow, pixels) bind(c, name="chimflow_set_picture_width")
      import
      type(c_ptr), value :: flow
      integer(c_int), value :: pixels
      integer(c_int) :: c_set_picture_width
    end function
    function c_set_picture_window(flow, x0, y0, x1, y1) bind(c, &
        name="chimflow_set_picture_window")
      import
      type(c_ptr), value :: flow
      real(c_double), value :: x0
      real(c_double), value :: y0
      real(c_double), value :: x1
      real(c_double), value :: y1
      integer(c_int) :: c_set_picture_window
    end function
    function c_set_picture_range(flow, low, high) bind(c, name="chimflow_set_picture_range")
      import
      type(c_ptr), value :: flow
      real(c_double), value :: low
      real(c_double), value :: high
      integer(c_int) :: c_set_picture_range
    end function
    function c_set_picture_grids(flow, show) bind(c, name="chimflow_set_picture_grids")
      import
      type(c_ptr), value :: flow
      integer(c_int), value :: show
      integer(c_int) :: c_set_picture_grids
    end function
    function c_set_picture_streamlines(flow, count) bind(c, &
        name="chimflow_set_picture_streamlines")
      import
      type(c_ptr), value :: flow
      integer(c_int), value :: count
      integer(c_int) :: c_set_picture_streamlines
    end function
    function c_accelerator_create() bind(c, name="chimflow_accelerator_create")
      import
      type(c_ptr) :: c_accelerator_create
    end function
    function c_accelerator_destroy(accelerator) bind(c, name="chimflow_accelerator_destroy")
      import
      type(c_ptr), value :: accelerator
      integer(c_int) :: c_accelerator_destroy
    end function
    pure function c_accelerator_message(accelerator) bind(c, name="chimflow_accelerator_message")
      import
      type(c_ptr), value :: accelerator
      type(c_ptr) :: c_accelerator_message
    end function
    function c_accelerator_start(accelerator, method, length) bind(c, &
        name="chimflow_accelerator_start")
      import
      type(c_ptr), value :: accelerator
      integer(c_int), value :: method
      integer(c_int), value :: length
      integer(c_int) :: c_accelerator_start
    end function
    function c_accelerator_set_relaxation(accelerator, factor) bind(c, &
        name="chimflow_accelerator_set_relaxation")
      import
      type(c_ptr), value :: accelerator
      real(c_double), value :: factor
      integer(c_int) :: c_accelerator_set_relaxation
    end function
    function c_accelerator_set_reuse(accelerator, steps) bind(c, &
        name="chimflow_accelerator_set_reuse")
      import
      type(c_ptr), value :: accelerator
      integer(c_int), value :: steps
      integer(c_int) :: c_accelerator_set_reuse
    end function
    function c_accelerator_set_filter(accelerator, limit) bind(c, &
        name="chimflow_accelerator_set_filter")
      import
      type(c_ptr), value :: accelerator
      real(c_double), value :: limit
      integer(c_int) :: c_accelerator_set_filter
    end function
    function c_accelerator_set_weights(accelerator, n, values) bind(c, &
        name="chimflow_accelerator_set_weights")
      import
      type(c_ptr), value :: accelerator
      integer(c_int), value :: n
      real(c_double), dimension(*), intent(in) :: values
      integer(c_int) :: c_accelerator_set_weights
    end function
    function c_accelerator_update(accelerator, n, guess, answer, residual) bind(c, &
        name="chimflow_accelerator_update")
      import
      type(c_ptr), value :: accelerator
      integer(c_int), value :: n
      real(c_double), dimension(*), intent(inout) :: guess
      real(c_double), dimension(*), intent(in) :: answer
      type(c_ptr), value :: residual
      integer(c_int) :: c_accelerator_update
    end function
    function c_accelerator_finish_step(accelerator) bind(c, &
        name="chimflow_accelerator_finish_step")
      import
      type(c_ptr), value :: accelerator
      integer(c_int) :: c_accelerator_finish_step
    end function
    function c_accelerator_reset(accelerator) bind(c, name="chimflow_accelerator_reset")
      import
      type(c_ptr), value :: accelerator
      integer(c_int) :: c_accelerator_reset
    end function
    function c_accelerator_get_state_size(accelerator, count) bind(c, &
        name="chimflow_accelerator_get_state_size")
      import
      type(c_ptr), value :: accelerator
      integer(c_int), intent(inout) :: count
      integer(c_int) :: c_accelerator_get_state_size
    end function
    function c_accelerator_get_state(accelerator, n, values) bind(c, &
        name="chimflow_accelerator_get_state")
      import
      type(c_ptr), value :: accelerator
      integer(c_int), value :: n
      real(c_double), dimension(*), intent(inout) :: values
      integer(c_int) :: c_accelerator_get_state
    end function
    function c_accelerator_set_state(accelerator, n, values) bind(c, &
        name="chimflow_accelerator_set_state")
      import
      type(c_ptr), value :: accelerator
      integer(c_int), value :: n
      real(c_double), dimension(*), intent(in) :: values
      integer(c_int) :: c_accelerator_set_state
    end function
    function c_mapping_create() bind(c, name="chimflow_mapping_create")
      import
      type(c_ptr) :: c_mapping_create
    end function
    function c_mapping_destroy(mapping) bind(c, name="chimflow_mapping_destroy")
      import
      type(c_ptr), value :: mapping
      integer(c_int) :: c_mapping_destroy
    end function
    pure function c_mapping_message(mapping) bind(c, name="chimflow_mapping_message")
      import
      type(c_ptr), value :: mapping
      type(c_ptr) :: c_mapping_message
    end function
    function c_mapping_set_surface(mapping, n_wall, wall_xy, n_nodes, node_xy, closed) bind(c, &
        name="chimflow_mapping_set_surface")
      import
      type(c_ptr), value :: mapping
      integer(c_int), value :: n_wall
      real(c_double), dimension(*), intent(in) :: wall_xy
      integer(c_int), value :: n_nodes
      real(c_double), dimension(*), intent(in) :: node_xy
      integer(c_int), value :: closed
      integer(c_int) :: c_mapping_set_surface
    end function
    function c_mapping_set_beam(mapping, n_wall, wall_xy, n_nodes, node_xy) bind(c, &
        name="chimflow_mapping_set_beam")
      import
      type(c_ptr), value :: mapping
      integer(c_int), value :: n_wall
      real(c_double), dimension(*), intent(in) :: wall_xy
      integer(c_int), value :: n_nodes
      real(c_double), dimension(*), intent(in) :: node_xy
      integer(c_int) :: c_mapping_set_beam
    end function
    function c_mapping_get_positions(mapping, n_wall, wall_xy, n_nodes, node_xy, angles) bind(c, &
        name="chimflow_mapping_get_positions")
      import
      type(c_ptr), value :: mapping
      integer(c_int), value :: n_wall
      real(c_double), dimension(*), intent(inout) :: wall_xy
      integer(c_int), value :: n_nodes
      real(c_double), dimension(*), intent(in) :: node_xy
      type(c_ptr), value :: angles
      integer(c_int) :: c_mapping_get_positions
    end function
    function c_mapping_get_velocities(mapping, n_wall, wall_uv, n_nodes, node_uv, angles, spins) &
        bind(c, name="chimflow_mapping_get_velocities")
      import
      type(c_ptr), value :: mapping
      integer(c_int), value :: n_wall
      real(c_double), dimension(*), intent(inout) :: wall_uv
      integer(c_int), value :: n_nodes
      real(c_double), dimension(*), intent(in) :: node_uv
      type(c_ptr), value :: angles
      type(c_ptr), value :: spins
      integer(c_int) :: c_mapping_get_velocities
    end function
    function c_mapping_get_loads(mapping, n_wall, wall_forces, n_nodes, node_forces, angles, &
        moments) bind(c, name="chimflow_mapping_get_loads")
      import
      type(c_ptr), value :: mapping
      integer(c_int), value :: n_wall
      real(c_double), dimension(*), intent(in) :: wall_forces
      integer(c_int), value :: n_nodes
      real(c_double), dimension(*), intent(inout) :: node_forces
      type(c_ptr), value :: angles
      type(c_ptr), value :: moments
      integer(c_int) :: c_mapping_get_loads
    end function
  end interface

contains

  ! A copy of a C string.
  recursive function string_at(address) result(text)
    type(c_ptr), intent(in) :: address
    character(len=c_strlen(address)) :: text
    character(kind=c_char), pointer :: letters(:)
    integer :: k
    call c_f_pointer(address, letters, [len(text)])
    do k = 1, len(text)
      text(k:k) = letters(k)
    end do
  end function

end module chimflow_c

module chimflow
  use chimflow_c
  implicit none
  private

  public :: chimflow_rigid, chimflow_load
  public :: chimflow_velocity_fn, chimflow_pressure_fn, chimflow_rigid_fn, chimflow_progress_fn
  public :: chimflow_version, chimflow_status_text, chimflow_create, chimflow_destroy, &
      chimflow_message, chimflow_clone, chimflow_add_uniform_background, &
      chimflow_add_stretched_background, chimflow_add_background, chimflow_add_rectangle, &
      chimflow_add_polar, chimflow_add_block, chimflow_add_plot3d, chimflow_count_plot3d, &
      chimflow_add_rim, chimflow_relayer_block, chimflow_trim_block, chimflow_replace_block, &
      chimflow_remove_block, chimflow_set_overlap_layers, chimflow_hold_overset, chimflow_check, &
      chimflow_get_report, chimflow_get_quality, chimflow_outline_create, &
      chimflow_outline_destroy, chimflow_outline_message, chimflow_outline_set_points, &
      chimflow_outline_set_polygon, chimflow_outline_set_polyline, chimflow_outline_set_ellipse, &
      chimflow_outline_set_naca4, chimflow_outline_read, chimflow_outline_normalise, &
      chimflow_outline_transform, chimflow_outline_set_cells_around, chimflow_outline_set_layers, &
      chimflow_outline_set_wall_spacing, chimflow_outline_set_block_thickness, &
      chimflow_outline_set_outer_spacing, chimflow_outline_set_refinement, &
      chimflow_outline_get_size, chimflow_outline_get_points, chimflow_outline_get_area, &
      chimflow_add_body, chimflow_replace_body, chimflow_set_wall, chimflow_set_wall_velocity, &
      chimflow_set_slip, chimflow_set_inflow, chimflow_set_inflow_profile, chimflow_set_outflow, &
      chimflow_set_outflow_profile, chimflow_set_pressure_datum, chimflow_clear_pressure_datum, &
      chimflow_set_periodic, chimflow_set_overset, chimflow_get_boundary, chimflow_set_density, &
      chimflow_set_viscosity, chimflow_set_body_force, chimflow_set_uniform_velocity, &
      chimflow_set_velocity, chimflow_set_pressure, chimflow_set_time, chimflow_set_scheme, &
      chimflow_set_discretisation, chimflow_set_courant, chimflow_set_tolerance, &
      chimflow_set_max_iterations, chimflow_set_threads, chimflow_set_pivot, &
      chimflow_set_rigid_motion, chimflow_set_mesh_velocity, chimflow_load_rigid_motion, &
      chimflow_load_mesh_velocity, chimflow_follow, chimflow_clear_motion, &
      chimflow_set_initial_rigid, chimflow_set_rigid_target, chimflow_set_wall_target, &
      chimflow_set_vertex_target, chimflow_get_rigid, chimflow_get_stable_dt, chimflow_step, &
      chimflow_advance, chimflow_set_progress, chimflow_get_time, chimflow_get_count, &
      chimflow_get_seconds, chimflow_solve_steady, chimflow_solve_adjoint, &
      chimflow_solve_objective_adjoint, chimflow_evaluate_objective, chimflow_clear_objective, &
      chimflow_add_load_objective, chimflow_add_wall_force_objective, &
      chimflow_add_pressure_objective, chimflow_add_dissipation_objective, &
      chimflow_get_outline_gradient, chimflow_get_vertex_gradient, chimflow_get_pose_gradient, &
      chimflow_get_wall_sensitivity, chimflow_get_viscosity_gradient, &
      chimflow_get_sliding_gradient, chimflow_get_inflow_gradient, chimflow_get_side_point_count, &
      chimflow_get_side_gradient, chimflow_get_block_count, chimflow_get_cells, &
      chimflow_get_vertices, chimflow_get_centres, chimflow_get_areas, chimflow_get_roles, &
      chimflow_get_weights, chimflow_get_velocity, chimflow_get_field, chimflow_probe, &
      chimflow_get_load, chimflow_get_load_about, chimflow_get_load_parts, chimflow_get_side_load, &
      chimflow_get_added_mass, chimflow_get_wall_size, chimflow_get_wall_vertices, &
      chimflow_get_wall_normals, chimflow_get_wall_pressure, chimflow_get_wall_shear, &
      chimflow_get_wall_forces, chimflow_allow_contact, chimflow_set_roughness, &
      chimflow_get_near_pair_count, chimflow_get_near_pairs, chimflow_get_warning_count, &
      chimflow_get_warning, chimflow_get_warning_text, chimflow_snapshot_create, &
      chimflow_snapshot_destroy, chimflow_save, chimflow_restore, chimflow_write_checkpoint, &
      chimflow_read_checkpoint, chimflow_write_vtk, chimflow_append_vtk, chimflow_write_png, &
      chimflow_append_png, chimflow_write_roles_png, chimflow_set_picture_width, &
      chimflow_set_picture_window, chimflow_set_picture_range, chimflow_set_picture_grids, &
      chimflow_set_picture_streamlines, chimflow_accelerator_create, chimflow_accelerator_destroy, &
      chimflow_accelerator_message, chimflow_accelerator_start, &
      chimflow_accelerator_set_relaxation, chimflow_accelerator_set_reuse, &
      chimflow_accelerator_set_filter, chimflow_accelerator_set_weights, &
      chimflow_accelerator_update, chimflow_accelerator_finish_step, chimflow_accelerator_reset, &
      chimflow_accelerator_get_state_size, chimflow_accelerator_get_state, &
      chimflow_accelerator_set_state, chimflow_mapping_create, chimflow_mapping_destroy, &
      chimflow_mapping_message, chimflow_mapping_set_surface, chimflow_mapping_set_beam, &
      chimflow_mapping_get_positions, chimflow_mapping_get_velocities, chimflow_mapping_get_loads, &
      CHIMFLOW_VERSION_NUMBER, CHIMFLOW_OK, CHIMFLOW_ERROR_NULL_POINTER, &
      CHIMFLOW_ERROR_NOT_FINITE, CHIMFLOW_ERROR_WRONG_LENGTH, CHIMFLOW_ERROR_INVALID_ARGUMENT, &
      CHIMFLOW_ERROR_WRONG_ORDER, CHIMFLOW_ERROR_INVERTED_CELL, CHIMFLOW_ERROR_OVERLAP, &
      CHIMFLOW_ERROR_NO_DONOR, CHIMFLOW_ERROR_NET_INFLOW, CHIMFLOW_ERROR_CALLBACK, &
      CHIMFLOW_ERROR_DIVERGED, CHIMFLOW_ERROR_NOT_CONVERGED, CHIMFLOW_ERROR_STEP_TOO_LONG, &
      CHIMFLOW_ERROR_OUTSIDE_FLUID, CHIMFLOW_ERROR_IO, CHIMFLOW_ERROR_FORMAT, &
      CHIMFLOW_ERROR_CHECKPOINT_TRUNCATED, CHIMFLOW_ERROR_CHECKPOINT_CORRUPT, &
      CHIMFLOW_ERROR_CHECKPOINT_NEWER, CHIMFLOW_ERROR_MISMATCH, CHIMFLOW_ERROR_OUT_OF_MEMORY, &
      CHIMFLOW_ERROR_CANCELLED, CHIMFLOW_ERROR_BUSY, CHIMFLOW_ERROR_INTERNAL, CHIMFLOW_I_MIN, &
      CHIMFLOW_I_MAX, CHIMFLOW_J_MIN, CHIMFLOW_J_MAX, CHIMFLOW_LEFT, CHIMFLOW_RIGHT, &
      CHIMFLOW_BOTTOM, CHIMFLOW_TOP, CHIMFLOW_OVERSET, CHIMFLOW_WALL, CHIMFLOW_SLIP, &
      CHIMFLOW_INFLOW, CHIMFLOW_OUTFLOW, CHIMFLOW_PERIODIC, CHIMFLOW_ATTACHED, CHIMFLOW_EULER, &
      CHIMFLOW_ARS222, CHIMFLOW_DEFAULT, CHIMFLOW_PAPER, CHIMFLOW_FRINGE, CHIMFLOW_HOLE, &
      CHIMFLOW_FIELD, CHIMFLOW_VELOCITY_X, CHIMFLOW_VELOCITY_Y, CHIMFLOW_SPEED, CHIMFLOW_PRESSURE, &
      CHIMFLOW_VORTICITY, CHIMFLOW_ADJOINT_VELOCITY_X, CHIMFLOW_ADJOINT_VELOCITY_Y, &
      CHIMFLOW_ADJOINT_PRESSURE, CHIMFLOW_SENSITIVITY, CHIMFLOW_END, CHIMFLOW_MEAN, &
      CHIMFLOW_COUNT_STEPS, CHIMFLOW_COUNT_PRESSURE_ITERATIONS, CHIMFLOW_COUNT_VISCOUS_ITERATIONS, &
      CHIMFLOW_COUNT_NEWTON_ITERATIONS, CHIMFLOW_COUNT_LAST_PRESSURE_ITERATIONS, &
      CHIMFLOW_COUNT_ASSEMBLIES, CHIMFLOW_COUNT_CELLS, CHIMFLOW_COUNT_FIELD_CELLS, &
      CHIMFLOW_COUNT_FRINGE_CELLS, CHIMFLOW_COUNT_STEADY_ITERATIONS, &
      CHIMFLOW_COUNT_COUPLED_ITERATIONS, CHIMFLOW_SECONDS_TOTAL, CHIMFLOW_SECONDS_MOTION, &
      CHIMFLOW_SECONDS_ASSEMBLY, CHIMFLOW_SECONDS_CONVECTION, CHIMFLOW_SECONDS_VISCOUS, &
      CHIMFLOW_SECONDS_PRESSURE, CHIMFLOW_QUALITY_ORPHANS, CHIMFLOW_QUALITY_MIN_ANGLE_DEGREES, &
      CHIMFLOW_QUALITY_MAX_ASPECT_RATIO, CHIMFLOW_QUALITY_MAX_GROWTH, &
      CHIMFLOW_QUALITY_MAX_SIZE_MISMATCH, CHIMFLOW_QUALITY_MIN_OVERLAP_CELLS, CHIMFLOW_AITKEN, &
      CHIMFLOW_IQN_ILS, CHIMFLOW_WARNING_BOUNDARY_LAYER, CHIMFLOW_WARNING_GAP, &
      CHIMFLOW_WARNING_MASS_DEFECT, CHIMFLOW_WARNING_POSE_MISMATCH, &
      CHIMFLOW_WARNING_VORTICITY_LOSS, CHIMFLOW_WARNING_ENTERING_JET

  ! Handles. Each holds the pointer that C uses, so that a mixed host can pass it on.
  type, public :: chimflow_solver
    type(c_ptr) :: handle = c_null_ptr
  end type
  type, public :: chimflow_snapshot
    type(c_ptr) :: handle = c_null_ptr
  end type
  type, public :: chimflow_outline
    type(c_ptr) :: handle = c_null_ptr
  end type
  type, public :: chimflow_accelerator
    type(c_ptr) :: handle = c_null_ptr
  end type
  type, public :: chimflow_mapping
    type(c_ptr) :: handle = c_null_ptr
  end type

  interface chimflow_set_velocity
    module procedure set_velocity_flat, set_velocity_block
  end interface
  interface chimflow_set_pressure
    module procedure set_pressure_flat, set_pressure_block
  end interface
  interface chimflow_set_vertex_target
    module procedure set_vertex_target_flat, set_vertex_target_block
  end interface
  interface chimflow_get_vertex_gradient
    module procedure get_vertex_gradient_flat, get_vertex_gradient_block
  end interface
  interface chimflow_get_vertices
    module procedure get_vertices_flat, get_vertices_block
  end interface
  interface chimflow_get_centres
    module procedure get_centres_flat, get_centres_block
  end interface
  interface chimflow_get_areas
    module procedure get_areas_flat, get_areas_block
  end interface
  interface chimflow_get_roles
    module procedure get_roles_flat, get_roles_block
  end interface
  interface chimflow_get_weights
    module procedure get_weights_flat, get_weights_block
  end interface
  interface chimflow_get_velocity
    module procedure get_velocity_flat, get_velocity_block
  end interface
  interface chimflow_get_field
    module procedure get_field_flat, get_field_block
  end interface

contains

  ! The number of pairs in an array of this shape; or -1, which the library refuses.
  recursive pure function pair_count(extents) result(n)
    integer, intent(in) :: extents(2)
    integer(c_int) :: n
    n = int(merge(extents(2), -1, extents(1) == 2), c_int)
  end function

  ! The length of an array over a block's cells (extra = 0) or vertices (1); or -1, for a shape
  ! that is not the block's, such as a transposed one.
  recursive function block_length(flow, block, extents, extra) result(n)
    type(chimflow_solver), intent(in) :: flow
    integer(c_int), intent(in) :: block
    integer, intent(in) :: extents(:), extra
    integer(c_int) :: n, ni, nj
    integer :: last
    last = size(extents)
    n = int(extents(last - 1) * extents(last), c_int)
    if (any(extents(:last - 2) /= 2)) n = -1
    if (c_get_cells(flow%handle, block, ni, nj) /= 0) return
    if (any(extents(last - 1:) /= [ni, nj] + extra)) n = -1
  end function

  ! The version of the library. It serves this header if it is at least CHIMFLOW_VERSION_NUMBER.
  recursive function chimflow_version() result(number)
    integer(c_int) :: number
    number = c_version()
  end function

  ! A few words on a status, valid for ever. The handle's message says more.
  recursive function chimflow_status_text(status) result(text)
    integer(c_int), intent(in) :: status
    character(len=c_strlen(c_status_text(status))) :: text
    text = string_at(c_status_text(status))
  end function

  ! A solver with no blocks. NULL if there is no memory.
  recursive function chimflow_create() result(made)
    type(chimflow_solver) :: made
    made%handle = c_create()
  end function

  ! Frees a solver and ends its threads. NULL is allowed.
  recursive function chimflow_destroy(flow) result(status)
    type(chimflow_solver), intent(inout) :: flow
    integer(c_int) :: status
    status = c_destroy(flow%handle)
    if (status == 0) flow%handle = c_null_ptr
  end function

  ! Why the last failed call on this handle failed, or "" if none has. Never NULL. The text is
  ! UTF-8, and is the handle's: the next failure overwrites it.
  recursive function chimflow_message(flow) result(text)
    type(chimflow_solver), intent(in) :: flow
    character(len=c_strlen(c_message(flow%handle))) :: text
    text = string_at(c_message(flow%handle))
  end function

  ! Makes an independent solver in the same state, to be destroyed in its turn. It has the same
  ! callbacks and `user` pointers.
  recursive function chimflow_clone(flow, copy) result(status)
    type(chimflow_solver), intent(in) :: flow
    type(chimflow_solver), intent(inout) :: copy
    integer(c_int) :: status
    status = c_clone(flow%handle, copy%handle)
  end function

  ! Adds a background of `ni` by `nj` equal cells from (x0, y0) to (x1, y1). Its sides start as
  ! walls. There is at most one background. `block` may be NULL.
  recursive function chimflow_add_uniform_background(flow, x0, y0, x1, y1, ni, nj, block) &
      result(status)
    type(chimflow_solver), intent(in) :: flow
    real(c_double), intent(in) :: x0
    real(c_double), intent(in) :: y0
    real(c_double), intent(in) :: x1
    real(c_double), intent(in) :: y1
    integer(c_int), intent(in) :: ni
    integer(c_int), intent(in) :: nj
    integer(c_int), intent(inout), target, optional :: block
    integer(c_int) :: status
    type(c_ptr) :: block_at
    block_at = c_null_ptr
    if (present(block)) block_at = c_loc(block)
    status = c_add_uniform_background(flow%handle, x0, y0, x1, y1, ni, nj, block_at)
  end function

  ! Adds a background whose cells have size `spacing` over the core box, and outside it grow by
  ! at most the ratio `growth` from one to the next. `block` may be NULL.
  recursive function chimflow_add_stretched_background(flow, x0, y0, x1, y1, core_x0, core_y0, &
      core_x1, core_y1, spacing, growth, block) result(status)
    type(chimflow_solver), intent(in) :: flow
    real(c_double), intent(in) :: x0
    real(c_double), intent(in) :: y0
    real(c_double), intent(in) :: x1
    real(c_double), intent(in) :: y1
    real(c_double), intent(in) :: core_x0
    real(c_double), intent(in) :: core_y0
    real(c_double), intent(in) :: core_x1
    real(c_double), intent(in) :: core_y1
    real(c_double), intent(in) :: spacing
    real(c_double), intent(in) :: growth
    integer(c_int), intent(inout), target, optional :: block
    integer(c_int) :: status
    type(c_ptr) :: block_at
    block_at = c_null_ptr
    if (present(block)) block_at = c_loc(block)
    status = c_add_stretched_background(flow%handle, x0, y0, x1, y1, core_x0, core_y0, core_x1, &
        core_y1, spacing, growth, block_at)
  end function

  ! Adds a background with the given increasing grid lines, so of `nx` - 1 by `ny` - 1 cells.
  ! `block` may be NULL.
  recursive function chimflow_add_background(flow, x_lines, y_lines, block) result(status)
    type(chimflow_solver), intent(in) :: flow
    real(c_double), contiguous, intent(in) :: x_lines(:)
    real(c_double), contiguous, intent(in) :: y_lines(:)
    integer(c_int), intent(inout), target, optional :: block
    integer(c_int) :: status
    integer(c_int) :: nx
    integer(c_int) :: ny
    type(c_ptr) :: block_at
    nx = size(x_lines)
    ny = size(y_lines)
    block_at = c_null_ptr
    if (present(block)) block_at = c_loc(block)
    status = c_add_background(flow%handle, nx, x_lines, ny, y_lines, block_at)
  end function

  ! Adds a block of `ni` by `nj` equal cells. Its sides start as overset. `block` may be NULL.
  recursive function chimflow_add_rectangle(flow, x0, y0, x1, y1, ni, nj, block) result(status)
    type(chimflow_solver), intent(in) :: flow
    real(c_double), intent(in) :: x0
    real(c_double), intent(in) :: y0
    real(c_double), intent(in) :: x1
    real(c_double), intent(in) :: y1
    integer(c_int), intent(in) :: ni
    integer(c_int), intent(in) :: nj
    integer(c_int), intent(inout), target, optional :: block
    integer(c_int) :: status
    type(c_ptr) :: block_at
    block_at = c_null_ptr
    if (present(block)) block_at = c_loc(block)
    status = c_add_rectangle(flow%handle, x0, y0, x1, y1, ni, nj, block_at)
  end function

  ! Adds a ring about (x, y) between two radii: a cylinder, with its wall on the inside. i runs
  ! anticlockwise from +x, and j outwards. `grading` is the height of the last layer over that of
  ! the first. `block` may be NULL.
  recursive function chimflow_add_polar(flow, x, y, inner, outer, around, radial, grading, block) &
      result(status)
    type(chimflow_solver), intent(in) :: flow
    real(c_double), intent(in) :: x
    real(c_double), intent(in) :: y
    real(c_double), intent(in) :: inner
    real(c_double), intent(in) :: outer
    integer(c_int), intent(in) :: around
    integer(c_int), intent(in) :: radial
    real(c_double), intent(in) :: grading
    integer(c_int), intent(inout), target, optional :: block
    integer(c_int) :: status
    type(c_ptr) :: block_at
    block_at = c_null_ptr
    if (present(block)) block_at = c_loc(block)
    status = c_add_polar(flow%handle, x, y, inner, outer, around, radial, grading, block_at)
  end function

  ! Adds a block of `ni` by `nj` cells from its (`ni` + 1) * (`nj` + 1) vertices, of either
  ! handedness. It is an O-grid if the last column repeats the first, and a C-grid if the ends of
  ! the first row lie on each other; CHIMFLOW_J_MIN then starts as a wall. Other sides start as
  ! overset. `block` may be NULL.
  recursive function chimflow_add_block(flow, xy, block) result(status)
    type(chimflow_solver), intent(in) :: flow
    real(c_double), contiguous, intent(in) :: xy(:, :, :)
    integer(c_int), intent(inout), target, optional :: block
    integer(c_int) :: status
    integer(c_int) :: ni
    integer(c_int) :: nj
    type(c_ptr) :: block_at
    ni = size(xy, 2) - 1
    nj = size(xy, 3) - 1
    if (size(xy, 1) /= 2) ni = -1
    block_at = c_null_ptr
    if (present(block)) block_at = c_loc(block)
    status = c_add_block(flow%handle, ni, nj, xy, block_at)
  end function

  ! Adds grid number `index`, from 0, of a Plot3D file: scaled, turned about the origin, then
  ! shifted by (dx, dy). `plane` picks a plane of a 3D grid, from 0; -1 takes the flat one.
  ! Blocks that abut to form an O-grid or a C-grid are one grid, in the place of the first.
  ! `block` may be NULL.
  recursive function chimflow_add_plot3d(flow, path, index, plane, scale, angle, dx, dy, block) &
      result(status)
    type(chimflow_solver), intent(in) :: flow
    character(len=*), intent(in) :: path
    integer(c_int), intent(in) :: index
    integer(c_int), intent(in) :: plane
    real(c_double), intent(in) :: scale
    real(c_double), intent(in) :: angle
    real(c_double), intent(in) :: dx
    real(c_double), intent(in) :: dy
    integer(c_int), intent(inout), target, optional :: block
    integer(c_int) :: status
    type(c_ptr) :: block_at
    block_at = c_null_ptr
    if (present(block)) block_at = c_loc(block)
    status = c_add_plot3d(flow%handle, trim(path) // c_null_char, index, plane, scale, angle, dx, &
        dy, block_at)
  end function

  ! The number of grids in a Plot3D file, with the blocks that are joined counted as one.
  recursive function chimflow_count_plot3d(flow, path, count) result(status)
    type(chimflow_solver), intent(in) :: flow
    character(len=*), intent(in) :: path
    integer(c_int), intent(inout) :: count
    integer(c_int) :: status
    status = c_count_plot3d(flow%handle, trim(path) // c_null_char, count)
  end function

  ! Adds the layers of overlap to a block: all round an open one, and outside an O-grid or a
  ! C-grid. Their height tends to `spacing`; 0 takes the background's cell size.
  recursive function chimflow_add_rim(flow, block, spacing) result(status)
    type(chimflow_solver), intent(in) :: flow
    integer(c_int), intent(in) :: block
    real(c_double), intent(in) :: spacing
    integer(c_int) :: status
    status = c_add_rim(flow%handle, block, spacing)
  end function

  ! Replaces a block's layers by ones that grow gently from `wall_spacing` to `spacing`, along the
  ! same lines: for grids that were made for high Reynolds numbers. A `spacing` of 0 takes the
  ! background's cell size, and a `wall_spacing` of 0 a sixth of the spacing.
  recursive function chimflow_relayer_block(flow, block, wall_spacing, spacing) result(status)
    type(chimflow_solver), intent(in) :: flow
    integer(c_int), intent(in) :: block
    real(c_double), intent(in) :: wall_spacing
    real(c_double), intent(in) :: spacing
    integer(c_int) :: status
    status = c_relayer_block(flow%handle, block, wall_spacing, spacing)
  end function

  ! Drops the outer layers and wake columns of a block that reach beyond a box, which is in the
  ! coordinates of the block as it was added.
  recursive function chimflow_trim_block(flow, block, x0, y0, x1, y1) result(status)
    type(chimflow_solver), intent(in) :: flow
    integer(c_int), intent(in) :: block
    real(c_double), intent(in) :: x0
    real(c_double), intent(in) :: y0
    real(c_double), intent(in) :: x1
    real(c_double), intent(in) :: y1
    integer(c_int) :: status
    status = c_trim_block(flow%handle, block, x0, y0, x1, y1)
  end function

  ! Gives a block new vertices, as for chimflow_add_block, and carries the flow over to them.
  ! They are in the coordinates of the block as it was added: its present pose is applied.
  recursive function chimflow_replace_block(flow, block, xy) result(status)
    type(chimflow_solver), intent(in) :: flow
    integer(c_int), intent(in) :: block
    real(c_double), contiguous, intent(in) :: xy(:, :, :)
    integer(c_int) :: status
    integer(c_int) :: ni
    integer(c_int) :: nj
    ni = size(xy, 2) - 1
    nj = size(xy, 3) - 1
    if (size(xy, 1) /= 2) ni = -1
    status = c_replace_block(flow%handle, block, ni, nj, xy)
  end function

  ! Removes a block, at any time. Those after it move down by one number. The fluid that fills a
  ! body's place starts with the velocity of its wall.
  recursive function chimflow_remove_block(flow, block) result(status)
    type(chimflow_solver), intent(in) :: flow
    integer(c_int), intent(in) :: block
    integer(c_int) :: status
    status = c_remove_block(flow%handle, block)
  end function

  ! Sets the layers of cells by which blocks overlap: at least 4, by default 5.
  recursive function chimflow_set_overlap_layers(flow, layers) result(status)
    type(chimflow_solver), intent(in) :: flow
    integer(c_int), intent(in) :: layers
    integer(c_int) :: status
    status = c_set_overlap_layers(flow%handle, layers)
  end function

  ! While `hold` is not 0, cells keep their roles and donors. Loads are smooth without that, except
  ! in narrow gaps. Holding fixes the set-up as a first step does.
  recursive function chimflow_hold_overset(flow, hold) result(status)
    type(chimflow_solver), intent(in) :: flow
    logical, intent(in) :: hold
    integer(c_int) :: status
    status = c_hold_overset(flow%handle, merge(1_c_int, 0_c_int, hold))
  end function

  ! Checks the blocks and their sides, and returns the status that they would give a step.
  recursive function chimflow_check(flow) result(status)
    type(chimflow_solver), intent(in) :: flow
    integer(c_int) :: status
    status = c_check(flow%handle)
  end function

  ! A report for people on cell quality, overlap and orphans, block by block, for a bad set-up
  ! too. The text is the handle's, and lasts until the next report.
  recursive function chimflow_get_report(flow, text) result(status)
    type(chimflow_solver), intent(in) :: flow
    character(len=:), allocatable, intent(inout) :: text
    integer(c_int) :: status
    type(c_ptr) :: lent
    status = c_get_report(flow%handle, lent)
    if (status == 0) text = string_at(lent)
  end function

  ! One figure of the report, over all blocks. `measure` is a CHIMFLOW_QUALITY_ constant.
  recursive function chimflow_get_quality(flow, measure, value) result(status)
    type(chimflow_solver), intent(in) :: flow
    integer(c_int), intent(in) :: measure
    real(c_double), intent(inout) :: value
    integer(c_int) :: status
    status = c_get_quality(flow%handle, measure, value)
  end function

  ! An outline with no shape yet. It also holds the options for meshing it, which a new shape
  ! leaves as they are. NULL if there is no memory.
  recursive function chimflow_outline_create() result(made)
    type(chimflow_outline) :: made
    made%handle = c_outline_create()
  end function

  ! Frees an outline. NULL is allowed.
  recursive function chimflow_outline_destroy(outline) result(status)
    type(chimflow_outline), intent(inout) :: outline
    integer(c_int) :: status
    status = c_outline_destroy(outline%handle)
    if (status == 0) outline%handle = c_null_ptr
  end function

  ! Why the last failed call on this handle failed, or "" if none has. Never NULL. The text is
  ! UTF-8, and is the handle's: the next failure overwrites it.
  recursive function chimflow_outline_message(outline) result(text)
    type(chimflow_outline), intent(in) :: outline
    character(len=c_strlen(c_outline_message(outline%handle))) :: text
    text = string_at(c_outline_message(outline%handle))
  end function

  ! Takes `n` points round a closed curve, in either direction. Sharp turns are corners, and the
  ! curve is smooth between them.
  recursive function chimflow_outline_set_points(outline, xy) result(status)
    type(chimflow_outline), intent(in) :: outline
    real(c_double), contiguous, intent(in) :: xy(:, :)
    integer(c_int) :: status
    integer(c_int) :: n
    n = pair_count(shape(xy))
    status = c_outline_set_points(outline%handle, n, xy)
  end function

  ! Takes the `n` corners of a polygon, in either direction.
  recursive function chimflow_outline_set_polygon(outline, xy) result(status)
    type(chimflow_outline), intent(in) :: outline
    real(c_double), contiguous, intent(in) :: xy(:, :)
    integer(c_int) :: status
    integer(c_int) :: n
    n = pair_count(shape(xy))
    status = c_outline_set_polygon(outline%handle, n, xy)
  end function

  ! A body without thickness, such as a flag or a sail, through `n` >= 2 points from one end to the
  ! other. Sharp turns are corners, and the line is smooth between them. Its wall runs along both faces.
  recursive function chimflow_outline_set_polyline(outline, xy) result(status)
    type(chimflow_outline), intent(in) :: outline
    real(c_double), contiguous, intent(in) :: xy(:, :)
    integer(c_int) :: status
    integer(c_int) :: n
    n = pair_count(shape(xy))
    status = c_outline_set_polyline(outline%handle, n, xy)
  end function

  ! An ellipse about the origin, with semi-axes `a` along x and `b` along y.
  recursive function chimflow_outline_set_ellipse(outline, a, b) result(status)
    type(chimflow_outline), intent(in) :: outline
    real(c_double), intent(in) :: a
    real(c_double), intent(in) :: b
    integer(c_int) :: status
    status = c_outline_set_ellipse(outline%handle, a, b)
  end function

  ! A NACA four-digit section from (0, 0) to (1, 0), in fractions of the chord: NACA 2412 is
  ! 0.02, 0.4, 0.12.
  recursive function chimflow_outline_set_naca4(outline, camber, position, thickness) &
      result(status)
    type(chimflow_outline), intent(in) :: outline
    real(c_double), intent(in) :: camber
    real(c_double), intent(in) :: position
    real(c_double), intent(in) :: thickness
    integer(c_int) :: status
    status = c_outline_set_naca4(outline%handle, camber, position, thickness)
  end function

  ! Reads an airfoil file (Selig, Lednicer or plain x y), in the file's own units.
  recursive function chimflow_outline_read(outline, path) result(status)
    type(chimflow_outline), intent(in) :: outline
    character(len=*), intent(in) :: path
    integer(c_int) :: status
    status = c_outline_read(outline%handle, trim(path) // c_null_char)
  end function

  ! Moves the nose to the origin and scales the chord to 1, without turning.
  recursive function chimflow_outline_normalise(outline) result(status)
    type(chimflow_outline), intent(in) :: outline
    integer(c_int) :: status
    status = c_outline_normalise(outline%handle)
  end function

  ! Scales the shape, turns it about the origin, then shifts it by (dx, dy).
  recursive function chimflow_outline_transform(outline, scale, angle, dx, dy) result(status)
    type(chimflow_outline), intent(in) :: outline
    real(c_double), intent(in) :: scale
    real(c_double), intent(in) :: angle
    real(c_double), intent(in) :: dx
    real(c_double), intent(in) :: dy
    integer(c_int) :: status
    status = c_outline_transform(outline%handle, scale, angle, dx, dy)
  end function

  ! Sets the number of cells along the wall. 0 is the default, which follows the shape.
  recursive function chimflow_outline_set_cells_around(outline, cells) result(status)
    type(chimflow_outline), intent(in) :: outline
    integer(c_int), intent(in) :: cells
    integer(c_int) :: status
    status = c_outline_set_cells_around(outline%handle, cells)
  end function

  ! Sets the number of layers of cells. 0 is the default, which follows the spacings.
  recursive function chimflow_outline_set_layers(outline, layers) result(status)
    type(chimflow_outline), intent(in) :: outline
    integer(c_int), intent(in) :: layers
    integer(c_int) :: status
    status = c_outline_set_layers(outline%handle, layers)
  end function

  ! Sets the height of the cells on the wall. 0 is the default, which follows the shape.
  recursive function chimflow_outline_set_wall_spacing(outline, height) result(status)
    type(chimflow_outline), intent(in) :: outline
    real(c_double), intent(in) :: height
    integer(c_int) :: status
    status = c_outline_set_wall_spacing(outline%handle, height)
  end function

  ! Sets how far the block reaches from the wall. 0 is the default, which leaves room to overlap.
  recursive function chimflow_outline_set_block_thickness(outline, thickness) result(status)
    type(chimflow_outline), intent(in) :: outline
    real(c_double), intent(in) :: thickness
    integer(c_int) :: status
    status = c_outline_set_block_thickness(outline%handle, thickness)
  end function

  ! Sets the size of the block's outer cells. 0 is the default: the background's cell size at the
  ! middle of the outline. Set it for a body that lies in a finer block.
  recursive function chimflow_outline_set_outer_spacing(outline, spacing) result(status)
    type(chimflow_outline), intent(in) :: outline
    real(c_double), intent(in) :: spacing
    integer(c_int) :: status
    status = c_outline_set_outer_spacing(outline%handle, spacing)
  end function

  ! Multiplies the cells along and across the block that the other options describe by `factor`,
  ! from 0.5 to 100, and keeps its extent. 0 is the default, which is 1. For a convergence study,
  ! keep the outer spacing that of the coarsest background, and refine the background alike.
  recursive function chimflow_outline_set_refinement(outline, factor) result(status)
    type(chimflow_outline), intent(in) :: outline
    real(c_double), intent(in) :: factor
    integer(c_int) :: status
    status = c_outline_set_refinement(outline%handle, factor)
  end function

  ! The number of points in the shape.
  recursive function chimflow_outline_get_size(outline, count) result(status)
    type(chimflow_outline), intent(in) :: outline
    integer(c_int), intent(inout) :: count
    integer(c_int) :: status
    status = c_outline_get_size(outline%handle, count)
  end function

  ! The points of the shape.
  recursive function chimflow_outline_get_points(outline, xy) result(status)
    type(chimflow_outline), intent(in) :: outline
    real(c_double), contiguous, intent(inout) :: xy(:, :)
    integer(c_int) :: status
    integer(c_int) :: n
    n = pair_count(shape(xy))
    status = c_outline_get_points(outline%handle, n, xy)
  end function

  ! The area inside the shape.
  recursive function chimflow_outline_get_area(outline, area) result(status)
    type(chimflow_outline), intent(in) :: outline
    real(c_double), intent(inout) :: area
    integer(c_int) :: status
    status = c_outline_get_area(outline%handle, area)
  end function

  ! Meshes round an outline and adds the block, with its wall at CHIMFLOW_J_MIN. The outline is
  ! not needed afterwards. `block` may be NULL. An outline that stands on sides of the domain, or
  ! reaches through them, is attached: its wet part is meshed, and the block's ends share the
  ! conditions of those sides. A body that is moved into the domain before it starts is free.
  recursive function chimflow_add_body(flow, outline, block) result(status)
    type(chimflow_solver), intent(in) :: flow
    type(chimflow_outline), intent(in) :: outline
    integer(c_int), intent(inout), target, optional :: block
    integer(c_int) :: status
    type(c_ptr) :: block_at
    block_at = c_null_ptr
    if (present(block)) block_at = c_loc(block)
    status = c_add_body(flow%handle, outline%handle, block_at)
  end function

  ! Gives a body a new shape and carries the flow over to it. The outline is in the coordinates
  ! of the block as it was added: its present pose is applied.
  recursive function chimflow_replace_body(flow, block, outline) result(status)
    type(chimflow_solver), intent(in) :: flow
    integer(c_int), intent(in) :: block
    type(chimflow_outline), intent(in) :: outline
    integer(c_int) :: status
    status = c_replace_body(flow%handle, block, outline%handle)
  end function

  ! Makes a side a no-slip wall. On top of the mesh's motion, it slides along itself at the speed
  ! `sliding`, towards increasing index: a lid, or a spinning cylinder.
  recursive function chimflow_set_wall(flow, block, side, sliding) result(status)
    type(chimflow_solver), intent(in) :: flow
    integer(c_int), intent(in) :: block
    integer(c_int), intent(in) :: side
    real(c_double), intent(in) :: sliding
    integer(c_int) :: status
    status = c_set_wall(flow%handle, block, side, sliding)
  end function

  ! Makes a side a no-slip wall that blows, sucks or slides: the fluid on it has the mesh's velocity
  ! plus that which `velocity` gives, in the laboratory's axes. Its loads are those of the pressure
  ! and the stress, without the momentum that passes through it. `user` may be NULL.
  recursive function chimflow_set_wall_velocity(flow, block, side, chimflow_callback, user) &
      result(status)
    type(chimflow_solver), intent(in) :: flow
    integer(c_int), intent(in) :: block
    integer(c_int), intent(in) :: side
    procedure(chimflow_velocity_fn) :: chimflow_callback
    type(c_ptr), intent(in), optional :: user
    integer(c_int) :: status
    type(c_ptr) :: user_at
    user_at = c_null_ptr
    if (present(user)) user_at = user
    status = c_set_wall_velocity(flow%handle, block, side, c_funloc(chimflow_callback), user_at)
  end function

  ! Makes a side a wall without friction, which is also a plane of symmetry.
  recursive function chimflow_set_slip(flow, block, side) result(status)
    type(chimflow_solver), intent(in) :: flow
    integer(c_int), intent(in) :: block
    integer(c_int), intent(in) :: side
    integer(c_int) :: status
    status = c_set_slip(flow%handle, block, side)
  end function

  ! Gives the velocity on a side.
  recursive function chimflow_set_inflow(flow, block, side, u, v) result(status)
    type(chimflow_solver), intent(in) :: flow
    integer(c_int), intent(in) :: block
    integer(c_int), intent(in) :: side
    real(c_double), intent(in) :: u
    real(c_double), intent(in) :: v
    integer(c_int) :: status
    status = c_set_inflow(flow%handle, block, side, u, v)
  end function

  ! Gives the velocity on a side as a function of place and time. `user` may be NULL.
  recursive function chimflow_set_inflow_profile(flow, block, side, chimflow_callback, user) &
      result(status)
    type(chimflow_solver), intent(in) :: flow
    integer(c_int), intent(in) :: block
    integer(c_int), intent(in) :: side
    procedure(chimflow_velocity_fn) :: chimflow_callback
    type(c_ptr), intent(in), optional :: user
    integer(c_int) :: status
    type(c_ptr) :: user_at
    user_at = c_null_ptr
    if (present(user)) user_at = user
    status = c_set_inflow_profile(flow%handle, block, side, c_funloc(chimflow_callback), user_at)
  end function

  ! Opens a side at a given pressure; fluid may leave or enter. Under a body force the pressure holds
  ! at the side's midpoint, or at the datum if one is set, and varies hydrostatically from there.
  recursive function chimflow_set_outflow(flow, block, side, pressure) result(status)
    type(chimflow_solver), intent(in) :: flow
    integer(c_int), intent(in) :: block
    integer(c_int), intent(in) :: side
    real(c_double), intent(in) :: pressure
    integer(c_int) :: status
    status = c_set_outflow(flow%handle, block, side, pressure)
  end function

  ! Opens a side at a pressure that is a function of place and time. That is the whole pressure, with
  ! its hydrostatic part. `user` may be NULL.
  recursive function chimflow_set_outflow_profile(flow, block, side, chimflow_callback, user) &
      result(status)
    type(chimflow_solver), intent(in) :: flow
    integer(c_int), intent(in) :: block
    integer(c_int), intent(in) :: side
    procedure(chimflow_pressure_fn) :: chimflow_callback
    type(c_ptr), intent(in), optional :: user
    integer(c_int) :: status
    type(c_ptr) :: user_at
    user_at = c_null_ptr
    if (present(user)) user_at = user
    status = c_set_outflow_profile(flow%handle, block, side, c_funloc(chimflow_callback), user_at)
  end function

  ! Makes the pressures of chimflow_set_outflow all hold at one point, so that equal values leave the
  ! fluid at rest under gravity.
  recursive function chimflow_set_pressure_datum(flow, x, y) result(status)
    type(chimflow_solver), intent(in) :: flow
    real(c_double), intent(in) :: x
    real(c_double), intent(in) :: y
    integer(c_int) :: status
    status = c_set_pressure_datum(flow%handle, x, y)
  end function

  ! Makes each of them hold at its own side's midpoint again.
  recursive function chimflow_clear_pressure_datum(flow) result(status)
    type(chimflow_solver), intent(in) :: flow
    integer(c_int) :: status
    status = c_clear_pressure_datum(flow%handle)
  end function

  ! Joins a side of the background to the opposite one. Only before the first step.
  recursive function chimflow_set_periodic(flow, block, side) result(status)
    type(chimflow_solver), intent(in) :: flow
    integer(c_int), intent(in) :: block
    integer(c_int), intent(in) :: side
    integer(c_int) :: status
    status = c_set_periodic(flow%handle, block, side)
  end function

  ! Makes a side take its values from other blocks. Only before the block's first step.
  recursive function chimflow_set_overset(flow, block, side) result(status)
    type(chimflow_solver), intent(in) :: flow
    integer(c_int), intent(in) :: block
    integer(c_int), intent(in) :: side
    integer(c_int) :: status
    status = c_set_overset(flow%handle, block, side)
  end function

  ! What a side is: CHIMFLOW_WALL, CHIMFLOW_INFLOW and so on. An O-grid's seam is periodic.
  recursive function chimflow_get_boundary(flow, block, side, boundary) result(status)
    type(chimflow_solver), intent(in) :: flow
    integer(c_int), intent(in) :: block
    integer(c_int), intent(in) :: side
    integer(c_int), intent(inout) :: boundary
    integer(c_int) :: status
    status = c_get_boundary(flow%handle, block, side, boundary)
  end function

  ! Sets the density. The default is 1.
  recursive function chimflow_set_density(flow, density) result(status)
    type(chimflow_solver), intent(in) :: flow
    real(c_double), intent(in) :: density
    integer(c_int) :: status
    status = c_set_density(flow%handle, density)
  end function

  ! Sets the dynamic viscosity: density times the kinematic one. It has no default.
  recursive function chimflow_set_viscosity(flow, viscosity) result(status)
    type(chimflow_solver), intent(in) :: flow
    real(c_double), intent(in) :: viscosity
    integer(c_int) :: status
    status = c_set_viscosity(flow%handle, viscosity)
  end function

  ! Sets a force per unit mass on the fluid, such as gravity; loads then include buoyancy. The
  ! default is none.
  recursive function chimflow_set_body_force(flow, ax, ay) result(status)
    type(chimflow_solver), intent(in) :: flow
    real(c_double), intent(in) :: ax
    real(c_double), intent(in) :: ay
    integer(c_int) :: status
    status = c_set_body_force(flow%handle, ax, ay)
  end function

  ! Sets the velocity in all blocks, and in those added later. The default is rest. Like any
  ! velocity that is set, it is then made to fit the boundaries, as in an impulsive start.
  recursive function chimflow_set_uniform_velocity(flow, u, v) result(status)
    type(chimflow_solver), intent(in) :: flow
    real(c_double), intent(in) :: u
    real(c_double), intent(in) :: v
    integer(c_int) :: status
    status = c_set_uniform_velocity(flow%handle, u, v)
  end function

  ! Sets the velocity at the centres of a block's `n` cells.
  recursive function set_velocity_flat(flow, block, uv) result(status)
    type(chimflow_solver), intent(in) :: flow
    integer(c_int), intent(in) :: block
    real(c_double), contiguous, intent(in) :: uv(:, :)
    integer(c_int) :: status
    integer(c_int) :: n
    n = pair_count(shape(uv))
    status = c_set_velocity(flow%handle, block, n, uv)
  end function

  recursive function set_velocity_block(flow, block, uv) result(status)
    type(chimflow_solver), intent(in) :: flow
    integer(c_int), intent(in) :: block
    real(c_double), contiguous, intent(in) :: uv(:, :, :)
    integer(c_int) :: status
    integer(c_int) :: n
    n = block_length(flow, block, shape(uv), 0)
    status = c_set_velocity(flow%handle, block, n, uv)
  end function

  ! Sets the pressure at the centres of a block's `n` cells. The velocity implies the pressure,
  ! so this gives only a first guess and, where there is no outflow, its level.
  recursive function set_pressure_flat(flow, block, values) result(status)
    type(chimflow_solver), intent(in) :: flow
    integer(c_int), intent(in) :: block
    real(c_double), contiguous, intent(in) :: values(:)
    integer(c_int) :: status
    integer(c_int) :: n
    n = size(values)
    status = c_set_pressure(flow%handle, block, n, values)
  end function

  recursive function set_pressure_block(flow, block, values) result(status)
    type(chimflow_solver), intent(in) :: flow
    integer(c_int), intent(in) :: block
    real(c_double), contiguous, intent(in) :: values(:, :)
    integer(c_int) :: status
    integer(c_int) :: n
    n = block_length(flow, block, shape(values), 0)
    status = c_set_pressure(flow%handle, block, n, values)
  end function

  ! Sets the time, which by default starts at 0. Only before the first step.
  recursive function chimflow_set_time(flow, t) result(status)
    type(chimflow_solver), intent(in) :: flow
    real(c_double), intent(in) :: t
    integer(c_int) :: status
    status = c_set_time(flow%handle, t)
  end function

  ! Chooses CHIMFLOW_ARS222, the default, or CHIMFLOW_EULER.
  recursive function chimflow_set_scheme(flow, scheme) result(status)
    type(chimflow_solver), intent(in) :: flow
    integer(c_int), intent(in) :: scheme
    integer(c_int) :: status
    status = c_set_scheme(flow%handle, scheme)
  end function

  ! Chooses CHIMFLOW_DEFAULT, or CHIMFLOW_PAPER for the scheme of Carlino & Boscheri as printed: an
  ! independent check, and much slower. That does not cover slip walls on blocks other than the
  ! background, nor chimflow_hold_overset; this call and every step refuse those.
  recursive function chimflow_set_discretisation(flow, discretisation) result(status)
    type(chimflow_solver), intent(in) :: flow
    integer(c_int), intent(in) :: discretisation
    integer(c_int) :: status
    status = c_set_discretisation(flow%handle, discretisation)
  end function

  ! Sets the stable time step as a fraction of the stability limit: at most 1, by default 0.9.
  recursive function chimflow_set_courant(flow, fraction) result(status)
    type(chimflow_solver), intent(in) :: flow
    real(c_double), intent(in) :: fraction
    integer(c_int) :: status
    status = c_set_courant(flow%handle, fraction)
  end function

  ! Sets the error that the solves of a step may leave, relative to the highest speed and to the
  ! largest pressure difference. The default is 1e-5, and 1e-6 while a target moves a block.
  recursive function chimflow_set_tolerance(flow, tolerance) result(status)
    type(chimflow_solver), intent(in) :: flow
    real(c_double), intent(in) :: tolerance
    integer(c_int) :: status
    status = c_set_tolerance(flow%handle, tolerance)
  end function

  ! Sets the iterations after which a linear solve fails with CHIMFLOW_ERROR_NOT_CONVERGED. The
  ! default is 200.
  recursive function chimflow_set_max_iterations(flow, iterations) result(status)
    type(chimflow_solver), intent(in) :: flow
    integer(c_int), intent(in) :: iterations
    integer(c_int) :: status
    status = c_set_max_iterations(flow%handle, iterations)
  end function

  ! Sets the threads that a step may use, the caller's included: 1, the default, to 256. The
  ! results do not depend on it.
  recursive function chimflow_set_threads(flow, threads) result(status)
    type(chimflow_solver), intent(in) :: flow
    integer(c_int), intent(in) :: threads
    integer(c_int) :: status
    status = c_set_threads(flow%handle, threads)
  end function

  ! Sets the point that a block turns about, and that its moment is taken about. The default is
  ! the centroid of its body, or else of the block. Only before the block's first step.
  recursive function chimflow_set_pivot(flow, block, x, y) result(status)
    type(chimflow_solver), intent(in) :: flow
    integer(c_int), intent(in) :: block
    real(c_double), intent(in) :: x
    real(c_double), intent(in) :: y
    integer(c_int) :: status
    status = c_set_pivot(flow%handle, block, x, y)
  end function

  ! Moves a block rigidly, as a function of time says. `user` may be NULL.
  recursive function chimflow_set_rigid_motion(flow, block, chimflow_callback, user) &
      result(status)
    type(chimflow_solver), intent(in) :: flow
    integer(c_int), intent(in) :: block
    procedure(chimflow_rigid_fn) :: chimflow_callback
    type(c_ptr), intent(in), optional :: user
    integer(c_int) :: status
    type(c_ptr) :: user_at
    user_at = c_null_ptr
    if (present(user)) user_at = user
    status = c_set_rigid_motion(flow%handle, block, c_funloc(chimflow_callback), user_at)
  end function

  ! Moves each vertex of a block with a velocity given as a function of place and time, which may
  ! deform it. `user` may be NULL.
  recursive function chimflow_set_mesh_velocity(flow, block, chimflow_callback, user) &
      result(status)
    type(chimflow_solver), intent(in) :: flow
    integer(c_int), intent(in) :: block
    procedure(chimflow_velocity_fn) :: chimflow_callback
    type(c_ptr), intent(in), optional :: user
    integer(c_int) :: status
    type(c_ptr) :: user_at
    user_at = c_null_ptr
    if (present(user)) user_at = user
    status = c_set_mesh_velocity(flow%handle, block, c_funloc(chimflow_callback), user_at)
  end function

  ! As chimflow_set_rigid_motion, with the function `symbol` of the shared object at `path`,
  ! which stays loaded while it is in use. `user` may be NULL.
  recursive function chimflow_load_rigid_motion(flow, block, path, symbol, user) result(status)
    type(chimflow_solver), intent(in) :: flow
    integer(c_int), intent(in) :: block
    character(len=*), intent(in) :: path
    character(len=*), intent(in) :: symbol
    type(c_ptr), intent(in), optional :: user
    integer(c_int) :: status
    type(c_ptr) :: user_at
    user_at = c_null_ptr
    if (present(user)) user_at = user
    status = c_load_rigid_motion(flow%handle, block, trim(path) // c_null_char, trim(symbol) // &
        c_null_char, user_at)
  end function

  ! As chimflow_set_mesh_velocity, with the function `symbol` of the shared object at `path`,
  ! which stays loaded while it is in use. `user` may be NULL.
  recursive function chimflow_load_mesh_velocity(flow, block, path, symbol, user) result(status)
    type(chimflow_solver), intent(in) :: flow
    integer(c_int), intent(in) :: block
    character(len=*), intent(in) :: path
    character(len=*), intent(in) :: symbol
    type(c_ptr), intent(in), optional :: user
    integer(c_int) :: status
    type(c_ptr) :: user_at
    user_at = c_null_ptr
    if (present(user)) user_at = user
    status = c_load_mesh_velocity(flow%handle, block, trim(path) // c_null_char, trim(symbol) // &
        c_null_char, user_at)
  end function

  ! Makes a block, such as a wake block, ride on the motion of another. It turns with it only if
  ! `turn` is not 0. Of a leader that deforms, it takes the rigid motion that fits the wall best.
  recursive function chimflow_follow(flow, block, leader, turn) result(status)
    type(chimflow_solver), intent(in) :: flow
    integer(c_int), intent(in) :: block
    integer(c_int), intent(in) :: leader
    logical, intent(in) :: turn
    integer(c_int) :: status
    status = c_follow(flow%handle, block, leader, merge(1_c_int, 0_c_int, turn))
  end function

  ! Takes away a block's source of motion, so that it stays where it is.
  recursive function chimflow_clear_motion(flow, block) result(status)
    type(chimflow_solver), intent(in) :: flow
    integer(c_int), intent(in) :: block
    integer(c_int) :: status
    status = c_clear_motion(flow%handle, block)
  end function

  ! Places a block and gives it a velocity. Only before the block's first step.
  recursive function chimflow_set_initial_rigid(flow, block, state) result(status)
    type(chimflow_solver), intent(in) :: flow
    integer(c_int), intent(in) :: block
    type(chimflow_rigid), intent(in) :: state
    integer(c_int) :: status
    status = c_set_initial_rigid(flow%handle, block, state)
  end function

  ! Sets the pose and velocity that a block has at the end of the next step or advance. The angle
  ! may be wrapped: the block turns by the amount that agrees best with the spins.
  recursive function chimflow_set_rigid_target(flow, block, state) result(status)
    type(chimflow_solver), intent(in) :: flow
    integer(c_int), intent(in) :: block
    type(chimflow_rigid), intent(in) :: state
    integer(c_int) :: status
    status = c_set_rigid_target(flow%handle, block, state)
  end function

  ! Sets where the `n` vertices of a block's wall, in the order of chimflow_get_wall_vertices, are at
  ! the end of the next step or advance, and how fast they move then. The block deforms to follow.
  ! `uv` may be NULL, to have it found from the positions.
  recursive function chimflow_set_wall_target(flow, block, xy, uv) result(status)
    type(chimflow_solver), intent(in) :: flow
    integer(c_int), intent(in) :: block
    real(c_double), contiguous, intent(in) :: xy(:, :)
    real(c_double), contiguous, intent(in), target, optional :: uv(:, :)
    integer(c_int) :: status
    integer(c_int) :: n
    type(c_ptr) :: uv_at
    n = pair_count(shape(xy))
    uv_at = c_null_ptr
    if (present(uv)) uv_at = c_loc(uv)
    if (present(uv)) then
      if (pair_count(shape(uv)) /= n) n = -1
    end if
    status = c_set_wall_target(flow%handle, block, n, xy, uv_at)
  end function

  ! Sets where all `n` vertices of a block are at the end of the next step or advance, and how
  ! fast they move then. `uv` may be NULL.
  recursive function set_vertex_target_flat(flow, block, xy, uv) result(status)
    type(chimflow_solver), intent(in) :: flow
    integer(c_int), intent(in) :: block
    real(c_double), contiguous, intent(in) :: xy(:, :)
    real(c_double), contiguous, intent(in), target, optional :: uv(:, :)
    integer(c_int) :: status
    integer(c_int) :: n
    type(c_ptr) :: uv_at
    n = pair_count(shape(xy))
    uv_at = c_null_ptr
    if (present(uv)) uv_at = c_loc(uv)
    if (present(uv)) then
      if (pair_count(shape(uv)) /= n) n = -1
    end if
    status = c_set_vertex_target(flow%handle, block, n, xy, uv_at)
  end function

  recursive function set_vertex_target_block(flow, block, xy, uv) result(status)
    type(chimflow_solver), intent(in) :: flow
    integer(c_int), intent(in) :: block
    real(c_double), contiguous, intent(in) :: xy(:, :, :)
    real(c_double), contiguous, intent(in), target, optional :: uv(:, :, :)
    integer(c_int) :: status
    integer(c_int) :: n
    type(c_ptr) :: uv_at
    n = block_length(flow, block, shape(xy), 1)
    uv_at = c_null_ptr
    if (present(uv)) uv_at = c_loc(uv)
    if (present(uv)) then
      if (block_length(flow, block, shape(uv), 1) /= n) n = -1
    end if
    status = c_set_vertex_target(flow%handle, block, n, xy, uv_at)
  end function

  ! The present pose and velocity of a block.
  recursive function chimflow_get_rigid(flow, block, state) result(status)
    type(chimflow_solver), intent(in) :: flow
    integer(c_int), intent(in) :: block
    type(chimflow_rigid), intent(inout) :: state
    integer(c_int) :: status
    status = c_get_rigid(flow%handle, block, state)
  end function

  ! The longest step that is stable from the present state, and resolves what callbacks prescribe.
  recursive function chimflow_get_stable_dt(flow, dt) result(status)
    type(chimflow_solver), intent(in) :: flow
    real(c_double), intent(inout) :: dt
    integer(c_int) :: status
    status = c_get_stable_dt(flow%handle, dt)
  end function

  ! Takes one step of length `dt`. One of three times the limit of stability is refused.
  recursive function chimflow_step(flow, dt) result(status)
    type(chimflow_solver), intent(in) :: flow
    real(c_double), intent(in) :: dt
    integer(c_int) :: status
    status = c_step(flow%handle, dt)
  end function

  ! Advances to time `t` in even sub-steps, as chimflow_get_stable_dt would choose them.
  recursive function chimflow_advance(flow, t) result(status)
    type(chimflow_solver), intent(in) :: flow
    real(c_double), intent(in) :: t
    integer(c_int) :: status
    status = c_advance(flow%handle, t)
  end function

  ! Sets a function that chimflow_advance calls after each sub-step. It may read the solver with
  ! any call that gets, probes, writes or saves; means are then over the advance so far. If it
  ! cancels, the advance returns CHIMFLOW_ERROR_CANCELLED and keeps the steps so far.
  ! `progress` may be NULL, for none. `user` may be NULL.
  recursive function chimflow_set_progress(flow, chimflow_callback, user) result(status)
    type(chimflow_solver), intent(in) :: flow
    procedure(chimflow_progress_fn), optional :: chimflow_callback
    type(c_ptr), intent(in), optional :: user
    integer(c_int) :: status
    type(c_funptr) :: chimflow_callback_at
    type(c_ptr) :: user_at
    chimflow_callback_at = c_null_funptr
    if (present(chimflow_callback)) chimflow_callback_at = c_funloc(chimflow_callback)
    user_at = c_null_ptr
    if (present(user)) user_at = user
    status = c_set_progress(flow%handle, chimflow_callback_at, user_at)
  end function

  ! The present time.
  recursive function chimflow_get_time(flow, t) result(status)
    type(chimflow_solver), intent(in) :: flow
    real(c_double), intent(inout) :: t
    integer(c_int) :: status
    status = c_get_time(flow%handle, t)
  end function

  ! A count of cells, or of work since the solver was created; a rollback does not undo work.
  ! `counter` is a CHIMFLOW_COUNT_ constant.
  recursive function chimflow_get_count(flow, counter, count) result(status)
    type(chimflow_solver), intent(in) :: flow
    integer(c_int), intent(in) :: counter
    integer(c_int64_t), intent(inout) :: count
    integer(c_int) :: status
    status = c_get_count(flow%handle, counter, count)
  end function

  ! Wall-clock time spent since the solver was created. `timer` is a CHIMFLOW_SECONDS_ constant.
  recursive function chimflow_get_seconds(flow, timer, seconds) result(status)
    type(chimflow_solver), intent(in) :: flow
    integer(c_int), intent(in) :: timer
    real(c_double), intent(inout) :: seconds
    integer(c_int) :: status
    status = c_get_seconds(flow%handle, timer, seconds)
  end function

  ! Finds the steady flow from the present one, by Newton's method. It may be an unstable flow.
  ! Bodies are stopped where they stand; walls may slide, blow and suck. The time does not change.
  ! `tolerance` is the residual's norm over that of fluid at rest, such as 1e-10. The progress
  ! function gets the number of each iteration and its residual, in place of the time and the step.
  ! A cancelled solve changes nothing, like one that fails.
  recursive function chimflow_solve_steady(flow, tolerance) result(status)
    type(chimflow_solver), intent(in) :: flow
    real(c_double), intent(in) :: tolerance
    integer(c_int) :: status
    status = c_solve_steady(flow%handle, tolerance)
  end function

  ! Finds the gradient of `weights` . load on a block's wall by all that can be varied, for about the
  ! cost of one steady solve. The flow must be steady, and is not changed. The gradients and the
  ! adjoint fields can be read until the flow or the set-up changes.
  recursive function chimflow_solve_adjoint(flow, block, weights) result(status)
    type(chimflow_solver), intent(in) :: flow
    integer(c_int), intent(in) :: block
    type(chimflow_load), intent(in) :: weights
    integer(c_int) :: status
    status = c_solve_adjoint(flow%handle, block, weights)
  end function

  ! As chimflow_solve_adjoint, for the sum of the terms that were added to the handle's objective.
  recursive function chimflow_solve_objective_adjoint(flow) result(status)
    type(chimflow_solver), intent(in) :: flow
    integer(c_int) :: status
    status = c_solve_objective_adjoint(flow%handle)
  end function

  ! The value of the handle's objective in the present flow, which must be steady.
  recursive function chimflow_evaluate_objective(flow, value) result(status)
    type(chimflow_solver), intent(in) :: flow
    real(c_double), intent(inout) :: value
    integer(c_int) :: status
    status = c_evaluate_objective(flow%handle, value)
  end function

  ! Removes all terms from the handle's objective.
  recursive function chimflow_clear_objective(flow) result(status)
    type(chimflow_solver), intent(in) :: flow
    integer(c_int) :: status
    status = c_clear_objective(flow%handle)
  end function

  ! Adds `weights` . load on a block's wall to the objective.
  recursive function chimflow_add_load_objective(flow, block, weights) result(status)
    type(chimflow_solver), intent(in) :: flow
    integer(c_int), intent(in) :: block
    type(chimflow_load), intent(in) :: weights
    integer(c_int) :: status
    status = c_add_load_objective(flow%handle, block, weights)
  end function

  ! Adds the `n` forces of chimflow_get_wall_forces to the objective, each dotted with its pair of
  ! `force_weights`. A coupled structure's adjoint needs this.
  recursive function chimflow_add_wall_force_objective(flow, block, force_weights) result(status)
    type(chimflow_solver), intent(in) :: flow
    integer(c_int), intent(in) :: block
    real(c_double), contiguous, intent(in) :: force_weights(:, :)
    integer(c_int) :: status
    integer(c_int) :: n
    n = pair_count(shape(force_weights))
    status = c_add_wall_force_objective(flow%handle, block, n, force_weights)
  end function

  ! Adds `weight` times the mean pressure on a side to the objective. Weights of 1 and -1 on a duct's
  ! ends give its pressure drop.
  recursive function chimflow_add_pressure_objective(flow, block, side, weight) result(status)
    type(chimflow_solver), intent(in) :: flow
    integer(c_int), intent(in) :: block
    integer(c_int), intent(in) :: side
    real(c_double), intent(in) :: weight
    integer(c_int) :: status
    status = c_add_pressure_objective(flow%handle, block, side, weight)
  end function

  ! Adds `weight` times the power that viscosity dissipates in all the fluid to the objective.
  recursive function chimflow_add_dissipation_objective(flow, weight) result(status)
    type(chimflow_solver), intent(in) :: flow
    real(c_double), intent(in) :: weight
    integer(c_int) :: status
    status = c_add_dissipation_objective(flow%handle, weight)
  end function

  ! The derivatives of the last adjoint's objective by the `n` points of the `outline` from which a
  ! body was added or last replaced, through the mesher, in the outline's own axes. The pivot stays.
  ! The points are those that the outline was set from, in that order, or else those of
  ! chimflow_outline_get_points. Repeats of a point share its derivative equally.
  recursive function chimflow_get_outline_gradient(flow, block, outline, gradient) result(status)
    type(chimflow_solver), intent(in) :: flow
    integer(c_int), intent(in) :: block
    type(chimflow_outline), intent(in) :: outline
    real(c_double), contiguous, intent(inout) :: gradient(:, :)
    integer(c_int) :: status
    integer(c_int) :: n
    n = pair_count(shape(gradient))
    status = c_get_outline_gradient(flow%handle, block, outline%handle, n, gradient)
  end function

  ! The derivatives by the `n` vertices of chimflow_get_vertices. The pivot stays. A vertex that the
  ! grid repeats, as at the seam of a ring, has a part of its derivative in each entry.
  recursive function get_vertex_gradient_flat(flow, block, gradient) result(status)
    type(chimflow_solver), intent(in) :: flow
    integer(c_int), intent(in) :: block
    real(c_double), contiguous, intent(inout) :: gradient(:, :)
    integer(c_int) :: status
    integer(c_int) :: n
    n = pair_count(shape(gradient))
    status = c_get_vertex_gradient(flow%handle, block, n, gradient)
  end function

  recursive function get_vertex_gradient_block(flow, block, gradient) result(status)
    type(chimflow_solver), intent(in) :: flow
    integer(c_int), intent(in) :: block
    real(c_double), contiguous, intent(inout) :: gradient(:, :, :)
    integer(c_int) :: status
    integer(c_int) :: n
    n = block_length(flow, block, shape(gradient), 1)
    status = c_get_vertex_gradient(flow%handle, block, n, gradient)
  end function

  ! The derivatives by a free block's position and angle. Blocks that follow it move with it.
  recursive function chimflow_get_pose_gradient(flow, block, by_x, by_y, by_angle) result(status)
    type(chimflow_solver), intent(in) :: flow
    integer(c_int), intent(in) :: block
    real(c_double), intent(inout) :: by_x
    real(c_double), intent(inout) :: by_y
    real(c_double), intent(inout) :: by_angle
    integer(c_int) :: status
    status = c_get_pose_gradient(flow%handle, block, by_x, by_y, by_angle)
  end function

  ! At the `n` vertices of a block's wall, what the objective gains as the wall moves into the fluid,
  ! per unit length of wall and unit distance.
  recursive function chimflow_get_wall_sensitivity(flow, block, values) result(status)
    type(chimflow_solver), intent(in) :: flow
    integer(c_int), intent(in) :: block
    real(c_double), contiguous, intent(inout) :: values(:)
    integer(c_int) :: status
    integer(c_int) :: n
    n = size(values)
    status = c_get_wall_sensitivity(flow%handle, block, n, values)
  end function

  ! The derivative by the dynamic viscosity.
  recursive function chimflow_get_viscosity_gradient(flow, value) result(status)
    type(chimflow_solver), intent(in) :: flow
    real(c_double), intent(inout) :: value
    integer(c_int) :: status
    status = c_get_viscosity_gradient(flow%handle, value)
  end function

  ! The derivative by the speed at which a wall slides.
  recursive function chimflow_get_sliding_gradient(flow, block, side, value) result(status)
    type(chimflow_solver), intent(in) :: flow
    integer(c_int), intent(in) :: block
    integer(c_int), intent(in) :: side
    real(c_double), intent(inout) :: value
    integer(c_int) :: status
    status = c_get_sliding_gradient(flow%handle, block, side, value)
  end function

  ! The derivatives by a velocity that is added all along an inflow or a wall.
  recursive function chimflow_get_inflow_gradient(flow, block, side, by_u, by_v) result(status)
    type(chimflow_solver), intent(in) :: flow
    integer(c_int), intent(in) :: block
    integer(c_int), intent(in) :: side
    real(c_double), intent(inout) :: by_u
    real(c_double), intent(inout) :: by_v
    integer(c_int) :: status
    status = c_get_inflow_gradient(flow%handle, block, side, by_u, by_v)
  end function

  ! The number of points at which the condition of a side is evaluated: the middles of its faces,
  ! and of those of attached bodies' blocks that lie on it.
  recursive function chimflow_get_side_point_count(flow, block, side, count) result(status)
    type(chimflow_solver), intent(in) :: flow
    integer(c_int), intent(in) :: block
    integer(c_int), intent(in) :: side
    integer(c_int), intent(inout) :: count
    integer(c_int) :: status
    status = c_get_side_point_count(flow%handle, block, side, count)
  end function

  ! Those `n` points of an inflow or a wall, and the derivatives by the velocity at each. Their sum,
  ! dotted with any profile of inflow, blowing or suction, is the derivative by its strength.
  recursive function chimflow_get_side_gradient(flow, block, side, xy, gradient) result(status)
    type(chimflow_solver), intent(in) :: flow
    integer(c_int), intent(in) :: block
    integer(c_int), intent(in) :: side
    real(c_double), contiguous, intent(inout) :: xy(:, :)
    real(c_double), contiguous, intent(inout) :: gradient(:, :)
    integer(c_int) :: status
    integer(c_int) :: n
    n = pair_count(shape(xy))
    if (pair_count(shape(gradient)) /= n) n = -1
    status = c_get_side_gradient(flow%handle, block, side, n, xy, gradient)
  end function

  ! The number of blocks, the background included.
  recursive function chimflow_get_block_count(flow, count) result(status)
    type(chimflow_solver), intent(in) :: flow
    integer(c_int), intent(inout) :: count
    integer(c_int) :: status
    status = c_get_block_count(flow%handle, count)
  end function

  ! The numbers of a block's cells along i and j.
  recursive function chimflow_get_cells(flow, block, ni, nj) result(status)
    type(chimflow_solver), intent(in) :: flow
    integer(c_int), intent(in) :: block
    integer(c_int), intent(inout) :: ni
    integer(c_int), intent(inout) :: nj
    integer(c_int) :: status
    status = c_get_cells(flow%handle, block, ni, nj)
  end function

  ! Where a block's `n` = (ni + 1) * (nj + 1) vertices are now.
  recursive function get_vertices_flat(flow, block, xy) result(status)
    type(chimflow_solver), intent(in) :: flow
    integer(c_int), intent(in) :: block
    real(c_double), contiguous, intent(inout) :: xy(:, :)
    integer(c_int) :: status
    integer(c_int) :: n
    n = pair_count(shape(xy))
    status = c_get_vertices(flow%handle, block, n, xy)
  end function

  recursive function get_vertices_block(flow, block, xy) result(status)
    type(chimflow_solver), intent(in) :: flow
    integer(c_int), intent(in) :: block
    real(c_double), contiguous, intent(inout) :: xy(:, :, :)
    integer(c_int) :: status
    integer(c_int) :: n
    n = block_length(flow, block, shape(xy), 1)
    status = c_get_vertices(flow%handle, block, n, xy)
  end function

  ! Where the centres of a block's `n` = ni * nj cells are now.
  recursive function get_centres_flat(flow, block, xy) result(status)
    type(chimflow_solver), intent(in) :: flow
    integer(c_int), intent(in) :: block
    real(c_double), contiguous, intent(inout) :: xy(:, :)
    integer(c_int) :: status
    integer(c_int) :: n
    n = pair_count(shape(xy))
    status = c_get_centres(flow%handle, block, n, xy)
  end function

  recursive function get_centres_block(flow, block, xy) result(status)
    type(chimflow_solver), intent(in) :: flow
    integer(c_int), intent(in) :: block
    real(c_double), contiguous, intent(inout) :: xy(:, :, :)
    integer(c_int) :: status
    integer(c_int) :: n
    n = block_length(flow, block, shape(xy), 0)
    status = c_get_centres(flow%handle, block, n, xy)
  end function

  ! The areas of a block's `n` cells.
  recursive function get_areas_flat(flow, block, values) result(status)
    type(chimflow_solver), intent(in) :: flow
    integer(c_int), intent(in) :: block
    real(c_double), contiguous, intent(inout) :: values(:)
    integer(c_int) :: status
    integer(c_int) :: n
    n = size(values)
    status = c_get_areas(flow%handle, block, n, values)
  end function

  recursive function get_areas_block(flow, block, values) result(status)
    type(chimflow_solver), intent(in) :: flow
    integer(c_int), intent(in) :: block
    real(c_double), contiguous, intent(inout) :: values(:, :)
    integer(c_int) :: status
    integer(c_int) :: n
    n = block_length(flow, block, shape(values), 0)
    status = c_get_areas(flow%handle, block, n, values)
  end function

  ! The roles of a block's `n` cells: CHIMFLOW_FIELD, CHIMFLOW_HOLE or CHIMFLOW_FRINGE.
  recursive function get_roles_flat(flow, block, roles) result(status)
    type(chimflow_solver), intent(in) :: flow
    integer(c_int), intent(in) :: block
    integer(c_int), contiguous, intent(inout) :: roles(:)
    integer(c_int) :: status
    integer(c_int) :: n
    n = size(roles)
    status = c_get_roles(flow%handle, block, n, roles)
  end function

  recursive function get_roles_block(flow, block, roles) result(status)
    type(chimflow_solver), intent(in) :: flow
    integer(c_int), intent(in) :: block
    integer(c_int), contiguous, intent(inout) :: roles(:, :)
    integer(c_int) :: status
    integer(c_int) :: n
    n = block_length(flow, block, shape(roles), 0)
    status = c_get_roles(flow%handle, block, n, roles)
  end function

  ! The share, 0 to 1, of each of a block's `n` cells in an integral over the fluid. Summing
  ! weight times area times value over all blocks counts the overlaps once.
  recursive function get_weights_flat(flow, block, values) result(status)
    type(chimflow_solver), intent(in) :: flow
    integer(c_int), intent(in) :: block
    real(c_double), contiguous, intent(inout) :: values(:)
    integer(c_int) :: status
    integer(c_int) :: n
    n = size(values)
    status = c_get_weights(flow%handle, block, n, values)
  end function

  recursive function get_weights_block(flow, block, values) result(status)
    type(chimflow_solver), intent(in) :: flow
    integer(c_int), intent(in) :: block
    real(c_double), contiguous, intent(inout) :: values(:, :)
    integer(c_int) :: status
    integer(c_int) :: n
    n = block_length(flow, block, shape(values), 0)
    status = c_get_weights(flow%handle, block, n, values)
  end function

  ! The velocity in a block's `n` cells; 0 in holes.
  recursive function get_velocity_flat(flow, block, uv) result(status)
    type(chimflow_solver), intent(in) :: flow
    integer(c_int), intent(in) :: block
    real(c_double), contiguous, intent(inout) :: uv(:, :)
    integer(c_int) :: status
    integer(c_int) :: n
    n = pair_count(shape(uv))
    status = c_get_velocity(flow%handle, block, n, uv)
  end function

  recursive function get_velocity_block(flow, block, uv) result(status)
    type(chimflow_solver), intent(in) :: flow
    integer(c_int), intent(in) :: block
    real(c_double), contiguous, intent(inout) :: uv(:, :, :)
    integer(c_int) :: status
    integer(c_int) :: n
    n = block_length(flow, block, shape(uv), 0)
    status = c_get_velocity(flow%handle, block, n, uv)
  end function

  ! A field, such as CHIMFLOW_PRESSURE, in a block's `n` cells; 0 in holes.
  recursive function get_field_flat(flow, block, field, values) result(status)
    type(chimflow_solver), intent(in) :: flow
    integer(c_int), intent(in) :: block
    integer(c_int), intent(in) :: field
    real(c_double), contiguous, intent(inout) :: values(:)
    integer(c_int) :: status
    integer(c_int) :: n
    n = size(values)
    status = c_get_field(flow%handle, block, field, n, values)
  end function

  recursive function get_field_block(flow, block, field, values) result(status)
    type(chimflow_solver), intent(in) :: flow
    integer(c_int), intent(in) :: block
    integer(c_int), intent(in) :: field
    real(c_double), contiguous, intent(inout) :: values(:, :)
    integer(c_int) :: status
    integer(c_int) :: n
    n = block_length(flow, block, shape(values), 0)
    status = c_get_field(flow%handle, block, field, n, values)
  end function

  ! A field of the flow at any point of the fluid, walls included.
  recursive function chimflow_probe(flow, x, y, field, value) result(status)
    type(chimflow_solver), intent(in) :: flow
    real(c_double), intent(in) :: x
    real(c_double), intent(in) :: y
    integer(c_int), intent(in) :: field
    real(c_double), intent(inout) :: value
    integer(c_int) :: status
    status = c_probe(flow%handle, x, y, field, value)
  end function

  ! The force and moment on a block's wall. `when` is CHIMFLOW_END or CHIMFLOW_MEAN.
  recursive function chimflow_get_load(flow, block, when, load) result(status)
    type(chimflow_solver), intent(in) :: flow
    integer(c_int), intent(in) :: block
    integer(c_int), intent(in) :: when
    type(chimflow_load), intent(inout) :: load
    integer(c_int) :: status
    status = c_get_load(flow%handle, block, when, load)
  end function

  ! As chimflow_get_load, with the moment about the point (`x`, `y`). For CHIMFLOW_MEAN, that is the
  ! point which is there now and has travelled with the block's pivot.
  recursive function chimflow_get_load_about(flow, block, when, x, y, load) result(status)
    type(chimflow_solver), intent(in) :: flow
    integer(c_int), intent(in) :: block
    integer(c_int), intent(in) :: when
    real(c_double), intent(in) :: x
    real(c_double), intent(in) :: y
    type(chimflow_load), intent(inout) :: load
    integer(c_int) :: status
    status = c_get_load_about(flow%handle, block, when, x, y, load)
  end function

  ! The two parts that chimflow_get_load adds up.
  recursive function chimflow_get_load_parts(flow, block, when, pressure, viscous) result(status)
    type(chimflow_solver), intent(in) :: flow
    integer(c_int), intent(in) :: block
    integer(c_int), intent(in) :: when
    type(chimflow_load), intent(inout) :: pressure
    type(chimflow_load), intent(inout) :: viscous
    integer(c_int) :: status
    status = c_get_load_parts(flow%handle, block, when, pressure, viscous)
  end function

  ! The part of chimflow_get_load that acts on one side, for a block with several walls.
  recursive function chimflow_get_side_load(flow, block, side, when, load) result(status)
    type(chimflow_solver), intent(in) :: flow
    integer(c_int), intent(in) :: block
    integer(c_int), intent(in) :: side
    integer(c_int), intent(in) :: when
    type(chimflow_load), intent(inout) :: load
    integer(c_int) :: status
    status = c_get_side_load(flow%handle, block, side, when, load)
  end function

  ! A body's symmetric 3 by 3 added-mass matrix, for x, y and rotation about the pivot, among the
  ! other walls as they are now. `matrix` has room for 9 numbers.
  recursive function chimflow_get_added_mass(flow, block, matrix) result(status)
    type(chimflow_solver), intent(in) :: flow
    integer(c_int), intent(in) :: block
    real(c_double), intent(inout) :: matrix(3, 3)
    integer(c_int) :: status
    status = c_get_added_mass(flow%handle, block, matrix)
  end function

  ! The number of vertices on a block's wall, and whether it is a closed curve (1) or not (0).
  ! The wall is the block's no-slip sides and, but on the background, its slip sides; they come
  ! in the order of their numbers, each by increasing index. A closed wall does not repeat its
  ! first vertex. `closed` may be NULL.
  recursive function chimflow_get_wall_size(flow, block, count, closed) result(status)
    type(chimflow_solver), intent(in) :: flow
    integer(c_int), intent(in) :: block
    integer(c_int), intent(inout) :: count
    logical, intent(inout), optional :: closed
    integer(c_int) :: status
    integer(c_int), target :: flag
    status = c_get_wall_size(flow%handle, block, count, c_loc(flag))
    if (status == 0 .and. present(closed)) closed = flag /= 0
  end function

  ! Where the wall's `n` vertices are now.
  recursive function chimflow_get_wall_vertices(flow, block, xy) result(status)
    type(chimflow_solver), intent(in) :: flow
    integer(c_int), intent(in) :: block
    real(c_double), contiguous, intent(inout) :: xy(:, :)
    integer(c_int) :: status
    integer(c_int) :: n
    n = pair_count(shape(xy))
    status = c_get_wall_vertices(flow%handle, block, n, xy)
  end function

  ! The unit normals, into the fluid, at the wall's `n` vertices.
  recursive function chimflow_get_wall_normals(flow, block, normals) result(status)
    type(chimflow_solver), intent(in) :: flow
    integer(c_int), intent(in) :: block
    real(c_double), contiguous, intent(inout) :: normals(:, :)
    integer(c_int) :: status
    integer(c_int) :: n
    n = pair_count(shape(normals))
    status = c_get_wall_normals(flow%handle, block, n, normals)
  end function

  ! The pressure at the wall's `n` vertices.
  recursive function chimflow_get_wall_pressure(flow, block, when, values) result(status)
    type(chimflow_solver), intent(in) :: flow
    integer(c_int), intent(in) :: block
    integer(c_int), intent(in) :: when
    real(c_double), contiguous, intent(inout) :: values(:)
    integer(c_int) :: status
    integer(c_int) :: n
    n = size(values)
    status = c_get_wall_pressure(flow%handle, block, when, n, values)
  end function

  ! The viscous force per unit area, a vector, at the wall's `n` vertices.
  recursive function chimflow_get_wall_shear(flow, block, when, shear) result(status)
    type(chimflow_solver), intent(in) :: flow
    integer(c_int), intent(in) :: block
    integer(c_int), intent(in) :: when
    real(c_double), contiguous, intent(inout) :: shear(:, :)
    integer(c_int) :: status
    integer(c_int) :: n
    n = pair_count(shape(shear))
    status = c_get_wall_shear(flow%handle, block, when, n, shear)
  end function

  ! The force on each of the wall's `n` vertices. They sum to chimflow_get_load's force and
  ! moment.
  recursive function chimflow_get_wall_forces(flow, block, when, forces) result(status)
    type(chimflow_solver), intent(in) :: flow
    integer(c_int), intent(in) :: block
    integer(c_int), intent(in) :: when
    real(c_double), contiguous, intent(inout) :: forces(:, :)
    integer(c_int) :: status
    integer(c_int) :: n
    n = pair_count(shape(forces))
    status = c_get_wall_forces(flow%handle, block, when, n, forces)
  end function

  ! While `allow` is not 0, bodies may approach each other and the background's walls to no gap at
  ! all. Loads then include the lubrication that the cells cannot resolve. The force of solid contact
  ! is the host's. The default is 0, with which a closing gap is refused.
  recursive function chimflow_allow_contact(flow, allow) result(status)
    type(chimflow_solver), intent(in) :: flow
    logical, intent(in) :: allow
    integer(c_int) :: status
    status = c_allow_contact(flow%handle, merge(1_c_int, 0_c_int, allow))
  end function

  ! Sets the height of the walls' roughness: to the fluid, no gap is narrower. It bounds the force of
  ! lubrication, and lets a contact leak. 0 is the default: 1/2000 of the smallest body's diameter.
  recursive function chimflow_set_roughness(flow, height) result(status)
    type(chimflow_solver), intent(in) :: flow
    real(c_double), intent(in) :: height
    integer(c_int) :: status
    status = c_set_roughness(flow%handle, height)
  end function

  ! The number of places where a body is within about three faces of another wall. Contact must be
  ! allowed.
  recursive function chimflow_get_near_pair_count(flow, count) result(status)
    type(chimflow_solver), intent(in) :: flow
    integer(c_int), intent(inout) :: count
    integer(c_int) :: status
    status = c_get_near_pair_count(flow%handle, count)
  end function

  ! The `n` near pairs. Each has a body's block and the other wall's, which may be the background; the
  ! gap, which is negative where they overlap; the closest point on each; the unit normal towards the
  ! body; and the film's force over the speed at which the gap closes. The loads hold that force
  ! already, and it is given so that a host can take it implicitly.
  recursive function chimflow_get_near_pairs(flow, bodies, others, gaps, xy, other_xy, normals, &
      dampings) result(status)
    type(chimflow_solver), intent(in) :: flow
    integer(c_int), contiguous, intent(inout) :: bodies(:)
    integer(c_int), contiguous, intent(inout) :: others(:)
    real(c_double), contiguous, intent(inout) :: gaps(:)
    real(c_double), contiguous, intent(inout) :: xy(:, :)
    real(c_double), contiguous, intent(inout) :: other_xy(:, :)
    real(c_double), contiguous, intent(inout) :: normals(:, :)
    real(c_double), contiguous, intent(inout) :: dampings(:)
    integer(c_int) :: status
    integer(c_int) :: n
    n = size(bodies)
    if (size(others) /= n) n = -1
    if (size(gaps) /= n) n = -1
    if (pair_count(shape(xy)) /= n) n = -1
    if (pair_count(shape(other_xy)) /= n) n = -1
    if (pair_count(shape(normals)) /= n) n = -1
    if (size(dampings) /= n) n = -1
    status = c_get_near_pairs(flow%handle, n, bodies, others, gaps, xy, other_xy, normals, &
        dampings)
  end function

  ! The number of reasons to doubt the present flow; a well-resolved one has none. They are measured
  ! when asked for, at the cost of about a step.
  recursive function chimflow_get_warning_count(flow, count) result(status)
    type(chimflow_solver), intent(in) :: flow
    integer(c_int), intent(inout) :: count
    integer(c_int) :: status
    status = c_get_warning_count(flow%handle, count)
  end function

  ! The warning with this `index`, from 0: a CHIMFLOW_WARNING_ constant, the figure that it
  ! describes, and where that is worst. `block` may be NULL. `x` may be NULL. `y` may be NULL.
  recursive function chimflow_get_warning(flow, index, warning, figure, block, x, y) &
      result(status)
    type(chimflow_solver), intent(in) :: flow
    integer(c_int), intent(in) :: index
    integer(c_int), intent(inout) :: warning
    real(c_double), intent(inout) :: figure
    integer(c_int), intent(inout), target, optional :: block
    real(c_double), intent(inout), target, optional :: x
    real(c_double), intent(inout), target, optional :: y
    integer(c_int) :: status
    type(c_ptr) :: block_at
    type(c_ptr) :: x_at
    type(c_ptr) :: y_at
    block_at = c_null_ptr
    if (present(block)) block_at = c_loc(block)
    x_at = c_null_ptr
    if (present(x)) x_at = c_loc(x)
    y_at = c_null_ptr
    if (present(y)) y_at = c_loc(y)
    status = c_get_warning(flow%handle, index, warning, figure, block_at, x_at, y_at)
  end function

  ! The same for people, with the limit and the remedy. The text is the handle's, and lasts until
  ! the next such call.
  recursive function chimflow_get_warning_text(flow, index, text) result(status)
    type(chimflow_solver), intent(in) :: flow
    integer(c_int), intent(in) :: index
    character(len=:), allocatable, intent(inout) :: text
    integer(c_int) :: status
    type(c_ptr) :: lent
    status = c_get_warning_text(flow%handle, index, lent)
    if (status == 0) text = string_at(lent)
  end function

  ! An empty snapshot, to save into any number of times. NULL if there is no memory.
  recursive function chimflow_snapshot_create() result(made)
    type(chimflow_snapshot) :: made
    made%handle = c_snapshot_create()
  end function

  ! Frees a snapshot. NULL is allowed.
  recursive function chimflow_snapshot_destroy(snapshot) result(status)
    type(chimflow_snapshot), intent(inout) :: snapshot
    integer(c_int) :: status
    status = c_snapshot_destroy(snapshot%handle)
    if (status == 0) snapshot%handle = c_null_ptr
  end function

  ! Saves the whole state, in place of what the snapshot held. Callbacks, the thread count and
  ! the counts of work are no part of it.
  recursive function chimflow_save(flow, snapshot) result(status)
    type(chimflow_solver), intent(in) :: flow
    type(chimflow_snapshot), intent(in) :: snapshot
    integer(c_int) :: status
    status = c_save(flow%handle, snapshot%handle)
  end function

  ! Goes back to a saved state, bit for bit. The snapshot can be restored again.
  recursive function chimflow_restore(flow, snapshot) result(status)
    type(chimflow_solver), intent(in) :: flow
    type(chimflow_snapshot), intent(in) :: snapshot
    integer(c_int) :: status
    status = c_restore(flow%handle, snapshot%handle)
  end function

  ! Writes the whole state to a file. If that fails, an older file of the name stays whole.
  recursive function chimflow_write_checkpoint(flow, path) result(status)
    type(chimflow_solver), intent(in) :: flow
    character(len=*), intent(in) :: path
    integer(c_int) :: status
    status = c_write_checkpoint(flow%handle, trim(path) // c_null_char)
  end function

  ! Resumes from a file, bit for bit. The solver is either empty, and then needs its callbacks
  ! set afterwards, or set up with the same background and bodies, and then keeps them.
  recursive function chimflow_read_checkpoint(flow, path) result(status)
    type(chimflow_solver), intent(in) :: flow
    character(len=*), intent(in) :: path
    integer(c_int) :: status
    status = c_read_checkpoint(flow%handle, trim(path) // c_null_char)
  end function

  ! Writes all blocks for ParaView, as NAME.vtm and a folder NAME_blocks beside it. An adjoint of the
  ! present flow is written too.
  recursive function chimflow_write_vtk(flow, path) result(status)
    type(chimflow_solver), intent(in) :: flow
    character(len=*), intent(in) :: path
    integer(c_int) :: status
    status = c_write_vtk(flow%handle, trim(path) // c_null_char)
  end function

  ! Adds the present state to the time series NAME.pvd, with its folder NAME_frames. Frames at or
  ! after the present time are dropped, so a series survives rollback and restart.
  recursive function chimflow_append_vtk(flow, path) result(status)
    type(chimflow_solver), intent(in) :: flow
    character(len=*), intent(in) :: path
    integer(c_int) :: status
    status = c_append_vtk(flow%handle, trim(path) // c_null_char)
  end function

  ! Draws a field, such as CHIMFLOW_VORTICITY, with the bodies.
  recursive function chimflow_write_png(flow, path, field) result(status)
    type(chimflow_solver), intent(in) :: flow
    character(len=*), intent(in) :: path
    integer(c_int), intent(in) :: field
    integer(c_int) :: status
    status = c_write_png(flow%handle, trim(path) // c_null_char, field)
  end function

  ! Draws a field as the next frame of an animated PNG. Frames at or after the present time are
  ! dropped, so an animation survives rollback and restart. All frames must have the same size.
  recursive function chimflow_append_png(flow, path, field) result(status)
    type(chimflow_solver), intent(in) :: flow
    character(len=*), intent(in) :: path
    integer(c_int), intent(in) :: field
    integer(c_int) :: status
    status = c_append_png(flow%handle, trim(path) // c_null_char, field)
  end function

  ! Draws the roles of the cells and marks the orphans, for a bad set-up too.
  recursive function chimflow_write_roles_png(flow, path) result(status)
    type(chimflow_solver), intent(in) :: flow
    character(len=*), intent(in) :: path
    integer(c_int) :: status
    status = c_write_roles_png(flow%handle, trim(path) // c_null_char)
  end function

  ! Sets the width of pictures, by default 1200 pixels. The height follows the window.
  recursive function chimflow_set_picture_width(flow, pixels) result(status)
    type(chimflow_solver), intent(in) :: flow
    integer(c_int), intent(in) :: pixels
    integer(c_int) :: status
    status = c_set_picture_width(flow%handle, pixels)
  end function

  ! Sets the box that pictures show. Four zeros are the default: everything.
  recursive function chimflow_set_picture_window(flow, x0, y0, x1, y1) result(status)
    type(chimflow_solver), intent(in) :: flow
    real(c_double), intent(in) :: x0
    real(c_double), intent(in) :: y0
    real(c_double), intent(in) :: x1
    real(c_double), intent(in) :: y1
    integer(c_int) :: status
    status = c_set_picture_window(flow%handle, x0, y0, x1, y1)
  end function

  ! Sets the values at the ends of the colour scale. Two zeros are the default: from the data.
  recursive function chimflow_set_picture_range(flow, low, high) result(status)
    type(chimflow_solver), intent(in) :: flow
    real(c_double), intent(in) :: low
    real(c_double), intent(in) :: high
    integer(c_int) :: status
    status = c_set_picture_range(flow%handle, low, high)
  end function

  ! Draws grid lines in pictures if `show` is not 0. The default is not to.
  recursive function chimflow_set_picture_grids(flow, show) result(status)
    type(chimflow_solver), intent(in) :: flow
    logical, intent(in) :: show
    integer(c_int) :: status
    status = c_set_picture_grids(flow%handle, merge(1_c_int, 0_c_int, show))
  end function

  ! Draws evenly spaced streamlines over a field, about `count` of them across the picture's height:
  ! at most 1000, and 30 is a good start. The default is 0, for none.
  recursive function chimflow_set_picture_streamlines(flow, count) result(status)
    type(chimflow_solver), intent(in) :: flow
    integer(c_int), intent(in) :: count
    integer(c_int) :: status
    status = c_set_picture_streamlines(flow%handle, count)
  end function

  ! An accelerator, which finds the fixed point x = H(x) of a coupled step in few iterations.
  ! NULL if there is no memory.
  recursive function chimflow_accelerator_create() result(made)
    type(chimflow_accelerator) :: made
    made%handle = c_accelerator_create()
  end function

  ! Frees an accelerator. NULL is allowed.
  recursive function chimflow_accelerator_destroy(accelerator) result(status)
    type(chimflow_accelerator), intent(inout) :: accelerator
    integer(c_int) :: status
    status = c_accelerator_destroy(accelerator%handle)
    if (status == 0) accelerator%handle = c_null_ptr
  end function

  ! Why the last failed call on this handle failed, or "" if none has. Never NULL. The text is
  ! UTF-8, and is the handle's: the next failure overwrites it.
  recursive function chimflow_accelerator_message(accelerator) result(text)
    type(chimflow_accelerator), intent(in) :: accelerator
    character(len=c_strlen(c_accelerator_message(accelerator%handle))) :: text
    text = string_at(c_accelerator_message(accelerator%handle))
  end function

  ! Starts afresh, with default options, on arrays of `length` numbers. `method` is
  ! CHIMFLOW_AITKEN or CHIMFLOW_IQN_ILS.
  recursive function chimflow_accelerator_start(accelerator, method, length) result(status)
    type(chimflow_accelerator), intent(in) :: accelerator
    integer(c_int), intent(in) :: method
    integer(c_int), intent(in) :: length
    integer(c_int) :: status
    status = c_accelerator_start(accelerator%handle, method, length)
  end function

  ! Sets the relaxation used while nothing has been learnt: at most 1, by default 0.5.
  recursive function chimflow_accelerator_set_relaxation(accelerator, factor) result(status)
    type(chimflow_accelerator), intent(in) :: accelerator
    real(c_double), intent(in) :: factor
    integer(c_int) :: status
    status = c_accelerator_set_relaxation(accelerator%handle, factor)
  end function

  ! Sets how many past time steps IQN-ILS learns from. The default is 8.
  recursive function chimflow_accelerator_set_reuse(accelerator, steps) result(status)
    type(chimflow_accelerator), intent(in) :: accelerator
    integer(c_int), intent(in) :: steps
    integer(c_int) :: status
    status = c_accelerator_set_reuse(accelerator%handle, steps)
  end function

  ! Makes IQN-ILS drop an iteration whose share of new direction is under `limit`, by default
  ! 1e-3.
  recursive function chimflow_accelerator_set_filter(accelerator, limit) result(status)
    type(chimflow_accelerator), intent(in) :: accelerator
    real(c_double), intent(in) :: limit
    integer(c_int) :: status
    status = c_accelerator_set_filter(accelerator%handle, limit)
  end function

  ! Sets a positive weight for each of the `n` entries, for arrays that mix units. The default is
  ! 1.
  recursive function chimflow_accelerator_set_weights(accelerator, values) result(status)
    type(chimflow_accelerator), intent(in) :: accelerator
    real(c_double), contiguous, intent(in) :: values(:)
    integer(c_int) :: status
    integer(c_int) :: n
    n = size(values)
    status = c_accelerator_set_weights(accelerator%handle, n, values)
  end function

  ! Takes x in `guess` and H(x) in `answer`, and overwrites `guess` with the next x to try.
  ! `residual` gets |H(x) - x| over the larger of |x| and |H(x)|. `residual` may be NULL.
  recursive function chimflow_accelerator_update(accelerator, guess, answer, residual) &
      result(status)
    type(chimflow_accelerator), intent(in) :: accelerator
    real(c_double), contiguous, intent(inout) :: guess(:)
    real(c_double), contiguous, intent(in) :: answer(:)
    real(c_double), intent(inout), target, optional :: residual
    integer(c_int) :: status
    integer(c_int) :: n
    type(c_ptr) :: residual_at
    n = size(guess)
    if (size(answer) /= n) n = -1
    residual_at = c_null_ptr
    if (present(residual)) residual_at = c_loc(residual)
    status = c_accelerator_update(accelerator%handle, n, guess, answer, residual_at)
  end function

  ! Says that the time step is accepted.
  recursive function chimflow_accelerator_finish_step(accelerator) result(status)
    type(chimflow_accelerator), intent(in) :: accelerator
    integer(c_int) :: status
    status = c_accelerator_finish_step(accelerator%handle)
  end function

  ! Forgets all that was learnt, and keeps the options.
  recursive function chimflow_accelerator_reset(accelerator) result(status)
    type(chimflow_accelerator), intent(in) :: accelerator
    integer(c_int) :: status
    status = c_accelerator_reset(accelerator%handle)
  end function

  ! How many numbers chimflow_accelerator_get_state gives now.
  recursive function chimflow_accelerator_get_state_size(accelerator, count) result(status)
    type(chimflow_accelerator), intent(in) :: accelerator
    integer(c_int), intent(inout) :: count
    integer(c_int) :: status
    status = c_accelerator_get_state_size(accelerator%handle, count)
  end function

  ! What was learnt, as `n` numbers for the host's own restart file.
  recursive function chimflow_accelerator_get_state(accelerator, values) result(status)
    type(chimflow_accelerator), intent(in) :: accelerator
    real(c_double), contiguous, intent(inout) :: values(:)
    integer(c_int) :: status
    integer(c_int) :: n
    n = size(values)
    status = c_accelerator_get_state(accelerator%handle, n, values)
  end function

  ! Takes back what chimflow_accelerator_get_state gave, to go on bit for bit.
  recursive function chimflow_accelerator_set_state(accelerator, values) result(status)
    type(chimflow_accelerator), intent(in) :: accelerator
    real(c_double), contiguous, intent(in) :: values(:)
    integer(c_int) :: status
    integer(c_int) :: n
    n = size(values)
    status = c_accelerator_set_state(accelerator%handle, n, values)
  end function

  ! A mapping, which takes motion from a structure's nodes to a wall and loads back, and
  ! conserves force, moment and work. NULL if there is no memory.
  recursive function chimflow_mapping_create() result(made)
    type(chimflow_mapping) :: made
    made%handle = c_mapping_create()
  end function

  ! Frees a mapping. NULL is allowed.
  recursive function chimflow_mapping_destroy(mapping) result(status)
    type(chimflow_mapping), intent(inout) :: mapping
    integer(c_int) :: status
    status = c_mapping_destroy(mapping%handle)
    if (status == 0) mapping%handle = c_null_ptr
  end function

  ! Why the last failed call on this handle failed, or "" if none has. Never NULL. The text is
  ! UTF-8, and is the handle's: the next failure overwrites it.
  recursive function chimflow_mapping_message(mapping) result(text)
    type(chimflow_mapping), intent(in) :: mapping
    character(len=c_strlen(c_mapping_message(mapping%handle))) :: text
    text = string_at(c_mapping_message(mapping%handle))
  end function

  ! Ties a wall to nodes that lie in order along it, both undeformed. They form a loop if
  ! `closed` is not 0.
  recursive function chimflow_mapping_set_surface(mapping, wall_xy, node_xy, closed) &
      result(status)
    type(chimflow_mapping), intent(in) :: mapping
    real(c_double), contiguous, intent(in) :: wall_xy(:, :)
    real(c_double), contiguous, intent(in) :: node_xy(:, :)
    logical, intent(in) :: closed
    integer(c_int) :: status
    integer(c_int) :: n_wall
    integer(c_int) :: n_nodes
    n_wall = pair_count(shape(wall_xy))
    n_nodes = pair_count(shape(node_xy))
    status = c_mapping_set_surface(mapping%handle, n_wall, wall_xy, n_nodes, node_xy, &
        merge(1_c_int, 0_c_int, closed))
  end function

  ! Ties a wall to the nodes of a beam inside it, in order and both undeformed. A beam's nodes
  ! also have angles, from the undeformed state, and spins and moments; a surface's have none.
  recursive function chimflow_mapping_set_beam(mapping, wall_xy, node_xy) result(status)
    type(chimflow_mapping), intent(in) :: mapping
    real(c_double), contiguous, intent(in) :: wall_xy(:, :)
    real(c_double), contiguous, intent(in) :: node_xy(:, :)
    integer(c_int) :: status
    integer(c_int) :: n_wall
    integer(c_int) :: n_nodes
    n_wall = pair_count(shape(wall_xy))
    n_nodes = pair_count(shape(node_xy))
    status = c_mapping_set_beam(mapping%handle, n_wall, wall_xy, n_nodes, node_xy)
  end function

  ! The wall's positions from the nodes' positions. `angles` may be NULL, for a surface.
  recursive function chimflow_mapping_get_positions(mapping, wall_xy, node_xy, angles) &
      result(status)
    type(chimflow_mapping), intent(in) :: mapping
    real(c_double), contiguous, intent(inout) :: wall_xy(:, :)
    real(c_double), contiguous, intent(in) :: node_xy(:, :)
    real(c_double), contiguous, intent(in), target, optional :: angles(:)
    integer(c_int) :: status
    integer(c_int) :: n_wall
    integer(c_int) :: n_nodes
    type(c_ptr) :: angles_at
    n_wall = pair_count(shape(wall_xy))
    n_nodes = pair_count(shape(node_xy))
    angles_at = c_null_ptr
    if (present(angles)) angles_at = c_loc(angles)
    if (present(angles)) then
      if (size(angles) /= n_nodes) n_nodes = -1
    end if
    status = c_mapping_get_positions(mapping%handle, n_wall, wall_xy, n_nodes, node_xy, angles_at)
  end function

  ! The wall's velocities from the nodes' velocities. For a surface, `angles` may be NULL and
  ! `spins` may be NULL.
  recursive function chimflow_mapping_get_velocities(mapping, wall_uv, node_uv, angles, spins) &
      result(status)
    type(chimflow_mapping), intent(in) :: mapping
    real(c_double), contiguous, intent(inout) :: wall_uv(:, :)
    real(c_double), contiguous, intent(in) :: node_uv(:, :)
    real(c_double), contiguous, intent(in), target, optional :: angles(:)
    real(c_double), contiguous, intent(in), target, optional :: spins(:)
    integer(c_int) :: status
    integer(c_int) :: n_wall
    integer(c_int) :: n_nodes
    type(c_ptr) :: angles_at
    type(c_ptr) :: spins_at
    n_wall = pair_count(shape(wall_uv))
    n_nodes = pair_count(shape(node_uv))
    angles_at = c_null_ptr
    if (present(angles)) angles_at = c_loc(angles)
    if (present(angles)) then
      if (size(angles) /= n_nodes) n_nodes = -1
    end if
    spins_at = c_null_ptr
    if (present(spins)) spins_at = c_loc(spins)
    if (present(spins)) then
      if (size(spins) /= n_nodes) n_nodes = -1
    end if
    status = c_mapping_get_velocities(mapping%handle, n_wall, wall_uv, n_nodes, node_uv, &
        angles_at, spins_at)
  end function

  ! The nodes' forces and moments from the wall's forces. For a surface, `angles` may be NULL and
  ! `moments` may be NULL.
  recursive function chimflow_mapping_get_loads(mapping, wall_forces, node_forces, angles, &
      moments) result(status)
    type(chimflow_mapping), intent(in) :: mapping
    real(c_double), contiguous, intent(in) :: wall_forces(:, :)
    real(c_double), contiguous, intent(inout) :: node_forces(:, :)
    real(c_double), contiguous, intent(in), target, optional :: angles(:)
    real(c_double), contiguous, intent(inout), target, optional :: moments(:)
    integer(c_int) :: status
    integer(c_int) :: n_wall
    integer(c_int) :: n_nodes
    type(c_ptr) :: angles_at
    type(c_ptr) :: moments_at
    n_wall = pair_count(shape(wall_forces))
    n_nodes = pair_count(shape(node_forces))
    angles_at = c_null_ptr
    if (present(angles)) angles_at = c_loc(angles)
    if (present(angles)) then
      if (size(angles) /= n_nodes) n_nodes = -1
    end if
    moments_at = c_null_ptr
    if (present(moments)) moments_at = c_loc(moments)
    if (present(moments)) then
      if (size(moments) /= n_nodes) n_nodes = -1
    end if
    status = c_mapping_get_loads(mapping%handle, n_wall, wall_forces, n_nodes, node_forces, &
        angles_at, moments_at)
  end function

end module chimflow
