/* Bodies that travel, spin and squirm in creeping flow, at the convective time step. */
#include "support/check.h"
#include "support/options.h"
#include "support/report.h"
#include "support/scene.h"

#include <math.h>

enum { BODY = 1 };

/* `rates` are the speed along x and the spin. */
static int glide(double t, chimflow_rigid *state, void *rates) {
    state->u = ((const double *)rates)[0];
    state->spin = ((const double *)rates)[1];
    state->x += state->u * t;
    state->angle = state->spin * t;
    return 0;
}

/* Faxen's (1946) drag over mu U, on the axis of a channel that is 1 / k diameters wide. */
static double faxen(double k) {
    return 4 * PI / (-log(k) - 0.9157 + 1.7244 * k * k - 1.7302 * pow(k, 4) + 2.4056 * pow(k, 6));
}

/* Tows a cylinder of diameter 1 along a channel of width 4. Returns the largest relative error of
 * the drag, and gives the number of steps. */
static double tow(double reynolds, double end, double *steps) {
    double rates[] = {1, 0}, error = 0;
    chimflow_solver *flow = create_flow(1 / reynolds);
    TRY(flow, chimflow_add_uniform_background(flow, -6, -2, 7, 2, 156, 48, NULL));
    TRY(flow, chimflow_add_polar(flow, 0, 0, 0.5, 1.25, 80, 16, 3, NULL));
    TRY(flow, chimflow_set_rigid_motion(flow, BODY, glide, rates) || chimflow_advance(flow, 0.5));
    *steps = 0;
    for (double dt; (dt = step_towards(flow, end, 0)) > 0; ++*steps) {
        TRY(flow, chimflow_step(flow, dt));
        double drag = -load_on(flow, BODY, CHIMFLOW_END).fx;
        error = worst(error, fabs(drag * reynolds / faxen(0.25) - 1));
    }
    chimflow_destroy(flow);
    return error;
}

static void towing(int full) {
    double end = full ? 2 : 0.8, usual_steps, steps;
    tow(100, end, &usual_steps);
    for (int power = 2; power <= 6; power += full ? 2 : 4) {
        expect_at_most(100 * tow(pow(10, -power), end, &steps), 1,
                       "towed at Re 1e-%d: largest distance from Faxen's drag, %%", power);
        expect_at_most(steps / usual_steps, 1.5, "its steps, over those at Re 100");
    }
}

/* Walls so far from an ellipse about the origin change its torque by 0.1 % or less. */
static chimflow_solver *create_in_open_fluid(double viscosity, double a, double b, int refine) {
    chimflow_solver *flow = create_flow(viscosity);
    chimflow_outline *outline = chimflow_outline_create();
    TRY(flow, chimflow_add_stretched_background(flow, -40, -40, 40, 40, -3, -3, 3, 3, 0.15 / refine,
                                                pow(1.25, 1.0 / refine), NULL));
    TRY_OUTLINE(outline, chimflow_outline_set_ellipse(outline, a, b) ||
                             chimflow_outline_set_outer_spacing(outline, 0.15) ||
                             chimflow_outline_set_refinement(outline, refine));
    TRY(flow, chimflow_add_body(flow, outline, NULL));
    chimflow_outline_destroy(outline);
    return flow;
}

/* The torque on a spinning ellipse is 2 pi mu (a^2 + b^2) times its spin. */
static void spinning(int refine) {
    const double viscosity = 1e6, a = 1, b = 0.4;
    double rates[] = {0, 1};
    chimflow_solver *flow = create_in_open_fluid(viscosity, a, b, refine);
    TRY(flow, chimflow_set_rigid_motion(flow, BODY, glide, rates) || chimflow_advance(flow, 0.6));
    expect_near(-load_on(flow, BODY, CHIMFLOW_END).moment / viscosity, 2 * PI * (a * a + b * b),
                0.01, "ellipse spinning at Re 1e-6: torque over mu omega");
    chimflow_destroy(flow);
}

/* The surface of a circle of radius 1 slides from nose to tail at the speed sin(theta). */
static int squirm(double t, int n, const double *xy, double *uv, void *rates) {
    for (int k = 0; k < 2 * n; k += 2) {
        double theta = atan2(xy[k + 1], xy[k] - *(const double *)rates * t);
        uv[k] = -sin(theta) * sin(theta);
        uv[k + 1] = sin(theta) * cos(theta);
    }
    return 0;
}

static double force_on_squirmer(double speed, int refine) {
    double rates[] = {speed, 0};
    chimflow_solver *flow = create_in_open_fluid(1e6, 1, 1, refine);
    TRY(flow, chimflow_set_rigid_motion(flow, BODY, glide, rates));
    TRY(flow, chimflow_set_wall_velocity(flow, BODY, CHIMFLOW_J_MIN, squirm, rates));
    TRY(flow, chimflow_advance(flow, 0.4));
    double force = load_on(flow, BODY, CHIMFLOW_END).fx;
    chimflow_destroy(flow);
    return force;
}

/* The force is linear in the speed. Blake (1971) found that it vanishes at the speed 1/2. */
static void squirming(int refine) {
    double slow = force_on_squirmer(0.25, refine), fast = force_on_squirmer(1, refine);
    expect_near(0.25 + 0.75 * slow / (slow - fast), 0.5, 0.01, "squirmer: speed free of force");
}

int main(int argc, char **argv) {
    int full = wants_full_size(argc, argv, "Moving bodies in creeping flow.");
    towing(full);
    spinning(full ? 2 : 1);
    squirming(full ? 2 : 1);
    return finish_report();
}
