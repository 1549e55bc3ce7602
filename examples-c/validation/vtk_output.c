/* Writes VTK files of a known flow under an awkward name, with a rollback in the series, for
 * tests/check_vtk.py to read back. The flow is the shear u = y on a channel with a sliding block.
 */
#include "support/check.h"
#include "support/fields.h"
#include "support/options.h"
#include "support/report.h"
#include "support/scene.h"

static state shear(double t, double x, double y, const void *data) {
    (void)t, (void)x, (void)data;
    return (state){y, 0, 0};
}

static int slide(double t, chimflow_rigid *block, void *user) {
    (void)user;
    block->x += 0.5 * t;
    block->u = 0.5;
    return 0;
}

int main(int argc, char **argv) {
    const char *name = NULL;
    const option options[] = {{"NAME", "the path of the files, less the extension", .text = &name},
                              {0}};
    parse_options(argc, argv, "Writes NAME.vtm and the series NAME.pvd.", options);
    chimflow_solver *flow = create_flow(0.01);
    chimflow_snapshot *snapshot = chimflow_snapshot_create();
    int block;
    TRY(flow, chimflow_add_uniform_background(flow, 0, 0, 2, 1, 60, 30, NULL));
    TRY(flow, chimflow_set_periodic(flow, 0, CHIMFLOW_LEFT));
    TRY(flow, chimflow_set_wall(flow, 0, CHIMFLOW_TOP, 1));
    TRY(flow, chimflow_add_rectangle(flow, 0.4, 0.15, 1.2, 0.85, 32, 28, &block));
    TRY(flow, chimflow_set_rigid_motion(flow, block, slide, NULL));
    set_fields(flow, shear, NULL);

    const double times[] = {0, 0.125, 0.25, 0.375};
    for (int frame = 0; frame < 4; frame++) {
        if (frame) TRY(flow, chimflow_advance(flow, times[frame]));
        TRY(flow, chimflow_append_vtk(flow, name));
        if (frame == 1) TRY(flow, chimflow_save(flow, snapshot));
    }
    TRY(flow, chimflow_restore(flow, snapshot));
    TRY(flow, chimflow_advance(flow, 0.1875));
    TRY(flow, chimflow_append_vtk(flow, name));
    TRY(flow, chimflow_write_vtk(flow, name));

    report_number("field_cells", count_of(flow, CHIMFLOW_COUNT_FIELD_CELLS));
    report_number("fringe_cells", count_of(flow, CHIMFLOW_COUNT_FRINGE_CELLS));
    chimflow_snapshot_destroy(snapshot);
    chimflow_destroy(flow);
    return finish_report();
}
