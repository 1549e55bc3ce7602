/* A block whose cells coincide with the background's must not change the solution of a starting
 * lid-driven cavity, because every interpolation is then a copy. */
#include "support/check.h"
#include "support/fields.h"
#include "support/options.h"
#include "support/report.h"
#include "support/scene.h"

enum { ACROSS = 40 };

static chimflow_solver *run_cavity(int with_block) {
    chimflow_solver *flow = create_flow(0.01);
    TRY(flow, chimflow_add_uniform_background(flow, 0, 0, 1, 1, ACROSS, ACROSS, NULL));
    if (with_block) TRY(flow, chimflow_add_rectangle(flow, 0.2, 0.3, 0.8, 0.85, 24, 22, NULL));
    TRY(flow, chimflow_set_wall(flow, 0, CHIMFLOW_TOP, 1));
    TRY(flow, chimflow_set_tolerance(flow, 1e-11));
    for (int step = 0; step < 100; step++) TRY(flow, chimflow_step(flow, 0.01));
    return flow;
}

static state cell_at(double t, double x, double y, const void *data) {
    (void)t;
    const cells *c = data;
    int k = (int)(x * ACROSS) + ACROSS * (int)(y * ACROSS);
    return (state){c->uv[2 * k], c->uv[2 * k + 1], c->p[k]};
}

int main(int argc, char **argv) {
    wants_full_size(argc, argv, "Aligned blocks against one block; always at full size.");
    chimflow_solver *single = run_cavity(0), *overset = run_cavity(1);
    cells reference = read_cells(single, 0);
    errors e = measure_errors(overset, cell_at, &reference);
    expect_at_least(count_of(overset, CHIMFLOW_COUNT_FRINGE_CELLS), 100, "fringe cells");
    expect_at_most(e.velocity_max, 1e-9, "largest difference of velocity, tolerance 1e-11");
    expect_at_most(e.p_max, 1e-9, "largest difference of pressure, tolerance 1e-11");
    free_cells(&reference);
    chimflow_destroy(single);
    chimflow_destroy(overset);
    return finish_report();
}
