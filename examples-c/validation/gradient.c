/* The derivative of a NACA section's steady drag by its thickness at Re 40, by finite differences.
 * Fixed cell counts make the mesh a smooth function of the shape, and equal time steps do the same
 * for the flow. Roles and donors are free to change. */
#include "support/check.h"
#include "support/options.h"
#include "support/report.h"
#include "support/scene.h"
#include "support/tunnel.h"

#include <math.h>

static const double THICKNESS = 0.2;

static void set_section(chimflow_outline *outline, double thickness) {
    TRY_OUTLINE(outline, chimflow_outline_set_naca4(outline, 0.02, 0.4, thickness));
}

/* C_D of a copy of the steady flow, `duration` after its body has changed. */
static double drag_after(chimflow_solver *steady, chimflow_outline *outline, double thickness,
                         double duration) {
    chimflow_solver *flow;
    double dt;
    set_section(outline, thickness);
    TRY(steady, chimflow_get_stable_dt(steady, &dt) || chimflow_clone(steady, &flow));
    TRY(flow, chimflow_replace_body(flow, TUNNEL_BODY, outline));
    for (int step = 0; step < duration / dt; step++) TRY(flow, chimflow_step(flow, dt));
    double drag = 2 * load_on(flow, TUNNEL_BODY, CHIMFLOW_END).fx;
    chimflow_destroy(flow);
    return drag;
}

int main(int argc, char **argv) {
    int full = wants_full_size(argc, argv, "Finite differences of drag by a shape parameter.");
    double spacing = full ? 0.05 : 0.1, duration = full ? 10 : 2;
    chimflow_solver *flow = create_tunnel(1.0 / 40, spacing, -1.1, -1.2, 2.1, 1.2, 3);
    chimflow_outline *outline = chimflow_outline_create();
    set_section(outline, THICKNESS);
    TRY_OUTLINE(outline, chimflow_outline_set_cells_around(outline, full ? 112 : 80) ||
                             chimflow_outline_set_layers(outline, 20));
    TRY(flow, chimflow_add_body(flow, outline, NULL));
    show(2 * steady_drag(flow, 1e-5), "C_D");
    TRY(flow, chimflow_set_tolerance(flow, 1e-10));

    double unchanged = drag_after(flow, outline, THICKNESS, duration), first = 0;
    for (int digits = 3; digits <= 6; digits++) {
        double step = pow(10, -digits);
        double slope = (drag_after(flow, outline, THICKNESS + step, duration) - unchanged) / step;
        if (digits == 3) {
            first = slope;
            expect_at_least(slope, 0.1, "dC_D/dthickness, step 1e-3");
        } else {
            expect_near(slope, first, 0.01, "dC_D/dthickness, step 1e-%d", digits);
        }
    }
    chimflow_outline_destroy(outline);
    chimflow_destroy(flow);
    return finish_report();
}
