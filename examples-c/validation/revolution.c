/* A cylinder that revolves clockwise about the origin at Re 200, carried by the mesh velocity
 * w = (y, -x). There is no reference: the flow must stay bounded, and the orbit must close. */
#include "support/check.h"
#include "support/fields.h"
#include "support/options.h"
#include "support/report.h"
#include "support/scene.h"

#include <math.h>

static int revolve(double t, int n, const double *xy, double *w, void *user) {
    (void)t, (void)user;
    for (int k = 0; k < 2 * n; k += 2) {
        w[k] = xy[k + 1];
        w[k + 1] = -xy[k];
    }
    return 0;
}

static state at_rest(double t, double x, double y, const void *data) {
    (void)t, (void)x, (void)y, (void)data;
    return (state){0};
}

int main(int argc, char **argv) {
    enum { AROUND = 96, SAMPLES = 32 };
    variant wanted = read_variant(argc, argv, "A revolving cylinder, with pictures.");
    /* The paper's scheme factorises anew in every stage, and gets half the cells each way. */
    int coarsening = wanted.paper ? 2 : 1, around = AROUND / coarsening;
    int samples = wanted.paper ? (wanted.full ? 2 * SAMPLES : 1) : SAMPLES * (wanted.full ? 10 : 1);
    chimflow_solver *flow = create_flow(1.0 / 200);
    if (wanted.paper) TRY(flow, chimflow_set_discretisation(flow, CHIMFLOW_PAPER));
    TRY(flow, chimflow_add_uniform_background(flow, -20, -10, 20, 10, 80 / coarsening,
                                              40 / coarsening, NULL));
    int body = add_ring(flow, 0, 1, 0.5, 7, around, 0.015 * coarsening, 0.4875 * coarsening);
    set_stream(flow, 0);
    TRY(flow, chimflow_set_mesh_velocity(flow, body, revolve, NULL));
    TRY(flow, chimflow_set_picture_width(flow, 600));

    double fastest = 0, strongest = 0, start[AROUND][2], finish[AROUND][2], drift = 0;
    TRY(flow, chimflow_get_wall_vertices(flow, body, around, *start));
    for (int sample = 1; sample <= samples; sample++) {
        TRY(flow, chimflow_advance(flow, 2 * PI * sample / SAMPLES));
        chimflow_load load = load_on(flow, body, CHIMFLOW_END);
        fastest = worst(fastest, measure_errors(flow, at_rest, NULL).velocity_max);
        strongest = worst(strongest, 2 * hypot(load.fx, load.fy));
        if (sample % SAMPLES) continue;
        char path[40];
        snprintf(path, sizeof path, "%srevolution_%02d.png", wanted.paper ? "paper_" : "",
                 sample / SAMPLES);
        draw(flow, path, CHIMFLOW_VORTICITY, 4, -5, -5, 5, 5);
    }
    TRY(flow, chimflow_get_wall_vertices(flow, body, around, *finish));
    double c = cos(time_of(flow)), s = sin(time_of(flow));
    for (int k = 0; k < around; k++)
        drift = worst(drift, hypot(finish[k][0] - (c * start[k][0] + s * start[k][1]),
                                   finish[k][1] - (c * start[k][1] - s * start[k][0])));

    /* Potential flow slips past at twice the body's speed of 1, on top of the wall's 1.5 at most.
     */
    expect_at_most(fastest, 3.5, "largest speed in %g revolutions", 1.0 * samples / SAMPLES);
    /* Added mass gives pi / 2 and the circulation of the spin up to pi; drag is near 1.4. */
    expect_at_most(strongest, 1.5 * PI + 1.4, "largest force coefficient");
    expect_at_most(drift, 0.015, "distance of the wall from its orbit, against a wall cell");
    chimflow_destroy(flow);
    return finish_report();
}
