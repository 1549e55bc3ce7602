/* Seeded random sections and polygons, and some awkward fixed ones: each must get a block with no
 * folded cell, and take 20 steps in a stream at Re 100. A longer run at Re 5 follows, which is the
 * harder test of concave corners. The drag must be positive and the speed bounded. */
#include "support/check.h"
#include "support/fields.h"
#include "support/options.h"
#include "support/report.h"
#include "support/scene.h"
#include "support/tunnel.h"

#include <math.h>

enum { MOST_CORNERS = 12 };

static const double ELL[] = {-5, -5, 5, -5, 5, -2, -2, -2, -2, 5, -5, 5};
static const double CROSS[] = {5,  -1, 5,  1,  1,  1,  1,  5,  -1, 5,  -1, 1,
                               -5, 1,  -5, -1, -1, -1, -1, -5, 1,  -5, 1,  -1};
static const double PLATE[] = {-5, -0.05, 5, -0.05, 5, 0.05, -5, 0.05};
static const double SLOT[] = {-5, -5, 5, -5, 5, 5, 2, 5, 2, -2, -2, -2, -2, 5, -5, 5};
static const struct {
    const double *xy;
    int count;
} FIXED[] = {{ELL, 6}, {CROSS, 12}, {PLATE, 4}, {SLOT, 8}};
enum { FIXED_COUNT = sizeof FIXED / sizeof *FIXED };

static double uniform(uint64_t *seed, double low, double high) {
    *seed = *seed * 6364136223846793005u + 1442695040888963407u;
    return low + (high - low) * ldexp((double)(*seed >> 11), -53);
}

/* A NACA section from thin and strongly cambered to thick. Every other one has its tail cut off. */
static void random_section(chimflow_outline *outline, uint64_t *seed) {
    double camber = uniform(seed, 0, 0.1), position = uniform(seed, 0.2, 0.7);
    double thickness = uniform(seed, 0.02, 0.3);
    TRY_OUTLINE(outline, chimflow_outline_set_naca4(outline, camber, position, thickness));
    if (uniform(seed, 0, 1) < 0.5) {
        int count, cut = (int)uniform(seed, 5, 60);
        TRY_OUTLINE(outline, chimflow_outline_get_size(outline, &count));
        double *xy = allocate(2 * count, sizeof *xy);
        TRY_OUTLINE(outline, chimflow_outline_get_points(outline, count, xy));
        TRY_OUTLINE(outline,
                    chimflow_outline_set_points(outline, count - 2 * cut + 1, xy + 2 * cut));
        free(xy);
    }
    TRY_OUTLINE(outline, chimflow_outline_transform(outline, 1, 0, -0.5, 0));
}

/* Corners at random distances from the origin, which makes many of them concave. */
static void random_polygon(chimflow_outline *outline, uint64_t *seed) {
    double xy[2 * MOST_CORNERS];
    int count = (int)uniform(seed, 3, MOST_CORNERS + 1);
    for (int k = 0; k < count; k++) {
        double angle = 2 * PI * (k + uniform(seed, -0.24, 0.24)) / count;
        double radius = uniform(seed, 0.2, 0.6);
        xy[2 * k] = radius * cos(angle);
        xy[2 * k + 1] = radius * sin(angle);
    }
    TRY_OUTLINE(outline, chimflow_outline_set_polygon(outline, count, xy));
}

static double top_speed(chimflow_solver *flow) {
    cells c = read_cells(flow, TUNNEL_BODY);
    double top = 0;
    for (int k = 0; k < c.count; k++) top = worst(top, hypot(c.uv[2 * k], c.uv[2 * k + 1]));
    free_cells(&c);
    return top;
}

/* Returns whether the shape runs, and the worst growth from cell to cell in its block. */
static int runs(chimflow_outline *outline, int shape, double reynolds, int steps, double *growth) {
    chimflow_solver *flow = create_tunnel(1 / reynolds, 0.06, -1.5, -1.5, 1.5, 1.5, 2);
    int status = chimflow_add_body(flow, outline, NULL) || chimflow_check(flow) ||
                 chimflow_get_quality(flow, CHIMFLOW_QUALITY_MAX_GROWTH, growth);
    for (int step = 0; step < steps && !status; step++) {
        double dt;
        status = chimflow_get_stable_dt(flow, &dt) || chimflow_step(flow, dt);
    }
    double drag = status ? NAN : 2 * load_on(flow, TUNNEL_BODY, CHIMFLOW_END).fx;
    int good = drag > 0 && drag < 50;
    /* Just after the start, the flow around a sharp edge may rightly be fast. */
    if (good && steps > 20) good = top_speed(flow) < 3;
    if (!good) printf("shape %d: C_D = %g. %s\n", shape, drag, chimflow_message(flow));
    chimflow_destroy(flow);
    return good;
}

int main(int argc, char **argv) {
    int full = wants_full_size(argc, argv, "Meshes random shapes and steps the flow around each.");
    int total = FIXED_COUNT + (full ? 200 : 24), good = 0, stable = 0;
    double worst_growth = 1;
    uint64_t seed = 2024;
    chimflow_outline *outline = chimflow_outline_create();
    for (int shape = 0; shape < total; shape++) {
        if (shape < FIXED_COUNT) {
            TRY_OUTLINE(outline,
                        chimflow_outline_set_points(outline, FIXED[shape].count, FIXED[shape].xy) ||
                            chimflow_outline_transform(outline, 0.1, 0, 0, 0));
        } else if (shape % 2 == 0) {
            random_section(outline, &seed);
        } else {
            random_polygon(outline, &seed);
        }
        TRY_OUTLINE(outline, chimflow_outline_transform(outline, 1, uniform(&seed, -PI, PI), 0, 0));
        double growth = 1;
        good += runs(outline, shape, 100, 20, &growth);
        if (full || shape < 2 * FIXED_COUNT) stable += runs(outline, shape, 5, 80, &growth);
        worst_growth = worst(worst_growth, growth);
    }
    chimflow_outline_destroy(outline);
    expect_at_least(good, total, "shapes that take 20 steps");
    expect_at_least(stable, full ? total : 2 * FIXED_COUNT, "shapes that take 80 steps at Re 5");
    show(worst_growth, "worst growth from cell to cell");
    return finish_report();
}
