/* Bodies that travel or turn across the background, so that its cells change roles and donors all
 * the time. A jump in the load would keep its size as the step shrinks; the second difference of a
 * smooth load falls with the square of the step. */
#include "support/check.h"
#include "support/options.h"
#include "support/report.h"
#include "support/scene.h"
#include "support/series.h"

#include <math.h>

static int travel(double t, chimflow_rigid *state, void *spin) {
    state->x -= t;
    state->u = -1;
    state->spin = *(const double *)spin;
    state->angle = state->spin * t;
    return 0;
}

/* The rms second difference of C_D at Re 20 with steps of `dt`, on a copy of `settled`. */
static double roughness(chimflow_solver *settled, double dt, double duration) {
    chimflow_solver *flow;
    series drag = {0};
    TRY(settled, chimflow_clone(settled, &flow));
    /* The load takes a few steps to forget the change of their length. */
    double from = time_of(flow) + 10 * dt;
    while (time_of(flow) < from + duration) {
        TRY(flow, chimflow_step(flow, dt));
        series_add(&drag, time_of(flow), 2 * load_on(flow, 1, CHIMFLOW_END).fx);
    }
    double rms = series_roughness(&drag, (span){from, time_of(flow), 0});
    series_free(&drag);
    chimflow_destroy(flow);
    return rms;
}

static void tow(const char *name, double half_width, double spin, double duration) {
    chimflow_solver *flow = create_flow(0.05);
    chimflow_outline *outline = chimflow_outline_create();
    TRY(flow, chimflow_add_uniform_background(flow, -8, -3, 3, 3, 132, 72, NULL));
    TRY_OUTLINE(outline, chimflow_outline_set_ellipse(outline, 0.5, half_width));
    TRY(flow, chimflow_add_body(flow, outline, NULL));
    TRY(flow, chimflow_set_rigid_motion(flow, 1, travel, &spin) || chimflow_advance(flow, 3));
    double coarse = roughness(flow, 0.02, duration), fine = roughness(flow, 0.002, duration);
    expect_at_most(coarse, 4e-4, "%s: rms second difference of C_D at dt 0.02", name);
    expect_at_most(fine, 2e-5, "%s: the same at dt 0.002", name);
    chimflow_outline_destroy(outline);
    chimflow_destroy(flow);
}

int main(int argc, char **argv) {
    double duration = wants_full_size(argc, argv, "Smooth loads on travelling bodies.") ? 2 : 0.25;
    tow("cylinder", 0.5, 0, duration);
    tow("turning ellipse", 0.3, 0.3, duration);
    return finish_report();
}
