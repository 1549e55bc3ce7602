/* Five steady flows, for validation and for the benchmarks. */
#ifndef SUPPORT_STEADY_CASES_H
#define SUPPORT_STEADY_CASES_H

#include <chimflow.h>

/* The size of the cells near the cylinder, before they are refined. */
#define CYLINDER_SPACING 0.08

typedef struct steady_case {
    const char *name, *title;
    /* The fluid at rest, on a mesh whose cell counts `refine` multiplies in each direction. */
    chimflow_solver *(*create)(double refine);
    /* The block whose load is read. */
    int body;
    /* The time in which the fluid passes the body. */
    double passage;
} steady_case;

enum { DFG, CFD2, CYLINDER, CAVITY, NACA, STEADY_CASES };
extern const steady_case steady_cases[STEADY_CASES];

/* The load on the body. In the cavity it is that on the lid, since those on all walls cancel. */
chimflow_load load_of(chimflow_solver *flow, const steady_case *which);

/* The distance between two forces, over the size of the second. */
double force_error(chimflow_load ours, chimflow_load wanted);

/* Marches until the force has been within `share` of the `steady` one at the ends of two passages
 * running, or for 1,000 passages. Returns the error at the end. */
double march_to(chimflow_solver *flow, const steady_case *which, chimflow_load steady,
                double share);

/* Lengthens a body and its block by a `share` along x, about its pivot. */
void lengthen(chimflow_solver *flow, int body, double share);

#endif
