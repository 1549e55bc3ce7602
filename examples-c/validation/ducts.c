/* Ducts from outlines that reach through the domain's sides: a stenosis, a backward-facing step and
 * a T-junction, each on five meshes. All blocks are the defaults. */
#include "support/check.h"
#include "support/options.h"
#include "support/report.h"
#include "support/scene.h"

#include <math.h>

typedef struct inlet {
    double from, to, mean_speed;
} inlet;

/* It is not cut off at the walls: what it gives inside a body must not matter. */
static int parabola(double t, int n, const double *xy, double *uv, void *user) {
    const inlet *in = user;
    (void)t;
    for (int k = 0; k < 2 * n; k += 2) {
        double share = (xy[k + 1] - in->from) / (in->to - in->from);
        uv[k] = 6 * in->mean_speed * share * (1 - share);
        uv[k + 1] = 0;
    }
    return 0;
}

static void add_wall(chimflow_solver *flow, int n, const double *xy, double spacing,
                     double refine) {
    chimflow_outline *outline = chimflow_outline_create();
    TRY_OUTLINE(outline, chimflow_outline_set_points(outline, n, xy) ||
                             chimflow_outline_set_outer_spacing(outline, spacing) ||
                             chimflow_outline_set_refinement(outline, refine));
    TRY(flow, chimflow_add_body(flow, outline, NULL));
    chimflow_outline_destroy(outline);
}

static void add_box(chimflow_solver *flow, double x0, double y0, double x1, double y1,
                    double spacing, double refine) {
    add_wall(flow, 4, (double[]){x0, y0, x1, y0, x1, y1, x0, y1}, spacing, refine);
}

static chimflow_solver *create(double viscosity, double x0, double y0, double x1, double y1,
                               double spacing, inlet *in) {
    chimflow_solver *flow = create_flow(viscosity);
    TRY(flow,
        chimflow_add_uniform_background(flow, x0, y0, x1, y1, (int)lround((x1 - x0) / spacing),
                                        (int)lround((y1 - y0) / spacing), NULL));
    TRY(flow, chimflow_set_inflow_profile(flow, 0, CHIMFLOW_LEFT, parabola, in));
    TRY(flow, chimflow_set_outflow(flow, 0, CHIMFLOW_RIGHT, 0));
    return flow;
}

/* The coarsest mesh marches to the time `end`. On the others that would take long. */
static void settle(chimflow_solver *flow, double refine, double end) {
    TRY(flow, refine == 1 ? chimflow_advance(flow, end) : chimflow_solve_steady(flow, 1e-10));
}

/* A duct's figure, and the share of its inflow that is missing at the outlets. */
typedef struct result {
    double figure, loss;
} result;

/* The floor rises as a cosine to half the height, over a length of 8, in creeping flow. The figure
 * is the drop of the pressure along a length of 10. */
static result stenosis(double refine, const char *picture) {
    enum { POINTS = 65 };
    const double spacing = 1.0 / 12, viscosity = 1e4;
    inlet in = {0, 1, 1};
    chimflow_solver *flow = create(viscosity, -6, 0, 6, 1, spacing / refine, &in);
    double xy[POINTS][2];
    for (int k = 0; k < POINTS; k++) {
        xy[k][0] = 8.0 * k / (POINTS - 1) - 4;
        xy[k][1] = 0.25 * (1 + cos(PI * xy[k][0] / 4));
    }
    add_wall(flow, POINTS, *xy, spacing, refine);
    settle(flow, refine, 0.2);
    double drop = probe(flow, -5, 0.5, CHIMFLOW_PRESSURE) - probe(flow, 5, 0.5, CHIMFLOW_PRESSURE);
    result found = {drop / viscosity, 1 - flux_across(flow, 0, 6, 0, 1) / in.mean_speed};
    if (picture) draw(flow, picture, CHIMFLOW_SPEED, 0, -4.5, 0, 4.5, 1);
    chimflow_destroy(flow);
    return found;
}

/* The same by lubrication theory, with its term in the square of the slope (Tavakol, Froehlicher,
 * Holmes & Stone, Proc. R. Soc. A 473, 2017). */
static double stenosis_theory(void) {
    const double depth = 0.5, half_length = 4;
    double leading = 3 * (3 * depth * depth - 8 * depth + 8) / pow(1 - depth, 2.5);
    double second = 12 * PI * PI * depth * depth / (5 * pow(1 - depth, 1.5));
    return half_length * leading + second / half_length + 2 * 12;
}

