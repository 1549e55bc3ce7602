/* NACA 0012 at Re 1000: steady at 0 degrees, shedding vortices at 10.
 * References: Di Ilio et al., arXiv:2006.10487 (0 degrees); Kurtulus, 2022 (10 degrees). */
#include "support/check.h"
#include "support/options.h"
#include "support/report.h"
#include "support/tunnel.h"

#include <math.h>

static polar_point run(double alpha, double spacing, double end) {
    chimflow_outline *outline = chimflow_outline_create();
    TRY_OUTLINE(outline, chimflow_outline_set_naca4(outline, 0, 0, 0.12));
    polar_point result = run_section(outline, alpha, 1000, spacing, 1, end, "naca0012.png");
    chimflow_outline_destroy(outline);
    return result;
}

int main(int argc, char **argv) {
    int full = wants_full_size(argc, argv, "NACA 0012 at Re 1000 against published forces.");
    polar_point level = full ? run(0, 0.02, 12) : run(0, 0.05, 6);
    expect_near(level.cd, 0.119, 0.03, "C_D at 0 degrees");
    expect_at_most(fabs(level.cl), 1e-3, "|C_L| at 0 degrees");
    if (full) {
        polar_point raised = run(10, 0.02, 30);
        expect_near(raised.cl, 0.418, 0.03, "mean C_L at 10 degrees");
        expect_near(raised.cd, 0.165, 0.03, "mean C_D at 10 degrees");
        show(raised.strouhal, "St at 10 degrees");
    }
    return finish_report();
}
