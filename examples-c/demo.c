/* A cylinder sways across a stream at Re = 200. Leaves in the working directory an animation and a
 * picture of its wake, its forces as a table and a plot, and a time series for ParaView. */
#include <chimflow.h>
#include <math.h>
#include <stdio.h>
#include <unistd.h>

enum { SAMPLES = 400, END = 40 };
static double cd[SAMPLES + 1], cl[SAMPLES + 1];

static double time_of(int sample) { return (double)END * sample / SAMPLES; }

static int sway(double t, chimflow_rigid *state, void *user) {
    const double amplitude = 0.25, omega = 2 * acos(-1) * 0.2;
    (void)user;
    state->y = amplitude * sin(omega * t);
    state->v = amplitude * omega * cos(omega * t);
    return 0;
}

/* A terminal gets one line that changes, and a log file ten lines. */
static void show_progress(int k) {
    const int terminal = isatty(STDOUT_FILENO);
    if (!terminal && k % (SAMPLES / 10)) return;
    printf("t = %4.1f of %d   C_D = %6.3f   C_L = %6.3f%c", time_of(k), END, cd[k], cl[k],
           terminal && k < SAMPLES ? '\r' : '\n');
    fflush(stdout);
}

static void write_table(FILE *out) {
    fprintf(out, "t,cd,cl\n");
    for (int k = 1; k <= SAMPLES; k++) fprintf(out, "%g,%.8f,%.8f\n", time_of(k), cd[k], cl[k]);
}

/* The plot's pixels for a time and for a coefficient from -1.5 to 2.5. */
static double across(double t) { return 50 + 800 * t / END; }
static double down(double value) { return 220 - 80 * value; }

static void write_curve(FILE *out, const double *values, const char *name, const char *colour) {
    fprintf(out, "<polyline fill='none' stroke='%s' stroke-width='2' points='", colour);
    for (int k = 1; k <= SAMPLES; k++)
        fprintf(out, "%.1f,%.1f ", across(time_of(k)), down(values[k]));
    fprintf(out, "'/>\n<text x='875' y='%.1f' fill='%s'>%s</text>\n", down(values[SAMPLES]) + 5,
            colour, name);
}

static void write_plot(FILE *out) {
    fprintf(out, "<svg xmlns='http://www.w3.org/2000/svg' width='900' height='390' "
                 "font-family='sans-serif' font-size='14' text-anchor='middle'>\n"
                 "<rect width='900' height='390' fill='white'/>\n"
                 "<text x='450' y='382'>time, in diameters travelled</text>\n");
    for (int t = 0; t <= END; t += 5)
        fprintf(out, "<path d='M%g 20V340' stroke='#ddd'/><text x='%g' y='360'>%d</text>\n",
                across(t), across(t), t);
    for (double value = -1.5; value <= 2.5; value += 0.5)
        fprintf(out, "<path d='M50 %gH850' stroke='#ddd'/><text x='28' y='%g'>%.1f</text>\n",
                down(value), down(value) + 5, value);
    write_curve(out, cd, "C_D", "#1f77b4");
    write_curve(out, cl, "C_L", "#d62728");
    fprintf(out, "</svg>\n");
}

static int save(const char *path, void (*writer)(FILE *)) {
    FILE *out = fopen(path, "w");
    if (out) writer(out);
    const int failed = !out || ferror(out) || fclose(out);
    if (failed) perror(path);
    return failed;
}

int main(void) {
    chimflow_solver *flow = chimflow_create();
    int box = 0, body = 0;
    int failed =
        chimflow_add_uniform_background(flow, -8, -8, 16, 8, 80, 53, &box) ||
        chimflow_add_polar(flow, 0, 0, 0.5, 3, 128, 64, 10, &body) ||
        chimflow_set_inflow(flow, box, CHIMFLOW_LEFT, 1, 0) ||
        chimflow_set_outflow(flow, box, CHIMFLOW_RIGHT, 0) ||
        chimflow_set_slip(flow, box, CHIMFLOW_BOTTOM) ||
        chimflow_set_slip(flow, box, CHIMFLOW_TOP) || chimflow_set_viscosity(flow, 1.0 / 200) ||
        chimflow_set_uniform_velocity(flow, 1, 0) ||
        chimflow_set_rigid_motion(flow, body, sway, NULL) ||
        chimflow_set_picture_window(flow, -2, -3.5, 16, 3.5) ||
        chimflow_set_picture_range(flow, -2.5, 2.5) || chimflow_set_picture_width(flow, 720);

    for (int k = 1; k <= SAMPLES && !failed; k++) {
        chimflow_load load;
        failed = chimflow_advance(flow, time_of(k)) ||
                 chimflow_get_load(flow, body, CHIMFLOW_END, &load) ||
                 (k % 2 == 0 && chimflow_append_png(flow, "animation.png", CHIMFLOW_VORTICITY)) ||
                 (k % 20 == 0 && chimflow_append_vtk(flow, "flow.pvd"));
        if (failed) break;
        cd[k] = 2 * load.fx;
        cl[k] = 2 * load.fy;
        show_progress(k);
    }

    failed = failed || chimflow_set_picture_width(flow, 1200) ||
             chimflow_write_png(flow, "wake.png", CHIMFLOW_VORTICITY) ||
             chimflow_set_picture_window(flow, -2, -2, 7, 2) ||
             chimflow_set_picture_range(flow, 0, 0) || chimflow_set_picture_streamlines(flow, 30) ||
             chimflow_write_png(flow, "streamlines.png", CHIMFLOW_PRESSURE);
    if (failed) printf("\n%s\n", chimflow_message(flow));
    chimflow_destroy(flow);
    if (failed || save("forces.csv", write_table) || save("forces.svg", write_plot)) return 1;
    puts("Wrote animation.png and forces.svg, for a web browser; wake.png, streamlines.png and\n"
         "forces.csv; and flow.pvd, for ParaView.");
    return 0;
}
