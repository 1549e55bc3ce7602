/* Walls that slip, blow or slide, against exact flows. */
#include "support/check.h"
#include "support/options.h"
#include "support/report.h"
#include "support/scene.h"

#include <math.h>

static chimflow_load side_load(chimflow_solver *flow, int side) {
    chimflow_load load;
    TRY(flow, chimflow_get_side_load(flow, 0, side, CHIMFLOW_END, &load));
    return load;
}

/* Radii 1 and `outer`. */
static chimflow_solver *create_annulus(double viscosity, double outer, int refine) {
    chimflow_solver *flow = create_flow(viscosity);
    TRY(flow, chimflow_add_polar(flow, 0, 0, 1, outer, 48 * refine, 20 * refine, outer, NULL));
    return flow;
}

/* A wall without shear cannot hold the fluid back, so it all turns with the outer wall. */
static void slip_under_rotation(int refine) {
    chimflow_solver *flow = create_annulus(2, 2, refine);
    TRY(flow, chimflow_set_slip(flow, 0, CHIMFLOW_J_MIN));
    TRY(flow, chimflow_set_wall(flow, 0, CHIMFLOW_J_MAX, 2) || chimflow_advance(flow, 5));
    expect_near(probe(flow, 1.001, 0, CHIMFLOW_VELOCITY_Y), 1.001, 0.01,
                "slip wall inside a turning one: speed on it");
    /* Without slip the torque would be 16 pi mu / 3. */
    expect_at_most(fabs(side_load(flow, CHIMFLOW_J_MAX).moment) / (32 * PI / 3), 0.005,
                   "torque, over that without slip");
    chimflow_destroy(flow);
}

/* Stokes flow past a cylinder without shear, with uniform velocity at the radius b = 4. */
static void slip_in_a_stream(int refine) {
    const double viscosity = 1e3, b4 = 256;
    chimflow_solver *flow = create_annulus(viscosity, 4, refine);
    TRY(flow, chimflow_set_slip(flow, 0, CHIMFLOW_J_MIN));
    TRY(flow, chimflow_set_inflow(flow, 0, CHIMFLOW_J_MAX, 1, 0) || chimflow_advance(flow, 1));
    expect_near(side_load(flow, CHIMFLOW_J_MIN).fx / viscosity,
                4 * PI / (log(4) - (b4 - 1) / (2 * b4 + 2)), 0.01,
                "slip wall in creeping flow: drag over mu U");
    chimflow_destroy(flow);
}

/* The radial velocity SUCTION / r on both walls. The inner wall also slides at speed 1. */
static const double SUCTION = -0.5;

static int porous(double t, int n, const double *xy, double *uv, void *sliding) {
    (void)t;
    for (int k = 0; k < 2 * n; k += 2) {
        double x = xy[k], y = xy[k + 1], r = hypot(x, y), swirl = *(const double *)sliding / r;
        uv[k] = SUCTION * x / (r * r) - swirl * y;
        uv[k + 1] = SUCTION * y / (r * r) + swirl * x;
    }
    return 0;
}

/* Couette flow with suction has the swirl A r^(1 + s) + B / r, with s = SUCTION / nu. */
static void suction_and_sliding(int refine) {
    const double viscosity = 0.5, s = SUCTION / viscosity;
    const double a = 1 / (1 - pow(2, 2 + s)), b = 1 - a;
    double inner = 1, outer = 0;
    chimflow_solver *flow = create_annulus(viscosity, 2, refine);
    TRY(flow, chimflow_set_wall_velocity(flow, 0, CHIMFLOW_J_MIN, porous, &inner));
    TRY(flow, chimflow_set_wall_velocity(flow, 0, CHIMFLOW_J_MAX, porous, &outer));
    TRY(flow, chimflow_advance(flow, 4));
    expect_near(probe(flow, 1.5, 0, CHIMFLOW_VELOCITY_Y), a * pow(1.5, 1 + s) + b / 1.5, 0.01,
                "sliding wall with suction: swirl in the middle");
    expect_near(side_load(flow, CHIMFLOW_J_MIN).moment, 2 * PI * viscosity * (s * a - 2 * b), 0.01,
                "sliding wall with suction: torque");
    chimflow_destroy(flow);
}

/* A stream crosses a periodic channel at 45 degrees, and leaves through a side that allows it no
 * speed along itself. The layer there is a hundredth of a cell thick; the rest is uniform. */
static void unresolved_suction(void) {
    chimflow_solver *flow = create_flow(5e-4);
    TRY(flow, chimflow_add_uniform_background(flow, 0, 0, 1, 1, 8, 20, NULL));
    TRY(flow, chimflow_set_periodic(flow, 0, CHIMFLOW_LEFT));
    TRY(flow, chimflow_set_inflow(flow, 0, CHIMFLOW_BOTTOM, 1, 1));
    TRY(flow, chimflow_set_inflow(flow, 0, CHIMFLOW_TOP, 0, 1) || chimflow_advance(flow, 10));
    double error = 0;
    for (int j = 0; j < 20; j++)
        error = worst(error, fabs(probe(flow, 0.5, 0.025 + 0.05 * j, CHIMFLOW_VELOCITY_X) - 1));
    expect_at_most(error, 0.05, "suction with an unresolved layer: largest error in a cell");
    chimflow_destroy(flow);
}

int main(int argc, char **argv) {
    int refine = wants_full_size(argc, argv, "Walls that slip, blow or slide.") ? 3 : 1;
    slip_under_rotation(refine);
    slip_in_a_stream(refine);
    suction_and_sliding(refine);
    unresolved_suction();
    return finish_report();
}
