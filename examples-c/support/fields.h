/* Whole fields: setting them from a formula, and measuring them against one or against each other.
 */
#ifndef SUPPORT_FIELDS_H
#define SUPPORT_FIELDS_H

#include <chimflow.h>
#include <stdint.h>

typedef struct state {
    double u, v, p;
} state;

typedef state (*formula)(double t, double x, double y, const void *data);

/* A copy of the cells of one block. */
typedef struct cells {
    int count;
    double *xy, *uv, *p, *area, *weight;
    int *role;
} cells;

cells read_cells(chimflow_solver *flow, int block);
void free_cells(cells *c);

/* Sets velocity and pressure in all blocks. */
void set_fields(chimflow_solver *flow, formula exact, const void *data);

/* L2 norms count overlapping cells by their weights; maxima cover field and fringe cells.
 * Pressure is compared up to a constant. */
typedef struct errors {
    double u_l2, p_l2, velocity_max, p_max;
} errors;

errors measure_errors(chimflow_solver *flow, formula exact, const void *data);

/* The rms velocity difference of two solvers on the same meshes, over cells solved in both. */
double velocity_difference(chimflow_solver *a, chimflow_solver *b);

/* A hash of the bits of the time, every block's cells and the loads on `body`. */
uint64_t fingerprint(chimflow_solver *flow, int body);

#endif
