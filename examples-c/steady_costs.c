/* The cost of a steady flow, of its gradient, of solving again after a small change of shape, and of
 * marching to the same force. Ends with one line of JSON. bench/run.py sets the results side by side.
 */
#include "support/check.h"
#include "support/meters.h"
#include "support/options.h"
#include "support/report.h"
#include "support/scene.h"
#include "support/steady_cases.h"

#include <math.h>
#include <string.h>

static const chimflow_load DRAG = {1, 0, 0};

/* Reports what was used since the last call. */
static void charge(chimflow_solver *flow, const char *part) {
    static double start, iterations;
    char key[64];
    snprintf(key, sizeof key, "%s_cpu_s", part);
    report_number(key, cpu_seconds() - start);
    snprintf(key, sizeof key, "%s_iterations", part);
    report_number(key, count_of(flow, CHIMFLOW_COUNT_COUPLED_ITERATIONS) - iterations);
    iterations = count_of(flow, CHIMFLOW_COUNT_COUPLED_ITERATIONS);
    start = cpu_seconds();
}

/* Gives the cylinder an outline of `count` points, and returns that. */
static chimflow_outline *redraw(chimflow_solver *flow, int count, double refine, double *xy) {
    chimflow_outline *outline = chimflow_outline_create();
    for (int k = 0; k < count; k++) {
        xy[2 * k] = 0.5 * cos(2 * PI * k / count);
        xy[2 * k + 1] = 0.5 * sin(2 * PI * k / count);
    }
    TRY_OUTLINE(outline, chimflow_outline_set_points(outline, count, xy) ||
                             chimflow_outline_set_outer_spacing(outline, CYLINDER_SPACING) ||
                             chimflow_outline_set_refinement(outline, refine));
    TRY(flow, chimflow_replace_body(flow, 1, outline));
    return outline;
}

int main(int argc, char **argv) {
    const char *name = NULL;
    double refine = 1, change = 0.01;
    int points = 100, march = 0;
    const option options[] = {
        {"case", "dfg, cfd2, cylinder, cavity or naca", .text = &name},
        {"--refine", "multiplies the cells in each direction", .positive = &refine},
        {"--points", "the points of the cylinder's outline, each two variables", .count = &points},
        {"--change", "the share by which the body is then lengthened", .number = &change},
        {"--march", "also march from rest to the same force", .flag = &march},
        {0}};
    parse_options(argc, argv, "The cost of steady flows and their gradients.", options);
    const steady_case *which = steady_cases;
    while (strcmp(which->name, name))
        if (++which == steady_cases + STEADY_CASES) {
            fprintf(stderr, "there is no case %s; see --help\n", name);
            return 2;
        }
    double *xy = allocate(2 * points, sizeof *xy);
    chimflow_solver *flow = which->create(refine);
    chimflow_outline *outline =
        which == &steady_cases[CYLINDER] ? redraw(flow, points, refine, xy) : NULL;
    chimflow_solver *marched = NULL;
    if (march) TRY(flow, chimflow_clone(flow, &marched));
    load_of(flow, which);
    report_number("cells", count_of(flow, CHIMFLOW_COUNT_CELLS));
    charge(flow, "setup");
    TRY(flow, chimflow_solve_steady(flow, 1e-10));
    charge(flow, "steady");
    chimflow_load load = load_of(flow, which);
    TRY(flow, chimflow_solve_adjoint(flow, which->body, &DRAG));
    if (outline) TRY(flow, chimflow_get_outline_gradient(flow, 1, outline, points, xy));
    charge(flow, "gradient");
    if (which->body > 0) {
        lengthen(flow, which->body, change);
        TRY(flow, chimflow_solve_steady(flow, 1e-10));
        charge(flow, "again");
    }
    report_number("peak_memory_kib", memory("VmHWM:"));
    if (marched) {
        report_number("marched_error", march_to(marched, which, load, 1e-5));
        charge(flow, "marching");
    }
    free(xy);
    chimflow_outline_destroy(outline);
    chimflow_destroy(marched);
    chimflow_destroy(flow);
    return finish_report();
}
