/* A C-grid from a Plot3D file as a block. The host writes one around a NACA 0012 as for a high
 * Reynolds number: steeply graded, and reaching far beyond the domain. Read back, trimmed and given
 * new layers and a rim, it must yield the forces of the library's own O-grid at 5 degrees, Re 200.
 */
#include "support/check.h"
#include "support/options.h"
#include "support/report.h"
#include "support/scene.h"
#include "support/tunnel.h"

#include <complex.h>
#include <math.h>

static const char *const FILE_NAME = "c_grid.p2dfmt";
static const double ANGLE = -5 * PI / 180;

/* In the plane of w = sqrt(z - focus) the wall and the cut are a low bump on the real axis, and
 * the grid's rows are copies of it shifted upwards. The wall has `half` cells on each side. */
static double complex vertex(int i, int j, int half) {
    const double focus = 0.008, root = (double)abs(i) / half, x = root * root;
    double powers = x * (-0.1260 + x * (-0.3516 + x * (0.2843 - 0.1036 * x)));
    double y = x < 1 ? 0.6 * (0.2969 * root + powers) : 0;
    double complex w = csqrt(x - focus + y * I) + 1e-5 * I * (pow(1.7, j) - 1);
    double complex z = focus + w * w;
    return i < 0 ? conj(z) : z;
}

static void write_grid(int half) {
    int reach = 3 * half, layers = 26;
    FILE *file = fopen(FILE_NAME, "w");
    if (file) {
        fprintf(file, "1\n%d %d\n", 2 * reach + 1, layers + 1);
        for (int axis = 0; axis < 2; axis++) {
            for (int j = 0; j <= layers; j++) {
                for (int i = -reach; i <= reach; i++) {
                    double complex z = vertex(i, j, half);
                    fprintf(file, "%.15e\n", axis ? cimag(z) : creal(z));
                }
            }
        }
    }
    if (!file || fclose(file)) {
        perror(FILE_NAME);
        exit(1);
    }
}

static chimflow_load run(double spacing, int from_file, double end) {
    chimflow_solver *flow = create_tunnel(1.0 / 200, spacing, -0.8, -1, 2.4, 1, 4);
    if (from_file) {
        write_grid((int)lround(2.4 / spacing));
        TRY(flow, chimflow_add_plot3d(flow, FILE_NAME, 0, -1, 1, ANGLE, 0, 0, NULL) ||
                      chimflow_trim_block(flow, TUNNEL_BODY, -0.5, -0.6, 1.6, 0.6) ||
                      chimflow_relayer_block(flow, TUNNEL_BODY, 0, 0) ||
                      chimflow_add_rim(flow, TUNNEL_BODY, 0) ||
                      chimflow_set_picture_window(flow, -0.8, -1, 2.4, 1) ||
                      chimflow_write_roles_png(flow, "c_grid.png"));
    } else {
        chimflow_outline *foil = chimflow_outline_create();
        TRY_OUTLINE(foil, chimflow_outline_set_naca4(foil, 0, 0, 0.12) ||
                              chimflow_outline_transform(foil, 1, ANGLE, 0, 0));
        TRY(flow, chimflow_add_body(flow, foil, NULL));
        chimflow_outline_destroy(foil);
    }
    TRY(flow, chimflow_advance(flow, end));
    chimflow_load load = load_on(flow, TUNNEL_BODY, CHIMFLOW_END);
    chimflow_destroy(flow);
    return load;
}

int main(int argc, char **argv) {
    int full = wants_full_size(argc, argv, "A C-grid from a Plot3D file against an O-grid.");
    double spacing = full ? 0.025 : 0.05, end = full ? 5 : 1;
    chimflow_load c_grid = run(spacing, 1, end), o_grid = run(spacing, 0, end);
    expect_near(2 * c_grid.fx, 2 * o_grid.fx, 0.02, "C_D on the C-grid, against the O-grid's");
    expect_near(2 * c_grid.fy, 2 * o_grid.fy, 0.03, "C_L on the C-grid, against the O-grid's");
    return finish_report();
}
