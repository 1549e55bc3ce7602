/* A cylinder sways in still fluid. The hosts beside this one print the same force. */
#include <chimflow.h>
#include <math.h>
#include <stdio.h>

static int sway(double t, chimflow_rigid *state, void *user) {
    (void)user;
    state->y = 0.25 * (1 - cos(t));
    state->v = 0.25 * sin(t);
    return 0;
}

int main(void) {
    chimflow_solver *flow = chimflow_create();
    chimflow_load load;
    int body;
    const int failed =
        chimflow_add_uniform_background(flow, -4, -4, 4, 4, 48, 48, NULL) ||
        chimflow_add_polar(flow, 0, 0, 0.5, 2, 64, 20, 4, &body) ||
        chimflow_set_viscosity(flow, 0.01) || chimflow_set_rigid_motion(flow, body, sway, NULL) ||
        chimflow_advance(flow, 0.5) || chimflow_get_load(flow, body, CHIMFLOW_END, &load);
    if (failed)
        fprintf(stderr, "%s\n", chimflow_message(flow));
    else
        printf("%15.12f\n", load.fy);
    chimflow_destroy(flow);
    return failed;
}
