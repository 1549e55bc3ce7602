/* Rollback, clones and checkpoints must give back the very same bits, whatever happened between. */
#define _XOPEN_SOURCE 700

#include "support/check.h"
#include "support/fields.h"
#include "support/options.h"
#include "support/report.h"
#include "support/scene.h"

#include <inttypes.h>
#include <math.h>
#include <string.h>
#include <sys/wait.h>
#include <unistd.h>

enum { BODY = 1 };
static const double DT = 0.015;

static chimflow_solver *create(void) {
    chimflow_solver *flow = create_flow(0.01);
    TRY(flow, chimflow_add_uniform_background(flow, -4, -4, 8, 4, 60, 40, NULL));
    add_ring(flow, 0, 0, 0.5, 2.2, 64, 0.03, 0.2);
    set_stream(flow, 1);
    return flow;
}

/* Accelerates the body across the stream for some steps, and returns the fingerprint. */
static uint64_t push(chimflow_solver *flow, double acceleration, int steps) {
    while (steps--) {
        chimflow_rigid body;
        TRY(flow, chimflow_get_rigid(flow, BODY, &body));
        body.y += DT * (body.v + DT * acceleration / 2);
        body.v += DT * acceleration;
        TRY(flow, chimflow_set_rigid_target(flow, BODY, &body));
        TRY(flow, chimflow_step(flow, DT));
    }
    return fingerprint(flow, BODY);
}

static uint64_t motion_a(chimflow_solver *flow) { return push(flow, 2, 3); }

static int changed_holes(const cells *before, chimflow_solver *flow) {
    cells now = read_cells(flow, 0);
    int changed = 0;
    for (int k = 0; k < now.count; k++)
        changed += (now.role[k] == CHIMFLOW_HOLE) != (before->role[k] == CHIMFLOW_HOLE);
    free_cells(&now);
    return changed;
}

/* Two refusals: one found before any work, and one after the mesh has moved. */
static int fail_steps(chimflow_solver *flow) {
    enum { ENOUGH = 1000 };
    int too_long = chimflow_step(flow, 1e4 * DT) == CHIMFLOW_ERROR_STEP_TOO_LONG;
    chimflow_rigid body;
    TRY(flow, chimflow_get_rigid(flow, BODY, &body));
    body.y += DT * body.v / 2;
    body.v = 0;
    TRY(flow, chimflow_set_rigid_target(flow, BODY, &body));
    TRY(flow, chimflow_set_max_iterations(flow, 1));
    int unconverged = chimflow_step(flow, DT) == CHIMFLOW_ERROR_NOT_CONVERGED;
    TRY(flow, chimflow_set_max_iterations(flow, ENOUGH));
    return too_long && unconverged;
}

/* Runs this program again, to resume from the checkpoint and compare with `expected`. */
static int resumes_in_new_process(char *program, const char *path, uint64_t expected) {
    char hash[24];
    snprintf(hash, sizeof hash, "%" PRIx64, expected);
    fflush(stdout);
    pid_t child = fork();
    if (child == 0) {
        execlp(program, program, "--resume", path, "--expect", hash, (char *)NULL);
        _exit(127);
    }
    int status;
    return child > 0 && waitpid(child, &status, 0) == child && status == 0;
}

static int resume(const char *path, const char *expected) {
    chimflow_solver *flow = chimflow_create();
    TRY(flow, chimflow_read_checkpoint(flow, path));
    int same = motion_a(flow) == strtoull(expected, NULL, 16);
    chimflow_destroy(flow);
    return same ? EXIT_SUCCESS : EXIT_FAILURE;
}

static void no_motion_is_zero_motion(void) {
    chimflow_solver *left_alone = create(), *held = create();
    chimflow_rigid rest;
    TRY(held, chimflow_get_rigid(held, BODY, &rest));
    for (int step = 0; step < 10; step++) {
        TRY(left_alone, chimflow_step(left_alone, DT));
        TRY(held, chimflow_set_rigid_target(held, BODY, &rest));
        TRY(held, chimflow_step(held, DT));
    }
    expect_true(fingerprint(left_alone, BODY) == fingerprint(held, BODY),
                "no motion gives the bits of zero motion");
    chimflow_destroy(left_alone);
    chimflow_destroy(held);
}

int main(int argc, char **argv) {
    const char *checkpoint = NULL, *expected = "";
    int full = 0;
    const option options[] = {
        {"--full", "the same as without", .flag = &full},
        {"--resume", "only go on from this checkpoint", .text = &checkpoint},
        {"--expect", "the fingerprint that must then result", .text = &expected},
        {0}};
    parse_options(argc, argv, "Bit-exact rollback, cloning and restart.", options);
    if (checkpoint) return resume(checkpoint, expected);

    chimflow_solver *flow = create(), *copy;
    chimflow_snapshot *snapshot = chimflow_snapshot_create();
    uint64_t saved = push(flow, 1, 20);
    TRY(flow, chimflow_save(flow, snapshot));
    TRY(flow, chimflow_clone(flow, &copy));
    TRY(flow, chimflow_write_checkpoint(flow, "rollback.checkpoint"));
    uint64_t first = motion_a(flow);
    cells after_a = read_cells(flow, 0);

    TRY(flow, chimflow_restore(flow, snapshot));
    expect_true(fingerprint(flow, BODY) == saved, "a restore gives the saved bits");
    expect_true(push(flow, -4, 25) != first, "motion B gives other bits than motion A");
    expect_at_least(changed_holes(&after_a, flow), 1, "holes that motion B changes");
    TRY(flow, chimflow_restore(flow, snapshot));
    expect_true(motion_a(flow) == first, "motion A again: identical bits");

    TRY(flow, chimflow_restore(flow, snapshot));
    expect_true(fail_steps(flow), "a step too long and an unconverged step are refused");
    expect_true(motion_a(flow) == first, "motion A after them, with no restore: identical bits");
    expect_true(motion_a(copy) == first, "motion A on a clone: identical bits");
    expect_true(resumes_in_new_process(argv[0], "rollback.checkpoint", first),
                "motion A from a checkpoint in a new process: identical bits");
    no_motion_is_zero_motion();

    remove("rollback.checkpoint");
    free_cells(&after_a);
    chimflow_snapshot_destroy(snapshot);
    chimflow_destroy(copy);
    chimflow_destroy(flow);
    return finish_report();
}
