/* A cylinder that oscillates in fluid at rest, Re 100 and KC 5, driven by targets from the host's
 * loop. The first harmonic of the force gives Morison's coefficients, which Duetsch, Durst, Becker
 * & Lienhart, J. Fluid Mech. 360 (1998) 249, found to be 2.09 and 1.45. */
#include "support/check.h"
#include "support/options.h"
#include "support/report.h"
#include "support/scene.h"

#include <math.h>

int main(int argc, char **argv) {
    int full = wants_full_size(argc, argv, "Morison coefficients of an oscillating cylinder.");
    const double period = 5, omega = 2 * PI / period, h = full ? 0.06 : 0.16;
    int periods = full ? 8 : 3;
    chimflow_solver *flow = create_flow(0.01);
    TRY(flow, chimflow_add_stretched_background(flow, -25, -25, 25, 25, -3.5, -2.2, 3.5, 2.2, h,
                                                1.15, NULL));
    int body = add_ring(flow, 0, 0, 0.5, 2, full ? 192 : 72, h / 8, h);
    TRY(flow, chimflow_set_initial_rigid(flow, body, &(chimflow_rigid){.x = 1 / omega}));

    double with_cosine = 0, with_sine = 0;
    for (int cycle = 1; cycle <= periods; cycle++) {
        with_cosine = with_sine = 0;
        for (double dt; (dt = step_towards(flow, cycle * period, 0)) > 0;) {
            /* The library cannot know the speed to come when the body sets off from rest. */
            dt = fmin(dt, h / 2);
            double phase = omega * (time_of(flow) + dt), middle = phase - omega * dt / 2;
            chimflow_rigid target = {.x = cos(phase) / omega, .u = -sin(phase)};
            TRY(flow, chimflow_set_rigid_target(flow, body, &target));
            TRY(flow, chimflow_step(flow, dt));
            double impulse = load_on(flow, body, CHIMFLOW_MEAN).fx * dt;
            with_cosine += 2 / period * impulse * cos(middle);
            with_sine += 2 / period * impulse * sin(middle);
        }
    }
    /* F = -c_d u |u| / 2 - c_i pi u' / 4, and sin |sin| has the first harmonic 8 / (3 pi) sin. */
    expect_near(with_sine * 3 * PI / 4, 2.09, 0.03, "drag coefficient c_d");
    expect_near(with_cosine * 4 / (PI * omega), 1.45, 0.03, "inertia coefficient c_i");
    chimflow_destroy(flow);
    return finish_report();
}
