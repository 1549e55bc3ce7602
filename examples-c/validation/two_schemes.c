/* The paper's scheme and the default share no discrete operator and no linear solver. On seeded
 * random scenes they must converge to the same fields and mean loads. */
#include "support/check.h"
#include "support/fields.h"
#include "support/options.h"
#include "support/report.h"
#include "support/scene.h"

#include <math.h>

enum { MOST_BODIES = 2 };
static const double END = 0.8, WIDTH = 7, HEIGHT = 4.5;

/* An ellipse of length 1 that surges, heaves and pitches. */
typedef struct body {
    double x, y, thickness, angle, surge, heave, pitch, frequency;
} body;

typedef struct scene {
    double reynolds;
    int has_walls, bodies;
    body body[MOST_BODIES];
} scene;

/* The SplitMix64 generator, so that a seed gives the same scene everywhere. */
static double uniform(uint64_t *random, double low, double high) {
    uint64_t z = *random += 0x9e3779b97f4a7c15u;
    z = (z ^ z >> 30) * 0xbf58476d1ce4e5b9u;
    z = (z ^ z >> 27) * 0x94d049bb133111ebu;
    return low + (high - low) * ldexp((double)((z ^ z >> 31) >> 11), -53);
}

static scene random_scene(int seed) {
    uint64_t random = (uint64_t)seed;
    scene s = {.reynolds = 10 * pow(5, uniform(&random, 0, 1))};
    /* Any four seeds in a row have each kind of scene once. */
    s.has_walls = seed % 2;
    s.bodies = 1 + seed / 2 % 2;
    for (int b = 0; b < s.bodies; b++) {
        body *it = &s.body[b];
        it->x = 2 + 3 * b + uniform(&random, -0.15, 0.15);
        it->y = uniform(&random, -0.3, 0.3);
        it->thickness = uniform(&random, 0.5, 1);
        it->angle = uniform(&random, -PI / 2, PI / 2);
        it->surge = uniform(&random, -0.1, 0.1);
        it->heave = uniform(&random, -0.15, 0.15);
        it->pitch = uniform(&random, -0.2, 0.2);
        it->frequency = uniform(&random, 1.5, 3);
    }
    return s;
}

static int move(double t, chimflow_rigid *pose, void *user) {
    const body *it = user;
    double travel = 1 - cos(it->frequency * t), speed = it->frequency * sin(it->frequency * t);
    pose->x += it->surge * travel;
    pose->y += it->heave * travel;
    pose->angle += it->pitch * travel;
    pose->u = it->surge * speed;
    pose->v = it->heave * speed;
    pose->spin = it->pitch * speed;
    return 0;
}

/* The stream rises smoothly from rest, as a parabola between walls. */
static int inflow(double t, int n, const double *xy, double *uv, void *user) {
    const scene *s = user;
    for (int k = 0; k < 2 * n; k += 2) {
        double shape = s->has_walls ? 1 - pow(2 * xy[k + 1] / HEIGHT, 2) : 1;
        uv[k] = shape * pow(sin(PI / 3 * t / END), 2);
        uv[k + 1] = 0;
    }
    return 0;
}

static void add_body(chimflow_solver *flow, body *it, double refine) {
    chimflow_outline *outline = chimflow_outline_create();
    int block;
    TRY_OUTLINE(outline, chimflow_outline_set_ellipse(outline, 0.5, it->thickness / 2) ||
                             chimflow_outline_transform(outline, 1, it->angle, it->x, it->y) ||
                             chimflow_outline_set_cells_around(outline, (int)lround(32 * refine)) ||
                             chimflow_outline_set_wall_spacing(outline, 0.04 / refine));
    TRY(flow, chimflow_add_body(flow, outline, &block));
    TRY(flow, chimflow_set_rigid_motion(flow, block, move, it));
    chimflow_outline_destroy(outline);
}

static chimflow_solver *run(scene *s, int discretisation, double refine) {
    chimflow_solver *flow = create_flow(1 / s->reynolds);
    int ni = (int)lround(4 * WIDTH * refine), nj = (int)lround(4 * HEIGHT * refine);
    int steps = (int)lround(20 * refine);
    TRY(flow, chimflow_set_discretisation(flow, discretisation));
    TRY(flow,
        chimflow_add_uniform_background(flow, 0, -HEIGHT / 2, WIDTH, HEIGHT / 2, ni, nj, NULL));
    if (!s->has_walls) set_stream(flow, 0);
    TRY(flow, chimflow_set_inflow_profile(flow, 0, CHIMFLOW_LEFT, inflow, s));
    TRY(flow, chimflow_set_outflow(flow, 0, CHIMFLOW_RIGHT, 0));
    for (int b = 0; b < s->bodies; b++) add_body(flow, &s->body[b], refine);
    /* The mean loads are those of the last advance: the second half of the run. */
    for (int step = 0; step < steps / 2; step++) TRY(flow, chimflow_step(flow, END / steps));
    TRY(flow, chimflow_advance(flow, END));
    return flow;
}

