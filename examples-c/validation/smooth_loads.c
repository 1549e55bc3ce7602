/* The drag of the oscillating cylinder must stay smooth while cells change their roles: at the
 * default step, at a tenth of it, and across one very short step. */
#include "support/check.h"
#include "support/options.h"
#include "support/report.h"
#include "support/scene.h"
#include "support/wake.h"

#include <math.h>

static wake branch(const wake *trunk) {
    wake copy = {.moving = trunk->moving};
    TRY(trunk->flow, chimflow_clone(trunk->flow, &copy.flow));
    return copy;
}

static void roughness(const wake *trunk, double duration) {
    wake usual = branch(trunk), fine = branch(trunk);
    span over = {time_of(trunk->flow), time_of(trunk->flow) + duration, 0};
    run_wake(&usual, over.to, 0);
    run_wake(&fine, over.to, 0.1 * duration / usual.coefficients[DRAG].count);
    double at_usual = series_roughness(&usual.coefficients[DRAG], over);
    expect_at_most(at_usual, 5e-4, "rms second difference of C_D, default step");
    expect_at_most(series_roughness(&fine.coefficients[DRAG], over), at_usual,
                   "the same at a tenth of the step");
    series_save(&usual.coefficients[DRAG], "smooth_default.csv");
    series_save(&fine.coefficients[DRAG], "smooth_tenth.csv");
    destroy_wake(&usual);
    destroy_wake(&fine);
}

static void short_step(const wake *trunk, double tiny) {
    wake plain = branch(trunk), stumbling = branch(trunk);
    const series *drag = &stumbling.coefficients[DRAG];
    double before = 2 * load_on(trunk->flow, WAKE_BODY, CHIMFLOW_END).fx, dt, trace = 0;
    TRY(trunk->flow, chimflow_get_stable_dt(trunk->flow, &dt));
    step_wake(&stumbling, tiny);
    expect_at_most(fabs(drag->value[0] - before), 0.01, "change of C_D in a step of %g", tiny);
    for (int step = 0; step < 20; step++) {
        step_wake(&plain, dt);
        step_wake(&stumbling, step ? dt : dt - tiny);
        double gap = fabs(drag->value[step + 1] - plain.coefficients[DRAG].value[step]);
        /* The next end load is extrapolated from the short step, and so has another error. */
        if (step == 0)
            expect_at_most(gap, 0.01, "its effect on the next step");
        else
            trace = worst(trace, gap);
    }
    /* A trace is what would show above the roughness that is allowed anyway. */
    expect_at_most(trace, 5e-4, "its largest trace in the 19 steps after that");
    destroy_wake(&plain);
    destroy_wake(&stumbling);
}

int main(int argc, char **argv) {
    int full = wants_full_size(argc, argv, "Smoothness of the drag of an oscillating cylinder.");
    wake trunk = create_wake(1, 1);
    run_wake(&trunk, full ? 85 : 5, 0);
    roughness(&trunk, full ? 5 : 1);
    short_step(&trunk, 1e-7);
    short_step(&trunk, 1e-13);
    destroy_wake(&trunk);
    return finish_report();
}
