/* The benchmark of error against CPU time: DFG 2D-2 (Schaefer & Turek 1996) from rest, with default
 * solver settings. Ends with one line of JSON, which has the keys of bench/ngsolve_dfg.py. */
#include "support/channels.h"
#include "support/check.h"
#include "support/meters.h"
#include "support/options.h"
#include "support/report.h"
#include "support/scene.h"
#include "support/series.h"

#include <math.h>
#include <stdlib.h>

enum { BODY = 1, PERIODS = 2 };
static const double RADIUS = CHANNEL_DIAMETER / 2, RISE_TIME = 0.2;

static int rising_inflow(double t, int n, const double *xy, double *uv, void *user) {
    double mean_speed = pow(sin(PI / 2 * fmin(t / RISE_TIME, 1)), 2);
    (void)user;
    return channel_parabola(t, n, xy, uv, &mean_speed);
}

/* Grid lines from 0 to `length`. Their `spacing` at the place `finest` grows by the root of 2
 * within the distance `reach`, and then in proportion to the distance. Returns their number. */
static int graded(double length, double finest, double spacing, double reach, double **lines) {
    const double first = asinh(-finest / reach), last = asinh((length - finest) / reach);
    const int cells = (int)fmin(ceil((last - first) * reach / spacing), 1e6);
    *lines = allocate(cells + 1, sizeof **lines);
    for (int k = 1; k < cells; k++)
        (*lines)[k] = finest + reach * sinh(first + (last - first) * k / cells);
    (*lines)[cells] = length;
    return cells + 1;
}

/* The near wake's shear layers need the finest cells, and the far wake hardly affects the loads. */
static chimflow_solver *create(double refine) {
    chimflow_solver *flow = create_flow(0.001);
    double *x, *y;
    const int nx = graded(2.2, 0.25, 0.011 / refine, 0.22, &x);
    const int ny = graded(CHANNEL_HEIGHT, 0.2, 0.0038 / refine, 0.15, &y);
    TRY(flow, chimflow_add_background(flow, nx, x, ny, y, NULL));
    free(x), free(y);
    add_ring(flow, 0.2, 0.2, RADIUS, 3 * RADIUS, 2 * (int)lround(52 * fmin(refine, 1e4)),
             0.0011 / refine, 0.0066 / refine);
    TRY(flow, chimflow_set_inflow_profile(flow, 0, CHIMFLOW_LEFT, rising_inflow, NULL) ||
                  chimflow_set_outflow(flow, 0, CHIMFLOW_RIGHT, 0));
    return flow;
}

int main(int argc, char **argv) {
    double refine = 1, end = 8;
    const option options[] = {
        {"--refine", "factor on the cell counts in each direction (1)", .positive = &refine},
        {"--end", "end time (8)", .positive = &end},
        {0}};
    parse_options(argc, argv, "Times the periodic flow past a cylinder in a channel.", options);
    chimflow_solver *flow = create(refine);
    series drag = {0}, lift = {0};
    for (double dt; (dt = step_towards(flow, end, 0)) > 0;) {
        TRY(flow, chimflow_step(flow, dt));
        chimflow_load load = load_on(flow, BODY, CHIMFLOW_END);
        series_add(&drag, time_of(flow), load.fx / RADIUS);
        series_add(&lift, time_of(flow), load.fy / RADIUS);
    }
    /* A run too short for that many periods has null in place of its results. */
    span last = series_last_periods(&lift, 0, 1, 0.05, PERIODS);
    const int has_shed = last.periods == PERIODS;
    report_number("cd_max", has_shed ? series_max(&drag, last) : NAN);
    report_number("cl_max", has_shed ? series_max(&lift, last) : NAN);
    report_number("strouhal", has_shed ? 2 * RADIUS * PERIODS / (last.to - last.from) : NAN);
    report_number("unknowns", 3 * count_of(flow, CHIMFLOW_COUNT_FIELD_CELLS));
    report_number("steps", drag.count);
    report_number("cpu_s", cpu_seconds());
    series_free(&drag);
    series_free(&lift);
    chimflow_destroy(flow);
    return finish_report();
}
