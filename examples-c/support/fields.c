#include "fields.h"

#include "check.h"
#include "report.h"
#include "scene.h"

#include <math.h>
#include <stdlib.h>

static int block_count(chimflow_solver *flow) {
    int count;
    TRY(flow, chimflow_get_block_count(flow, &count));
    return count;
}

cells read_cells(chimflow_solver *flow, int block) {
    int ni, nj;
    TRY(flow, chimflow_get_cells(flow, block, &ni, &nj));
    int n = ni * nj;
    double *numbers = allocate(n, 7 * sizeof(double));
    cells c = {.count = n,
               .xy = numbers,
               .uv = numbers + 2 * n,
               .p = numbers + 4 * n,
               .area = numbers + 5 * n,
               .weight = numbers + 6 * n,
               .role = allocate(n, sizeof(int))};
    TRY(flow, chimflow_get_centres(flow, block, n, c.xy));
    TRY(flow, chimflow_get_velocity(flow, block, n, c.uv));
    TRY(flow, chimflow_get_field(flow, block, CHIMFLOW_PRESSURE, n, c.p));
    TRY(flow, chimflow_get_areas(flow, block, n, c.area));
    TRY(flow, chimflow_get_weights(flow, block, n, c.weight));
    TRY(flow, chimflow_get_roles(flow, block, n, c.role));
    return c;
}

void free_cells(cells *c) {
    free(c->xy);
    free(c->role);
    *c = (cells){0};
}

void set_fields(chimflow_solver *flow, formula exact, const void *data) {
    double t = time_of(flow);
    for (int block = 0; block < block_count(flow); block++) {
        cells c = read_cells(flow, block);
        for (int k = 0; k < c.count; k++) {
            state s = exact(t, c.xy[2 * k], c.xy[2 * k + 1], data);
            c.uv[2 * k] = s.u;
            c.uv[2 * k + 1] = s.v;
            c.p[k] = s.p;
        }
        TRY(flow, chimflow_set_velocity(flow, block, c.count, c.uv));
        TRY(flow, chimflow_set_pressure(flow, block, c.count, c.p));
        free_cells(&c);
    }
}

/* The errors with `level` taken off the pressure; `mean` receives the mean pressure error left. */
static errors errors_about(chimflow_solver *flow, formula exact, const void *data, double level,
                           double *mean) {
    errors e = {0};
    double t = time_of(flow), area = 0, p_sum = 0;
    for (int block = 0; block < block_count(flow); block++) {
        cells c = read_cells(flow, block);
        for (int k = 0; k < c.count; k++) {
            if (c.role[k] == CHIMFLOW_HOLE) continue;
            state s = exact(t, c.xy[2 * k], c.xy[2 * k + 1], data);
            double du = c.uv[2 * k] - s.u, dv = c.uv[2 * k + 1] - s.v, dp = c.p[k] - s.p - level;
            double share = c.weight[k] * c.area[k];
            area += share;
            p_sum += share * dp;
            e.u_l2 += share * du * du;
            e.p_l2 += share * dp * dp;
            e.velocity_max = worst(e.velocity_max, hypot(du, dv));
            e.p_max = worst(e.p_max, fabs(dp));
        }
        free_cells(&c);
    }
    *mean = p_sum / area;
    e.u_l2 = sqrt(e.u_l2);
    e.p_l2 = sqrt(e.p_l2);
    return e;
}

errors measure_errors(chimflow_solver *flow, formula exact, const void *data) {
    double level, left;
    errors_about(flow, exact, data, 0, &level);
    return errors_about(flow, exact, data, level, &left);
}

double velocity_difference(chimflow_solver *a, chimflow_solver *b) {
    double sum = 0, count = 0;
    for (int block = 0; block < block_count(a); block++) {
        cells first = read_cells(a, block), second = read_cells(b, block);
        for (int k = 0; k < 2 * first.count; k++) {
            if (first.role[k / 2] != CHIMFLOW_FIELD || second.role[k / 2] != CHIMFLOW_FIELD)
                continue;
            sum += pow(first.uv[k] - second.uv[k], 2);
            count += 0.5;
        }
        free_cells(&first);
        free_cells(&second);
    }
    return sqrt(sum / count);
}

/* One round of the FNV-1a hash. */
static void mix(uint64_t *hash, const void *data, size_t bytes) {
    for (const unsigned char *byte = data; bytes--; byte++) *hash = (*hash ^ *byte) * 0x100000001b3;
}

uint64_t fingerprint(chimflow_solver *flow, int body) {
    uint64_t hash = 0xcbf29ce484222325;
    double t = time_of(flow);
    chimflow_load loads[] = {load_on(flow, body, CHIMFLOW_END), load_on(flow, body, CHIMFLOW_MEAN)};
    mix(&hash, &t, sizeof t);
    mix(&hash, loads, sizeof loads);
    for (int block = 0; block < block_count(flow); block++) {
        cells c = read_cells(flow, block);
        size_t n = (size_t)c.count;
        mix(&hash, c.xy, 2 * n * sizeof *c.xy);
        mix(&hash, c.uv, 2 * n * sizeof *c.uv);
        mix(&hash, c.p, n * sizeof *c.p);
        mix(&hash, c.role, n * sizeof *c.role);
        free_cells(&c);
    }
    return hash;
}
