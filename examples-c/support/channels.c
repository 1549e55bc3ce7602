#include "channels.h"

#include "check.h"
#include "scene.h"

#include <math.h>

enum { ARC = 240 };
static const double HEIGHT = CHANNEL_HEIGHT, RADIUS = CHANNEL_DIAMETER / 2;
static const double LENGTH = 2.5, CENTRE = 0.2, FLAG_END = 0.6, FLAG_THICKNESS = 0.02;

int channel_parabola(double t, int n, const double *xy, double *uv, void *mean_speed) {
    (void)t;
    for (int k = 0; k < 2 * n; k += 2) {
        double share = xy[k + 1] / HEIGHT;
        uv[k] = 6 * *(const double *)mean_speed * share * (1 - share);
        uv[k + 1] = 0;
    }
    return 0;
}

chimflow_solver *create_dfg(double *mean_speed, int across) {
    chimflow_solver *flow = create_flow(0.001);
    double h = HEIGHT / across;
    TRY(flow, chimflow_add_stretched_background(flow, 0, 0, 2.2, HEIGHT, 0, 0, 1.5 * HEIGHT, HEIGHT,
                                                h, 1 + 1.5 / across, NULL));
    add_ring(flow, 0.2, 0.2, RADIUS, 0.15, 3 * across, h / 6, h);
    TRY(flow, chimflow_set_inflow_profile(flow, 0, CHIMFLOW_LEFT, channel_parabola, mean_speed));
    TRY(flow, chimflow_set_outflow(flow, 0, CHIMFLOW_RIGHT, 0));
    return flow;
}

static void add_flagged_cylinder(chimflow_solver *flow) {
    double xy[ARC + 3][2], root = asin(FLAG_THICKNESS / 2 / RADIUS);
    for (int k = 0; k <= ARC; k++) {
        double angle = root + 2 * (PI - root) * k / ARC;
        xy[k][0] = CENTRE + RADIUS * cos(angle);
        xy[k][1] = CENTRE + RADIUS * sin(angle);
    }
    xy[ARC + 1][0] = xy[ARC + 2][0] = FLAG_END;
    xy[ARC + 1][1] = CENTRE - FLAG_THICKNESS / 2;
    xy[ARC + 2][1] = CENTRE + FLAG_THICKNESS / 2;
    chimflow_outline *outline = chimflow_outline_create();
    TRY_OUTLINE(outline, chimflow_outline_set_points(outline, ARC + 3, *xy));
    TRY(flow, chimflow_add_body(flow, outline, NULL));
    chimflow_outline_destroy(outline);
}

/* The loads hardly depend on the cells farther downstream, which grow quickly. */
chimflow_solver *create_turek_hron(double *mean_speed, int across) {
    chimflow_solver *flow = create_flow(1);
    TRY(flow, chimflow_set_density(flow, 1000));
    TRY(flow, chimflow_add_stretched_background(flow, 0, 0, LENGTH, HEIGHT, CENTRE - 2 * RADIUS, 0,
                                                FLAG_END + 2 * RADIUS, HEIGHT, 2 * RADIUS / across,
                                                1 + 1.5 / across, NULL));
    add_flagged_cylinder(flow);
    TRY(flow, chimflow_set_inflow_profile(flow, 0, CHIMFLOW_LEFT, channel_parabola, mean_speed));
    TRY(flow, chimflow_set_outflow(flow, 0, CHIMFLOW_RIGHT, 0));
    return flow;
}

void provoke_shedding(chimflow_solver *flow) {
    for (int half_period = 1; half_period <= 8; half_period++) {
        TRY(flow, chimflow_set_wall(flow, 1, CHIMFLOW_J_MIN, half_period % 2 ? -0.2 : 0.2));
        TRY(flow, chimflow_advance(flow, half_period / (2 * 4.4)));
    }
    TRY(flow, chimflow_set_wall(flow, 1, CHIMFLOW_J_MIN, 0));
}
