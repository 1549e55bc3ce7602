/* Circular Couette flow at Re 0.001 on two overlapping rings, the inner one turning with its wall.
 * Viscosity is implicit, so the step stays the convective one. */
#include "support/check.h"
#include "support/options.h"
#include "support/report.h"
#include "support/scene.h"

static const double INNER = 1, OUTER = 2, VISCOSITY = 1000;

static int turn(double t, chimflow_rigid *body, void *user) {
    (void)user;
    body->angle = t;
    body->spin = 1;
    return 0;
}

int main(int argc, char **argv) {
    int refine = wants_full_size(argc, argv, "Torque of Couette flow in the Stokes limit.") ? 2 : 1;
    chimflow_solver *flow = create_flow(VISCOSITY);
    double h = 0.03 / refine, dt = 0;
    int rotor = add_ring(flow, 0, 0, INNER, 1.7, 192 * refine, h, h);
    int stator = add_ring(flow, 0, 0, 1.3, OUTER, 208 * refine, h, h);
    TRY(flow, chimflow_set_overset(flow, stator, CHIMFLOW_J_MIN));
    TRY(flow, chimflow_set_wall(flow, stator, CHIMFLOW_J_MAX, 0));
    TRY(flow, chimflow_set_rigid_motion(flow, rotor, turn, NULL));
    for (int step = 0; step < 50 * refine; step++) {
        TRY(flow, chimflow_get_stable_dt(flow, &dt));
        TRY(flow, chimflow_step(flow, dt));
    }
    double torque = 4 * PI * VISCOSITY / (1 / (INNER * INNER) - 1 / (OUTER * OUTER));
    expect_at_least(dt / h, 0.25, "step times wall speed over cell height");
    show(dt / (h * h / (4 * VISCOSITY)), "step over the explicit viscous limit");
    expect_near(load_on(flow, rotor, CHIMFLOW_END).moment, -torque, 0.005, "torque on the rotor");
    expect_near(load_on(flow, stator, CHIMFLOW_END).moment, torque, 0.005, "torque on the stator");
    chimflow_destroy(flow);
    return finish_report();
}
