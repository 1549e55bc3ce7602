/* Disks that fall under gravity and touch: one comes to rest on the floor, two draft, kiss and
 * tumble, and many settle into a bed. The diameter, the fluid's density and gravity are 1. */
#include "support/check.h"
#include "support/options.h"
#include "support/report.h"
#include "support/scene.h"

#include <math.h>
#include <stdio.h>

enum { MOST_DISKS = 100, MOST_PAIRS = 12 * MOST_DISKS };
/* A sweep over the pairs passes weight on to the next disk only, so a deep bed needs thousands.
 * What they leave undone becomes an overlap, which grows as the square of the step. */
enum { SWEEPS = 5000 };
static const double RADIUS = 0.5, AREA = PI / 4;
/* The distances between the disks of a loose row, and between rows. */
static const double PITCH = 1.08, RISE = 1.05;

/* Entry 0 is the background, which stands still. */
typedef struct swarm {
    chimflow_solver *flow;
    int count;
    double density, least_gap, fastest;
    chimflow_rigid disk[MOST_DISKS + 1];
    double acceleration[MOST_DISKS + 1][3];
} swarm;

static double parting(const chimflow_rigid *a, const chimflow_rigid *b, const double normal[2]) {
    return (a->u - b->u) * normal[0] + (a->v - b->v) * normal[1];
}

/* The contact law: smooth disks that do not bounce. It corrects the `next` velocities by impulses,
 * until no gap closes by more than two thirds. The film's force is stiff, so its change is
 * implicit. */
static void touch(swarm *s, chimflow_rigid *next, double mass, double dt) {
    static int body[MOST_PAIRS], other[MOST_PAIRS];
    static double gap[MOST_PAIRS], damping[MOST_PAIRS], xy[2][MOST_PAIRS][2], normal[MOST_PAIRS][2];
    double impulse[MOST_PAIRS] = {0};
    int n;
    TRY(s->flow, chimflow_get_near_pair_count(s->flow, &n) || n > MOST_PAIRS ||
                     chimflow_get_near_pairs(s->flow, n, body, other, gap, *xy[0], *xy[1], *normal,
                                             damping));
    for (int sweep = 0; sweep < SWEEPS; sweep++)
        for (int k = 0; k < n; k++) {
            chimflow_rigid *a = &next[body[k]], *b = &next[other[k]];
            double yield = (other[k] ? 2 : 1) / mass, film = damping[k] * dt;
            double before = parting(&s->disk[body[k]], &s->disk[other[k]], normal[k]);
            double free = parting(a, b, normal[k]) - yield * impulse[k];
            double least = -(gap[k] + dt * before / 2) / (1.5 * dt);
            double wanted =
                fmax(film * (before - free) / (1 + film * yield), (least - free) / yield);
            double kick = (wanted - impulse[k]) / mass;
            a->u += kick * normal[k][0], a->v += kick * normal[k][1];
            if (other[k]) b->u -= kick * normal[k][0], b->v -= kick * normal[k][1];
            impulse[k] = wanted, s->least_gap = fmin(s->least_gap, gap[k]);
        }
}

/* One explicit step. The fluid's load lags by a step, so a `ballast` that is added to the mass on
 * both sides of Newton's law keeps it stable against the added mass, which is large in a narrow
 * gap. */
static void step(swarm *s, double ballast, double end) {
    const double dt = step_towards(s->flow, end, 0), mass = (s->density + ballast) * AREA;
    chimflow_rigid next[MOST_DISKS + 1] = {{0}};
    for (int b = 1; b <= s->count; b++) {
        chimflow_load load = load_on(s->flow, b, CHIMFLOW_MEAN);
        const double *last = s->acceleration[b];
        next[b] = s->disk[b];
        next[b].u += dt * (load.fx + ballast * AREA * last[0]) / mass;
        next[b].v += dt * (load.fy + ballast * AREA * last[1] - s->density * AREA) / mass;
        next[b].spin +=
            dt * (load.moment / (RADIUS * RADIUS / 2) + ballast * AREA * last[2]) / mass;
    }
    touch(s, next, mass, dt);
    for (int b = 1; b <= s->count; b++) {
        chimflow_rigid *now = &s->disk[b], *then = &next[b];
        then->x += dt * (now->u + then->u) / 2;
        then->y += dt * (now->v + then->v) / 2;
        then->angle += dt * (now->spin + then->spin) / 2;
        s->acceleration[b][0] = (then->u - now->u) / dt;
        s->acceleration[b][1] = (then->v - now->v) / dt;
        s->acceleration[b][2] = (then->spin - now->spin) / dt;
        *now = *then;
        TRY(s->flow, chimflow_set_rigid_target(s->flow, b, now));
    }
    TRY(s->flow, chimflow_step(s->flow, dt));
}

