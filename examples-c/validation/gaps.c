/* Narrow gaps in a closed box at Re 100: two cylinders of diameter 1 pass each other at a distance
 * of 0.2, and one comes within 0.1 of a wall. Each block then covers a wall that is not its own.
 * A gap that closes altogether must be refused, with nothing lost. */
#include "support/check.h"
#include "support/fields.h"
#include "support/options.h"
#include "support/report.h"
#include "support/scene.h"
#include "support/tunnel.h"

#include <math.h>
#include <string.h>

/* A stroke from rest to rest, with a peak speed of 1 over a distance of 3. */
static const double STROKE_TIME = 1.5 * PI;

typedef struct stroke {
    double from[2], to[2];
} stroke;

static int move(double t, chimflow_rigid *pose, void *user) {
    const stroke *path = user;
    double phase = PI * t / STROKE_TIME;
    double share = (1 - cos(phase)) / 2, rate = PI / STROKE_TIME * sin(phase) / 2;
    pose->x = path->from[0] + share * (path->to[0] - path->from[0]);
    pose->y = path->from[1] + share * (path->to[1] - path->from[1]);
    pose->u = rate * (path->to[0] - path->from[0]);
    pose->v = rate * (path->to[1] - path->from[1]);
    return 0;
}

static int add_cylinder(chimflow_solver *flow, stroke *path, double refine) {
    int block;
    TRY(flow, chimflow_add_polar(flow, path->from[0], path->from[1], 0.5, 1.3, (int)(80 * refine),
                                 (int)(20 * refine), 9, &block) ||
                  chimflow_set_rigid_motion(flow, block, move, path));
    return block;
}

typedef struct history {
    series force[2];
} history;

/* Runs the stroke and destroys the solver. */
static history record(chimflow_solver *flow, int body, double refine, const char *picture) {
    history h = {0};
    int steps = (int)(200 * refine);
    for (int step = 1; step <= steps; step++) {
        TRY(flow, chimflow_advance(flow, STROKE_TIME * step / steps));
        chimflow_load load = load_on(flow, body, CHIMFLOW_END);
        series_add(&h.force[0], time_of(flow), 2 * load.fx);
        series_add(&h.force[1], time_of(flow), 2 * load.fy);
        if (picture && step == steps * 11 / 20)
            draw(flow, picture, CHIMFLOW_VORTICITY, 8, -3, -2, 3, 2);
    }
    chimflow_destroy(flow);
    return h;
}

static void forget(history *h) {
    series_free(&h->force[0]);
    series_free(&h->force[1]);
}

/* The forces on the cylinder that moves along +x, at y = 0.6 * side. A tolerance of 0 is the
 * default. */
static history pass(double refine, double side, int added_first, double tolerance) {
    stroke ours = {{-1.5, 0.6 * side}, {1.5, 0.6 * side}};
    stroke other = {{1.2, -0.6 * side}, {-1.2, -0.6 * side}};
    chimflow_solver *flow = create_flow(0.01);
    TRY(flow, chimflow_add_uniform_background(flow, -4, -3, 4, 3, (int)(80 * refine),
                                              (int)(60 * refine), NULL));
    if (tolerance > 0) TRY(flow, chimflow_set_tolerance(flow, tolerance));
    add_cylinder(flow, added_first ? &ours : &other, refine);
    add_cylinder(flow, added_first ? &other : &ours, refine);
    return record(flow, added_first ? 1 : 2, refine, side > 0 ? "gaps.png" : NULL);
}

/* A box whose floor, y = -2, is lined with a block of cells as fine as the cylinder's. */
static chimflow_solver *lined_box(double refine) {
    chimflow_solver *flow = create_flow(0.01);
    TRY(flow, chimflow_add_uniform_background(flow, -3, -2, 3, 2, (int)(60 * refine),
                                              (int)(40 * refine), NULL));
    int ni = (int)(80 * refine), nj = (int)(20 * refine), lining;
    double *xy = allocate(2 * (ni + 1) * (nj + 1), sizeof *xy), *next = xy;
    for (int j = 0; j <= nj; j++) {
        for (int i = 0; i <= ni; i++) {
            *next++ = -2 + 4.0 * i / ni;
            *next++ = -2 + 0.8 * (pow(10, (double)j / nj) - 1) / 9;
        }
    }
    TRY(flow, chimflow_add_block(flow, ni, nj, xy, &lining) ||
                  chimflow_set_wall(flow, lining, CHIMFLOW_BOTTOM, 0));
    free(xy);
    return flow;
}

