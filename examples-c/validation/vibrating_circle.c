/* A circle whose wall vibrates in its second mode, r = R + e f(t) cos 2a, given to the library as
 * wall positions alone. For small e, potential flow has the wall pressure rho R e f'' cos(2a) / 2.
 * If the wall also moves along itself by e f sin 2a, that flow meets the no-slip condition and is
 * exact at any viscosity. */
#include "support/check.h"
#include "support/options.h"
#include "support/report.h"
#include "support/scene.h"

#include <math.h>

static const double RADIUS = 0.5, AMPLITUDE = 5e-5, OMEGA = 2 * PI;

/* The largest error of the wall pressure over a period, in per cent of its amplitude. */
static double pressure_error(double viscosity, double along, int with_velocities, int refine) {
    chimflow_solver *flow = create_flow(viscosity);
    int n = 96 * refine, steps = 64 * refine;
    double h = 0.12 / refine, peak = RADIUS * AMPLITUDE * OMEGA * OMEGA / 2, error = 0;
    TRY(flow,
        chimflow_add_stretched_background(flow, -10, -10, 10, 10, -2, -2, 2, 2, h, 1.2, NULL));
    int body = add_ring(flow, 0, 0, RADIUS, 1.8, n, h / 8, h);
    for (int side = 0; side < 4; side++) TRY(flow, chimflow_set_outflow(flow, 0, side, 0));
    double(*rest)[2] = allocate(3 * n, sizeof *rest), (*xy)[2] = rest + n, (*uv)[2] = xy + n;
    double *pressure = allocate(n, sizeof *pressure);
    TRY(flow, chimflow_get_wall_vertices(flow, body, n, *rest));

    for (int step = 1; step <= steps; step++) {
        double phase = OMEGA * step / steps;
        for (int k = 0; k < n; k++) {
            double a = atan2(rest[k][1], rest[k][0]), out = cos(2 * a), round = along * sin(2 * a);
            double shape[] = {out * cos(a) - round * sin(a), out * sin(a) + round * cos(a)};
            for (int c = 0; c < 2; c++) {
                xy[k][c] = rest[k][c] + AMPLITUDE * (1 - cos(phase)) * shape[c];
                uv[k][c] = AMPLITUDE * OMEGA * sin(phase) * shape[c];
            }
        }
        TRY(flow, chimflow_set_wall_target(flow, body, n, *xy, with_velocities ? *uv : NULL));
        TRY(flow, chimflow_step(flow, 1.0 / steps));
        TRY(flow, chimflow_get_wall_pressure(flow, body, CHIMFLOW_END, n, pressure));
        for (int k = 0; k < n; k++) {
            double exact = peak * cos(phase) * cos(2 * atan2(rest[k][1], rest[k][0]));
            error = worst(error, 100 * fabs(pressure[k] - exact) / peak);
        }
    }
    free(rest);
    free(pressure);
    chimflow_destroy(flow);
    return error;
}

int main(int argc, char **argv) {
    int refine = wants_full_size(argc, argv, "Wall pressure on a vibrating circle.") ? 2 : 1;
    expect_at_most(pressure_error(1e-6, 0, 1, refine), 2,
                   "radial motion, nu = 1e-6: pressure error, %%");
    expect_at_most(pressure_error(1e-6, 0, 0, refine), 2, "the same from positions alone, %%");
    expect_at_most(pressure_error(1e-3, 1, 1, refine), 2,
                   "irrotational motion, nu = 1e-3: pressure error, %%");
    return finish_report();
}