static swarm *create(double width, double height, int across, double viscosity, double density) {
    swarm *s = allocate(1, sizeof *s);
    chimflow_solver *flow = create_flow(viscosity);
    TRY(flow, chimflow_add_uniform_background(flow, 0, 0, width, height, (int)(width * across),
                                              (int)(height * across), NULL));
    TRY(flow, chimflow_set_body_force(flow, 0, -1) || chimflow_allow_contact(flow, 1));
    s->flow = flow, s->density = density, s->least_gap = INFINITY;
    return s;
}

static void add_disk(swarm *s, double x, double y) {
    chimflow_outline *outline = chimflow_outline_create();
    TRY_OUTLINE(outline, chimflow_outline_set_ellipse(outline, RADIUS, RADIUS) ||
                             chimflow_outline_transform(outline, 1, 0, x, y));
    TRY(s->flow, chimflow_add_body(s->flow, outline, &s->count) ||
                     chimflow_get_rigid(s->flow, s->count, &s->disk[s->count]));
    chimflow_outline_destroy(outline);
}

static double highest_speed(const swarm *s) {
    double most = 0;
    for (int b = 1; b <= s->count; b++) most = worst(most, hypot(s->disk[b].u, s->disk[b].v));
    return most;
}

static void finish(swarm *s, const char *name) {
    expect_at_least(s->least_gap, -1e-4, "%s: least gap", name);
    chimflow_destroy(s->flow);
    free(s);
}

/* A smooth disk would sink through its film for ever. Below the roughness the film's force is
 * bounded, so the disk lands, and the floor then carries its weight. */
static void one_disk(int across) {
    swarm *s = create(3, 3, across, 0.02, 2);
    TRY(s->flow, chimflow_set_roughness(s->flow, 0.002));
    add_disk(s, 1.5, 2);
    while (time_of(s->flow) < 12) {
        step(s, 3, fmin(12, time_of(s->flow) + 0.1));
    }
    expect_at_most(s->disk[1].y - RADIUS, 1e-6, "one disk: its gap at the end");
    expect_at_most(fabs(s->disk[1].v), 1e-6, "one disk: its speed then");
    expect_near(load_on(s->flow, 1, CHIMFLOW_END).fy, AREA, 0.01,
                "one disk: the fluid's load then, against buoyancy");
    finish(s, "one disk");
}

/* Fortes, Joseph & Lundgren, J. Fluid Mech. 177 (1987): the upper disk falls faster in the wake of
 * the lower one and catches up, and then they turn about each other. */
static void two_disks(int across) {
    swarm *s = create(6, 18, across, 0.02, 2);
    add_disk(s, 3, 15);
    add_disk(s, 3.05, 17 - 0.25);
    double kiss = INFINITY, turn = 0;
    while (fmin(s->disk[1].y, s->disk[2].y) > 2 && turn < 90) {
        step(s, 3, time_of(s->flow) + 0.1);
        double dx = s->disk[2].x - s->disk[1].x, dy = s->disk[2].y - s->disk[1].y;
        kiss = fmin(kiss, hypot(dx, dy) - 2 * RADIUS);
        turn = fabs(atan2(dx, dy)) * 180 / PI;
    }
    expect_at_most(kiss, 0.05, "two disks: the gap when they kiss");
    expect_at_least(turn, 90, "two disks: the angle by which they tumble");
    draw(s->flow, "two_disks.png", CHIMFLOW_VORTICITY, 4, 0, s->disk[1].y - 2, 6, s->disk[1].y + 6);
    finish(s, "two disks");
}

/* They start in loose rows, each shifted a little. With smooth walls the pores of a bed in two
 * dimensions would be sealed, so the disks are rough. */
static swarm *loose_rows(int columns, int rows, int across) {
    swarm *s = create(PITCH * (columns + 0.5), RISE * rows + 1, across, 0.005, 4);
    TRY(s->flow, chimflow_set_roughness(s->flow, 0.06) || chimflow_set_tolerance(s->flow, 1e-3));
    for (int k = 0; k < columns * rows; k++) {
        int row = k / columns;
        add_disk(s, PITCH * (k % columns + 0.5 + 0.5 * (row % 2)) + 0.025 * sin(k),
                 0.7 + RISE * row);
    }
    return s;
}

static double mean_height(const swarm *s) {
    double sum = 0;
    for (int b = 1; b <= s->count; b++) sum += s->disk[b].y;
    return sum / s->count;
}

static const char FLOW_FILE[] = "bed.checkpoint", DISKS_FILE[] = "bed.disks";

/* The flow's checkpoint holds none of the host's own state, which goes into a file beside it. */
static void keep(const swarm *s) {
    const double time = time_of(s->flow);
    TRY(s->flow, chimflow_write_checkpoint(s->flow, FLOW_FILE));
    FILE *file = fopen(DISKS_FILE, "wb");
    if (!file || !fwrite(&time, sizeof time, 1, file) || !fwrite(s, sizeof *s, 1, file) ||
        fclose(file)) {
        perror(DISKS_FILE);
        exit(1);
    }
}

