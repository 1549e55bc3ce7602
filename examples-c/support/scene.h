/* Short forms of the set-ups and queries that many hosts share. Each exits on a failed call. */
#ifndef SUPPORT_SCENE_H
#define SUPPORT_SCENE_H

#include <chimflow.h>

#ifdef __cplusplus
extern "C" {
#endif

#define PI 3.14159265358979323846

/* A solver for a fluid of density 1. */
chimflow_solver *create_flow(double viscosity);

/* Makes block 0 a stream along x: inflow left, outflow right, slip above and below. */
void set_stream(chimflow_solver *flow, double speed);

/* Adds a polar block whose cell heights grow geometrically from about `first` to about `last`. */
int add_ring(chimflow_solver *flow, double x, double y, double inner, double outer, int around,
             double first, double last);

double time_of(chimflow_solver *flow);
double count_of(chimflow_solver *flow, int counter);
chimflow_load load_on(chimflow_solver *flow, int body, int when);
double probe(chimflow_solver *flow, double x, double y, int field);

/* The integral of the probed velocity across the line on which coordinate `axis` is `at`. */
double flux_across(chimflow_solver *flow, int axis, double at, double from, double to);

/* The longest step that divides the time left until `end` evenly and is no longer than `longest`,
 * or than the stable step if `longest` is 0. Returns 0 once `end` is reached. */
double step_towards(chimflow_solver *flow, double end, double longest);

/* Writes a picture of a field in a window, with colours from -limit to limit (0: automatic). */
void draw(chimflow_solver *flow, const char *path, int field, double limit, double x0, double y0,
          double x1, double y1);

#ifdef __cplusplus
}
#endif
#endif
