/* The cost of a step for several kinds of motion, on meshes of a like size, and of rollback. Ends
 * with one line of JSON. bench/run.py sets the results side by side. */
#include "support/check.h"
#include "support/meters.h"
#include "support/options.h"
#include "support/report.h"
#include "support/scene.h"
#include "support/wake.h"

#include <math.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

enum { BODY = WAKE_BODY };
static const double omega = 2 * PI * 0.2;

static int pitch(double t, chimflow_rigid *state, void *user) {
    (void)user;
    state->angle = -0.2 * sin(omega * t);
    state->spin = -0.2 * omega * cos(omega * t);
    return 0;
}

static int spin(double t, chimflow_rigid *state, void *user) {
    (void)user;
    state->angle = 2 * t;
    state->spin = 2;
    return 0;
}

/* A plane strain that keeps areas. */
static int strain(double t, int n, const double *xy, double *w, void *user) {
    const double rate = 0.1 * omega * sin(2 * omega * t);
    (void)user;
    for (int k = 0; k < n; k++) {
        w[2 * k] = rate * xy[2 * k];
        w[2 * k + 1] = -rate * xy[2 * k + 1];
    }
    return 0;
}

/* A NACA 0012 at Re 1000 that pitches by 11 degrees about its quarter chord. */
static chimflow_solver *create_airfoil(double refine) {
    chimflow_solver *flow = create_flow(1e-3);
    chimflow_outline *section = chimflow_outline_create();
    TRY(flow, chimflow_add_uniform_background(flow, -2, -2, 4, 2, (int)lround(96 * refine),
                                              (int)lround(64 * refine), NULL));
    set_stream(flow, 1);
    TRY_OUTLINE(section, chimflow_outline_set_naca4(section, 0, 0, 0.12));
    TRY(flow, chimflow_add_body(flow, section, NULL) || chimflow_set_pivot(flow, BODY, 0.25, 0) ||
                  chimflow_set_rigid_motion(flow, BODY, pitch, NULL));
    chimflow_outline_destroy(section);
    return flow;
}

static int tow(double t, chimflow_rigid *state, void *user) {
    (void)user;
    state->x += t;
    state->u = 1;
    return 0;
}

/* A cylinder at Re 100 that is towed along a closed channel, four diameters wide. */
static chimflow_solver *create_towed(double refine) {
    chimflow_solver *flow = create_flow(0.01);
    const int unit = (int)lround(16 * refine);
    TRY(flow, chimflow_add_uniform_background(flow, -4, -2, 12, 2, 12 * unit, 3 * unit, NULL));
    TRY(flow, chimflow_add_polar(flow, 0, 0, 0.5, 1.2, 5 * unit, unit, 3, NULL));
    TRY(flow, chimflow_set_rigid_motion(flow, BODY, tow, NULL));
    return flow;
}

static int circle(double t, chimflow_rigid *state, void *user) {
    (void)user;
    state->x += 0.3 * sin(2 * t);
    state->y += 0.3 * (1 - cos(2 * t));
    state->u = 0.6 * cos(2 * t);
    state->v = 0.6 * sin(2 * t);
    return 0;
}

/* A hundred small ellipses that circle in a closed box. */
static chimflow_solver *create_swarm(double refine) {
    enum { SIDE = 10, PITCH = 3 };
    const int width = PITCH * (SIDE + 1), lines = (int)lround(8 * width * refine);
    chimflow_solver *flow = create_flow(0.01);
    chimflow_outline *outline = chimflow_outline_create();
    TRY(flow, chimflow_add_uniform_background(flow, 0, 0, width, width, lines, lines, NULL));
    for (int k = 0, body; k < SIDE * SIDE; k++) {
        const int column = k % SIDE + 1, row = k / SIDE + 1;
        TRY_OUTLINE(outline,
                    chimflow_outline_set_ellipse(outline, 0.5, 0.3) ||
                        chimflow_outline_transform(outline, 1, k, PITCH * column, PITCH * row));
        TRY(flow, chimflow_add_body(flow, outline, &body) ||
                      chimflow_set_rigid_motion(flow, body, circle, NULL));
    }
    chimflow_outline_destroy(outline);
    return flow;
}

/* The wall at rest and room for its next positions; empty unless the host drives the wall. */
typedef struct wall {
    int count;
    double *rest, *next;
} wall;

static void take_step(chimflow_solver *flow, const wall *w) {
    double dt;
    TRY(flow, chimflow_get_stable_dt(flow, &dt));
    const double stretch = 1 + 0.1 * pow(sin(omega * (time_of(flow) + dt)), 2);
    for (int k = 0; k < 2 * w->count; k++)
        w->next[k] = w->rest[k] * (k % 2 ? 1 / stretch : stretch);
    if (w->count) TRY(flow, chimflow_set_wall_target(flow, BODY, w->count, w->next, NULL));
    TRY(flow, chimflow_step(flow, dt));
    load_on(flow, BODY, CHIMFLOW_END);
}

/* The CPU seconds of one save and one restore around a step. */
static double rollback_cost(chimflow_solver *flow, const wall *w) {
    enum { ROUNDS = 5 };
    double total = 0;
    for (int round = 0; round < ROUNDS; round++) {
        chimflow_snapshot *saved = chimflow_snapshot_create();
        total -= thread_seconds();
        TRY(flow, chimflow_save(flow, saved));
        total += thread_seconds();
        take_step(flow, w);
        total -= thread_seconds();
        TRY(flow, chimflow_restore(flow, saved));
        load_on(flow, BODY, CHIMFLOW_END); /* the first query puts the geometry back */
        total += thread_seconds();
        chimflow_snapshot_destroy(saved);
    }
    return total / ROUNDS;
}

