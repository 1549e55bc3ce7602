#include "steady_cases.h"

#include "channels.h"
#include "check.h"
#include "report.h"
#include "scene.h"
#include "tunnel.h"

#include <math.h>

static chimflow_solver *dfg(double refine) {
    static double speed = 0.2;
    return create_dfg(&speed, (int)(48 * refine));
}

static chimflow_solver *cfd2(double refine) {
    static double speed = 1;
    return create_turek_hron(&speed, (int)(12 * refine));
}

/* Takes over the `outline`. */
static chimflow_solver *in_stream(chimflow_outline *outline, double reynolds, double spacing,
                                  double refine, double height) {
    chimflow_solver *flow = tunnel_round(outline, reynolds, spacing, refine, height, 3, 40);
    chimflow_outline_destroy(outline);
    return flow;
}

static chimflow_solver *cylinder(double refine) {
    chimflow_outline *outline = chimflow_outline_create();
    TRY_OUTLINE(outline, chimflow_outline_set_ellipse(outline, 0.5, 0.5));
    return in_stream(outline, 40, CYLINDER_SPACING, refine, 0.5);
}

static chimflow_solver *cavity(double refine) {
    chimflow_solver *flow = create_flow(1e-3);
    int cells = (int)(96 * refine);
    TRY(flow, chimflow_add_uniform_background(flow, 0, 0, 1, 1, cells, cells, NULL) ||
                  chimflow_set_wall(flow, 0, CHIMFLOW_TOP, 1));
    return flow;
}

static chimflow_solver *naca(double refine) {
    chimflow_outline *outline = chimflow_outline_create();
    TRY_OUTLINE(outline, chimflow_outline_set_naca4(outline, 0, 0, 0.12) ||
                             chimflow_outline_transform(outline, 1, -4 * PI / 180, -0.5, 0));
    return in_stream(outline, 1000, 0.03, refine, 0.1);
}

const steady_case steady_cases[STEADY_CASES] = {
    {"dfg", "DFG 2D-1", dfg, 1, 0.5},
    {"cfd2", "Turek-Hron CFD2", cfd2, 1, 0.1},
    {"cylinder", "cylinder at Re 40", cylinder, 1, 1},
    {"cavity", "cavity at Re 1000", cavity, 0, 1},
    {"naca", "NACA 0012 at Re 1000", naca, 1, 1},
};

chimflow_load load_of(chimflow_solver *flow, const steady_case *which) {
    chimflow_load load = load_on(flow, which->body, CHIMFLOW_END);
    if (which == &steady_cases[CAVITY])
        TRY(flow, chimflow_get_side_load(flow, 0, CHIMFLOW_TOP, CHIMFLOW_END, &load));
    return load;
}

double force_error(chimflow_load ours, chimflow_load wanted) {
    return hypot(ours.fx - wanted.fx, ours.fy - wanted.fy) / hypot(wanted.fx, wanted.fy);
}

double march_to(chimflow_solver *flow, const steady_case *which, chimflow_load steady,
                double share) {
    double error = NAN;
    for (int near = 0, passages = 0; near < 2 && passages < 1000; passages++) {
        TRY(flow, chimflow_advance(flow, time_of(flow) + which->passage));
        error = force_error(load_of(flow, which), steady);
        near = error < share ? near + 1 : 0;
    }
    return error;
}

void lengthen(chimflow_solver *flow, int body, double share) {
    int ni, nj;
    chimflow_rigid pose;
    TRY(flow, chimflow_get_cells(flow, body, &ni, &nj) || chimflow_get_rigid(flow, body, &pose));
    int count = (ni + 1) * (nj + 1);
    double *xy = allocate(2 * count, sizeof *xy);
    TRY(flow, chimflow_get_vertices(flow, body, count, xy));
    for (int k = 0; k < count; k++) xy[2 * k] += share * (xy[2 * k] - pose.x);
    TRY(flow, chimflow_replace_block(flow, body, ni, nj, xy));
    free(xy);
}
