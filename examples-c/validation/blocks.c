/* Ways to combine blocks, each checked against a plainer set-up of the same flow. */
#include "support/check.h"
#include "support/fields.h"
#include "support/options.h"
#include "support/report.h"
#include "support/scene.h"
#include "support/tunnel.h"

#include <math.h>

static int count_role(chimflow_solver *flow, int block, int role) {
    cells c = read_cells(flow, block);
    int count = 0;
    for (int k = 0; k < c.count; k++) count += c.role[k] == role;
    free_cells(&c);
    return count;
}

static int heave(double t, chimflow_rigid *pose, void *user) {
    (void)user;
    pose->y += 0.4 * (1 - cos(t));
    pose->v = 0.4 * sin(t);
    return 0;
}

/* A heaving cylinder at Re 100 on a background `coarsening` times coarser than its block's outer
 * cells. One block for each halving of the cell size bridges the two, covers the wake and follows.
 */
static chimflow_solver *heaving(double spacing, int coarsening, double end) {
    chimflow_solver *flow = create_flow(0.01);
    int across = (int)lround(12 / spacing) / coarsening;
    TRY(flow, chimflow_add_uniform_background(flow, -6, -6, 12, 6, across * 3 / 2, across, NULL));
    set_stream(flow, 1);
    int body = add_ring(flow, 0, 0, 0.5, 1.3, (int)lround(8 / spacing), spacing / 5, spacing);
    TRY(flow, chimflow_set_rigid_motion(flow, body, heave, NULL));
    for (int level = 1; level < coarsening; level *= 2) {
        double half = 0.8 + 1.2 * level;
        int block, lines = (int)lround(half / (level * spacing));
        TRY(flow, chimflow_add_rectangle(flow, -half, -half, 2 * half, half, 3 * lines, 2 * lines,
                                         &block) ||
                      chimflow_follow(flow, block, body, 0));
    }
    TRY(flow, chimflow_advance(flow, end));
    return flow;
}

static void nested_blocks_follow(double spacing, double end) {
    chimflow_solver *plain = heaving(spacing, 1, end), *nested = heaving(spacing, 4, end);
    chimflow_load wanted = load_on(plain, 1, CHIMFLOW_END), ours = load_on(nested, 1, CHIMFLOW_END);
    expect_at_most(hypot(ours.fx - wanted.fx, ours.fy - wanted.fy) / hypot(wanted.fx, wanted.fy),
                   0.01, "nested: distance of the force from a fine background's");
    /* The inner block's hole lies behind the body too, where only the finer block can have cut it.
     */
    cells outer = read_cells(nested, 3);
    double y = 0.4 * (1 - cos(end)), middle = 0;
    int solved_twice = 0;
    for (int k = 0; k < outer.count; k++) {
        int deep_inside = hypot(outer.xy[2 * k] - 2, outer.xy[2 * k + 1] - y) < 0.5;
        solved_twice += deep_inside && outer.role[k] == CHIMFLOW_FIELD;
        middle += outer.xy[2 * k + 1] / outer.count;
    }
    expect_true(solved_twice == 0, "nested: the finer block wins");
    expect_near(middle, y, 1e-10, "nested: the height of a block that follows");
    TRY(nested, chimflow_write_roles_png(nested, "blocks.png"));
    free_cells(&outer);
    chimflow_destroy(plain);
    chimflow_destroy(nested);
}

static int cruise(double t, chimflow_rigid *pose, void *user) {
    (void)user;
    pose->x += t;
    pose->u = 1;
    return 0;
}

/* The drag of a cylinder in a periodic channel from x = -4 to 4, 2 after it set off from `start`.
 */
static double drag_in_channel(double spacing, double start) {
    chimflow_solver *flow = create_flow(0.01);
    int lines = (int)lround(4 / spacing);
    TRY(flow, chimflow_add_uniform_background(flow, -4, -2, 4, 2, 2 * lines, lines, NULL) ||
                  chimflow_set_periodic(flow, 0, CHIMFLOW_LEFT) ||
                  chimflow_set_tolerance(flow, 1e-6));
    int body = add_ring(flow, start, 0.13, 0.5, 1.3, 2 * lines, spacing / 5, spacing);
    TRY(flow, chimflow_set_rigid_motion(flow, body, cruise, NULL) || chimflow_advance(flow, 2));
    double drag = load_on(flow, body, CHIMFLOW_END).fx;
    chimflow_destroy(flow);
    return drag;
}

/* The drag of a plate of length 1 and thickness 0.005 across a stream at Re 20. */
static double drag_of_plate(double spacing) {
    chimflow_solver *flow = create_tunnel(0.05, spacing, -1.3, -1.8, 1.3, 1.8, 3);
    chimflow_outline *plate = chimflow_outline_create();
    const double xy[] = {0.01, -0.5, 0.015, -0.5, 0.015, 0.5, 0.01, 0.5};
    TRY_OUTLINE(plate, chimflow_outline_set_polygon(plate, 4, xy));
    TRY(flow, chimflow_add_body(flow, plate, NULL) || chimflow_advance(flow, 1));
    expect_at_least(count_role(flow, 0, CHIMFLOW_HOLE), 1 / spacing,
                    "thin plate: holes in cells %.0f times its thickness", spacing / 0.005);
    double drag = load_on(flow, TUNNEL_BODY, CHIMFLOW_END).fx;
    chimflow_outline_destroy(plate);
    chimflow_destroy(flow);
    return drag;
}

int main(int argc, char **argv) {
    int full = wants_full_size(argc, argv, "Nested, following and periodic blocks; a thin body.");
    double spacing = full ? 0.05 : 0.1;
    nested_blocks_follow(spacing, full ? 6 : 2);
    expect_near(drag_in_channel(spacing, 2.53), drag_in_channel(spacing, -1.47), 1e-4,
                "periodic: drag after crossing the side, against the same in the middle");
    double coarse = drag_of_plate(spacing), fine = drag_of_plate(spacing / 2);
    expect_near(coarse, fine, 0.02, "thin plate: drag, against cells half the size");
    return finish_report();
}
