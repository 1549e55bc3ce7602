/* Hosts that use threads, small stacks, signals and fork, that call back in, and that cancel. */
#define _GNU_SOURCE
#include "harness.h"

#include <pthread.h>
#include <signal.h>
#include <string.h>
#include <sys/wait.h>
#include <unistd.h>

/* LARGE is big enough for the solver to use its workers. */
enum { STEPS = 5, THREADS = 4, LARGE = 6, SMALL_STACK = 256 * 1024 };

static void *run_alone(void *hash) {
    *(uint64_t *)hash = solo_run(1, STEPS);
    return NULL;
}

static void handles_on_threads(void) {
    pthread_t threads[THREADS];
    uint64_t hashes[THREADS];
    for (int k = 0; k < THREADS; k++)
        EXPECT(!pthread_create(&threads[k], NULL, run_alone, &hashes[k]));
    for (int k = 0; k < THREADS; k++)
        EXPECT(!pthread_join(threads[k], NULL) && hashes[k] == solo_run(1, STEPS));
}

/* Meshes a body, steps, and writes every kind of file. */
static void *run_everything(void *hash) {
    chimflow_solver *flow = moving_channel(2);
    chimflow_outline *outline = chimflow_outline_create();
    double matrix[9];
    take_steps(flow, 2, STEPS);
    EXPECT(!chimflow_outline_set_ellipse(outline, 0.5, 0.4));
    MUST(flow, chimflow_replace_body(flow, BODY, outline) || chimflow_advance(flow, 0.04) ||
                   chimflow_get_added_mass(flow, BODY, matrix) ||
                   chimflow_write_vtk(flow, "stack.vtm") ||
                   chimflow_write_png(flow, "stack.png", CHIMFLOW_VORTICITY) ||
                   chimflow_write_checkpoint(flow, "stack.checkpoint") ||
                   chimflow_read_checkpoint(flow, "stack.checkpoint"));
    *(uint64_t *)hash = state_hash(flow) + file_hash("stack.png") + file_hash("stack.checkpoint");
    chimflow_outline_destroy(outline);
    chimflow_destroy(flow);
    return NULL;
}

static void small_stack(void) {
    pthread_attr_t attributes;
    pthread_t thread;
    uint64_t roomy, cramped;
    run_everything(&roomy);
    EXPECT(!pthread_attr_init(&attributes) && !pthread_attr_setstacksize(&attributes, SMALL_STACK));
    EXPECT(!pthread_create(&thread, &attributes, run_everything, &cramped) &&
           !pthread_join(thread, NULL));
    EXPECT(cramped == roomy);
    pthread_attr_destroy(&attributes);
}

static void *intrude(void *flow) {
    EXPECT(chimflow_step(flow, DT) == CHIMFLOW_ERROR_BUSY &&
           strstr(chimflow_message(flow), "in use"));
    EXPECT(chimflow_destroy(flow) == CHIMFLOW_ERROR_BUSY);
    return NULL;
}

/* The handle is certainly in use while this runs. Other handles are free. */
static int drift_and_intrude(double t, chimflow_rigid *state, void *flow) {
    pthread_t thread;
    intrude(flow);
    EXPECT(!pthread_create(&thread, NULL, intrude, flow) && !pthread_join(thread, NULL));
    chimflow_destroy(channel(1));
    return drift(t, state, NULL);
}

static void one_handle_twice(void) {
    chimflow_solver *flow = channel(1);
    MUST(flow, chimflow_set_rigid_motion(flow, BODY, drift_and_intrude, flow));
    take_steps(flow, 1, STEPS);
    EXPECT(state_hash(flow) == solo_run(1, STEPS));
    chimflow_destroy(flow);
}

static void fork_after_threads(void) {
    const uint64_t wanted = solo_run(LARGE, 4);
    chimflow_solver *flow = moving_channel(LARGE);
    MUST(flow, chimflow_set_threads(flow, 2));
    take_steps(flow, LARGE, 2);
    const pid_t child = fork();
    /* A child that hangs is killed, and so fails the test. */
    if (child == 0) alarm(120);
    take_steps(flow, LARGE, 1);
    MUST(flow, chimflow_set_threads(flow, 3));
    take_steps(flow, LARGE, 1);
    EXPECT(state_hash(flow) == wanted && chimflow_destroy(flow) == CHIMFLOW_OK);
    if (child == 0) _exit(verdict());
    int status = -1;
    EXPECT(waitpid(child, &status, 0) == child && status == 0);
}

static volatile sig_atomic_t signals_handled;

static void count_signal(int number) {
    (void)number;
    signals_handled++;
}

