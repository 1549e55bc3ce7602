/* Memory does not grow over 1,000 cycles of creating, using and destroying every kind of handle.
 *
 * Usage: cycles PLUGIN */
#include "harness.h"

#include <malloc.h>

static size_t memory_in_use(void) {
    const struct mallinfo2 memory = mallinfo2();
    return memory.uordblks + memory.hblkhd;
}

static void cycle(const char *plugin) {
    const double line[] = {0, 0, 1, 0, 2, 0};
    chimflow_solver *flow = channel(1), *copy = NULL;
    chimflow_snapshot *snapshot = chimflow_snapshot_create();
    chimflow_outline *outline = chimflow_outline_create();
    chimflow_accelerator *accelerator = chimflow_accelerator_create();
    chimflow_mapping *mapping = chimflow_mapping_create();
    MUST(flow, chimflow_load_rigid_motion(flow, BODY, plugin, "rise", NULL) ||
                   chimflow_set_threads(flow, 2) || chimflow_save(flow, snapshot) ||
                   chimflow_step(flow, DT) || chimflow_clone(flow, &copy));
    EXPECT(chimflow_step(flow, -1) && !chimflow_outline_set_ellipse(outline, 1, 2));
    EXPECT(!chimflow_accelerator_start(accelerator, CHIMFLOW_IQN_ILS, 10));
    EXPECT(!chimflow_mapping_set_beam(mapping, 3, line, 3, line));
    EXPECT(!chimflow_destroy(flow) && !chimflow_destroy(copy) &&
           !chimflow_snapshot_destroy(snapshot) && !chimflow_outline_destroy(outline) &&
           !chimflow_accelerator_destroy(accelerator) && !chimflow_mapping_destroy(mapping));
}

int main(int argc, char **argv) {
    if (argc != 2) return 2;
    for (int k = 0; k < 20; k++) cycle(argv[1]);
    const size_t before = memory_in_use();
    for (int k = 0; k < 1000; k++) cycle(argv[1]);
    /* The allocator's own tables may grow a little, but the smallest leak would be 32 bytes a
     * cycle. */
    EXPECT(memory_in_use() < before + 16 * 1000);
    return verdict();
}
