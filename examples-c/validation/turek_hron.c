/* The flow benchmarks of Turek & Hron (2006): a cylinder with a rigid flag in a channel. CFD1 at
 * Re 20 and CFD2 at Re 100 are steady, and CFD3 at Re 200 is periodic. The body's block and all
 * settings of the solver are the defaults. */
#include "support/channels.h"
#include "support/check.h"
#include "support/options.h"
#include "support/report.h"
#include "support/scene.h"
#include "support/series.h"

#include <math.h>

enum { BODY = 1, RESOLVED = 24 };

static int warnings(chimflow_solver *flow) {
    int count;
    TRY(flow, chimflow_get_warning_count(flow, &count));
    return count;
}

static void steady(const char *name, double speed, double end, double drag, double lift, int across,
                   double tolerance) {
    chimflow_solver *flow = create_turek_hron(&speed, across);
    TRY(flow, chimflow_advance(flow, 0.9 * end));
    chimflow_load earlier = load_on(flow, BODY, CHIMFLOW_END);
    TRY(flow, chimflow_advance(flow, end));
    chimflow_load load = load_on(flow, BODY, CHIMFLOW_END);
    expect_near(load.fx, drag, tolerance, "%s: drag", name);
    expect_near(load.fy, lift, tolerance, "%s: lift", name);
    expect_at_most(fabs(earlier.fy / load.fy - 1), 1e-3,
                   "%s: change of the lift in the last tenth of the run", name);
    if (across >= RESOLVED) expect_at_most(warnings(flow), 0, "%s: warnings", name);
    chimflow_destroy(flow);
}

/* As in the benchmark, a mean is midway between the extremes of the last period. */
static void periodic(double end, int across) {
    double speed = 2;
    chimflow_solver *flow = create_turek_hron(&speed, across);
    provoke_shedding(flow);
    series drag = {0}, lift = {0};
    for (double dt; (dt = step_towards(flow, end, 0)) > 0;) {
        TRY(flow, chimflow_step(flow, dt));
        chimflow_load load = load_on(flow, BODY, CHIMFLOW_END);
        series_add(&drag, time_of(flow), load.fx);
        series_add(&lift, time_of(flow), load.fy);
    }
    span last = series_last_periods(&lift, 0, 1, 0.05, 1);
    double drags[] = {series_min(&drag, last), series_max(&drag, last)};
    double lifts[] = {series_min(&lift, last), series_max(&lift, last)};
    expect_near((drags[1] + drags[0]) / 2, 439.45, 0.01, "CFD3: mean drag");
    expect_near((drags[1] - drags[0]) / 2, 5.62, 0.03, "CFD3: amplitude of the drag");
    /* The mean lift is the small difference of two extremes, so it is judged by their size. The
     * published one still moved by 16 % when its authors last halved their step. */
    show((lifts[1] + lifts[0]) / 2, "CFD3: mean lift");
    expect_at_most(100 * fabs((lifts[1] + lifts[0]) / 2 + 11.89) / 437.81, 1,
                   "CFD3: its distance from -11.89, in %% of the amplitude");
    expect_near((lifts[1] - lifts[0]) / 2, 437.81, 0.03, "CFD3: amplitude of the lift");
    show(1 / (last.to - last.from), "CFD3: frequency");
    expect_at_most(warnings(flow), 0, "CFD3: warnings");
    series_save(&lift, "turek_hron_lift.csv");
    draw(flow, "turek_hron.png", CHIMFLOW_VORTICITY, 80, 0, 0, 2.5, CHANNEL_HEIGHT);
    series_free(&drag);
    series_free(&lift);
    chimflow_destroy(flow);
}

/* On this mesh the flow does not shed at all, and the host must be told to doubt it. */
static void unresolved(void) {
    double speed = 2;
    chimflow_solver *flow = create_turek_hron(&speed, 10);
    TRY(flow, chimflow_advance(flow, 0.3));
    expect_at_least(warnings(flow), 1, "CFD3 with 10 cells a diameter: warnings");
    chimflow_destroy(flow);
}

int main(int argc, char **argv) {
    int full = wants_full_size(argc, argv, "Turek and Hron's benchmarks CFD1 to CFD3.");
    int across = full ? RESOLVED : 8;
    double tolerance = full ? 0.01 : 0.03;
    steady("CFD1", 0.2, 10, 14.29, 1.119, across, tolerance);
    steady("CFD2", 1, 5, 136.7, 10.53, across, tolerance);
    unresolved();
    /* CFD3 is close to the onset of shedding, so its amplitudes are sensitive to the mesh. It has
     * no quick size. */
    if (full) periodic(5, 44);
    return finish_report();
}
