/* A lattice of ellipses that circle and spin in a periodic box. Each block overlaps its
 * neighbours' and those at the edge cross the periodic sides. All bodies move alike, so each must
 * feel the force of a single one in a box of one lattice cell, and the cost of assembling the
 * overlap must grow no faster than the number of fringe cells. */
#include "support/check.h"
#include "support/options.h"
#include "support/report.h"
#include "support/scene.h"

#include <math.h>
#include <time.h>

static const double PITCH = 2.4, ORBIT = 0.3;
enum { CELLS_PER_PITCH = 24 };

static int circle(double t, chimflow_rigid *state, void *user) {
    (void)user;
    state->x += ORBIT * sin(2 * t);
    state->y += ORBIT * (1 - cos(2 * t));
    state->u = 2 * ORBIT * cos(2 * t);
    state->v = 2 * ORBIT * sin(2 * t);
    state->angle = t;
    state->spin = 1;
    return 0;
}

typedef struct outcome {
    chimflow_load first;
    double spread;        /* of the forces on the bodies, over the first one's */
    double assembly_cost; /* nanoseconds per fringe cell and assembly */
} outcome;

static outcome run(int side, int steps) {
    chimflow_solver *flow = create_flow(0.01);
    double width = side * PITCH, seconds, total;
    int lines = side * CELLS_PER_PITCH;
    TRY(flow, chimflow_add_uniform_background(flow, 0, 0, width, width, lines, lines, NULL) ||
                  chimflow_set_periodic(flow, 0, CHIMFLOW_LEFT) ||
                  chimflow_set_periodic(flow, 0, CHIMFLOW_BOTTOM));
    chimflow_outline *outline = chimflow_outline_create();
    for (int k = 0; k < side * side; k++) {
        int body, column = k % side, row = k / side;
        TRY_OUTLINE(outline, chimflow_outline_set_ellipse(outline, 0.5, 0.3) ||
                                 chimflow_outline_transform(outline, 1, 0, (column + 0.41) * PITCH,
                                                            (row + 0.37) * PITCH));
        TRY(flow, chimflow_add_body(flow, outline, &body) ||
                      chimflow_set_rigid_motion(flow, body, circle, NULL));
    }
    clock_t start = clock();
    for (int step = 1; step <= steps; step++) TRY(flow, chimflow_advance(flow, 0.02 * step));
    double processor_seconds = (double)(clock() - start) / CLOCKS_PER_SEC;
    if (side == 5) draw(flow, "swarm.png", CHIMFLOW_VORTICITY, 6, 0, 0, width, width);

    outcome result = {.first = load_on(flow, 1, CHIMFLOW_END)};
    for (int body = 2; body <= side * side; body++) {
        chimflow_load load = load_on(flow, body, CHIMFLOW_END);
        double apart = hypot(load.fx - result.first.fx, load.fy - result.first.fy);
        result.spread = worst(result.spread, apart / hypot(result.first.fx, result.first.fy));
    }
    TRY(flow, chimflow_get_seconds(flow, CHIMFLOW_SECONDS_ASSEMBLY, &seconds) ||
                  chimflow_get_seconds(flow, CHIMFLOW_SECONDS_TOTAL, &total));
    /* The library's timers read the wall clock, which other programs would inflate. */
    seconds *= processor_seconds / total;
    result.assembly_cost = 1e9 * seconds / count_of(flow, CHIMFLOW_COUNT_ASSEMBLIES) /
                           count_of(flow, CHIMFLOW_COUNT_FRINGE_CELLS);
    chimflow_outline_destroy(outline);
    chimflow_destroy(flow);
    return result;
}

int main(int argc, char **argv) {
    int full = wants_full_size(argc, argv, "Many moving bodies in a periodic box.");
    int steps = full ? 150 : 15;
    outcome few = run(2, steps), many = run(5, steps);
    expect_at_most(many.spread, 1e-3, "spread of the forces on 25 bodies");
    double apart = hypot(many.first.fx - few.first.fx, many.first.fy - few.first.fy);
    expect_at_most(apart / hypot(few.first.fx, few.first.fy), 1e-3,
                   "their distance from 4 bodies'");
    show(few.assembly_cost, "assembly, ns per fringe cell, 4 bodies");
    show(many.assembly_cost, "assembly, ns per fringe cell, 25 bodies");
    if (full) {
        /* A cost by pairs of blocks would be 25 times that of 4 bodies. */
        expect_at_most(run(10, steps / 5).assembly_cost, 3 * few.assembly_cost,
                       "assembly, ns per fringe cell, 100 bodies");
    }
    return finish_report();
}
