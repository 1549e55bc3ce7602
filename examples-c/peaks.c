/* The benchmark of error against CPU time for outlines: the peak loads on a pitching airfoil, and
 * the amplitude of the lift in Turek & Hron's CFD3. Ends with one line of JSON. It calls only what
 * the first release has, so that bench/release.py can run it on that library too. */
#include "support/channels.h"
#include "support/check.h"
#include "support/meters.h"
#include "support/options.h"
#include "support/report.h"
#include "support/scene.h"
#include "support/series.h"

#include <math.h>
#include <string.h>

enum { BODY = 1 };
static const double PERIOD = 2, AMPLITUDE = 0.2;

/* The amplitude rises over the first quarter of a period, so that the start is smooth. */
static int pitch(double t, chimflow_rigid *state, void *user) {
    const double omega = 2 * PI / PERIOD, phase = omega * t, rise = fmin(phase, PI / 2);
    (void)user;
    state->angle = -AMPLITUDE * sin(rise) * sin(phase);
    state->spin = -AMPLITUDE * omega * (cos(rise) * sin(phase) + sin(rise) * cos(phase));
    return 0;
}

/* Runs to the time `end`, and keeps the forces from the time `from` on. */
static void record(chimflow_solver *flow, double from, double end, series *drag, series *lift) {
    for (double dt; (dt = step_towards(flow, end, 0)) > 0;) {
        TRY(flow, chimflow_step(flow, dt));
        if (time_of(flow) < from) continue;
        chimflow_load load = load_on(flow, BODY, CHIMFLOW_END);
        series_add(drag, time_of(flow), load.fx);
        series_add(lift, time_of(flow), load.fy);
    }
    report_number("cells", count_of(flow, CHIMFLOW_COUNT_CELLS));
    chimflow_destroy(flow);
}

/* A NACA 0012 at Re 1000 that pitches by 11 degrees about its quarter chord, in its second period.
 */
static void airfoil(double refine, series *drag, series *lift) {
    chimflow_solver *flow = create_flow(1e-3);
    chimflow_outline *section = chimflow_outline_create();
    TRY(flow, chimflow_add_stretched_background(flow, -4, -4, 8, 4, -0.3, -0.5, 1.7, 0.5,
                                                0.04 / refine, 1 + 0.2 / refine, NULL));
    set_stream(flow, 1);
    TRY_OUTLINE(section, chimflow_outline_set_naca4(section, 0, 0, 0.12) ||
                             chimflow_outline_set_cells_around(section, 2 * (int)(48 * refine)) ||
                             chimflow_outline_set_wall_spacing(section, 0.005 / refine));
    TRY(flow, chimflow_add_body(flow, section, NULL) || chimflow_set_pivot(flow, BODY, 0.25, 0) ||
                  chimflow_set_rigid_motion(flow, BODY, pitch, NULL));
    chimflow_outline_destroy(section);
    record(flow, PERIOD, 2 * PERIOD, drag, lift);
    const span last = {.from = PERIOD, .to = 2 * PERIOD};
    report_number("peak_drag", series_max(drag, last));
    report_number("peak_lift", series_max(lift, last));
}

static void cfd3(double refine, series *drag, series *lift) {
    double speed = 2;
    chimflow_solver *flow = create_turek_hron(&speed, (int)lround(20 * refine));
    provoke_shedding(flow);
    record(flow, 4.5, 5, drag, lift);
    const span last = {.from = 4.75, .to = 5};
    report_number("lift_amplitude", (series_max(lift, last) - series_min(lift, last)) / 2);
}

int main(int argc, char **argv) {
    const char *name = NULL;
    double refine = 1;
    const option options[] = {
        {"CASE", "airfoil or cfd3", .text = &name},
        {"--refine", "factor on the cell counts in each direction (1)", .positive = &refine},
        {0}};
    parse_options(argc, argv, "Times two flows round outlines, and gives their peak loads.",
                  options);
    if (strcmp(name, "airfoil") && strcmp(name, "cfd3")) {
        fprintf(stderr, "%s: no such case; see --help\n", name);
        return 2;
    }
    series drag = {0}, lift = {0};
    (strcmp(name, "cfd3") ? airfoil : cfd3)(fmin(refine, 1e4), &drag, &lift);
    report_number("cpu_s", cpu_seconds());
    series_free(&drag);
    series_free(&lift);
    return finish_report();
}