/* Each is relative to the size of the default scheme's own values. */
typedef struct distances {
    double velocity, pressure, load;
} distances;

/* The distance of the paper's mean loads from the default's, relative to those. */
static double loads_apart(const scene *s, chimflow_solver *ours, chimflow_solver *paper) {
    double apart = 0, size = 0;
    for (int block = 1; block <= s->bodies; block++) {
        chimflow_load a = load_on(ours, block, CHIMFLOW_MEAN);
        chimflow_load b = load_on(paper, block, CHIMFLOW_MEAN);
        apart += pow(a.fx - b.fx, 2) + pow(a.fy - b.fy, 2) + pow(a.moment - b.moment, 2);
        size += pow(a.fx, 2) + pow(a.fy, 2) + pow(a.moment, 2);
    }
    return 100 * sqrt(apart / size);
}

/* Fields are compared on one mesh, and loads with the default's on the `finest`. On a coarse mesh the
 * two schemes' loads err alike, and their distance would hide that error. */
static distances compare(scene *s, double refine, chimflow_solver *finest) {
    chimflow_solver *ours = run(s, CHIMFLOW_DEFAULT, refine);
    chimflow_solver *paper = run(s, CHIMFLOW_PAPER, refine);
    distances apart = {0}, size = {0};
    for (int block = 0; block <= s->bodies; block++) {
        cells a = read_cells(ours, block), b = read_cells(paper, block);
        for (int k = 0; k < a.count; k++) {
            if (a.role[k] != CHIMFLOW_FIELD || b.role[k] != CHIMFLOW_FIELD) continue;
            double area = a.area[k] * a.weight[k];
            for (int n = 2 * k; n < 2 * k + 2; n++) {
                apart.velocity += area * pow(a.uv[n] - b.uv[n], 2);
                size.velocity += area * pow(a.uv[n], 2);
            }
            apart.pressure += area * pow(a.p[k] - b.p[k], 2);
            size.pressure += area * pow(a.p[k], 2);
        }
        free_cells(&a);
        free_cells(&b);
    }
    apart.load = loads_apart(s, finest, paper);
    chimflow_destroy(ours);
    chimflow_destroy(paper);
    return (distances){100 * sqrt(apart.velocity / size.velocity),
                       100 * sqrt(apart.pressure / size.pressure), apart.load};
}

static void accumulate(distances *sum, distances more) {
    sum->velocity += more.velocity;
    sum->pressure += more.pressure;
    sum->load += more.load;
}

int main(int argc, char **argv) {
    int full = wants_full_size(argc, argv, "The paper's scheme against the default.");
    double refine = full ? 2 : 1.5;
    distances coarse = {0}, fine = {0};
    for (int seed = 1; seed <= (full ? 4 : 1); seed++) {
        scene s = random_scene(seed);
        chimflow_solver *finest = run(&s, CHIMFLOW_DEFAULT, 1.5 * refine);
        distances before = compare(&s, 1, finest), after = compare(&s, refine, finest);
        chimflow_destroy(finest);
        expect_at_most(after.velocity, 1, "scene %d, Re %.0f: velocities apart, %%", seed,
                       s.reynolds);
        expect_at_most(after.pressure, 5, "scene %d: pressures apart, %%", seed);
        expect_at_most(after.load, 1, "scene %d: mean loads apart, %%", seed);
        accumulate(&coarse, before);
        accumulate(&fine, after);
    }
    /* The paper's pressure is of first order in time, and the rest of second order. */
    expect_at_least(log(coarse.velocity / fine.velocity) / log(refine), 1.5,
                    "order at which the velocities meet");
    expect_at_least(log(coarse.pressure / fine.pressure) / log(refine), 0.75,
                    "order at which the pressures meet");
    expect_at_least(log(coarse.load / fine.load) / log(refine), 1.5,
                    "order at which the mean loads meet");
    return finish_report();
}
