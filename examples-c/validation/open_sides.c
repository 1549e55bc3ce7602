/* Sides that are open at a given pressure: of any level, changing in time, and under gravity. */
#include "support/check.h"
#include "support/fields.h"
#include "support/options.h"
#include "support/report.h"
#include "support/scene.h"

#include <complex.h>
#include <math.h>

static const double ATMOSPHERE = 101325, WATER = 1000, GRAVITY = 9.81, LENGTH = 4;

static double highest_speed(chimflow_solver *flow) {
    int blocks;
    double most = 0;
    TRY(flow, chimflow_get_block_count(flow, &blocks));
    for (int block = 0; block < blocks; block++) {
        cells all = read_cells(flow, block);
        for (int k = 0; k < all.count; k++)
            most = worst(most, hypot(all.uv[2 * k], all.uv[2 * k + 1]));
        free_cells(&all);
    }
    return most;
}

/* The drag of a cylinder of 1 cm in water at 1 cm/s. Halfway, the outlet's pressure changes. */
static double drag_with_outlet(double first, double second) {
    chimflow_solver *flow = create_flow(1e-3);
    TRY(flow, chimflow_set_density(flow, WATER));
    TRY(flow, chimflow_add_uniform_background(flow, -0.04, -0.04, 0.08, 0.04, 60, 40, NULL));
    int body = add_ring(flow, 0, 0, 0.005, 0.018, 56, 3e-4, 1.5e-3);
    set_stream(flow, 0.01);
    TRY(flow, chimflow_set_outflow(flow, 0, CHIMFLOW_RIGHT, first) || chimflow_advance(flow, 1));
    TRY(flow, chimflow_set_outflow(flow, 0, CHIMFLOW_RIGHT, second) || chimflow_advance(flow, 1.1));
    double drag = load_on(flow, body, CHIMFLOW_END).fx;
    chimflow_destroy(flow);
    return drag;
}

static void levels(void) {
    double drag = drag_with_outlet(0, 0);
    expect_at_most(fabs(drag_with_outlet(ATMOSPHERE, ATMOSPHERE) / drag - 1), 1e-6,
                   "outlet at 1 atm: relative change of the drag");
    expect_at_most(fabs(drag_with_outlet(ATMOSPHERE, -ATMOSPHERE) / drag - 1), 1e-6,
                   "outlet that jumps by 2 atm: relative change of the drag");
}

static chimflow_solver *create_channel(double viscosity, int across) {
    chimflow_solver *flow = create_flow(viscosity);
    TRY(flow, chimflow_add_uniform_background(flow, 0, 0, LENGTH, 1, 32, across, NULL));
    TRY(flow, chimflow_set_outflow(flow, 0, CHIMFLOW_RIGHT, 0));
    return flow;
}

static void constant_differences(void) {
    chimflow_solver *flow = create_channel(1e-4, 24);
    TRY(flow, chimflow_set_outflow(flow, 0, CHIMFLOW_LEFT, LENGTH) || chimflow_advance(flow, 2));
    expect_near(probe(flow, 2, 0.5, CHIMFLOW_VELOCITY_X), 2, 1e-3,
                "start under a pressure difference: speed of the core");
    chimflow_destroy(flow);

    flow = create_channel(0.1, 24);
    TRY(flow, chimflow_set_outflow(flow, 0, CHIMFLOW_LEFT, -LENGTH) || chimflow_advance(flow, 15));
    expect_near(probe(flow, 2, 0.5, CHIMFLOW_VELOCITY_X), -1 / (8 * 0.1), 1e-3,
                "Poiseuille flow from right to left: speed on the axis");
    chimflow_destroy(flow);
}

/* Womersley's flow, under the pressure gradient -cos(2 pi t). */
static const double PULSATILE_VISCOSITY = 0.05;

static state womersley(double t, double x, double y, const void *data) {
    (void)data;
    double complex k = csqrt(2 * PI * I / PULSATILE_VISCOSITY);
    double complex shape = (1 - ccosh(k * (y - 0.5)) / ccosh(k / 2)) / (2 * PI * I);
    return (state){creal(shape * cexp(2 * PI * I * t)), 0, (LENGTH - x) * cos(2 * PI * t)};
}

static int pulse(double t, int n, const double *xy, double *pressure, void *user) {
    for (int k = 0; k < n; k++) pressure[k] = womersley(t, xy[2 * k], xy[2 * k + 1], user).p;
    return 0;
}

static chimflow_solver *pulsate(int steps) {
    chimflow_solver *flow = create_channel(PULSATILE_VISCOSITY, 48);
    TRY(flow, chimflow_set_outflow_profile(flow, 0, CHIMFLOW_LEFT, pulse, NULL));
    set_fields(flow, womersley, NULL);
    for (int step = 0; step < steps; step++) TRY(flow, chimflow_step(flow, 1.125 / steps));
    return flow;
}

