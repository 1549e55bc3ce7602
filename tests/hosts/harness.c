#include "harness.h"

#include <stdio.h>
#include <stdlib.h>

static int failures;

void expect(int holds, const char *text, const char *file, int line) {
    if (holds) return;
    printf("%s:%d: expected %s\n", file, line, text);
    fflush(stdout);
    failures++;
}

void must(chimflow_solver *flow, int status, const char *file, int line) {
    if (status == CHIMFLOW_OK) return;
    printf("%s:%d: status %d: %s\n", file, line, status, chimflow_message(flow));
    exit(1);
}

int verdict(void) { return failures > 0; }

chimflow_solver *channel(int refine) {
    chimflow_solver *flow = chimflow_create();
    MUST(flow,
         chimflow_add_uniform_background(flow, -3.75, -3.75, 5.25, 3.75, refine * BOX_NI,
                                         refine * BOX_NJ, NULL) ||
             chimflow_add_polar(flow, 0, 0, 0.5, 2.75, refine * AROUND, refine * RADIAL, 3, NULL) ||
             chimflow_set_inflow(flow, BOX, CHIMFLOW_LEFT, 1, 0) ||
             chimflow_set_outflow(flow, BOX, CHIMFLOW_RIGHT, 0) ||
             chimflow_set_slip(flow, BOX, CHIMFLOW_BOTTOM) ||
             chimflow_set_slip(flow, BOX, CHIMFLOW_TOP) || chimflow_set_viscosity(flow, 0.03125) ||
             chimflow_set_uniform_velocity(flow, 1, 0));
    return flow;
}

int drift(double t, chimflow_rigid *state, void *user) {
    (void)user;
    state->y = 0.5 * t;
    state->v = 0.5;
    return 0;
}

chimflow_solver *moving_channel(int refine) {
    chimflow_solver *flow = channel(refine);
    MUST(flow, chimflow_set_rigid_motion(flow, BODY, drift, NULL));
    return flow;
}

void take_steps(chimflow_solver *flow, int refine, int steps) {
    for (int k = 0; k < steps; k++) MUST(flow, chimflow_step(flow, DT / refine));
}

uint64_t solo_run(int refine, int steps) {
    chimflow_solver *flow = moving_channel(refine);
    take_steps(flow, refine, steps);
    const uint64_t hash = state_hash(flow);
    chimflow_destroy(flow);
    return hash;
}

static void mix(uint64_t *hash, const void *data, size_t size) {
    const unsigned char *bytes = data;
    for (size_t k = 0; k < size; k++) *hash = (*hash ^ bytes[k]) * 0x100000001b3u;
}

/* Mixes in a call's status and, if it succeeded, what it wrote. */
static void mix_result(uint64_t *hash, int status, const void *data, size_t size) {
    mix(hash, &status, sizeof status);
    if (status == CHIMFLOW_OK) mix(hash, data, size);
}

static void mix_block(uint64_t *hash, chimflow_solver *flow, int block) {
    int ni = 0, nj = 0, boundary = 0;
    MUST(flow, chimflow_get_cells(flow, block, &ni, &nj));
    const int n = ni * nj, vertices = (ni + 1) * (nj + 1);
    const size_t scalars = (size_t)n * sizeof(double),
                 pairs = (size_t)vertices * 2 * sizeof(double);
    void *room = malloc(pairs);
    if (!room) abort();
    mix_result(hash, chimflow_get_vertices(flow, block, vertices, room), room, pairs);
    mix_result(hash, chimflow_get_velocity(flow, block, n, room), room, 2 * scalars);
    mix_result(hash, chimflow_get_field(flow, block, CHIMFLOW_PRESSURE, n, room), room, scalars);
    mix_result(hash, chimflow_get_roles(flow, block, n, room), room, (size_t)n * sizeof(int));
    mix_result(hash, chimflow_get_rigid(flow, block, room), room, sizeof(chimflow_rigid));
    for (int when = CHIMFLOW_END; when <= CHIMFLOW_MEAN; when++)
        mix_result(hash, chimflow_get_load(flow, block, when, room), room, sizeof(chimflow_load));
    for (int side = CHIMFLOW_I_MIN; side <= CHIMFLOW_J_MAX; side++)
        mix_result(hash, chimflow_get_boundary(flow, block, side, &boundary), &boundary,
                   sizeof boundary);
    free(room);
}

uint64_t state_hash(chimflow_solver *flow) {
    uint64_t hash = 1;
    double t = 0;
    int blocks = 0;
    MUST(flow, chimflow_get_time(flow, &t) || chimflow_get_block_count(flow, &blocks));
    mix(&hash, &t, sizeof t);
    for (int block = 0; block < blocks; block++) mix_block(&hash, flow, block);
    return hash;
}

uint64_t file_hash(const char *path) {
    FILE *file = fopen(path, "rb");
    if (!file) return 0;
    uint64_t hash = 1;
    char piece[4096];
    for (size_t n; (n = fread(piece, 1, sizeof piece, file)) > 0;) mix(&hash, piece, n);
    fclose(file);
    return hash;
}
