/* Loads and pressures against those of tight solves, and the passes that a step takes. */
#include "support/channels.h"
#include "support/check.h"
#include "support/fields.h"
#include "support/options.h"
#include "support/report.h"
#include "support/scene.h"
#include "support/tunnel.h"
#include "support/wake.h"

#include <math.h>

enum { BODY = TUNNEL_BODY };

static int pitch(double t, chimflow_rigid *state, void *user) {
    (void)user;
    state->angle = 0.15 * (1 - cos(3 * t));
    state->spin = 0.45 * sin(3 * t);
    return 0;
}

typedef struct section {
    const char *name;
    double thickness, reynolds, spacing;
    int pitching;
} section;

/* An ellipse of chord 1 at 10 degrees to the stream. */
static chimflow_solver *create(section body) {
    chimflow_solver *flow = create_tunnel(1 / body.reynolds, body.spacing, -1.2, -1, 1.5, 1, 3);
    chimflow_outline *outline = chimflow_outline_create();
    TRY_OUTLINE(outline, chimflow_outline_set_ellipse(outline, 0.5, body.thickness / 2) ||
                             chimflow_outline_transform(outline, 1, -PI / 18, 0, 0));
    TRY(flow, chimflow_add_body(flow, outline, NULL));
    if (body.pitching) TRY(flow, chimflow_set_rigid_motion(flow, BODY, pitch, NULL));
    chimflow_outline_destroy(outline);
    return flow;
}

static double change_of_force(chimflow_solver *usual, chimflow_solver *tight, int kind) {
    chimflow_load a = load_on(usual, BODY, kind), b = load_on(tight, BODY, kind);
    return hypot(a.fx - b.fx, a.fy - b.fy) / hypot(b.fx, b.fy);
}

/* Both runs take the same steps, from the sudden start on. */
static void compare(section body, int steps) {
    chimflow_solver *usual = create(body), *tight = create(body);
    TRY(tight, chimflow_set_tolerance(tight, 1e-10));
    double largest = 0, dt;
    for (int step = 0; step < steps; step++) {
        TRY(tight, chimflow_get_stable_dt(tight, &dt) || chimflow_step(tight, dt));
        TRY(usual, chimflow_step(usual, dt));
        largest = worst(largest, change_of_force(usual, tight, CHIMFLOW_END));
        largest = worst(largest, change_of_force(usual, tight, CHIMFLOW_MEAN));
    }
    expect_at_most(100 * largest, 0.05, "%s, %.0f cells: largest change of the force, %%",
                   body.name, count_of(usual, CHIMFLOW_COUNT_CELLS));
    chimflow_destroy(usual);
    chimflow_destroy(tight);
}

/* The largest difference in a solved cell, over the scale of the tolerance. */
static double change_of_pressure(chimflow_solver *usual, chimflow_solver *tight) {
    double change = 0, scale = 0;
    for (int block = 0; block <= BODY; block++) {
        cells a = read_cells(usual, block), b = read_cells(tight, block);
        for (int k = 0; k < a.count; k++) {
            if (a.role[k] != CHIMFLOW_FIELD) continue;
            change = worst(change, sqrt(a.weight[k]) * fabs(a.p[k] - b.p[k]));
            scale = fmax(scale, fmax(fabs(b.p[k]), pow(hypot(b.uv[2 * k], b.uv[2 * k + 1]), 2)));
        }
        free_cells(&a);
        free_cells(&b);
    }
    return change / scale;
}

/* A leak in the overlap hardly changes the force, but lifts the pressure all round the body. Each step
 * is taken twice from the same state. The solver can only estimate its error, so it has a digit's room. */
static void compare_pressures(const char *name, chimflow_solver *usual, double tolerance,
                              double settling, int steps) {
    double largest = 0, dt;
    TRY(usual, chimflow_advance(usual, settling) || chimflow_set_tolerance(usual, tolerance));
    for (int step = 0; step < steps; step++) {
        chimflow_solver *tight;
        TRY(usual, chimflow_clone(usual, &tight));
        TRY(usual, chimflow_get_stable_dt(usual, &dt) || chimflow_step(usual, dt));
        TRY(tight, chimflow_set_tolerance(tight, 1e-3 * tolerance) || chimflow_step(tight, dt));
        largest = worst(largest, change_of_pressure(usual, tight));
        chimflow_destroy(tight);
    }
    expect_at_most(largest / tolerance, 10, "%s: error of the pressure, over the tolerance", name);
    chimflow_destroy(usual);
}