/* Where the shear on the floor last turns forwards. */
static double reattachment(chimflow_solver *flow) {
    int n, cells;
    TRY(flow, chimflow_get_wall_size(flow, 0, &n, NULL) ||
                  chimflow_get_cells(flow, 0, &cells, &(int){0}));
    double (*xy)[2] = allocate(2 * n, sizeof *xy), (*shear)[2] = xy + n, place = NAN;
    TRY(flow, chimflow_get_wall_vertices(flow, 0, n, *xy) ||
                  chimflow_get_wall_shear(flow, 0, CHIMFLOW_END, n, *shear));
    for (int k = 0; k < cells; k++)
        if (shear[k][0] < 0 && shear[k + 1][0] >= 0)
            place = xy[k][0] +
                    (xy[k + 1][0] - xy[k][0]) * shear[k][0] / (shear[k][0] - shear[k + 1][0]);
    free(xy);
    return place;
}

/* A step of half the channel's height, at Re 100 by the mean speed and twice the inlet's height.
 * The figure is the length of the eddy behind it, in step heights. */
static result step(double refine, const char *picture) {
    const double spacing = 1.0 / 10;
    inlet in = {1, 2, 1};
    chimflow_solver *flow = create(0.02, -3, 0, 9, 2, spacing / refine, &in);
    add_box(flow, -4, -1, 0, 1, spacing, refine);
    settle(flow, refine, 35);
    result found = {reattachment(flow), 1 - flux_across(flow, 0, 9, 0, 2) / in.mean_speed};
    if (picture) draw(flow, picture, CHIMFLOW_SPEED, 0, -2, 0, 7, 2);
    chimflow_destroy(flow);
    return found;
}

/* A branch at right angles, as wide as the channel, with both outlets three widths from the
 * junction and at one pressure. Re is 300 by the highest speed at the inlet. The figure is the
 * share of the flow that goes straight on. */
static result junction(double refine, const char *picture) {
    const double spacing = 1.0 / 10;
    inlet in = {0, 1, 2.0 / 3};
    chimflow_solver *flow = create(1.0 / 300, -2, 0, 4, 4, spacing / refine, &in);
    TRY(flow, chimflow_set_outflow(flow, 0, CHIMFLOW_TOP, 0));
    add_box(flow, -3, 1, 0, 5, spacing, refine);
    add_box(flow, 1, 1, 5, 5, spacing, refine);
    settle(flow, refine, 60);
    double straight = flux_across(flow, 0, 4, 0, 1), branch = flux_across(flow, 1, 4, 0, 1);
    result found = {straight / (straight + branch), 1 - (straight + branch) / in.mean_speed};
    if (picture) draw(flow, picture, CHIMFLOW_SPEED, 0, -2, 0, 4, 4);
    chimflow_destroy(flow);
    return found;
}

typedef struct duct {
    const char *name, *figure;
    result (*run)(double refine, const char *picture);
    double published;
} duct;

/* On coarse meshes, terms of higher order are as large as that of the second, and their signs
 * differ. So the order is taken on fine ones, and the coarse ones must be close to those. The flow
 * round a sharp corner is singular, so the order there tends to 2 * 0.5445 (Moffatt, J. Fluid Mech.
 * 18, 1964). */
static void study(duct d, int is_smooth, int full) {
    enum { MESHES = 5 };
    static const double refine[MESHES] = {1, 2, 6, 8.5, 12};
    char picture[32];
    snprintf(picture, sizeof picture, "%s.png", d.name);
    double figure[MESHES], loss = 0;
    for (int n = 0; n < (full ? MESHES : 1); n++) {
        result found = d.run(refine[n], n == full ? picture : NULL);
        figure[n] = found.figure, loss = worst(loss, fabs(found.loss));
    }
    if (full) {
        double ratio = (figure[3] - figure[2]) / (figure[4] - figure[3]);
        expect_at_least(log(ratio) / log(sqrt(refine[4] / refine[2])), is_smooth ? 1.9 : 1.0,
                        "%s: order", d.name);
        const double order = is_smooth ? 2 : 2 * 0.5445;
        for (int n = 0; n < 2; n++)
            expect_at_most(100 * fabs(figure[n] / figure[4] - 1), 0.2 / pow(refine[n], order),
                           "%s, refined %g times: distance from the finest, %%", d.name, refine[n]);
    }
    expect_at_most(100 * loss, 0.1, "%s: most flux lost on any mesh, %%", d.name);
    expect_near(figure[full ? MESHES - 1 : 0], d.published, 0.02, "%s: %s", d.name, d.figure);
}

int main(int argc, char **argv) {
    int full = wants_full_size(argc, argv, "A stenosis, a step and a T-junction, from outlines.");
    study((duct){"stenosis", "pressure drop", stenosis, stenosis_theory()}, 1, full);
    /* Erturk, Comput. Fluids 37 (2008). */
    study((duct){"step", "length of the eddy", step, 2.922}, 0, full);
    /* Hayes, Nandakumar & Nasr-El-Din, Comput. Fluids 17 (1989). */
    study((duct){"junction", "share that goes straight on", junction, 0.887}, 0, full);
    return finish_report();
}
