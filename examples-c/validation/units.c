/* One flow, a heaving and spinning cylinder in a stream, in four systems of units. Defaults and
 * tolerances are relative, so the coefficients and the chosen steps must agree. */
#include "support/check.h"
#include "support/options.h"
#include "support/report.h"
#include "support/scene.h"

#include <math.h>

enum { VALUES = 4 };

/* Gives C_D, C_L, C_M and the time after 60 stable steps. `d` and `speed` are the scales. */
static void run(double density, double d, double speed, double values[VALUES]) {
    chimflow_solver *flow = create_flow(density * speed * d / 100);
    TRY(flow, chimflow_set_density(flow, density));
    TRY(flow, chimflow_add_uniform_background(flow, -4 * d, -4 * d, 8 * d, 4 * d, 60, 40, NULL));
    int body = add_ring(flow, 0.013 * d, 0, 0.5 * d, 2.2 * d, 64, 0.03 * d, 0.2 * d);
    set_stream(flow, speed);
    for (int step = 0; step < 60; step++) {
        double dt;
        TRY(flow, chimflow_get_stable_dt(flow, &dt));
        double t = (time_of(flow) + dt) * speed / d;
        chimflow_rigid target = {.x = 0.013 * d,
                                 .y = 0.3 * d * (1 - cos(t)),
                                 .v = 0.3 * speed * sin(t),
                                 .angle = 0.1 * t * t,
                                 .spin = 0.2 * t * speed / d};
        TRY(flow, chimflow_set_rigid_target(flow, body, &target));
        TRY(flow, chimflow_step(flow, dt));
    }
    chimflow_load load = load_on(flow, body, CHIMFLOW_END);
    double force = 0.5 * density * speed * speed * d;
    values[0] = load.fx / force;
    values[1] = load.fy / force;
    values[2] = load.moment / (force * d);
    values[3] = time_of(flow) * speed / d;
    chimflow_destroy(flow);
}

int main(int argc, char **argv) {
    static const struct {
        const char *name;
        double density, diameter, speed;
    } systems[] = {{"density 1000", 1000, 1, 1},
                   {"millimetres", 1e-9, 1000, 1000},
                   {"water, 1 mm at 0.1 m/s", 1000, 1e-3, 0.1}};
    wants_full_size(argc, argv, "The same coefficients in any units; always at full size.");
    double plain[VALUES], scaled[VALUES];
    run(1, 1, 1, plain);
    for (int k = 0; k < 3; k++) {
        double difference = 0;
        run(systems[k].density, systems[k].diameter, systems[k].speed, scaled);
        for (int v = 0; v < VALUES; v++) difference = worst(difference, fabs(scaled[v] - plain[v]));
        expect_at_most(difference, 1e-8, "%s: largest change of a coefficient", systems[k].name);
    }
    return finish_report();
}
