/* What the tests of the C API share: expectations, a small case, and a hash of a solver. */
#ifndef TESTS_HARNESS_H
#define TESTS_HARNESS_H

#include <chimflow.h>
#include <stddef.h>

#ifdef __cplusplus
extern "C" {
#endif

/* The small case: a cylinder of diameter 1 in a channel. */
enum { BOX, BODY, BOX_NI = 36, BOX_NJ = 30, AROUND = 40, RADIAL = 14 };
enum { BOX_CELLS = BOX_NI * BOX_NJ, BODY_CELLS = AROUND * RADIAL };
enum { BODY_VERTICES = (AROUND + 1) * (RADIAL + 1) };
#define DT 0.01

/* A failed expectation is reported, and the test goes on. */
#define EXPECT(condition) expect(condition, #condition, __FILE__, __LINE__)
/* A call on `flow` that must succeed for the test to go on. */
#define MUST(flow, call) must(flow, call, __FILE__, __LINE__)
void expect(int holds, const char *text, const char *file, int line);
void must(chimflow_solver *flow, int status, const char *file, int line);
/* The exit status for main. */
int verdict(void);

/* The small case at rest in a stream, with `refine` times the cells each way. */
chimflow_solver *channel(int refine);
/* The same, with the cylinder moved by `drift`. */
chimflow_solver *moving_channel(int refine);
/* Moves a block along y. Its arithmetic is exact, and so the same in every rounding mode. */
int drift(double t, chimflow_rigid *state, void *user);
/* Takes steps of DT / refine. */
void take_steps(chimflow_solver *flow, int refine, int steps);
/* The state_hash of moving_channel after some steps. */
uint64_t solo_run(int refine, int steps);

/* A hash of all that a host can read of the solver's state, failures to read it included. */
uint64_t state_hash(chimflow_solver *flow);
/* A hash of a file; 0 if it cannot be read. */
uint64_t file_hash(const char *path);

#ifdef __cplusplus
}
#endif
#endif
