/* A host that asks for too much, or runs out of memory or disk, gets a status and lives on. */
#define _GNU_SOURCE
#include "harness.h"

#include <limits.h>
#include <malloc.h>
#include <signal.h>
#include <stdio.h>
#include <string.h>
#include <sys/resource.h>
#include <unistd.h>

static void limit(int resource, rlim_t value) {
    struct rlimit limits;
    EXPECT(!getrlimit(resource, &limits));
    limits.rlim_cur = value < limits.rlim_max ? value : limits.rlim_max;
    EXPECT(!setrlimit(resource, &limits));
}

static rlim_t address_space(void) {
    unsigned long pages = 0;
    FILE *file = fopen("/proc/self/statm", "r");
    EXPECT(fscanf(file, "%lu", &pages) == 1);
    fclose(file);
    return pages * sysconf(_SC_PAGESIZE);
}

static void absurd_sizes(void) {
    const int too_much = CHIMFLOW_ERROR_OUT_OF_MEMORY;
    chimflow_solver *flow = chimflow_create();
    chimflow_outline *outline = chimflow_outline_create();
    EXPECT(chimflow_add_uniform_background(flow, 0, 0, 1, 1, INT_MAX, INT_MAX, NULL) == too_much);
    EXPECT(strstr(chimflow_message(flow), "limit") != NULL);
    EXPECT(chimflow_add_stretched_background(flow, 0, 0, 1, 1, 0, 0, 1, 1, 1e-300, 1.1, NULL) ==
           too_much);
    EXPECT(chimflow_add_stretched_background(flow, 0, 0, 1, 1, 0, 0, 1, 1, 1e-6, 1.1, NULL) ==
           too_much);
    EXPECT(chimflow_add_polar(flow, 0, 0, 1, 2, INT_MAX, 3, 1, NULL) == too_much);
    EXPECT(chimflow_add_rectangle(flow, 0, 0, 1, 1, 1000000, 1000000, NULL) == too_much);
    EXPECT(chimflow_add_block(flow, 65536, 65536, &(double){0}, NULL) == too_much);
    EXPECT(!chimflow_outline_set_ellipse(outline, 1, 1) &&
           !chimflow_outline_set_outer_spacing(outline, 1e-9));
    EXPECT(chimflow_add_body(flow, outline, NULL) != CHIMFLOW_OK);
    EXPECT(chimflow_set_threads(flow, INT_MAX) != CHIMFLOW_OK);
    EXPECT(chimflow_set_picture_width(flow, INT_MAX) != CHIMFLOW_OK);
    chimflow_outline_destroy(outline);
    chimflow_destroy(flow);
}

/* Raises a cap on memory little by little, so that each large allocation in turn is the one that
 * fails, and repeats each call until it succeeds. The result is that of a run without a cap. */
static void memory_cap(void) {
    enum { REFINE = 6, RISE = 384 * 1024, CALLS = 6 };
    int refusals = 0;
    /* Large arrays then go back to the system, and are not there to be handed out again. */
    mallopt(M_MMAP_THRESHOLD, 64 * 1024);
    chimflow_solver *flow = chimflow_create(), *copy = NULL, *free_run = NULL;
    for (int capped = 1; capped >= 0; capped--) {
        MUST(flow, chimflow_set_viscosity(flow, 0.01));
        rlim_t cap = capped ? address_space() + RISE : RLIM_INFINITY;
        for (int call = 0; call < CALLS;) {
            limit(RLIMIT_AS, cap);
            const int status =
                call == 0 ? chimflow_add_uniform_background(flow, -4, -4, 4, 4, 32 * REFINE,
                                                            32 * REFINE, NULL)
                : call == 1
                    ? chimflow_add_polar(flow, 0, 0, 0.5, 1.5, 40 * REFINE, 8 * REFINE, 3, NULL)
                : call == 2 ? chimflow_set_rigid_motion(flow, BODY, drift, NULL)
                : call == 3 ? chimflow_check(flow)
                : call == 4 ? chimflow_step(flow, DT / REFINE)
                            : chimflow_clone(flow, capped ? &copy : &free_run);
            limit(RLIMIT_AS, RLIM_INFINITY);
            if (capped && status == CHIMFLOW_ERROR_OUT_OF_MEMORY) {
                cap += RISE + refusals++ * 4096;
            } else {
                MUST(flow, status);
                call++;
            }
        }
        chimflow_destroy(flow);
        flow = chimflow_create();
    }
    EXPECT(refusals > 10 && state_hash(copy) == state_hash(free_run));
    chimflow_destroy(flow);
    chimflow_destroy(copy);
    chimflow_destroy(free_run);
}

/* A limit on the size of files stands in for a full disk: both make a write fail part-way. */
static void full_disk(void) {
    const char *paths[] = {"full.checkpoint", "full.png", "full.vtm", "full.pvd"};
    chimflow_solver *flow = moving_channel(1);
    uint64_t before[4];
    signal(SIGXFSZ, SIG_IGN);
    for (int full = 0; full <= 1; full++) {
        const int wanted = full ? CHIMFLOW_ERROR_IO : CHIMFLOW_OK;
        take_steps(flow, 1, 1);
        limit(RLIMIT_FSIZE, full ? 2000 : RLIM_INFINITY);
        const int statuses[] = {chimflow_write_checkpoint(flow, paths[0]),
                                chimflow_write_png(flow, paths[1], CHIMFLOW_SPEED),
                                chimflow_write_vtk(flow, paths[2]),
                                chimflow_append_vtk(flow, paths[3])};
        limit(RLIMIT_FSIZE, RLIM_INFINITY);
        for (int k = 0; k < 4; k++) {
            if (!full) before[k] = file_hash(paths[k]);
            EXPECT(statuses[k] == wanted && before[k] && file_hash(paths[k]) == before[k]);
        }
    }
    EXPECT(strstr(chimflow_message(flow), "full") && state_hash(flow) == solo_run(1, 2));
    chimflow_destroy(flow);
}

int main(void) {
    memory_cap();
    absurd_sizes();
    full_disk();
    return verdict();
}
