/* Motion routines for the library to load. plugin.f90 is its twin. */
#include <chimflow.h>

#ifndef SPEED
#define SPEED 0.5
#endif

/* Rises at the speed that `user` points to, or at SPEED. */
int rise(double t, chimflow_rigid *state, void *user) {
    state->v = user ? *(double *)user : SPEED;
    state->y = state->v * t;
    return 0;
}

int shear(double t, int n, const double *xy, double *uv, void *user) {
    (void)t, (void)user;
    for (int k = 0; k < n; k++) {
        uv[2 * k] = 0.125 * xy[2 * k + 1];
        uv[2 * k + 1] = 0;
    }
    return 0;
}
