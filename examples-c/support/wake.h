/* The benchmark: a cylinder of diameter 1 in a stream of speed 1 at Re 200, in [-8, 16] x [-8, 8].
 * A fixed cylinder is spun briefly to start the shedding; a moving one follows
 * y = 0.25 sin(2 pi 0.2 t). */
#ifndef SUPPORT_WAKE_H
#define SUPPORT_WAKE_H

#include "series.h"

#include <chimflow.h>

enum { WAKE_BODY = 1 };
enum { DRAG, LIFT };

typedef struct wake {
    chimflow_solver *flow;
    int moving;
    double sliding;         /* the wall's present speed */
    series coefficients[2]; /* DRAG and LIFT at the end of every step */
} wake;

/* `refine` multiplies the cell counts, 80 x 53 and 128 x 64, in each direction. */
wake create_wake(int moving, double refine);
void destroy_wake(wake *w);

/* Takes one step and records its coefficients. */
void step_wake(wake *w, double dt);
/* Runs to `end` in steps no longer than `dt`, or at the stable step if `dt` is 0. */
void run_wake(wake *w, double end, double dt);

/* The last whole periods of the motion or of the lift, at most `periods` of them. */
span wake_periods(const wake *w, int periods);

#endif
