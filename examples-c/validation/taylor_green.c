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
static variant wanted;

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
    if (wanted.paper) TRY(flow, chimflow_set_discretisation(flow, CHIMFLOW_PAPER));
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

/* Takes the flow to the end, and destroys it. */
static errors finish(chimflow_solver *flow, double reynolds, double longest) {
    for (double dt; (dt = step_towards(flow, END, longest)) > 0;)
        TRY(flow, chimflow_step(flow, dt));
    errors e = measure_errors(flow, vortex, &reynolds);
    chimflow_destroy(flow);
    return e;
}

/* In the paper's steps: 0.9 cells at the speed of the fastest characteristic, 2 |u|. */
static errors run(int across, double reynolds) {
    return finish(create(across, reynolds), reynolds, 0.45 * 2 * PI / across);
}

/* The step falls as the square of the cell size, so that the error is that of space alone. On the
 * coarsest mesh it is the paper's. */
static errors run_finely(int across, double reynolds) {
    return finish(create(across, reynolds), reynolds, END / 2 * pow(1.0 * CELLS[0] / across, 2));
}

/* The order between each pair of neighbours in a row of `count` meshes. */
static void pair_orders(double re, int count, const int *cells, const errors *e) {
    for (int m = 1; m < count; m++) {
        const char *label = "Re %.0f: order of %c, %d to %d cells";
        double ratio = log(1.0 * cells[m] / cells[m - 1]);
        double u = log(e[m - 1].u_l2 / e[m].u_l2) / ratio,
               p = log(e[m - 1].p_l2 / e[m].p_l2) / ratio;
        expect_at_least(u, 1.9, label, re, 'u', cells[m - 1], cells[m]);
        expect_at_least(p, 1.9, label, re, 'p', cells[m - 1], cells[m]);
    }
}

static void published_errors(const struct published *paper) {
    double re = paper->reynolds;
    for (int m = 0; m < MESHES; m++) {
        errors e = run(CELLS[m], re);
        expect_at_most(e.u_l2, paper->u[m], "Re %.0f, %d cells: error of u", re, CELLS[m]);
        expect_at_most(e.p_l2, paper->p[m], "Re %.0f, %d cells: error of p", re, CELLS[m]);
    }
}

/* In a quarter of the paper's steps, and less where the decay would make the error in time the
 * larger. With multiples of 22 cells, the block's cells are those of its rim to 0.04 %, so each mesh is
 * a true refinement of the last. The finest has errors below a millionth, so the solves must be tighter
 * than that. */
static void space_order(double re) {
    const int cells[] = {44, 88, 176, 352}, count = wanted.full ? 4 : 3;
    errors e[4];
    for (int m = 0; m < count; m++) {
        chimflow_solver *flow = create(cells[m], re);
        TRY(flow, chimflow_set_tolerance(flow, 1e-8));
        e[m] = finish(flow, re, fmin(0.1125, 0.03 * re) * 2 * PI / cells[m]);
    }
    pair_orders(re, count, cells, e);
}

/* The pressure of the paper's scheme is of first order in time, so it needs the short steps. */
static void paper_space_order(const struct published *paper) {
    double re = paper->reynolds;
    errors fine[MESHES];
    for (int m = 0; m < (wanted.full ? MESHES : 2); m++) {
        errors e = fine[m] = run_finely(CELLS[m], re);
        expect_at_most(e.u_l2, 1.5 * paper->u[m], "Re %.0f, %d cells: error of u", re, CELLS[m]);
        expect_at_most(e.p_l2, 1.5 * paper->p[m], "Re %.0f, %d cells: error of p", re, CELLS[m]);
    }
    if (!wanted.full) return;
    pair_orders(re, 2, (int[]){CELLS[1], CELLS[3]}, (errors[]){fine[1], fine[3]});
    errors e = run(CELLS[MESHES - 1], re);
    show(e.u_l2, "Re %.0f, 80 cells, the paper's step: error of u", re);
    show(e.p_l2, "Re %.0f, 80 cells, the paper's step: error of p", re);
}

/* From three runs on one mesh, so that the error in space drops out. */
static double time_order(int scheme, int across, double reynolds, int fewest_steps) {
    chimflow_solver *flows[3];
    for (int level = 0; level < 3; level++) {
        chimflow_solver *flow = flows[level] = create(across, reynolds);
        int steps = fewest_steps << level;
        TRY(flow, chimflow_set_scheme(flow, scheme));
        TRY(flow, chimflow_set_tolerance(flow, 1e-11));
        for (int step = 0; step < steps; step++) TRY(flow, chimflow_step(flow, END / steps));
    }
    double order =
        log2(velocity_difference(flows[0], flows[1]) / velocity_difference(flows[1], flows[2]));
    for (int level = 0; level < 3; level++) chimflow_destroy(flows[level]);
    return order;
}

/* Each change of a nearest donor moves the solution by a part of the error in space, at a moment
 * that depends on the step. The vortex decays fast here, so that the error in time stands out. */
static void paper_time_orders(void) {
    int across = wanted.full ? 40 : 20, steps = wanted.full ? 4 : 2;
    expect_at_least(time_order(CHIMFLOW_ARS222, across, 0.25, steps), 1.9,
                    "order in time, ARS(2,2,2)");
    expect_near(time_order(CHIMFLOW_EULER, across, 0.25, 8), 1, 0.1, "order in time, Euler");
}

int main(int argc, char **argv) {
    wanted = read_variant(argc, argv, "Taylor-Green vortex through a deforming block.");
    if (wanted.paper) {
        for (int row = 0; row < (wanted.full ? 3 : 1); row++) paper_space_order(&PAPER[row]);
        paper_time_orders();
        return finish_report();
    }
    const double reynolds[] = {1, 1e3, 10, 1e6};
    for (int row = 0; row < 3; row++) published_errors(&PAPER[row]);
    for (int k = 0; k < (wanted.full ? 4 : 2); k++) space_order(reynolds[k]);
    expect_at_least(time_order(CHIMFLOW_ARS222, 80, 10, 16), 1.9, "order in time, ARS(2,2,2)");
    expect_near(time_order(CHIMFLOW_EULER, 80, 10, 16), 1, 0.1, "order in time, Euler");
    return finish_report();
}
