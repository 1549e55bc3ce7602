/* The steady lid-driven cavity with a turned, randomly distorted block in its middle, against
 * Ghia, Ghia & Shin, J. Comput. Phys. 48 (1982) 387. */
#include "support/check.h"
#include "support/options.h"
#include "support/report.h"
#include "support/scene.h"
#include "support/series.h"

#include <math.h>

enum { STATIONS = 15 };
static variant wanted;

/* Position, value at Re 100, value at Re 400. The v at 0.9063, Re 400, is a known misprint. */
static const double GHIA[2][STATIONS][3] = {{{0.0547, -0.03717, -0.08186},
                                             {0.0625, -0.04192, -0.09266},
                                             {0.0703, -0.04775, -0.10338},
                                             {0.1016, -0.06434, -0.14612},
                                             {0.1719, -0.10150, -0.24299},
                                             {0.2813, -0.15662, -0.32726},
                                             {0.4531, -0.21090, -0.17119},
                                             {0.5000, -0.20581, -0.11477},
                                             {0.6172, -0.13641, 0.02135},
                                             {0.7344, 0.00332, 0.16256},
                                             {0.8516, 0.23151, 0.29093},
                                             {0.9531, 0.68717, 0.55892},
                                             {0.9609, 0.73722, 0.61756},
                                             {0.9688, 0.78871, 0.68439},
                                             {0.9766, 0.84123, 0.75837}},
                                            {{0.0625, 0.09233, 0.18360},
                                             {0.0703, 0.10091, 0.19713},
                                             {0.0781, 0.10890, 0.20920},
                                             {0.0938, 0.12317, 0.22965},
                                             {0.1563, 0.16077, 0.28124},
                                             {0.2266, 0.17507, 0.30203},
                                             {0.2344, 0.17527, 0.30174},
                                             {0.5000, 0.05454, 0.05186},
                                             {0.8047, -0.24533, -0.38598},
                                             {0.8594, -0.22445, -0.44993},
                                             {0.9063, -0.16914, NAN},
                                             {0.9453, -0.10313, -0.22847},
                                             {0.9531, -0.08864, -0.19254},
                                             {0.9609, -0.07391, -0.15663},
                                             {0.9688, -0.05906, -0.12146}}};

/* A square of side 0.2 and five more layers, turned by pi / 8. Every vertex is displaced by 0.4
 * of a cell in a random direction. */
static void add_distorted_block(chimflow_solver *flow, double h) {
    int n = (int)lround(0.2 / h) + 10;
    double(*xy)[2] = allocate((n + 1) * (n + 1), sizeof *xy), c = cos(PI / 8), s = sin(PI / 8);
    uint32_t random = 1;
    for (int k = 0; k < (n + 1) * (n + 1); k++) {
        random = 1664525 * random + 1013904223;
        double direction = 2 * PI * random / 4294967296.0;
        double x = h * (k % (n + 1) - n / 2.0 + 0.4 * cos(direction));
        double y = h * (k / (n + 1) - n / 2.0 + 0.4 * sin(direction));
        xy[k][0] = 0.5 + c * x - s * y;
        xy[k][1] = 0.5 + s * x + c * y;
    }
    TRY(flow, chimflow_add_block(flow, n, n, *xy, NULL));
    free(xy);
}

/* u on the vertical centre line (component 0), or v on the horizontal one (component 1). */
static double profile(chimflow_solver *flow, int component, double at) {
    return component ? probe(flow, at, 0.5, CHIMFLOW_VELOCITY_Y)
                     : probe(flow, 0.5, at, CHIMFLOW_VELOCITY_X);
}

static void compare(chimflow_solver *flow, int reynolds, int component) {
    series ours = {0}, published = {0};
    double miss = 0;
    for (int k = 0; k < STATIONS; k++) {
        double at = GHIA[component][k][0], value = GHIA[component][k][reynolds == 100 ? 1 : 2];
        if (isnan(value)) continue;
        miss = worst(miss, fabs(profile(flow, component, at) - value));
        series_add(&published, at, value);
    }
    expect_at_most(miss, 0.015, "Re %d: largest distance of %c from Ghia", reynolds,
                   "uv"[component]);
    for (int k = 0; k <= 200; k++)
        series_add(&ours, k / 200.0, profile(flow, component, k / 200.0));
    const char *prefix = wanted.paper ? "paper_" : "";
    series_save(&ours, "%scavity_%d_%c.csv", prefix, reynolds, "uv"[component]);
    series_save(&published, "%scavity_%d_%c_reference.csv", prefix, reynolds, "uv"[component]);
    series_free(&ours);
    series_free(&published);
}

static void run(int reynolds, int across, double end) {
    chimflow_solver *flow = create_flow(1.0 / reynolds);
    if (wanted.paper) TRY(flow, chimflow_set_discretisation(flow, CHIMFLOW_PAPER));
    TRY(flow, chimflow_add_uniform_background(flow, 0, 0, 1, 1, across, across, NULL));
    add_distorted_block(flow, 1.0 / across);
    TRY(flow, chimflow_set_wall(flow, 0, CHIMFLOW_TOP, 1));
    TRY(flow, chimflow_set_scheme(flow, CHIMFLOW_EULER));
    /* Equal steps let the paper's scheme keep its factors. These are its 0.9 cells at twice the
     * lid's speed. */
    for (double dt = 0.45 / across; wanted.paper && time_of(flow) + dt < end;)
        TRY(flow, chimflow_step(flow, dt));
    TRY(flow, chimflow_advance(flow, end));
    compare(flow, reynolds, 0);
    compare(flow, reynolds, 1);
    TRY(flow, chimflow_set_picture_grids(flow, 1));
    char path[40];
    snprintf(path, sizeof path, "%scavity_%d.png", wanted.paper ? "paper_" : "", reynolds);
    TRY(flow, chimflow_write_png(flow, path, CHIMFLOW_SPEED));
    chimflow_destroy(flow);
}

int main(int argc, char **argv) {
    wanted = read_variant(argc, argv, "Lid-driven cavity with a distorted block.");
    run(100, wanted.full ? 60 : wanted.paper ? 28 : 40, wanted.full ? 25 : wanted.paper ? 10 : 12);
    if (wanted.full) run(400, wanted.paper ? 70 : 100, wanted.paper ? 25 : 40);
    return finish_report();
}