static int surge(double t, chimflow_rigid *state, void *user) {
    (void)user;
    state->x += 0.5 * (1 - cos(2 * t));
    state->u = sin(2 * t);
    return 0;
}

/* A cylinder at Re 100 that surges in a duct 40 times as long as wide, open at one end or at none. */
static chimflow_solver *create_duct(int is_open) {
    chimflow_solver *flow = create_flow(0.01);
    TRY(flow, chimflow_add_uniform_background(flow, -6, -2, 154, 2, 960, 32, NULL));
    if (is_open) TRY(flow, chimflow_set_outflow(flow, 0, CHIMFLOW_RIGHT, 0));
    TRY(flow, chimflow_add_polar(flow, 0, 0, 0.5, 1.5, 64, 16, 3, NULL));
    TRY(flow, chimflow_set_rigid_motion(flow, BODY, surge, NULL));
    return flow;
}

/* A step relaxes both stages once to solve them and once to measure what is left. In a smooth flow
 * it needs more only if the errors of the solves feed themselves through the extrapolated guesses. */
static void count_passes(const char *name, chimflow_solver *flow, double settling, int steps) {
    double dt;
    TRY(flow, chimflow_advance(flow, settling));
    const double before = count_of(flow, CHIMFLOW_COUNT_VISCOUS_ITERATIONS);
    for (int step = 0; step < steps; step++)
        TRY(flow, chimflow_get_stable_dt(flow, &dt) || chimflow_step(flow, dt));
    expect_at_most((count_of(flow, CHIMFLOW_COUNT_VISCOUS_ITERATIONS) - before) / (2 * steps), 2.1,
                   "%s: passes a step", name);
    chimflow_destroy(flow);
}

/* A pass of creeping flow costs about as much as one at Re 100, where a step costs as much as three.
 * Ten leave room below five times that. */
static void count_creeping_passes(void) {
    enum { STEPS = 20 };
    double dt;
    wake swaying = create_wake(1, 1);
    chimflow_solver *flow = swaying.flow;
    TRY(flow, chimflow_set_viscosity(flow, 1e6) || chimflow_advance(flow, 0.5));
    const double before = count_of(flow, CHIMFLOW_COUNT_PRESSURE_ITERATIONS);
    for (int step = 0; step < STEPS; step++)
        TRY(flow, chimflow_get_stable_dt(flow, &dt) || chimflow_step(flow, dt));
    expect_at_most((count_of(flow, CHIMFLOW_COUNT_PRESSURE_ITERATIONS) - before) / STEPS, 10,
                   "swaying cylinder at Re 1e-6: passes a step");
    destroy_wake(&swaying);
}

int main(int argc, char **argv) {
    int full = wants_full_size(argc, argv, "Loads against the tolerance of the solves.");
    int steps = full ? 300 : 40;
    compare((section){"1 % thick, Re 200", 0.01, 200, 0.08, 0}, steps);
    compare((section){"2 % thick, pitching, Re 500", 0.02, 500, 0.08, 1}, steps);
    compare((section){"20 % thick, pitching, Re 0.01", 0.2, 0.01, 0.1, 1}, steps / 4);
    compare((section){"2 % thick, pitching, Re 1e-6", 0.02, 1e-6, 0.08, 1}, steps / 4);
    if (full) compare((section){"1 % thick, Re 1000", 0.01, 1000, 0.008, 0}, steps);
    compare_pressures("swaying cylinder", create_wake(1, 1).flow, 1e-5, 5, full ? 300 : 100);
    compare_pressures("long open duct", create_duct(1), 1e-5, 0.5, steps);
    if (full) compare_pressures("long closed duct", create_duct(0), 1e-7, 0.5, steps);
    double speed = 1;
    count_passes("DFG 2D-2 before it sheds", create_dfg(&speed, 48), 0.6, 200);
    count_passes("swaying cylinder on a fine mesh", create_wake(1, 2).flow, 0.5, 60);
    chimflow_solver *viscous = create_wake(1, 2).flow;
    TRY(viscous, chimflow_set_viscosity(viscous, 0.04));
    count_passes("the same at Re 25", viscous, 0.5, 60);
    count_creeping_passes();
    return finish_report();
}
