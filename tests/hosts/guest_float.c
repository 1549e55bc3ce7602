/* A host with traps, flush-to-zero or another rounding mode gets no signal and the same bits, and
 * keeps its settings and its flags, also in its callbacks. */
#define _GNU_SOURCE
#include "harness.h"

#include <fenv.h>
#include <math.h>

#ifdef __SSE2__
#include <xmmintrin.h>
enum { FLUSH_BITS = 0x8040 };
static int flushes(void) { return (_mm_getcsr() & FLUSH_BITS) == FLUSH_BITS; }
static void start_flushing(void) { _mm_setcsr(_mm_getcsr() | FLUSH_BITS); }
#else
static int flushes(void) { return 0; }
static void start_flushing(void) {}
#endif

enum { TRAPS = FE_INVALID | FE_DIVBYZERO | FE_OVERFLOW };

typedef struct {
    int rounding, traps, flush, callbacks;
} Settings;

static void expect_settings(const Settings *settings) {
    EXPECT(fegetround() == settings->rounding && fegetexcept() == settings->traps);
    EXPECT(flushes() == settings->flush);
    EXPECT(!fetestexcept(TRAPS | FE_UNDERFLOW));
}

static int watchful_drift(double t, chimflow_rigid *state, void *user) {
    Settings *settings = user;
    expect_settings(settings);
    settings->callbacks++;
    return drift(t, state, NULL);
}

/* A moving body on threads, still fluid, a flow of subnormal speed, and one that blows up. */
static uint64_t run(Settings settings) {
    chimflow_solver *flow = channel(1), *still = chimflow_create();
    double dt;
    MUST(flow, chimflow_set_threads(flow, 2) ||
                   chimflow_set_rigid_motion(flow, BODY, watchful_drift, &settings));
    MUST(flow, chimflow_advance(flow, 0.125) ||
                   chimflow_write_png(flow, "guest_float.png", CHIMFLOW_SPEED));
    uint64_t hash = state_hash(flow) + file_hash("guest_float.png");

    MUST(still, chimflow_add_uniform_background(still, 0, 0, 1, 1, 8, 8, NULL) ||
                    chimflow_set_viscosity(still, 1));
    MUST(still, chimflow_get_stable_dt(still, &dt) || chimflow_advance(still, 1) ||
                    chimflow_write_png(still, "guest_float.png", CHIMFLOW_VORTICITY));
    MUST(still, chimflow_set_wall(still, BOX, CHIMFLOW_TOP, 1e-310) || chimflow_step(still, 1));
    hash = 3 * hash + state_hash(still);

    EXPECT(chimflow_set_density(flow, NAN) == CHIMFLOW_ERROR_NOT_FINITE);
    MUST(flow, chimflow_set_outflow(flow, BOX, CHIMFLOW_LEFT, 1e100));
    EXPECT(chimflow_step(flow, DT) == CHIMFLOW_ERROR_DIVERGED);
    chimflow_destroy(flow);
    chimflow_destroy(still);
    expect_settings(&settings);
    EXPECT(settings.callbacks > 0);
    return hash;
}

int main(void) {
    const uint64_t plain = run((Settings){FE_TONEAREST, 0, 0, 0});

    feenableexcept(TRAPS);
    EXPECT(run((Settings){FE_TONEAREST, fegetexcept(), 0, 0}) == plain);
    fesetenv(FE_DFL_ENV);

    start_flushing();
    EXPECT(run((Settings){FE_TONEAREST, 0, flushes(), 0}) == plain);
    fesetenv(FE_DFL_ENV);

    const int roundings[] = {FE_UPWARD, FE_DOWNWARD, FE_TOWARDZERO};
    for (int k = 0; k < 3; k++) {
        fesetround(roundings[k]);
        EXPECT(run((Settings){roundings[k], 0, 0, 0}) == plain);
    }

    feraiseexcept(FE_OVERFLOW);
    solo_run(1, 1);
    EXPECT(fetestexcept(TRAPS) == FE_OVERFLOW);
    return verdict();
}
