/* The Taylor-Green vortex on a periodic box with a deforming block: errors and orders in space
 * beside table 1 of Carlino & Boscheri (2024), and the orders in time. */
#include "support/check.h"
#include "support/fields.h"
#include "support/options.h"
#include "support/report.h"
#include "support/scene.h"

#include <math.h>

enum { MESHES = 4 };
static const double END = 0.2;
static const int CELLS[MESHES] = {20, 40, 60, 80};

static const struct published {
    double reynolds, u[MESHES], p[MESHES];
} PAPER[] = {
    {1e1,
     {1.2614e-2, 4.1789e-3, 1.6332e-3, 8.5412e-4},
     {8.2517e-2, 1.7119e-2, 7.3411e-3, 3.5839e-3}},
    {1e3,
     {1.4294e-2, 4.9396e-3, 1.9675e-3, 1.0917e-3},
     {1.2277e-1, 1.3884e-2, 5.9900e-3, 3.3840e-3}},
    {1e6,
     {1.2054e-2, 3.0570e-3, 1.2761e-3, 7.1376e-4},
     {8.2893e-2, 1.7761e-2, 7.2470e-3, 3.9284e-3}},
};

static state vortex(double t, double x, double y, const void *reynolds) {
    double decay = exp(-2 * t / *(const double *)reynolds);
    return (state){sin(x) * cos(y) * decay, -cos(x) * sin(y) * decay,
                   (cos(2 * x) + cos(2 * y)) / 4 * decay * decay};
}

static int deform(double t, int n, const double *xy, double *w, void *user) {
    (void)user;
    for (int k = 0; k < 2 * n; k += 2) {
        w[k] = 0.2 * exp(t - END) * sin(xy[k]) * cos(xy[k + 1]);
        w[k + 1] = 0.2 * exp(t - END) * cos(xy[k]) * sin(xy[k + 1]);
    }
    return 0;
}

static chimflow_solver *create(int across, double reynolds) {
    chimflow_solver *flow = create_flow(1 / reynolds);
    int inner = (int)lround(across / PI), block;
    TRY(flow, chimflow_add_uniform_background(flow, -PI, -PI, PI, PI, across, across, NULL));
    TRY(flow, chimflow_set_periodic(flow, 0, CHIMFLOW_LEFT));
    TRY(flow, chimflow_set_periodic(flow, 0, CHIMFLOW_BOTTOM));
    TRY(flow, chimflow_add_rectangle(flow, -1, -1, 1, 1, inner, inner, &block));
    TRY(flow, chimflow_add_rim(flow, block, 0));
    TRY(flow, chimflow_set_mesh_velocity(flow, block, deform, NULL));
    set_fields(flow, vortex, &reynolds);
    return flow;
}

static errors run(int across, double reynolds) {
    chimflow_solver *flow = create(across, reynolds);
    /* The paper's step: 0.9 cells at the speed of the fastest characteristic, 2 |u|. */
    for (double dt; (dt = step_towards(flow, END, 0.45 * 2 * PI / across)) > 0;)
        TRY(flow, chimflow_step(flow, dt));
    errors e = measure_errors(flow, vortex, &reynolds);
    chimflow_destroy(flow);
    return e;
}

/* The slope of the least-squares line through log(error) against log(h). Errors in space and time
 * partly cancel on some meshes, so the order between two neighbours scatters. */
static double fitted_order(const double error[MESHES]) {
    double mean = 0, product = 0, square = 0;
    for (int m = 0; m < MESHES; m++) mean += log(CELLS[m]) / MESHES;
    for (int m = 0; m < MESHES; m++) {
        product += (mean - log(CELLS[m])) * log(error[m]);
        square += pow(mean - log(CELLS[m]), 2);
    }
    return product / square;
}

static void space_order(const struct published *paper) {
    double re = paper->reynolds, u[MESHES], p[MESHES];
    for (int m = 0; m < MESHES; m++) {
        errors e = run(CELLS[m], re);
        u[m] = e.u_l2;
        p[m] = e.p_l2;
        expect_at_most(u[m], paper->u[m], "Re %.0f, %d cells: error of u", re, CELLS[m]);
        expect_at_most(p[m], 1.5 * paper->p[m], "Re %.0f, %d cells: error of p", re, CELLS[m]);
    }
    expect_at_least(fitted_order(u), 1.9, "Re %.0f: order of u, fitted to the four meshes", re);
    expect_at_least(fitted_order(p), 1.9, "Re %.0f: order of p, fitted to the four meshes", re);
    show(log2(u[MESHES - 1] / run(160, re).u_l2), "Re %.0f: order of u, 80 to 160 cells", re);
}

/* From three runs on one mesh, so that the error in space drops out. */
static double time_order(int scheme) {
    chimflow_solver *flows[3];
    for (int level = 0; level < 3; level++) {
        chimflow_solver *flow = flows[level] = create(80, 10);
        int steps = 16 << level;
        TRY(flow, chimflow_set_scheme(flow, scheme));
        TRY(flow, chimflow_set_tolerance(flow, 1e-11));
        for (int step = 0; step < steps; step++) TRY(flow, chimflow_step(flow, END / steps));
    }
    double order =
        log2(velocity_difference(flows[0], flows[1]) / velocity_difference(flows[1], flows[2]));
    for (int level = 0; level < 3; level++) chimflow_destroy(flows[level]);
    return order;
}

int main(int argc, char **argv) {
    wants_full_size(argc, argv,
                    "Taylor-Green vortex through a deforming block; always at full size.");
    for (int row = 0; row < 3; row++) space_order(&PAPER[row]);
    expect_at_least(time_order(CHIMFLOW_ARS222), 1.9, "order in time, ARS(2,2,2)");
    expect_near(time_order(CHIMFLOW_EULER), 1, 0.1, "order in time, Euler");
    return finish_report();
}
