/* Vortex shedding at Re 200 on three meshes, against table 2 of Carlino & Boscheri (2024). */
#include "support/options.h"
#include "support/report.h"
#include "support/scene.h"
#include "support/wake.h"

#include <math.h>

typedef struct result {
    double drag, strouhal;
} result;

static result run(double refine, double end) {
    wake w = create_wake(0, refine);
    run_wake(&w, end, 0);
    span last = wake_periods(&w, 3);
    const series *lift = &w.coefficients[LIFT];
    result r = {series_mean(&w.coefficients[DRAG], last), last.periods / (last.to - last.from)};
    double cells = count_of(w.flow, CHIMFLOW_COUNT_CELLS);
    expect_near(r.drag, 1.3661, 0.025, "%.0f cells: mean C_D", cells);
    expect_near(r.strouhal, 0.1989, 0.025, "%.0f cells: St", cells);
    show((series_max(lift, last) - series_min(lift, last)) / 2, "%.0f cells: amplitude of C_L",
         cells);
    series_write("shedding.csv", "t,cd,cl", 2, w.coefficients);
    draw(w.flow, "shedding.png", CHIMFLOW_VORTICITY, 3, -2, -3, 16, 3);
    destroy_wake(&w);
    return r;
}

int main(int argc, char **argv) {
    if (!wants_full_size(argc, argv, "Mean drag and Strouhal number of a cylinder at Re 200.")) {
        run(1, 40);
        return finish_report();
    }
    result coarse = run(1, 60), medium = run(sqrt(2), 60), fine = run(2, 60);
    expect_at_most(100 * fabs(fine.drag / medium.drag - 1),
                   100 * fabs(medium.drag / coarse.drag - 1),
                   "last change of mean C_D against the one before, %%");
    expect_at_most(100 * fabs(fine.strouhal / medium.strouhal - 1),
                   100 * fabs(medium.strouhal / coarse.strouhal - 1),
                   "last change of St against the one before, %%");
    return finish_report();
}