static void report_costs(chimflow_solver *flow, const wall *w, int steps) {
    static const char *parts[] = {"motion_s", "assembly_s", "convection_s", "viscous_s",
                                  "pressure_s"};
    double before[5], after, resident = memory("VmRSS:");
    double pressure = count_of(flow, CHIMFLOW_COUNT_PRESSURE_ITERATIONS);
    double viscous = count_of(flow, CHIMFLOW_COUNT_VISCOUS_ITERATIONS);
    for (int k = 0; k < 5; k++)
        TRY(flow, chimflow_get_seconds(flow, CHIMFLOW_SECONDS_MOTION + k, &before[k]));
    double cpu = cpu_seconds(), clock = wall_seconds();
    for (int step = 0; step < steps; step++) take_step(flow, w);
    report_number("step_cpu_s", (cpu_seconds() - cpu) / steps);
    report_number("step_wall_s", (wall_seconds() - clock) / steps);
    for (int k = 0; k < 5; k++) {
        TRY(flow, chimflow_get_seconds(flow, CHIMFLOW_SECONDS_MOTION + k, &after));
        report_number(parts[k], (after - before[k]) / steps);
    }
    report_number("pressure_iterations",
                  (count_of(flow, CHIMFLOW_COUNT_PRESSURE_ITERATIONS) - pressure) / steps);
    report_number("viscous_iterations",
                  (count_of(flow, CHIMFLOW_COUNT_VISCOUS_ITERATIONS) - viscous) / steps);
    report_number("memory_growth_kib", memory("VmRSS:") - resident);
    report_number("peak_memory_kib", memory("VmHWM:"));
}

/* The bytes a second that one thread moves through arrays far larger than its caches. */
static void report_bandwidth(void) {
    enum { COUNT = 1 << 23, ROUNDS = 10 };
    double *a = allocate(4 * COUNT, sizeof *a), *b = a + COUNT, *c = b + COUNT, *d = c + COUNT;
    for (int k = 0; k < 4 * COUNT; k++) a[k] = 1;
    double start = thread_seconds(), elapsed = 0;
    for (int round = 0; round < ROUNDS; round++) {
        for (int k = 0; k < COUNT; k++) a[k] += b[k] * c[k] + d[k];
        elapsed = thread_seconds() - start; /* keeps the rounds from merging */
    }
    /* Four loads and a store for each entry, counted from the result so that the loop must run. */
    report_number("bytes_per_s", 5.0 * sizeof *a * COUNT * (a[COUNT / 2] - 1) / 2 / elapsed);
    free(a);
}

int main(int argc, char **argv) {
    const char *name = NULL;
    double refine = 1, settle = 1, viscosity = 0;
    int threads = 1, steps = 300;
    const option options[] = {
        {"CASE", "moving, airfoil, swarm, towed, spinning, wall, strain, or bandwidth",
         .text = &name},
        {"--refine", "factor on the cell counts in each direction (1)", .positive = &refine},
        {"--viscosity", "in place of the case's own", .positive = &viscosity},
        {"--settle", "time to run before measuring (1)", .positive = &settle},
        {"--steps", "steps to measure (300)", .count = &steps},
        {"--threads", "number of threads (1)", .count = &threads},
        {0}};
    parse_options(argc, argv,
                  "Times a step of the swaying cylinder, of a pitching airfoil, of a hundred\n"
                  "small bodies, and of a cylinder that is towed, spun, or deformed through its\n"
                  "wall or by a mesh velocity.",
                  options);
    if (!strcmp(name, "bandwidth")) return report_bandwidth(), finish_report();
    int moving = !strcmp(name, "moving"), airfoil = !strcmp(name, "airfoil");
    int towed = !strcmp(name, "towed"), spinning = !strcmp(name, "spinning");
    int swarm = !strcmp(name, "swarm");
    if (!moving && !airfoil && !towed && !spinning && !swarm && strcmp(name, "wall") &&
        strcmp(name, "strain")) {
        fprintf(stderr, "%s: no such case; see --help\n", name);
        return 2;
    }

    wake scene = airfoil ? (wake){.flow = create_airfoil(refine)}
                 : swarm ? (wake){.flow = create_swarm(refine)}
                 : towed ? (wake){.flow = create_towed(refine)}
                         : create_wake(moving, refine);
    chimflow_solver *flow = scene.flow;
    wall w = {0};
    TRY(flow, chimflow_set_threads(flow, threads));
    if (viscosity > 0) TRY(flow, chimflow_set_viscosity(flow, viscosity));
    if (spinning) TRY(flow, chimflow_set_rigid_motion(flow, BODY, spin, NULL));
    if (!strcmp(name, "strain")) TRY(flow, chimflow_set_mesh_velocity(flow, BODY, strain, NULL));
    if (!strcmp(name, "wall")) {
        TRY(flow, chimflow_get_wall_size(flow, BODY, &w.count, NULL));
        w.rest = allocate(4 * w.count, sizeof *w.rest);
        w.next = w.rest + 2 * w.count;
        TRY(flow, chimflow_get_wall_vertices(flow, BODY, w.count, w.rest));
    }
    take_step(flow, &w);
    report_number("setup_cpu_s", cpu_seconds());
    while (time_of(flow) < settle) take_step(flow, &w);
    report_number("cells", count_of(flow, CHIMFLOW_COUNT_CELLS));
    report_costs(flow, &w, steps);
    report_number("rollback_cpu_s", rollback_cost(flow, &w));
    free(w.rest);
    destroy_wake(&scene);
    return finish_report();
}
