/* A convergence study by chimflow_outline_set_refinement: the loads on a NACA 0012 at Re 20, two
 * chords after the start, on meshes refined 1, 2 and 4 times. */
#include "support/check.h"
#include "support/report.h"
#include "support/scene.h"

#include <math.h>

static chimflow_load load_at(int refinement) {
    chimflow_solver *flow = create_flow(0.05);
    chimflow_outline *foil = chimflow_outline_create();
    int body;
    TRY_OUTLINE(foil, chimflow_outline_set_naca4(foil, 0, 0, 0.12) ||
                          chimflow_outline_transform(foil, 1, -0.1, -0.5, 0) ||
                          chimflow_outline_set_outer_spacing(foil, 1.0 / 6) ||
                          chimflow_outline_set_refinement(foil, refinement));
    TRY(flow, chimflow_add_uniform_background(flow, -3, -3, 5, 3, 48 * refinement, 36 * refinement,
                                              NULL) ||
                  chimflow_add_body(flow, foil, &body));
    set_stream(flow, 1);
    TRY(flow, chimflow_advance(flow, 2));
    const chimflow_load load = load_on(flow, body, CHIMFLOW_END);
    chimflow_outline_destroy(foil);
    chimflow_destroy(flow);
    return load;
}

int main(void) {
    const chimflow_load a = load_at(1), b = load_at(2), c = load_at(4);
    /* The scheme is of second order, and the singular flow at the sharp tail costs some of that. */
    expect_at_least(log2((a.fx - b.fx) / (b.fx - c.fx)), 1.5, "order of the drag");
    /* The tail's stress falls as the root of the distance, which leaves an error of first order. In
     * the lift that is as large as the error of second order, and has the other sign. So either
     * change may cancel, and each is judged by a bound that halves. */
    expect_at_most(100 * fabs(b.fy / a.fy - 1), 0.1, "first change of the lift, %%");
    expect_at_most(100 * fabs(c.fy / b.fy - 1), 0.05, "its second change, %%");
    return finish_report();
}
