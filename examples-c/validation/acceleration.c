/* The force on a cylinder under a constant relative acceleration a from rest. Potential flow gives
 * -rho pi R^2 a when the cylinder accelerates and +2 rho pi R^2 a when the stream does. The Stokes
 * layer adds 8 s / sqrt(pi) + 2 s^2 to the factor, with s = sqrt(nu t) / R. The walls, 80 radii
 * away, add under 0.05 %. */
#include "support/check.h"
#include "support/options.h"
#include "support/report.h"
#include "support/scene.h"

#include <math.h>

static const double RADIUS = 0.5, DENSITY = 1000, NU = 1e-3, ACCELERATION = 2, END = 0.1;

static int speeding_stream(double t, int n, const double *xy, double *uv, void *user) {
    (void)xy, (void)user;
    for (int k = 0; k < 2 * n; k += 2) {
        uv[k] = ACCELERATION * t;
        uv[k + 1] = 0;
    }
    return 0;
}

/* The force over rho pi R^2 a. */
static double force_factor(int body_moves, int refine) {
    chimflow_solver *flow = create_flow(DENSITY * NU);
    double h = 0.12 / refine;
    TRY(flow, chimflow_set_density(flow, DENSITY));
    TRY(flow, chimflow_add_stretched_background(flow, -40, -40, 40, 40, -2.5, -2.5, 2.5, 2.5, h,
                                                1.15, NULL));
    int body = add_ring(flow, 0, 0, RADIUS, 2, 96 * refine, 0.004 / refine, h), steps = 20 * refine;
    set_stream(flow, 0);
    if (!body_moves)
        TRY(flow, chimflow_set_inflow_profile(flow, 0, CHIMFLOW_LEFT, speeding_stream, NULL));
    for (int step = 1; step <= steps; step++) {
        double t = END * step / steps;
        chimflow_rigid target = {.x = ACCELERATION * t * t / 2, .u = ACCELERATION * t};
        if (body_moves) TRY(flow, chimflow_set_rigid_target(flow, body, &target));
        TRY(flow, chimflow_step(flow, END / steps));
    }
    double force = load_on(flow, body, CHIMFLOW_END).fx;
    chimflow_destroy(flow);
    return force / (DENSITY * PI * RADIUS * RADIUS * ACCELERATION);
}

int main(int argc, char **argv) {
    int refine = wants_full_size(argc, argv, "Force on a cylinder under acceleration.") ? 2 : 1;
    double s = sqrt(NU * END) / RADIUS, viscous = 8 * s / sqrt(PI) + 2 * s * s;
    expect_near(force_factor(1, refine), -1 - viscous, 0.01,
                "accelerating cylinder: F / (rho pi R^2 a)");
    expect_near(force_factor(0, refine), 2 + viscous, 0.01,
                "accelerating stream: F / (rho pi R^2 a)");
    return finish_report();
}
