/* Sweeps the frequency of a swaying cylinder over MPI ranks, one solver to a rank at a time.
 *
 * Usage: mpirun -n RANKS sweep [--cases N] [--end T] [--directory DIR]
 *
 * Each case keeps a checkpoint in DIR at every whole time unit, and starts from it if it is there:
 * a sweep that was killed, or is given a later end, carries on, on any number of ranks. The
 * results are the same bits however the work was split. The library itself knows nothing of MPI. */
#include <chimflow.h>
#include <math.h>
#include <mpi.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

enum { BOX, BODY, MAX_CASES = 4096 };

static int sway(double t, chimflow_rigid *state, void *frequency) {
    const double amplitude = 0.25, omega = 2 * acos(-1) * *(double *)frequency;
    state->y = amplitude * sin(omega * t);
    state->v = amplitude * omega * cos(omega * t);
    return 0;
}

static double frequency_of(int number) { return 0.1 + 0.025 * number; }

static int set_up(chimflow_solver *flow, double *frequency) {
    return chimflow_add_uniform_background(flow, -6, -6, 12, 6, 90, 60, NULL) ||
           chimflow_add_polar(flow, 0, 0, 0.5, 2.5, 64, 24, 6, NULL) ||
           chimflow_set_inflow(flow, BOX, CHIMFLOW_LEFT, 1, 0) ||
           chimflow_set_outflow(flow, BOX, CHIMFLOW_RIGHT, 0) ||
           chimflow_set_slip(flow, BOX, CHIMFLOW_BOTTOM) ||
           chimflow_set_slip(flow, BOX, CHIMFLOW_TOP) || chimflow_set_viscosity(flow, 0.01) ||
           chimflow_set_uniform_velocity(flow, 1, 0) ||
           chimflow_set_rigid_motion(flow, BODY, sway, frequency);
}

/* Runs a case to `end`, and gives the mean load of its last time unit. Returns the units run. */
static int run_case(int number, int end, const char *directory, chimflow_load *load) {
    chimflow_solver *flow = chimflow_create();
    double frequency = frequency_of(number), start = 0;
    char path[4096];
    snprintf(path, sizeof path, "%s/sweep_%d.checkpoint", directory, number);
    int failed = set_up(flow, &frequency) ||
                 (access(path, F_OK) == 0 && chimflow_read_checkpoint(flow, path)) ||
                 chimflow_get_time(flow, &start);
    for (int t = (int)start + 1; t <= end && !failed; t++)
        failed = chimflow_advance(flow, t) || chimflow_write_checkpoint(flow, path);
    failed = failed || chimflow_get_load(flow, BODY, CHIMFLOW_MEAN, load);
    if (failed || start > end) {
        fprintf(stderr, "case %d: %s\n", number,
                failed ? chimflow_message(flow) : "its checkpoint is past the end");
        MPI_Abort(MPI_COMM_WORLD, 1);
    }
    chimflow_destroy(flow);
    return end - (int)start;
}

int main(int argc, char **argv) {
    int rank, ranks, cases = 8, end = 50, understood = argc % 2;
    const char *directory = ".";
    MPI_Init(&argc, &argv);
    MPI_Comm_rank(MPI_COMM_WORLD, &rank);
    MPI_Comm_size(MPI_COMM_WORLD, &ranks);
    for (int k = 1; k + 1 < argc; k += 2) {
        if (!strcmp(argv[k], "--cases"))
            cases = atoi(argv[k + 1]);
        else if (!strcmp(argv[k], "--end"))
            end = atoi(argv[k + 1]);
        else if (!strcmp(argv[k], "--directory"))
            directory = argv[k + 1];
        else
            understood = 0;
    }
    if (!understood || cases < 1 || cases > MAX_CASES || end < 1) {
        if (rank == 0)
            fprintf(stderr, "usage: sweep [--cases 1..%d] [--end WHOLE_TIME] [--directory DIR]\n",
                    MAX_CASES);
        MPI_Finalize();
        return 2;
    }

    /* Other ranks' entries stay 0, so summing them is exact. */
    static chimflow_load mine[MAX_CASES], all[MAX_CASES];
    int units = 0, all_units = 0;
    for (int number = rank; number < cases; number += ranks)
        units += run_case(number, end, directory, &mine[number]);
    MPI_Reduce(mine, all, 3 * cases, MPI_DOUBLE, MPI_SUM, 0, MPI_COMM_WORLD);
    MPI_Reduce(&units, &all_units, 1, MPI_INT, MPI_SUM, 0, MPI_COMM_WORLD);

    if (rank == 0) {
        printf("%d ranks ran %d time units\n{\"cases\": [", ranks, all_units);
        for (int number = 0; number < cases; number++)
            printf("%s{\"frequency\": %g, \"cd\": %.17g, \"cl\": %.17g}", number ? ", " : "",
                   frequency_of(number), 2 * all[number].fx, 2 * all[number].fy);
        printf("]}\n");
    }
    MPI_Finalize();
    return 0;
}
