#include "wake.h"

#include "check.h"
#include "scene.h"

#include <limits.h>
#include <math.h>

static const double RADIUS = 0.5, AMPLITUDE = 0.25, FREQUENCY = 0.2;

static int oscillate(double t, chimflow_rigid *body, void *user) {
    (void)user;
    double omega = 2 * PI * FREQUENCY;
    body->y += AMPLITUDE * sin(omega * t);
    body->v = AMPLITUDE * omega * cos(omega * t);
    return 0;
}

/* Straight lines through (0, 0), (1, 2), (3, -2) and (4, 0). */
static double starting_spin(double t) {
    return t < 1 ? 2 * t : t < 3 ? 4 - 2 * t : t < 4 ? 2 * t - 8 : 0;
}

/* An absurd count stays an int, for the library to refuse. */
static int refined(int cells, double refine) {
    return (int)fmin(rint(cells * refine), INT_MAX / 4);
}

wake create_wake(int moving, double refine) {
    chimflow_solver *flow = create_flow(1.0 / 200);
    int ni = refined(80, refine), nj = refined(53, refine);
    int around = 4 * refined(32, refine), radial = refined(64, refine);
    TRY(flow, chimflow_add_uniform_background(flow, -8, -8, 16, 8, ni, nj, NULL));
    TRY(flow, chimflow_add_polar(flow, 0, 0, RADIUS, 3, around, radial, 10.05, NULL));
    set_stream(flow, 1);
    if (moving) TRY(flow, chimflow_set_rigid_motion(flow, WAKE_BODY, oscillate, NULL));
    return (wake){.flow = flow, .moving = moving};
}

void destroy_wake(wake *w) {
    chimflow_destroy(w->flow);
    series_free(&w->coefficients[DRAG]);
    series_free(&w->coefficients[LIFT]);
}

void step_wake(wake *w, double dt) {
    double sliding = w->moving ? 0 : RADIUS * starting_spin(time_of(w->flow) + dt / 2);
    if (sliding != w->sliding)
        TRY(w->flow, chimflow_set_wall(w->flow, WAKE_BODY, CHIMFLOW_J_MIN, sliding));
    w->sliding = sliding;
    TRY(w->flow, chimflow_step(w->flow, dt));
    chimflow_load load = load_on(w->flow, WAKE_BODY, CHIMFLOW_END);
    double t = time_of(w->flow);
    series_add(&w->coefficients[DRAG], t, load.fx / RADIUS);
    series_add(&w->coefficients[LIFT], t, load.fy / RADIUS);
}

void run_wake(wake *w, double end, double dt) {
    for (double step; (step = step_towards(w->flow, end, dt)) > 0;) step_wake(w, step);
}

span wake_periods(const wake *w, int periods) {
    if (!w->moving) return series_last_periods(&w->coefficients[LIFT], 0, 5, 0.4, periods);
    /* The first half period belongs to the start. */
    double end = time_of(w->flow), whole = ceil(end * FREQUENCY - 0.5 - 1e-9) - 1;
    periods = (int)fmax(0, fmin(periods, whole));
    return (span){end - periods / FREQUENCY, end, periods};
}