static history near_wall(double refine) {
    stroke path = {{-0.5, 0.4}, {0.3, -1.4}};
    chimflow_solver *flow = lined_box(refine);
    return record(flow, add_cylinder(flow, &path, refine), refine, NULL);
}

/* The start, where the acceleration jumps, is left out of all comparisons. */
static const span COMPARED = {0.5, 0.999 * 1.5 * PI, 0};

static double peak(const history *h) {
    double largest = 0;
    for (int c = 0; c < 2; c++) {
        largest = worst(largest, series_max(&h->force[c], COMPARED));
        largest = worst(largest, -series_min(&h->force[c], COMPARED));
    }
    return largest;
}

/* The largest difference over the peak force, with b's lift multiplied by `side`. */
static double difference(const history *a, const history *b, double side) {
    double largest = 0;
    for (int k = 0; k < a->force[0].count; k++) {
        double t = a->force[0].t[k];
        if (t < COMPARED.from || t > COMPARED.to) continue;
        largest = worst(largest, hypot(a->force[0].value[k] - series_at(&b->force[0], t),
                                       a->force[1].value[k] - side * series_at(&b->force[1], t)));
    }
    return largest / peak(a);
}

static void judge(const char *name, history *meshes, int count) {
    double change = INFINITY;
    for (int k = 0; k < count; k++) {
        const series *force = meshes[k].force;
        double kink =
            worst(largest_kink(force, COMPARED.from), largest_kink(force + 1, COMPARED.from));
        expect_at_most(kink / peak(&meshes[k]), 5e-3,
                       "%s, mesh %d: largest kink over the peak force", name, k + 1);
        if (k == 0) continue;
        double limit = fmin(0.05, change / 2);
        change = difference(&meshes[k - 1], &meshes[k], 1);
        expect_at_most(change, limit, "%s, mesh %d: largest change from the last", name, k + 1);
    }
    for (int k = 0; k < count; k++) forget(&meshes[k]);
}

/* The iterations sweep in the order of the cells, so these agree to the solver's tolerance. */
static void swap_sides(void) {
    const double tolerance = 1e-7;
    history plain = pass(1, 1, 1, tolerance), mirrored = pass(1, -1, 1, tolerance);
    history reordered = pass(1, 1, 0, tolerance);
    expect_at_most(difference(&plain, &mirrored, -1), 100 * tolerance,
                   "passing: change when mirrored");
    expect_at_most(difference(&plain, &reordered, 1), 100 * tolerance,
                   "passing: change with the blocks added in the other order");
    forget(&plain);
    forget(&mirrored);
    forget(&reordered);
}

static void close_the_gap(void) {
    stroke path = {{0, -1}, {0, -1.8}};
    chimflow_solver *flow = lined_box(1);
    int body = add_cylinder(flow, &path, 1), status = CHIMFLOW_OK;
    uint64_t before = 0;
    for (double dt; !status && (dt = step_towards(flow, STROKE_TIME, 0.01)) > 0;) {
        before = fingerprint(flow, body);
        status = chimflow_step(flow, dt);
    }
    printf("%s\n", chimflow_message(flow));
    expect_true(status == CHIMFLOW_ERROR_OVERLAP, "a closing gap is refused");
    expect_true(strchr(chimflow_message(flow), '(') != NULL, "the message gives coordinates");
    expect_true(fingerprint(flow, body) == before, "the refused step changes nothing");
    chimflow_rigid pose;
    TRY(flow, chimflow_get_rigid(flow, body, &pose));
    expect_near(pose.y + 1.5, 0.05, 1, "the gap by then, between 0 and 0.1");
    chimflow_destroy(flow);
}

int main(int argc, char **argv) {
    int full = wants_full_size(argc, argv, "Forces on cylinders in narrow gaps.");
    int count = full ? 3 : 2;
    const double refine[] = {1, full ? 2 : 1.5, 3};
    history meshes[3];
    for (int k = 0; k < count; k++) meshes[k] = pass(refine[k], 1, 1, 0);
    judge("passing", meshes, count);

    if (full) swap_sides();
    for (int k = 0; k < count; k++) meshes[k] = near_wall(refine[k]);
    judge("nearing a wall", meshes, count);
    close_the_gap();
    return finish_report();
}
