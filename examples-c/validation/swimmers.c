/* A body that changes its shape in creeping flow, and is free of force. Its wall is the image of
 * the unit circle under z = X + W s + Y / s + Z / s^2, with W chosen to keep the area. In Stokes
 * flow it then moves by dX = (Z / W) dY, at any amplitude and whatever the timing: the constant
 * term of Goursat's solution must vanish far away. A stroke that goes back the way it came swims
 * nowhere, which is Purcell's scallop theorem. One that encloses an area in (Y, Z) does swim. */
#include "support/check.h"
#include "support/options.h"
#include "support/report.h"
#include "support/scene.h"

#include <complex.h>
#include <math.h>

/* A stroke takes unit time and the radius is 1, so the Reynolds number is about 1 / VISCOSITY. */
static const double VISCOSITY = 1e4;

/* The coefficients of the map, each followed by its rate of change. */
typedef struct shape {
    double w[2], y[2], z[2];
} shape;

static shape with_unit_area(double y, double y_rate, double z, double z_rate) {
    double w = sqrt(1 + y * y + 2 * z * z);
    return (shape){{w, (y * y_rate + 2 * z * z_rate) / w}, {y, y_rate}, {z, z_rate}};
}

/* Out quickly, and slowly back through the same shapes. */
static shape reciprocal(double t) {
    double phase = 2 * PI * t + 0.7 * (1 - cos(2 * PI * t));
    double out = (1 - cos(phase)) / 2, rate = PI * sin(phase) * (1 + 0.7 * sin(2 * PI * t));
    return with_unit_area(0.25 * out, 0.25 * rate, 0.15 * out, 0.15 * rate);
}

/* Once round an ellipse in (Y, Z), from rest to rest. */
static shape looping(double t) {
    double phase = 2 * PI * t - sin(2 * PI * t), rate = 2 * PI * (1 - cos(2 * PI * t));
    return with_unit_area(-0.2 * sin(phase), -0.2 * cos(phase) * rate, 0.1 * (1 - cos(phase)),
                          0.1 * sin(phase) * rate);
}

/* How far theory says that a stroke has moved the body by the time `end`, by the midpoint rule. */
static double theory(shape (*stroke)(double), double end) {
    enum { PARTS = 2000 };
    double x = 0;
    for (int k = 0; k < PARTS; k++) {
        shape now = stroke(end * (k + 0.5) / PARTS);
        x += now.z[0] / now.w[0] * now.y[1] * end / PARTS;
    }
    return x;
}

typedef struct swimmer {
    chimflow_solver *flow;
    chimflow_snapshot *start;
    int body, n;
    /* Each wall vertex's point s of the unit circle, then room for its position and its velocity.
     */
    double complex *s, *xy, *uv;
    /* The offset X and its rate. */
    double x, u;
} swimmer;

static swimmer create(int refine) {
    swimmer one = {
        .flow = create_flow(VISCOSITY), .start = chimflow_snapshot_create(), .n = 64 * refine};
    double h = 0.2 / refine;
    /* The flow of a body free of force dies away fast, so the effect of these walls on its
     * speed falls with the square of their distance. */
    TRY(one.flow, chimflow_add_stretched_background(one.flow, -40, -40, 40, 40, -3, -3, 3, 3, h,
                                                    1 + 0.3 / refine, NULL));
    one.body = add_ring(one.flow, 0, 0, 1, 2.6, one.n, h / 4, h);
    one.s = allocate(3 * one.n, sizeof *one.s);
    one.xy = one.s + one.n;
    one.uv = one.xy + one.n;
    TRY(one.flow, chimflow_get_wall_vertices(one.flow, one.body, one.n, (double *)one.s));
    return one;
}

/* The force after a step to the time `end`, at which the body has this shape and the speed `u`. */
static double force_at(swimmer *one, shape to, double u, double end) {
    TRY(one->flow, chimflow_restore(one->flow, one->start));
    double x = one->x + (end - time_of(one->flow)) * (one->u + u) / 2;
    for (int k = 0; k < one->n; k++) {
        double complex s = one->s[k];
        one->xy[k] = x + to.w[0] * s + to.y[0] / s + to.z[0] / (s * s);
        one->uv[k] = u + to.w[1] * s + to.y[1] / s + to.z[1] / (s * s);
    }
    TRY(one->flow, chimflow_set_wall_target(one->flow, one->body, one->n, (double *)one->xy,
                                            (double *)one->uv));
    TRY(one->flow, chimflow_advance(one->flow, end));
    return load_on(one->flow, one->body, CHIMFLOW_END).fx;
}

/* The force is linear in the speed, so two trials find the speed at which it vanishes. */
static void swim_to(swimmer *one, shape to, double end) {
    const double nudge = 0.1;
    double dt = end - time_of(one->flow);
    TRY(one->flow, chimflow_save(one->flow, one->start));
    double force = force_at(one, to, one->u, end);
    double u = one->u + nudge * force / (force - force_at(one, to, one->u + nudge, end));
    force_at(one, to, u, end);
    one->x += dt * (one->u + u) / 2;
    one->u = u;
}

/* Takes one stroke. Returns how far the body has swum, and gives the largest error of its
 * path and the largest excursion of the exact path. */
static double swim(shape (*stroke)(double), int refine, double *strayed, double *farthest) {
    swimmer one = create(refine);
    int steps = 50 * refine;
    *strayed = *farthest = 0;
    for (int step = 1; step <= steps; step++) {
        double t = (double)step / steps, exact = theory(stroke, t);
        swim_to(&one, stroke(t), t);
        *strayed = worst(*strayed, fabs(one.x - exact));
        *farthest = worst(*farthest, fabs(exact));
    }
    free(one.s);
    chimflow_snapshot_destroy(one.start);
    chimflow_destroy(one.flow);
    return one.x;
}

int main(int argc, char **argv) {
    int refine =
        wants_full_size(argc, argv, "Swimming by changes of shape in creeping flow.") ? 2 : 1;
    /* The tolerance belongs to the full size; a second-order error grows with the square. */
    double tolerance = 0.01 * 4 / (refine * refine), strayed, farthest;
    double swum = swim(reciprocal, refine, &strayed, &farthest);
    expect_at_most(fabs(swum) / farthest, tolerance,
                   "reciprocal stroke: distance swum over the farthest excursion");
    expect_at_most(strayed / farthest, tolerance,
                   "reciprocal stroke: largest error of the path, relative");
    swum = swim(looping, refine, &strayed, &farthest);
    expect_near(swum, theory(looping, 1), tolerance, "looping stroke: distance swum, in radii");
    expect_at_most(strayed / farthest, tolerance,
                   "looping stroke: largest error of the path, relative");
    return finish_report();
}
