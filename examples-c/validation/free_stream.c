/* A uniform state must pass through a moving block untouched: the geometric conservation law.
 * Fluid at rest is the case of Carlino & Boscheri (2024); a stream is the one that can fail. */
#include "support/check.h"
#include "support/fields.h"
#include "support/options.h"
#include "support/report.h"
#include "support/scene.h"

#include <math.h>

typedef enum motion { TRANSLATING, ROTATING, DEFORMING } motion;
static const char *const NAMES[] = {"translating", "rotating", "deforming"};
static variant wanted;

static state uniform(double t, double x, double y, const void *value) {
    (void)t, (void)x, (void)y;
    return *(const state *)value;
}

static int move(double t, int n, const double *xy, double *w, void *user) {
    motion kind = *(const motion *)user;
    for (int k = 0; k < 2 * n; k += 2) {
        double x = xy[k], y = xy[k + 1];
        w[k] = kind == TRANSLATING ? 0.3
               : kind == ROTATING  ? 0.5 * y
                                   : 0.2 * sin(2 * x + y + 3 * t);
        w[k + 1] = kind == TRANSLATING ? 0.3
                   : kind == ROTATING  ? -0.5 * x
                                       : 0.2 * cos(x * y - 2 * t);
    }
    return 0;
}

static double error_after_motion(motion kind, state stream) {
    chimflow_solver *flow = create_flow(1.0 / 200);
    if (wanted.paper) TRY(flow, chimflow_set_discretisation(flow, CHIMFLOW_PAPER));
    int block;
    TRY(flow, chimflow_add_uniform_background(flow, -2, -2, 2, 2, 20, 20, NULL));
    /* With its rim the block fills the box, so any motion takes it through the sides. */
    TRY(flow, chimflow_add_rectangle(flow, -1, -1, 1, 1, 10, 10, &block));
    TRY(flow, chimflow_add_rim(flow, block, 0));
    for (int side = 0; side < 4; side++)
        TRY(flow, chimflow_set_inflow(flow, 0, side, stream.u, stream.v));
    TRY(flow, chimflow_set_mesh_velocity(flow, block, move, &kind));
    set_fields(flow, uniform, &stream);
    double error = 0;
    for (int tenth = 1; tenth <= (wanted.paper && !wanted.full ? 2 : 10); tenth++) {
        TRY(flow, chimflow_advance(flow, 0.1 * tenth));
        errors e = measure_errors(flow, uniform, &stream);
        error = worst(error, worst(e.velocity_max, e.p_max));
    }
    chimflow_destroy(flow);
    return error;
}

int main(int argc, char **argv) {
    wanted = read_variant(argc, argv, "Uniform flow through moving blocks.");
    for (motion kind = TRANSLATING; kind <= ROTATING; kind++)
        expect_at_most(error_after_motion(kind, (state){0, 0, 1}), 1e-12,
                       "fluid at rest, %s block: largest error", NAMES[kind]);
    for (motion kind = TRANSLATING; kind <= DEFORMING; kind++)
        expect_at_most(error_after_motion(kind, (state){1, 0.5, 1}), 1e-12,
                       "u = (1, 0.5), %s block: largest error", NAMES[kind]);
    return finish_report();
}
