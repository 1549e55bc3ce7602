/* The added-mass matrix of an ellipse with half-axes a and b, against potential theory: rho pi b^2
 * along a, rho pi a^2 along b, and rho pi (a^2 - b^2)^2 / 8 for rotation. */
#include "support/check.h"
#include "support/options.h"
#include "support/report.h"
#include "support/scene.h"

#include <math.h>

static const double A = 1, B = 0.5, DENSITY = 1000;

static void added_mass(double angle, int refine, double matrix[3][3]) {
    chimflow_solver *flow = create_flow(1);
    chimflow_outline *shape = chimflow_outline_create();
    int body;
    TRY(flow, chimflow_set_density(flow, DENSITY));
    TRY(flow, chimflow_add_stretched_background(flow, -50, -50, 50, 50, -3, -3, 3, 3, 0.08 / refine,
                                                1.12, NULL));
    TRY_OUTLINE(shape, chimflow_outline_set_ellipse(shape, A, B));
    TRY_OUTLINE(shape, chimflow_outline_set_cells_around(shape, 160 * refine));
    TRY(flow, chimflow_add_body(flow, shape, &body));
    TRY(flow, chimflow_set_initial_rigid(flow, body, &(chimflow_rigid){.angle = angle}));
    TRY(flow, chimflow_get_added_mass(flow, body, (double *)matrix));
    chimflow_outline_destroy(shape);
    chimflow_destroy(flow);
}

int main(int argc, char **argv) {
    int refine = wants_full_size(argc, argv, "Added mass of an ellipse.") ? 2 : 1;
    double m[3][3], unit = DENSITY * PI, angle = PI / 6;
    added_mass(0, refine, m);
    expect_near(m[0][0] / unit, B * B, 0.01, "along the long axis, over rho pi");
    expect_near(m[1][1] / unit, A * A, 0.01, "along the short axis, over rho pi");
    expect_near(m[2][2] / unit, pow(A * A - B * B, 2) / 8, 0.01, "rotation, over rho pi");
    added_mass(angle, refine, m);
    expect_near(m[0][1] / unit, (B * B - A * A) * sin(angle) * cos(angle), 0.01,
                "turned by 30 degrees: xy entry, over rho pi");
    return finish_report();
}
