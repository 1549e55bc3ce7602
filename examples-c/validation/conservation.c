/* What enters a channel leaves it, however its blocks overlap, and the weights of overlapping
 * cells add up to the fluid's area. */
#include "support/check.h"
#include "support/fields.h"
#include "support/options.h"
#include "support/report.h"
#include "support/scene.h"

#include <math.h>

enum { ACROSS = 30 };

/* A channel of length 3 and height 1, with a flux of 1. */
static chimflow_solver *create_channel(void) {
    chimflow_solver *flow = create_flow(0.02);
    TRY(flow, chimflow_add_uniform_background(flow, 0, 0, 3, 1, 3 * ACROSS, ACROSS, NULL));
    TRY(flow, chimflow_set_inflow(flow, 0, CHIMFLOW_LEFT, 1, 0));
    TRY(flow, chimflow_set_outflow(flow, 0, CHIMFLOW_RIGHT, 0));
    return flow;
}

static double outflow(chimflow_solver *flow) { return flux_across(flow, 0, 2.9, 0, 1); }

static int turn(double t, chimflow_rigid *state, void *user) {
    (void)user;
    state->angle = 0.5 * t;
    state->spin = 0.5;
    return 0;
}

static void closing_valve(void) {
    chimflow_solver *flow = create_channel();
    chimflow_outline *outline = chimflow_outline_create();
    TRY_OUTLINE(outline, chimflow_outline_set_ellipse(outline, 0.48, 0.05) ||
                             chimflow_outline_transform(outline, 1, 0, 1.1, 0.5));
    TRY(flow, chimflow_add_body(flow, outline, NULL));
    TRY(flow, chimflow_set_rigid_motion(flow, 1, turn, NULL));
    double largest = 0;
    for (int tenth = 1; tenth <= 14; tenth++) {
        TRY(flow, chimflow_advance(flow, 0.1 * tenth));
        largest = worst(largest, fabs(outflow(flow) - 1));
    }
    expect_at_most(largest, 1e-3, "a valve turns to 40 degrees: largest error of the outflow");
    chimflow_outline_destroy(outline);
    chimflow_destroy(flow);
}

/* A patch of the floor rises into the channel, or sinks beyond the background's edge. */
static void bulging_floor(double rise, const char *name) {
    enum { VERTICES = 49 };
    double xy[VERTICES][2], uv[VERTICES][2] = {{0}};
    chimflow_solver *flow = create_channel();
    TRY(flow, chimflow_add_rectangle(flow, 0.3, 0, 1.7, 0.4, VERTICES - 1, 14, NULL));
    TRY(flow, chimflow_set_wall(flow, 1, CHIMFLOW_J_MIN, 0));
    TRY(flow, chimflow_get_wall_vertices(flow, 1, VERTICES, *xy));
    for (int step = 1; step <= 50; step++) {
        double t = step / 50.0;
        for (int i = 0; i < VERTICES; i++) {
            double offset = xy[i][0] - 1;
            double height = fabs(offset) < 0.5 ? rise * pow(cos(PI * offset), 2) : 0;
            xy[i][1] = height * t * t;
            uv[i][1] = height * 2 * t;
        }
        TRY(flow, chimflow_set_wall_target(flow, 1, VERTICES, *xy, *uv));
        TRY(flow, chimflow_advance(flow, t));
    }
    expect_near(outflow(flow), 1 + rise, 1e-3, "the floor %s: outflow", name);
    chimflow_destroy(flow);
}

/* The error of the weighted area, over the area of the body. */
static double area_error(int refine) {
    chimflow_solver *flow = create_flow(1);
    TRY(flow, chimflow_add_uniform_background(flow, -3, -3, 3, 3, 48 * refine, 48 * refine, NULL));
    TRY(flow, chimflow_add_polar(flow, 0.02, 0.05, 0.5, 1.6, 64 * refine, 15 * refine, 3, NULL));
    double area = 0;
    for (int block = 0; block < 2; block++) {
        cells all = read_cells(flow, block);
        for (int k = 0; k < all.count; k++) area += all.weight[k] * all.area[k];
        free_cells(&all);
    }
    chimflow_destroy(flow);
    return fabs(area - 36 + PI / 4) / (PI / 4);
}

int main(int argc, char **argv) {
    wants_full_size(argc, argv, "Conservation of volume across overlaps.");
    closing_valve();
    bulging_floor(0.15, "rises");
    bulging_floor(-0.15, "sinks beyond the background");
    for (int refine = 1; refine <= 4; refine *= 2)
        expect_at_most(area_error(refine), 0.005 / (refine * refine),
                       "refined %d times: error of the weighted area, over the body's", refine);
    return finish_report();
}
