#include "scene.h"

#include "check.h"

#include <math.h>

chimflow_solver *create_flow(double viscosity) {
    chimflow_solver *flow = chimflow_create();
    TRY(flow, chimflow_set_viscosity(flow, viscosity));
    return flow;
}

void set_stream(chimflow_solver *flow, double speed) {
    TRY(flow, chimflow_set_inflow(flow, 0, CHIMFLOW_LEFT, speed, 0));
    TRY(flow, chimflow_set_outflow(flow, 0, CHIMFLOW_RIGHT, 0));
    TRY(flow, chimflow_set_slip(flow, 0, CHIMFLOW_BOTTOM));
    TRY(flow, chimflow_set_slip(flow, 0, CHIMFLOW_TOP));
    TRY(flow, chimflow_set_uniform_velocity(flow, speed, 0));
}

int add_ring(chimflow_solver *flow, double x, double y, double inner, double outer, int around,
             double first, double last) {
    double mean_height = first == last ? first : (last - first) / log(last / first);
    int radial = (int)lround((outer - inner) / mean_height), block;
    TRY(flow, chimflow_add_polar(flow, x, y, inner, outer, around, radial, last / first, &block));
    return block;
}

double time_of(chimflow_solver *flow) {
    double t;
    TRY(flow, chimflow_get_time(flow, &t));
    return t;
}

double count_of(chimflow_solver *flow, int counter) {
    int64_t count;
    TRY(flow, chimflow_get_count(flow, counter, &count));
    return (double)count;
}

chimflow_load load_on(chimflow_solver *flow, int body, int when) {
    chimflow_load load;
    TRY(flow, chimflow_get_load(flow, body, when, &load));
    return load;
}

double probe(chimflow_solver *flow, double x, double y, int field) {
    double value;
    TRY(flow, chimflow_probe(flow, x, y, field, &value));
    return value;
}

double step_towards(chimflow_solver *flow, double end, double longest) {
    const double rounding = 1e-10;
    double left = end - time_of(flow);
    if (left <= rounding * fabs(end)) return 0;
    if (longest == 0) TRY(flow, chimflow_get_stable_dt(flow, &longest));
    return left / fmax(1, ceil((left - rounding * fabs(end)) / longest));
}

double flux_across(chimflow_solver *flow, int axis, double at, double from, double to) {
    enum { POINTS = 1000 };
    double sum = 0;
    for (int k = 0; k < POINTS; k++) {
        double along = from + (to - from) * (k + 0.5) / POINTS;
        sum += axis ? probe(flow, along, at, CHIMFLOW_VELOCITY_Y)
                    : probe(flow, at, along, CHIMFLOW_VELOCITY_X);
    }
    return sum * (to - from) / POINTS;
}

void draw(chimflow_solver *flow, const char *path, int field, double limit, double x0, double y0,
          double x1, double y1) {
    TRY(flow, chimflow_set_picture_window(flow, x0, y0, x1, y1));
    TRY(flow, chimflow_set_picture_range(flow, -limit, limit));
    TRY(flow, chimflow_write_png(flow, path, field));
}