static void resume(swarm *s) {
    chimflow_solver *flow = s->flow;
    TRY(flow, chimflow_read_checkpoint(flow, FLOW_FILE));
    double time;
    FILE *file = fopen(DISKS_FILE, "rb");
    if (!file || !fread(&time, sizeof time, 1, file) || !fread(s, sizeof *s, 1, file) ||
        time != time_of(flow)) {
        fprintf(stderr, "%s is missing, or was not written with %s\n", DISKS_FILE, FLOW_FILE);
        exit(1);
    }
    fclose(file);
    s->flow = flow;
}

/* A large bed takes long, so it is drawn and kept as it goes. */
static void bed(int columns, int rows, int across, int threads, int resumed) {
    const double width = PITCH * (columns + 0.5), height = RISE * rows + 1;
    swarm *s = loose_rows(columns, rows, across);
    TRY(s->flow, chimflow_set_threads(s->flow, threads));
    if (resumed) resume(s);
    double next_report = floor(time_of(s->flow)) + 1;
    while (time_of(s->flow) < 60 && highest_speed(s) >= 0.02 * s->fastest) {
        step(s, 4, time_of(s->flow) + 0.1);
        s->fastest = fmax(s->fastest, highest_speed(s));
        if (time_of(s->flow) < next_report) continue;
        fprintf(stderr, "t = %2.0f: mean height %.3f, highest speed %.3f, least gap so far %.1e\n",
                next_report++, mean_height(s), highest_speed(s), s->least_gap);
        draw(s->flow, "bed.png", CHIMFLOW_PRESSURE, 0, 0, 0, width, height);
        keep(s);
    }
    expect_at_most(highest_speed(s) / s->fastest, 0.02, "bed: the highest speed, over its peak");
    draw(s->flow, "bed.png", CHIMFLOW_PRESSURE, 0, 0, 0, width, height);
    finish(s, "bed");
}

/* The pressure in a deep bed is large, and swings as it is let go. A cell that changes its role
 * then must start from as good a guess as its neighbours, or the step takes long, if it converges
 * at all. */
static void deep_bed(void) {
    swarm *s = loose_rows(10, 10, 12);
    double iterations[5] = {0};
    for (int n = 1; n < 5; n++) {
        step(s, 4, time_of(s->flow) + 0.1);
        iterations[n] = count_of(s->flow, CHIMFLOW_COUNT_PRESSURE_ITERATIONS);
    }
    expect_at_most((iterations[4] - iterations[2]) / (2 * (iterations[2] - iterations[1])), 1.5,
                   "deep bed: iterations of steps 3 and 4, over those of step 2");
    finish(s, "deep bed");
}

/* The pores of a packed bed are joined by gaps that no coarse grid resolves. If the solver took
 * them for sealed, its iterations would grow with the number of pores. */
static double packed_iterations(int columns) {
    const double pitch = 1.01, rise = pitch * sqrt(3) / 2;
    swarm *s = create(pitch * (columns + 0.5) + 0.02, rise * columns + 1, 12, 0.005, 4);
    TRY(s->flow, chimflow_set_roughness(s->flow, 0.06) || chimflow_set_tolerance(s->flow, 1e-3));
    for (int k = 0; k < columns * columns; k++) {
        int row = k / columns;
        add_disk(s, 0.01 + pitch * (k % columns + 0.5 + 0.5 * (row % 2)), 0.55 + rise * row);
    }
    step(s, 4, 0.02);
    const double before = count_of(s->flow, CHIMFLOW_COUNT_PRESSURE_ITERATIONS);
    step(s, 4, 0.04);
    const double iterations = count_of(s->flow, CHIMFLOW_COUNT_PRESSURE_ITERATIONS) - before;
    chimflow_destroy(s->flow);
    free(s);
    return iterations;
}

int main(int argc, char **argv) {
    int full = 0, hundred = 0, resumed = 0, threads = 1;
    const option options[] = {
        {"--full", "run at the size of `make validate`", .flag = &full},
        {"--hundred", "settle a hundred disks alone, in an hour or two", .flag = &hundred},
        {"--resume", "let the bed go on from where an earlier run was stopped", .flag = &resumed},
        {"--threads", "number of threads for the bed (1)", .count = &threads},
        {0}};
    parse_options(argc, argv, "Disks that fall, touch and come to rest.", options);
    if (!hundred) one_disk(full ? 16 : 8);
    if (!hundred)
        expect_at_most(packed_iterations(5) / packed_iterations(2), 2,
                       "iterations of a step with 25 packed disks, over those with 4");
    if (full) deep_bed();
    if (full) two_disks(12);
    if (full || hundred) bed(hundred ? 10 : 4, hundred ? 10 : 3, 12, threads, resumed);
    return finish_report();
}
