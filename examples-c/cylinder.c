/* The speed benchmark: a fixed or oscillating cylinder at Re 200 (see support/wake.h), with
 * default solver settings. Ends with one line of JSON: cost, and statistics of the last periods. */
#define _XOPEN_SOURCE 700

#include "support/check.h"
#include "support/options.h"
#include "support/report.h"
#include "support/scene.h"
#include "support/wake.h"

#include <math.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/resource.h>
#include <time.h>

typedef struct usage {
    double cpu, wall, peak_mib;
} usage;

static double seconds(struct timeval t) { return (double)t.tv_sec + 1e-6 * (double)t.tv_usec; }

static usage usage_now(void) {
    struct rusage used;
    struct timespec now;
    getrusage(RUSAGE_SELF, &used);
    clock_gettime(CLOCK_MONOTONIC, &now);
    return (usage){.cpu = seconds(used.ru_utime) + seconds(used.ru_stime),
                   .wall = (double)now.tv_sec + 1e-9 * (double)now.tv_nsec,
                   .peak_mib = (double)used.ru_maxrss / 1024};
}

/* The largest rate at which the fluid crosses a cell of the body's block, whose cells are the
 * smallest: half the sum of the face fluxes, relative to the mesh, over the area. */
static double crossing_rate(chimflow_solver *flow) {
    int ni, nj;
    chimflow_rigid body;
    TRY(flow, chimflow_get_cells(flow, WAKE_BODY, &ni, &nj));
    double(*vertex)[2] = allocate((ni + 1) * (nj + 1), sizeof *vertex);
    double(*velocity)[2] = allocate(ni * nj, sizeof *velocity), most = 0;
    TRY(flow, chimflow_get_rigid(flow, WAKE_BODY, &body));
    TRY(flow, chimflow_get_vertices(flow, WAKE_BODY, (ni + 1) * (nj + 1), *vertex));
    TRY(flow, chimflow_get_velocity(flow, WAKE_BODY, ni * nj, *velocity));
    for (int k = 0; k < ni * nj; k++) {
        int first = k + k / ni, corner[] = {first, first + 1, first + ni + 2, first + ni + 1};
        double u = velocity[k][0] - body.u, v = velocity[k][1] - body.v, flux = 0, twice_area = 0;
        for (int face = 0; face < 4; face++) {
            const double *a = vertex[corner[face]], *b = vertex[corner[(face + 1) % 4]];
            flux += fabs(u * (b[1] - a[1]) - v * (b[0] - a[0]));
            twice_area += a[0] * b[1] - a[1] * b[0];
        }
        most = fmax(most, flux / fabs(twice_area));
    }
    free(vertex);
    free(velocity);
    return most;
}

/* Returns the largest Courant number of the second half, sampled every 32 steps and at the end. */
static double run(wake *w, double end, double longest) {
    double courant = 0, last_dt = 0;
    for (double dt; (dt = step_towards(w->flow, end, longest)) > 0; last_dt = dt) {
        step_wake(w, dt);
        if (w->coefficients[DRAG].count % 32 == 0 && time_of(w->flow) > end / 2)
            courant = fmax(courant, dt * crossing_rate(w->flow));
    }
    return fmax(courant, last_dt * crossing_rate(w->flow));
}

static void report_physics(const wake *w, int periods) {
    const series *drag = &w->coefficients[DRAG], *lift = &w->coefficients[LIFT];
    span all = wake_periods(w, periods), last = wake_periods(w, 1);
    if (!all.periods) return;
    report_number("periods", all.periods);
    report_number("cd_mean", series_mean(drag, all));
    report_number("cl_amplitude", (series_max(lift, all) - series_min(lift, all)) / 2);
    report_number("cl_rms", series_rms(lift, all));
    report_number("cd_roughness", series_roughness(drag, last));
    report_number("cl_roughness", series_roughness(lift, last));
    if (!w->moving) report_number("strouhal", all.periods / (all.to - all.from));
}

int main(int argc, char **argv) {
    const char *name = NULL, *history = NULL;
    double end = 90, refine = 1, dt = 0;
    int threads = 1, periods = 3;
    const option options[] = {
        {"CASE", "fixed or moving", .text = &name},
        {"--end", "end time (90)", .positive = &end},
        {"--refine", "factor on the cell counts in each direction (1)", .positive = &refine},
        {"--dt", "time step, shortened to divide the end time (the stable one)", .positive = &dt},
        {"--threads", "number of threads (1)", .count = &threads},
        {"--periods", "whole periods to take statistics over (3)", .count = &periods},
        {"--history", "write t, C_D and C_L of every step to this CSV file", .text = &history},
        {0}};
    parse_options(argc, argv, "Times the flow past a cylinder at Re 200.", options);
    int moving = !strcmp(name, "moving");
    if (!moving && strcmp(name, "fixed")) {
        fprintf(stderr, "%s: no such case; give fixed or moving\n", name);
        return 2;
    }

    usage launch = usage_now();
    wake w = create_wake(moving, refine);
    /* A path that cannot be written should fail now, not after the run. */
    if (history) series_write(history, "t,cd,cl", 2, w.coefficients);
    TRY(w.flow, chimflow_set_threads(w.flow, threads));
    step_towards(w.flow, end, 0); /* the first query assembles the meshes, which is set-up */
    usage start = usage_now();
    double courant = run(&w, end, dt);
    usage finish = usage_now();
    if (history) series_write(history, "t,cd,cl", 2, w.coefficients);

    double cells = count_of(w.flow, CHIMFLOW_COUNT_CELLS), steps = w.coefficients[DRAG].count;
    double cpu = finish.cpu - start.cpu;
    report_text("case", name);
    report_text("interpolation", "quadratic");
    report_number("outer_correctors", 1);
    report_number("cells", cells);
    report_number("active_cells", count_of(w.flow, CHIMFLOW_COUNT_FIELD_CELLS));
    report_number("steps", steps);
    report_number("dt", end / steps);
    report_number("max_courant", courant);
    report_number("simulated_time", time_of(w.flow));
    report_number("setup_cpu_s", start.cpu - launch.cpu);
    report_number("cpu_s", cpu);
    report_number("wall_s", finish.wall - start.wall);
    report_number("peak_rss_mib", finish.peak_mib);
    report_number("us_per_cell_step", 1e6 * cpu / (cells * steps));
    report_number("pressure_iterations_per_step",
                  count_of(w.flow, CHIMFLOW_COUNT_PRESSURE_ITERATIONS) / steps);
    report_physics(&w, periods);
    destroy_wake(&w);
    return finish_report();
}
