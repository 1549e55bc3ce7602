/* The benchmarks of a body in a channel with a parabolic inflow, whose mean speed is read from
 * `mean_speed` as long as the solver lives. The body is block 1. */
#ifndef SUPPORT_CHANNELS_H
#define SUPPORT_CHANNELS_H

#include <chimflow.h>

#define CHANNEL_HEIGHT 0.41
#define CHANNEL_DIAMETER 0.1

/* The inflow of both, as a callback whose last argument points to the mean speed. */
int channel_parabola(double t, int n, const double *xy, double *uv, void *mean_speed);

/* The cylinder of Schaefer & Turek (1996), with `across` cells across the channel. */
chimflow_solver *create_dfg(double *mean_speed, int across);

/* The cylinder with a rigid flag of Turek & Hron (2006), with `across` cells a diameter near it. */
chimflow_solver *create_turek_hron(double *mean_speed, int across);

/* Left alone, the shedding of CFD3 takes 8 s to grow. Sliding the wall to and fro at about its
 * frequency for four periods halves that, and leaves no trace in the periodic flow. */
void provoke_shedding(chimflow_solver *flow);

#endif
