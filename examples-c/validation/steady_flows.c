/* Steady flows by Newton's method from rest, against marching in time and against published drags. */
#include "support/check.h"
#include "support/options.h"
#include "support/report.h"
#include "support/scene.h"
#include "support/steady_cases.h"

#include <math.h>

static const double TOLERANCE = 1e-10;

static int note_residual(double iteration, double residual, void *last) {
    (void)iteration;
    *(double *)last = residual;
    return 0;
}

static void solve(chimflow_solver *flow, const char *title) {
    double residual = NAN;
    TRY(flow, chimflow_set_progress(flow, note_residual, &residual) ||
                  chimflow_solve_steady(flow, TOLERANCE) ||
                  chimflow_set_progress(flow, NULL, NULL));
    expect_at_most(residual, TOLERANCE, "%s: residual after %.0f iterations", title,
                   count_of(flow, CHIMFLOW_COUNT_STEADY_ITERATIONS));
}

static double against_marching(const steady_case *which, double refine) {
    chimflow_solver *flow = which->create(refine), *marched = which->create(refine);
    solve(flow, which->title);
    chimflow_load load = load_of(flow, which);
    expect_at_most(march_to(marched, which, load, 1e-5), 1e-5,
                   "%s: difference of the force marched from rest", which->title);
    TRY(flow, chimflow_advance(flow, 2 * which->passage));
    expect_at_most(force_error(load_of(flow, which), load), 1e-7,
                   "%s: change of the force on marching on", which->title);
    chimflow_destroy(flow);
    chimflow_destroy(marched);
    return load.fx;
}

/* Fornberg (J. Fluid Mech. 98, 1980) has C_D = 1.058 without bounds. */
static void unstable(double refine, double slack) {
    chimflow_solver *flow = steady_cases[CYLINDER].create(refine);
    TRY(flow, chimflow_set_viscosity(flow, 0.01));
    solve(flow, "cylinder at Re 100");
    chimflow_load load = load_on(flow, 1, CHIMFLOW_END);
    expect_near(2 * load.fx, 1.058, 0.03 * slack, "cylinder at Re 100: C_D");
    expect_at_most(fabs(2 * load.fy), 1e-4, "cylinder at Re 100: size of C_L");
    draw(flow, "steady_flows.png", CHIMFLOW_VORTICITY, 3, -2, -2.5, 12, 2.5);
    chimflow_destroy(flow);
}

/* Far from the cylinder the cells are long, and more so on the finer mesh. */
static void refined(double refine) {
    double iterations[2];
    for (int k = 0; k < 2; k++) {
        chimflow_solver *flow = steady_cases[CYLINDER].create(refine * (k + 1));
        TRY(flow, chimflow_solve_steady(flow, TOLERANCE));
        iterations[k] = count_of(flow, CHIMFLOW_COUNT_COUPLED_ITERATIONS);
        chimflow_destroy(flow);
    }
    expect_at_most(iterations[1] / iterations[0], 1.25,
                   "cylinder at Re 40: growth of the linear iterations with half the spacing");
}

int main(int argc, char **argv) {
    int full = wants_full_size(argc, argv, "Steady flows by Newton's method.");
    double refine = full ? 1 : 0.6, slack = 1 / (refine * refine), drags[STEADY_CASES];
    for (int k = 0; k < STEADY_CASES; k++) drags[k] = against_marching(&steady_cases[k], refine);
    expect_near(drags[DFG] / 0.002, 5.57953523384, 0.003 * slack, "DFG 2D-1: C_D");
    expect_near(drags[CFD2], 136.7, 0.01 * slack, "Turek-Hron CFD2: drag");
    expect_near(2 * drags[CYLINDER], 1.498, 0.02 * slack, "cylinder at Re 40: C_D");
    unstable(refine, slack);
    refined(refine);
    return finish_report();
}
