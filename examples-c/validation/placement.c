/* The steady drag of a cylinder at Re 40 must not depend on where it sits among the background's
 * cells. It is moved across two cells in x and one in y, each position starting from the last flow.
 */
#include "support/check.h"
#include "support/options.h"
#include "support/report.h"
#include "support/scene.h"
#include "support/tunnel.h"

#include <math.h>

enum { MOST_POSITIONS = 40 };

/* The largest distance of the values from their least-squares line. */
static double ripple(const double *values, int count) {
    double middle = (count - 1) / 2.0, mean = 0, moment = 0, spread = 0, largest = 0;
    for (int k = 0; k < count; k++) {
        mean += values[k] / count;
        moment += (k - middle) * values[k];
        spread += (k - middle) * (k - middle);
    }
    for (int k = 0; k < count; k++)
        largest = worst(largest, fabs(values[k] - mean - (k - middle) * moment / spread));
    return largest;
}

int main(int argc, char **argv) {
    int full = wants_full_size(argc, argv, "Ripple of steady drag with the body's position.");
    int positions = full ? MOST_POSITIONS : 9;
    double spacing = full ? 0.1 : 0.125, drag[MOST_POSITIONS];
    chimflow_solver *flow = create_tunnel(1.0 / 40, spacing, -2, -2, 3, 2, 4);
    chimflow_outline *circle = chimflow_outline_create();
    TRY_OUTLINE(circle, chimflow_outline_set_ellipse(circle, 0.5, 0.5));
    TRY(flow, chimflow_add_body(flow, circle, NULL));
    for (int k = 0; k < positions; k++) {
        drag[k] = 2 * steady_drag(flow, 1e-5);
        double shift = spacing / positions;
        TRY_OUTLINE(circle, chimflow_outline_transform(circle, 1, 0, 2 * shift, shift));
        TRY(flow, chimflow_replace_body(flow, TUNNEL_BODY, circle));
    }
    show(drag[0], "C_D in this channel");
    /* The trend comes from the changing distance to the inlet and the sides. */
    expect_at_most(ripple(drag, positions) / drag[0], 1e-3,
                   "largest distance from a straight line over %d positions, over C_D", positions);
    chimflow_outline_destroy(circle);
    chimflow_destroy(flow);
    return finish_report();
}
