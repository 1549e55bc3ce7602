/* A cylinder of diameter 1 that jumps to speed 1, computed in its own frame and in the fluid's.
 * References: the short-time series of Collins & Dennis (1973), and Koumoutsakos & Leonard,
 * J. Fluid Mech. 296 (1995) 1. Both scale time by the radius, T = 2 t. */
#include "support/check.h"
#include "support/options.h"
#include "support/report.h"
#include "support/scene.h"
#include "support/series.h"

#include <math.h>

static variant wanted;

/* T and C_D at Re 550, digitised; the points before T = 0.1 are not reliable. */
static const double VORTEX_METHOD[][2] = {
    {0.11647, 1.2919},  {0.14031, 1.1835},  {0.18055, 1.0713}, {0.2209, 0.97449},
    {0.27781, 0.89316}, {0.34298, 0.81955}, {0.4493, 0.75361}, {0.61327, 0.70691},
    {0.79399, 0.70274}, {1.0655, 0.75258},  {1.3043, 0.82956}, {1.5515, 0.92973},
    {1.7905, 1.026},    {2.0131, 1.1185},   {2.2189, 1.1839},  {2.4494, 1.2416},
    {2.6962, 1.276},    {2.8934, 1.2873},   {3.0988, 1.2869},  {3.3123, 1.2711},
    {3.6079, 1.2435},   {3.9527, 1.212},    {4.3386, 1.1727},  {4.8066, 1.1371},
    {5.3076, 1.1053},   {5.8413, 1.0696},   {6.2027, 1.0535},  {6.5641, 1.0375},
    {6.983, 1.0213}};

static double short_time_drag(double reynolds, double T) {
    double k = 2 * sqrt(2 * T / reynolds);
    double friction = 2.257 + k * (1 + k * (-0.141 + k * 0.062)) +
                      T * T * (-0.092 + k * (1.6 + k * (-6.9 + k * 22.7)));
    double pressure = 2.257 + k * (1 - k * 0.141) + T * T * (4.59 + k * (-22.1 + k * 78.8));
    return PI / sqrt(2 * reynolds * T) * (friction + pressure);
}

static int travel(double t, chimflow_rigid *body, void *user) {
    (void)user;
    body->x -= t;
    body->u = -1;
    return 0;
}

static const char *prefix(void) { return wanted.paper ? "paper_" : ""; }

static series drag_history(int reynolds, int moving, double end, double refine) {
    chimflow_solver *flow = create_flow(1.0 / reynolds);
    if (wanted.paper) TRY(flow, chimflow_set_discretisation(flow, CHIMFLOW_PAPER));
    double h = 0.08 / refine;
    TRY(flow, chimflow_add_stretched_background(flow, -25, -25, 25, 25, -2.2 - end, -2.2, 2.2 + end,
                                                2.2, h, wanted.paper ? 1.4 : 1.15, NULL));
    int body = add_ring(flow, 0, 0, 0.5, 2, (int)(160 * refine), 0.003 / refine, h);
    set_stream(flow, moving ? 0 : 1);
    if (moving) TRY(flow, chimflow_set_rigid_motion(flow, body, travel, NULL));
    series drag = {0};
    for (double dt; (dt = step_towards(flow, end, 0)) > 0;) {
        /* The drag falls like 1 / sqrt(t), which only steps well below t can follow. */
        TRY(flow, chimflow_step(flow, fmin(dt, 1e-4 + 0.1 * time_of(flow) / refine)));
        series_add(&drag, time_of(flow), 2 * load_on(flow, body, CHIMFLOW_END).fx);
    }
    series_save(&drag, "%simpulsive_%d_%s.csv", prefix(), reynolds, moving ? "moving" : "fixed");
    chimflow_destroy(flow);
    return drag;
}

/* The largest distance from a reference in per cent, at the reference's times after `from`. */
static double distance(const series *ours, const series *reference, double from) {
    double most = reference->t[reference->count - 1] > from ? 0 : NAN;
    for (int k = 0; k < reference->count; k++)
        if (reference->t[k] > from)
            most =
                worst(most, 100 * fabs(series_at(ours, reference->t[k]) / reference->value[k] - 1));
    return most;
}

static void run(int reynolds, double end, double refine) {
    series fixed = drag_history(reynolds, 0, end, refine),
           moving = drag_history(reynolds, 1, end, refine);
    series theory = {0}, published = {0};
    for (int k = 7; k <= 34; k += 3)
        series_add(&theory, k / 200.0, short_time_drag(reynolds, k / 100.0));
    series_save(&theory, "%simpulsive_%d_series.csv", prefix(), reynolds);
    /* With the paper's scheme each change of a role leaves a spike in the moving cylinder's drag,
     * which grows like 1 / dt. So only its mean is held to the fixed cylinder's. */
    const series *checked = wanted.paper ? &fixed : &moving;
    const char *which = wanted.paper ? "fixed" : "both";
    if (wanted.paper) {
        span over = {0.035, fixed.t[fixed.count - 1], 0};
        expect_near(series_mean(&moving, over), series_mean(&fixed, over), 0.01,
                    "Re %d: mean C_D for t > 0.035, moving against fixed", reynolds);
        show(distance(&moving, &fixed, over.from), "Re %d: largest spike, %%", reynolds);
    } else {
        expect_at_most(distance(&moving, &fixed, 0.002), 1,
                       "Re %d: moving from fixed, t > 0.002, %%", reynolds);
    }
    expect_at_most(worst(distance(&fixed, &theory, 0), distance(checked, &theory, 0)), 3,
                   "Re %d: %s from the series, 0.07 <= T <= 0.34, %%", reynolds, which);
    if (reynolds == 550) {
        for (size_t k = 0; k < sizeof VORTEX_METHOD / sizeof *VORTEX_METHOD; k++)
            if (VORTEX_METHOD[k][0] / 2 <= end)
                series_add(&published, VORTEX_METHOD[k][0] / 2, VORTEX_METHOD[k][1]);
        series_save(&published, "%simpulsive_550_reference.csv", prefix());
        expect_at_most(worst(distance(&fixed, &published, 0), distance(checked, &published, 0)), 5,
                       "Re 550: %s from Koumoutsakos & Leonard, T > 0.1, %%", which);
    }
    series *all[] = {&fixed, &moving, &theory, &published};
    for (int k = 0; k < 4; k++) series_free(all[k]);
}

int main(int argc, char **argv) {
    wanted = read_variant(argc, argv, "Drag of an impulsively started cylinder.");
    if (wanted.paper) {
        run(200, wanted.full ? 0.25 : 0.17, wanted.full ? 0.6 : 0.4);
        if (wanted.full) run(550, 2.5, 0.45);
    } else {
        run(200, 0.25, wanted.full ? 2 : 1);
        run(550, wanted.full ? 5 : 0.7, wanted.full ? 2 : 1);
    }
    return finish_report();
}
