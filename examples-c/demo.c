/* A cylinder sways across a stream at Re = 200. Leaves its force history, a picture of its wake,
 * and a time series for ParaView in the working directory. */
#include <chimflow.h>
#include <math.h>
#include <stdio.h>

static int sway(double t, chimflow_rigid *state, void *user) {
    const double amplitude = 0.25, omega = 2 * acos(-1) * 0.2;
    (void)user;
    state->y = amplitude * sin(omega * t);
    state->v = amplitude * omega * cos(omega * t);
    return 0;
}

int main(void) {
    chimflow_solver *flow = chimflow_create();
    int box = 0, body = 0;
    int failed = chimflow_add_uniform_background(flow, -8, -8, 16, 8, 80, 53, &box) ||
                 chimflow_add_polar(flow, 0, 0, 0.5, 3, 128, 64, 10, &body) ||
                 chimflow_set_inflow(flow, box, CHIMFLOW_LEFT, 1, 0) ||
                 chimflow_set_outflow(flow, box, CHIMFLOW_RIGHT, 0) ||
                 chimflow_set_slip(flow, box, CHIMFLOW_BOTTOM) ||
                 chimflow_set_slip(flow, box, CHIMFLOW_TOP) ||
                 chimflow_set_viscosity(flow, 1.0 / 200) ||
                 chimflow_set_uniform_velocity(flow, 1, 0) ||
                 chimflow_set_rigid_motion(flow, body, sway, NULL);

    FILE *history = fopen("forces.csv", "w");
    if (!history) return perror("forces.csv"), 1;
    fprintf(history, "t,cd,cl\n");
    for (int k = 1; k <= 400 && !failed; k++) {
        const double t = k / 10.0;
        chimflow_load load;
        failed = chimflow_advance(flow, t) || chimflow_get_load(flow, body, CHIMFLOW_END, &load) ||
                 (k % 20 == 0 && chimflow_append_vtk(flow, "flow.pvd"));
        if (failed) break;
        fprintf(history, "%g,%.8f,%.8f\n", t, 2 * load.fx, 2 * load.fy);
        printf("\rt = %4.1f of 40   C_D = %6.3f   C_L = %6.3f", t, 2 * load.fx, 2 * load.fy);
        fflush(stdout);
    }

    failed = failed || chimflow_write_png(flow, "wake.png", CHIMFLOW_VORTICITY);
    printf("\n%s\n", failed ? chimflow_message(flow) : "Wrote forces.csv, wake.png and flow.pvd.");
    chimflow_destroy(flow);
    return fclose(history) || failed;
}
