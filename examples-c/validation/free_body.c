/* A cylinder of diameter 1 that falls or rises freely in a closed tank, strongly coupled by
 * IQN-ILS. Gravity acts on the fluid too, so buoyancy arrives through the pressure. The viscosity
 * makes the Galileo number sqrt(|ratio - 1| g D^3) / nu equal to 100 for every density ratio. */
#include "support/check.h"
#include "support/options.h"
#include "support/report.h"
#include "support/scene.h"
#include "support/series.h"

#include <math.h>

static const double GRAVITY = 9.81, RADIUS = 0.5, TRAVEL = 8;

typedef struct tank {
    chimflow_solver *flow;
    chimflow_snapshot *start;
    chimflow_accelerator *accelerator;
    int block, steps, solves;
    double mass, inertia, displaced; /* the fluid's density is 1 */
    double speed;                    /* sqrt(|ratio - 1| g D), the scale of the motion */
    double tolerance;
    double acceleration[3]; /* of u, v and spin in the last step */
    chimflow_rigid body;
} tank;

static tank create(double ratio, int around) {
    tank t = {.speed = sqrt(fabs(ratio - 1) * GRAVITY), .tolerance = 1e-5};
    chimflow_solver *flow = t.flow = create_flow(t.speed / 100);
    double h = 10.0 / around, end = ratio > 1 ? -TRAVEL : TRAVEL;
    TRY(flow, chimflow_add_stretched_background(flow, -15, -20, 15, 20, -3, fmin(end, 0) - 2, 3,
                                                fmax(end, 0) + 2, h, 1.2, NULL));
    /* Off the tank's axis and off the cells', so that it may swerve and spin. */
    t.block = add_ring(flow, 0.37, 0, RADIUS, 1.75, around, h / 6, h);
    TRY(flow, chimflow_set_body_force(flow, 0, -GRAVITY));
    TRY(flow, chimflow_get_rigid(flow, t.block, &t.body));
    /* The polygon's own area: near neutral buoyancy the circle's would be felt. */
    t.displaced = around * RADIUS * RADIUS * sin(2 * PI / around) / 2;
    t.mass = ratio * t.displaced;
    t.inertia = t.mass * RADIUS * RADIUS / 2;
    t.start = chimflow_snapshot_create();
    t.accelerator = chimflow_accelerator_create();
    TRY_ACCELERATOR(t.accelerator, chimflow_accelerator_start(t.accelerator, CHIMFLOW_IQN_ILS, 3));
    TRY_ACCELERATOR(t.accelerator,
                    chimflow_accelerator_set_weights(t.accelerator, 3, (double[]){1, 1, RADIUS}));
    /* The right factor for a circle, whose added mass is the mass it displaces. */
    TRY_ACCELERATOR(t.accelerator,
                    chimflow_accelerator_set_relaxation(t.accelerator, ratio / (ratio + 1)));
    return t;
}

static void destroy(tank *t) {
    chimflow_accelerator_destroy(t->accelerator);
    chimflow_snapshot_destroy(t->start);
    chimflow_destroy(t->flow);
}

/* The trapezoidal rule, which takes the step's mean load. The unknowns are the end velocities.
 * `held` is the share of the body's net weight that a string still carries. */
