/* A NACA 0012 heaves and pitches at Re 500. While its trailing edge sweeps across background
 * cells, holes open and donors switch; the lift must show no kink, however short the step. */
#include "support/check.h"
#include "support/options.h"
#include "support/report.h"
#include "support/scene.h"

#include "support/tunnel.h"

#include <math.h>

static const double HEAVE = 0.25, PITCH = 15 * PI / 180, OMEGA = 2 * PI * 0.4;

static int flap(double t, chimflow_rigid *state, void *user) {
    (void)user;
    state->y = HEAVE * cos(OMEGA * t);
    state->v = -HEAVE * OMEGA * sin(OMEGA * t);
    state->angle = -PITCH * sin(OMEGA * t);
    state->spin = -PITCH * OMEGA * cos(OMEGA * t);
    return 0;
}

static double tail_height(chimflow_solver *flow) {
    chimflow_rigid state;
    TRY(flow, chimflow_get_rigid(flow, TUNNEL_BODY, &state));
    return state.y + 0.75 * sin(state.angle);
}

int main(int argc, char **argv) {
    int full = wants_full_size(argc, argv, "Smoothness of the lift on a flapping foil.");
    double spacing = full ? 0.025 : 0.05, start = full ? 3.95 : 1.45, window = 0.3, dt;
    chimflow_solver *flow = create_tunnel(1.0 / 500, spacing, -0.8, -0.9, 1.6, 0.9, 5);
    chimflow_outline *foil = chimflow_outline_create();
    TRY_OUTLINE(foil, chimflow_outline_set_naca4(foil, 0, 0, 0.12) ||
                          chimflow_outline_transform(foil, 1, 0, -0.25, 0));
    TRY(flow, chimflow_add_body(flow, foil, NULL) || chimflow_set_pivot(flow, TUNNEL_BODY, 0, 0) ||
                  chimflow_set_rigid_motion(flow, TUNNEL_BODY, flap, NULL) ||
                  chimflow_advance(flow, start) || chimflow_get_stable_dt(flow, &dt));
    draw(flow, "flapping.png", CHIMFLOW_VORTICITY, 10, -0.8, -1, 3.2, 1);
    chimflow_snapshot *saved = chimflow_snapshot_create();
    TRY(flow, chimflow_save(flow, saved));

    /* The stable step shrinks a little within the window. */
    int steps = (int)ceil(window / (0.8 * dt));
    double first_height = tail_height(flow), first_kink = 0;
    for (int split = 1; split <= 16; split *= 4) {
        series lift = {0};
        TRY(flow, chimflow_restore(flow, saved));
        for (int step = 0; step < split * steps; step++) {
            TRY(flow, chimflow_step(flow, window / (split * steps)));
            series_add(&lift, time_of(flow), 2 * load_on(flow, TUNNEL_BODY, CHIMFLOW_END).fy);
        }
        span all = {lift.t[0], lift.t[lift.count - 1], 0};
        double peak = fmax(series_max(&lift, all), -series_min(&lift, all));
        double kink = largest_kink(&lift, start) / peak;
        if (split == 1) first_kink = kink;
        /* A kink that came from the projection would grow like 1 / dt. */
        expect_at_most(kink, fmin(5e-3, 2 * first_kink), "dt/%d: largest kink over the peak lift",
                       split);
        show(series_roughness(&lift, all), "dt/%d: rms second difference of C_L", split);
        series_free(&lift);
    }
    expect_at_least(fabs(tail_height(flow) - first_height) / spacing, 3,
                    "background cells that the trailing edge crosses");
    chimflow_snapshot_destroy(saved);
    chimflow_outline_destroy(foil);
    chimflow_destroy(flow);
    return finish_report();
}