/* While the host's only thread blocks a signal, a worker that did not would be given it. */
static void signals_wait_for_the_host(void) {
    const int numbers[] = {SIGINT, SIGTERM, SIGUSR1, SIGALRM, SIGPROF, SIGRTMIN};
    const int count = sizeof numbers / sizeof *numbers;
    sigset_t chosen, mask;
    sigemptyset(&chosen);
    for (int k = 0; k < count; k++) sigaddset(&chosen, numbers[k]);
    EXPECT(!pthread_sigmask(SIG_UNBLOCK, &chosen, NULL));
    chimflow_solver *flow = moving_channel(LARGE);
    MUST(flow, chimflow_set_threads(flow, 2));
    EXPECT(!pthread_sigmask(SIG_BLOCK, &chosen, &mask));
    for (int k = 0; k < count; k++) {
        /* Starting the workers left the host's own mask as it was. */
        EXPECT(!sigismember(&mask, numbers[k]));
        EXPECT(signal(numbers[k], count_signal) != SIG_ERR && !kill(getpid(), numbers[k]));
    }
    take_steps(flow, LARGE, 1);
    chimflow_destroy(flow);
    EXPECT(signals_handled == 0);
    EXPECT(!pthread_sigmask(SIG_UNBLOCK, &chosen, NULL) && signals_handled == count);
    for (int k = 0; k < count; k++) signal(numbers[k], SIG_DFL);
}

static int drift_on_thread(double t, chimflow_rigid *state, void *caller) {
    EXPECT(pthread_equal(pthread_self(), *(pthread_t *)caller));
    return drift(t, state, NULL);
}

static void callbacks_stay_on_the_caller(void) {
    pthread_t caller = pthread_self();
    chimflow_solver *flow = channel(LARGE);
    MUST(flow, chimflow_set_threads(flow, 2) ||
                   chimflow_set_rigid_motion(flow, BODY, drift_on_thread, &caller));
    take_steps(flow, LARGE, 2);
    chimflow_destroy(flow);
}

static int stop_at_third(double t, double dt, void *user) {
    double *seen = user;
    (void)dt;
    seen[1] = t;
    return ++seen[0] == 3;
}

static void cancel(void) {
    chimflow_solver *flow = moving_channel(1);
    double seen[2] = {0, 0}, t;
    MUST(flow, chimflow_set_progress(flow, stop_at_third, seen));
    EXPECT(chimflow_advance(flow, 1) == CHIMFLOW_ERROR_CANCELLED);
    MUST(flow, chimflow_get_time(flow, &t));
    EXPECT(seen[0] == 3 && t == seen[1] && t < 1);
    MUST(flow, chimflow_advance(flow, t + 0.125));
    chimflow_destroy(flow);
}

typedef struct history {
    chimflow_solver *flow;
    double drag, impulse;
    int busy_elsewhere;
} history;

static void *ask_the_time(void *user) {
    history *seen = user;
    double t;
    seen->busy_elsewhere = chimflow_get_time(seen->flow, &t) == CHIMFLOW_ERROR_BUSY;
    return NULL;
}

static int record(double t, double dt, void *user) {
    history *seen = user;
    chimflow_load load;
    pthread_t other;
    double now, matrix[9];
    int warnings;
    MUST(seen->flow, chimflow_get_time(seen->flow, &now) ||
                         chimflow_get_load(seen->flow, BODY, CHIMFLOW_END, &load) ||
                         chimflow_get_added_mass(seen->flow, BODY, matrix) ||
                         chimflow_get_warning_count(seen->flow, &warnings));
    EXPECT(now == t && state_hash(seen->flow) != 0);
    seen->drag = load.fx, seen->impulse += dt * load.fx;
    EXPECT(chimflow_probe(seen->flow, 99, 0, CHIMFLOW_SPEED, &now) != CHIMFLOW_OK);
    EXPECT(chimflow_step(seen->flow, dt) == CHIMFLOW_ERROR_BUSY);
    EXPECT(chimflow_set_viscosity(seen->flow, 1) == CHIMFLOW_ERROR_BUSY);
    EXPECT(chimflow_destroy(seen->flow) == CHIMFLOW_ERROR_BUSY);
    EXPECT(!pthread_create(&other, NULL, ask_the_time, seen) && !pthread_join(other, NULL));
    EXPECT(seen->busy_elsewhere);
    return 0;
}

/* The progress callback may read the solver, which changes no bit, and may not change it. */
static void queries_in_the_progress_callback(void) {
    history seen = {moving_channel(1), 0, 0, 0};
    chimflow_solver *unwatched = moving_channel(1);
    chimflow_load end;
    MUST(seen.flow, chimflow_set_progress(seen.flow, record, &seen) ||
                        chimflow_advance(seen.flow, 0.5) ||
                        chimflow_get_load(seen.flow, BODY, CHIMFLOW_END, &end));
    MUST(unwatched, chimflow_advance(unwatched, 0.5));
    EXPECT(seen.drag == end.fx && seen.impulse > 0);
    EXPECT(state_hash(seen.flow) == state_hash(unwatched));
    chimflow_destroy(seen.flow);
    chimflow_destroy(unwatched);
}

int main(void) {
    handles_on_threads();
    small_stack();
    one_handle_twice();
    fork_after_threads();
    signals_wait_for_the_host();
    callbacks_stay_on_the_caller();
    cancel();
    queries_in_the_progress_callback();
    return verdict();
}
