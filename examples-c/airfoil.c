/* Drag and lift of the section in any airfoil file. */
#include "support/check.h"
#include "support/options.h"
#include "support/report.h"
#include "support/tunnel.h"

#include <math.h>

int main(int argc, char **argv) {
    const char *file = NULL, *picture = "airfoil.png";
    double alpha = 0, reynolds = 1000, end = 30, refine = 1;
    const option options[] = {
        {"FILE", "coordinates in Selig or Lednicer order, or plain x y", .text = &file},
        {"--alpha", "angle of attack in degrees", .number = &alpha},
        {"--re", "Reynolds number by chord", .positive = &reynolds},
        {"--end", "time to run, in chords travelled", .positive = &end},
        {"--refine", "factor on the cell counts in each direction", .positive = &refine},
        {"--picture", "where to draw the vorticity", .text = &picture},
        {0}};
    parse_options(argc, argv, "Mean drag and lift coefficients of an airfoil.", options);

    chimflow_outline *outline = chimflow_outline_create();
    TRY_OUTLINE(outline, chimflow_outline_read(outline, file));
    /* A coarser mesh is made anew, since it needs a thicker block to overlap the background. */
    const double spacing = 0.02 / fmin(refine, 1);
    polar_point result =
        run_section(outline, alpha, reynolds, spacing, fmax(refine, 1), end, picture);
    chimflow_outline_destroy(outline);

    report_number("cd_mean", result.cd);
    report_number("cl_mean", result.cl);
    report_number("strouhal", result.strouhal);
    report_text("picture", picture);
    return finish_report();
}
