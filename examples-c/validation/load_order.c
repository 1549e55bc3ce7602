/* The order in time of the force on a cylinder that accelerates across background cells, at the
 * step's end and as the step's mean, with even steps and with steps that alternate 3 to 1. */
#include "support/check.h"
#include "support/options.h"
#include "support/report.h"
#include "support/scene.h"

#include <math.h>

enum { SAMPLES = 8, LEVELS = 3 };
static const double END = 1;

typedef struct forces {
    double at_end[SAMPLES], mean[SAMPLES];
} forces;

/* Smooth from rest: the speed is sin(pi t / 2)^4. */
static int accelerate(double t, chimflow_rigid *body, void *user) {
    (void)user;
    body->x += 3 * t / 8 - sin(PI * t) / (2 * PI) + sin(2 * PI * t) / (16 * PI);
    body->u = pow(sin(PI * t / 2), 4);
    return 0;
}

/* Takes `pairs` pairs of steps between samples; the first step takes the share `first` of a pair.
 */
static forces run(int pairs, double first) {
    chimflow_solver *flow = create_flow(0.02);
    TRY(flow, chimflow_add_uniform_background(flow, -4, -4, 4, 4, 48, 48, NULL));
    int body = add_ring(flow, 0, 0, 0.5, 2, 64, 0.03, 1.0 / 6);
    TRY(flow, chimflow_set_rigid_motion(flow, body, accelerate, NULL));
    TRY(flow, chimflow_set_tolerance(flow, 1e-10));
    forces f = {{0}, {0}};
    for (int step = 0; step < 2 * pairs * SAMPLES; step++) {
        int sample = step / (2 * pairs);
        double share = (step % 2 ? 1 - first : first) / pairs;
        TRY(flow, chimflow_step(flow, share * END / SAMPLES));
        f.mean[sample] += share * load_on(flow, body, CHIMFLOW_MEAN).fx;
        f.at_end[sample] = load_on(flow, body, CHIMFLOW_END).fx;
    }
    chimflow_destroy(flow);
    return f;
}

static double distance(const double *a, const double *b) {
    double sum = 0;
    for (int k = 0; k < SAMPLES; k++) sum += pow(a[k] - b[k], 2);
    return sqrt(sum / SAMPLES);
}

static void measure(const char *name, double first) {
    forces f[LEVELS];
    for (int level = 0; level < LEVELS; level++) f[level] = run(4 << level, first);
    double at_end = distance(f[0].at_end, f[1].at_end) / distance(f[1].at_end, f[2].at_end);
    double mean = distance(f[0].mean, f[1].mean) / distance(f[1].mean, f[2].mean);
    expect_at_least(log2(at_end), 1.9, "%s: order of the end force", name);
    expect_at_least(log2(mean), 1.9, "%s: order of the mean force", name);
}

int main(int argc, char **argv) {
    wants_full_size(argc, argv, "Order in time of the loads; always at full size.");
    measure("even steps", 0.5);
    measure("long, then short", 0.75);
    measure("short, then long", 0.25);
    return finish_report();
}