static void pulsatile_flow(void) {
    chimflow_solver *runs[] = {pulsate(120), pulsate(240), pulsate(480)};
    double coarse = velocity_difference(runs[0], runs[1]);
    expect_at_least(log2(coarse / velocity_difference(runs[1], runs[2])), 1.9,
                    "Womersley flow: order in time");
    expect_at_most(2 * PI * measure_errors(runs[2], womersley, NULL).velocity_max, 2e-3,
                   "Womersley flow: largest error over the amplitude");
    for (int run = 0; run < 3; run++) chimflow_destroy(runs[run]);
}

/* A tank of water, 4 m square, round an L. */
static chimflow_solver *create_tank(void) {
    const double corners[] = {-0.6, -0.6, 0.6, -0.6, 0.6, -0.2, -0.2, -0.2, -0.2, 0.6, -0.6, 0.6};
    chimflow_solver *flow = create_flow(1e-3);
    chimflow_outline *outline = chimflow_outline_create();
    TRY_OUTLINE(outline, chimflow_outline_set_polygon(outline, 6, corners));
    TRY(flow, chimflow_add_uniform_background(flow, -2, -2, 2, 2, 48, 48, NULL));
    TRY(flow, chimflow_add_body(flow, outline, NULL));
    TRY(flow, chimflow_set_density(flow, WATER) || chimflow_set_body_force(flow, 0, -GRAVITY));
    chimflow_outline_destroy(outline);
    return flow;
}

static void expect_rest(chimflow_solver *flow, const char *name) {
    for (int step = 0; step < 20; step++) TRY(flow, chimflow_step(flow, 0.05));
    expect_at_most(highest_speed(flow), 1e-10, "%s: highest speed", name);
    expect_near(load_on(flow, 1, CHIMFLOW_END).fy, WATER * GRAVITY * 0.8, 1e-10, "%s: buoyancy",
                name);
    chimflow_destroy(flow);
}

static void hydrostatics(void) {
    expect_rest(create_tank(), "closed tank");

    chimflow_solver *flow = create_tank();
    TRY(flow, chimflow_set_outflow(flow, 0, CHIMFLOW_TOP, ATMOSPHERE));
    TRY(flow, chimflow_set_outflow(flow, 0, CHIMFLOW_LEFT, ATMOSPHERE + 2 * WATER * GRAVITY));
    expect_rest(flow, "two open sides, pressures at their midpoints");

    flow = create_tank();
    TRY(flow, chimflow_set_outflow(flow, 0, CHIMFLOW_TOP, ATMOSPHERE));
    TRY(flow, chimflow_set_outflow(flow, 0, CHIMFLOW_LEFT, ATMOSPHERE));
    TRY(flow, chimflow_set_pressure_datum(flow, 0, 2) || chimflow_step(flow, 0.05));
    expect_near(probe(flow, 1.5, -1, CHIMFLOW_PRESSURE), ATMOSPHERE + 3 * WATER * GRAVITY, 1e-10,
                "one datum: pressure 3 m below it");
    expect_rest(flow, "two open sides, one datum");
}

static int orbit(double t, chimflow_rigid *state, void *user) {
    (void)user;
    *state = (chimflow_rigid){cos(t), sin(t), t, -sin(t), cos(t), 1};
    return 0;
}

/* With no open side the level is free. A periodic flow must still have a periodic pressure. */
static void closed_box(void) {
    chimflow_solver *flow = create_flow(0.5);
    TRY(flow, chimflow_add_uniform_background(flow, -4, -4, 4, 4, 40, 40, NULL));
    TRY(flow,
        chimflow_set_rigid_motion(flow, add_ring(flow, 0, 0, 0.5, 2, 48, 0.05, 0.2), orbit, NULL));
    TRY(flow, chimflow_advance(flow, 3 * 2 * PI));
    double earlier = probe(flow, 3.5, 3.5, CHIMFLOW_PRESSURE);
    TRY(flow, chimflow_advance(flow, 4 * 2 * PI));
    expect_at_most(fabs(probe(flow, 3.5, 3.5, CHIMFLOW_PRESSURE) - earlier), 1e-3,
                   "closed box: drift of the pressure in an orbit, over rho U^2");
    chimflow_destroy(flow);
}

int main(int argc, char **argv) {
    wants_full_size(argc, argv, "Open sides at any pressure, and fluid at rest under gravity.");
    levels();
    constant_differences();
    pulsatile_flow();
    hydrostatics();
    closed_box();
    return finish_report();
}