static void step(tank *t, double dt, double held) {
    const chimflow_rigid old = t->body;
    const double before[3] = {old.u, old.v, old.spin};
    double weight = GRAVITY * (t->mass - held * (t->mass - t->displaced)), guess[3];
    for (int k = 0; k < 3; k++) guess[k] = before[k] + dt * t->acceleration[k];
    TRY(t->flow, chimflow_save(t->flow, t->start));
    for (int solves = 1;; solves++) {
        t->body = (chimflow_rigid){.x = old.x + dt * (old.u + guess[0]) / 2,
                                   .y = old.y + dt * (old.v + guess[1]) / 2,
                                   .angle = old.angle + dt * (old.spin + guess[2]) / 2,
                                   .u = guess[0],
                                   .v = guess[1],
                                   .spin = guess[2]};
        TRY(t->flow, chimflow_set_rigid_target(t->flow, t->block, &t->body));
        TRY(t->flow, chimflow_step(t->flow, dt));
        t->solves++;
        chimflow_load load = load_on(t->flow, t->block, CHIMFLOW_MEAN);
        double residual,
            answer[3] = {old.u + dt * load.fx / t->mass, old.v + dt * (load.fy - weight) / t->mass,
                         old.spin + dt * load.moment / t->inertia};
        TRY_ACCELERATOR(t->accelerator,
                        chimflow_accelerator_update(t->accelerator, 3, guess, answer, &residual));
        /* The answer overstates the error of the guess by (mass + added mass) / mass. */
        if (residual * t->mass < t->tolerance * (t->mass + t->displaced)) break;
        if (solves == 30) {
            fprintf(stderr, "the coupling stalls at t = %g with residual %g\n", time_of(t->flow),
                    residual);
            exit(1);
        }
        TRY(t->flow, chimflow_restore(t->flow, t->start));
    }
    TRY_ACCELERATOR(t->accelerator, chimflow_accelerator_finish_step(t->accelerator));
    const double after[3] = {t->body.u, t->body.v, t->body.spin};
    for (int k = 0; k < 3; k++) t->acceleration[k] = (after[k] - before[k]) / dt;
    t->steps++;
}

static void release(double ratio, int around, double travel) {
    tank t = create(ratio, around);
    series velocity = {0};
    /* So short a first step leaves the Stokes layer no time to add to the mass. */
    double dt = 1e-5 / t.speed, fastest = 0;
    step(&t, dt, 0);
    expect_near(t.acceleration[1], GRAVITY * (1 - ratio) / (1 + ratio), 0.01,
                "ratio %g: initial acceleration", ratio);
    while (fabs(t.body.y) < travel && time_of(t.flow) * t.speed < 10 * travel) {
        double stable;
        TRY(t.flow, chimflow_get_stable_dt(t.flow, &stable));
        dt = fmin(stable, 1.5 * dt);
        step(&t, dt, 0);
        fastest = worst(fastest, hypot(t.body.u, t.body.v) / t.speed);
        series_add(&velocity, time_of(t.flow) * t.speed, fabs(t.body.v) / t.speed);
    }
    expect_at_least(fabs(t.body.y), travel, "ratio %g: diameters travelled", ratio);
    /* The net weight balances the drag at sqrt(pi / (2 C_D)); C_D stays above 0.7 on the way. */
    expect_at_most(fastest, 1.5, "ratio %g: top speed over sqrt(|ratio - 1| g D)", ratio);
    expect_at_most((double)t.solves / t.steps, 4, "ratio %g: fluid solves a step", ratio);
    series_save(&velocity, "free_body_%g.csv", ratio);
    series_free(&velocity);
    destroy(&t);
}

/* The string lets go smoothly: a sudden release makes the drag grow like sqrt(t), which no scheme
 * integrates at second order. */
static double time_order(double ratio) {
    enum { SAMPLES = 8 };
    double v[3][SAMPLES], change[2] = {0};
    for (int level = 0; level < 3; level++) {
        tank t = create(ratio, 48);
        int steps = 32 << level;
        t.tolerance = 1e-8;
        TRY(t.flow, chimflow_set_tolerance(t.flow, 1e-12));
        for (int k = 0; k < steps; k++) {
            step(&t, 1 / (t.speed * steps), pow(cos(PI / 2 * (k + 0.5) / steps), 2));
            v[level][k * SAMPLES / steps] = t.body.v;
        }
        for (int k = 0; level > 0 && k < SAMPLES; k++)
            change[level - 1] = hypot(change[level - 1], v[level][k] - v[level - 1][k]);
        destroy(&t);
    }
    return log2(change[0] / change[1]);
}

int main(int argc, char **argv) {
    int full = wants_full_size(argc, argv, "Light and heavy cylinders, free under gravity.");
    const double ratios[] = {0.01, 0.5, 1.01, 10};
    for (int k = 0; k < 4; k++) {
        release(ratios[k], full ? 96 : 56, full ? TRAVEL : 1);
        if (full || k == 0)
            expect_at_least(time_order(ratios[k]), 1.9, "ratio %g: order in time", ratios[k]);
    }
    return finish_report();
}
