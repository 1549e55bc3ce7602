/* Loads at the default tolerance against those at 1e-10, for thin bodies and fine meshes. */
#include "support/channels.h"
#include "support/check.h"
#include "support/options.h"
#include "support/report.h"
#include "support/scene.h"
#include "support/tunnel.h"
#include "support/wake.h"

#include <math.h>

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
    if (body.pitching) TRY(flow, chimflow_set_rigid_motion(flow, TUNNEL_BODY, pitch, NULL));
    chimflow_outline_destroy(outline);
    return flow;
}

static double change_of_force(chimflow_solver *usual, chimflow_solver *tight, int kind) {
    chimflow_load a = load_on(usual, TUNNEL_BODY, kind), b = load_on(tight, TUNNEL_BODY, kind);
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
    double speed = 1;
    count_passes("DFG 2D-2 before it sheds", create_dfg(&speed, 48), 0.6, 200);
    count_passes("swaying cylinder on a fine mesh", create_wake(1, 2).flow, 0.5, 60);
    chimflow_solver *viscous = create_wake(1, 2).flow;
    TRY(viscous, chimflow_set_viscosity(viscous, 0.04));
    count_passes("the same at Re 25", viscous, 0.5, 60);
    count_creeping_passes();
    return finish_report();
}
