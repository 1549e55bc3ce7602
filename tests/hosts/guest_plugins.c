/* A plug-in is the file that the host named, also while another of that name is loaded.
 *
 * Usage: guest_plugins SLOW FAST, two plug-ins whose `rise` has the speeds 0.5 and 0.75, with
 * the folder plugins/searched in LD_LIBRARY_PATH. */
#define _POSIX_C_SOURCE 200809L
#include "harness.h"

#include <stdio.h>
#include <stdlib.h>
#include <unistd.h>

/* Makes a new file, as a linker does. */
static void install(const char *from, const char *to) {
    remove(to);
    FILE *in = fopen(from, "rb"), *out = fopen(to, "wb");
    if (!in || !out) perror(to), exit(1);
    for (int byte; (byte = getc(in)) != EOF;) putc(byte, out);
    EXPECT(!fclose(in) && !fclose(out));
}

/* The solvers live on, and keep their plug-ins loaded. */
static chimflow_solver *solvers[8];
static int count;

static double speed_of(const char *plugin) {
    chimflow_solver *flow = solvers[count++] = channel(1);
    chimflow_rigid state;
    MUST(flow, chimflow_load_rigid_motion(flow, BODY, plugin, "rise", NULL) ||
                   chimflow_step(flow, DT) || chimflow_get_rigid(flow, BODY, &state));
    return state.v;
}

int main(int argc, char **argv) {
    if (argc != 3 || chdir("plugins")) return 2;
    const char *slow = argv[1], *fast = argv[2];
    install(slow, "m.so");
    install(fast, "other/m.so");
    EXPECT(speed_of("m.so") == 0.5);
    EXPECT(!chdir("other") && speed_of("m.so") == 0.75);
    install(slow, "m.so");
    EXPECT(speed_of("m.so") == 0.5);
    remove("m.so");
    EXPECT(chimflow_load_rigid_motion(solvers[0], BODY, "./m.so", "rise", NULL) ==
           CHIMFLOW_ERROR_IO);

    install(slow, "../searched/found.so");
    EXPECT(speed_of("found.so") == 0.5);
    install(fast, "../searched/found.so");
    EXPECT(speed_of("found.so") == 0.75);

    /* The solver whose file was replaced still runs the code that it loaded. */
    chimflow_rigid state;
    MUST(solvers[1], chimflow_step(solvers[1], DT) || chimflow_get_rigid(solvers[1], BODY, &state));
    EXPECT(state.v == 0.75);
    while (count) chimflow_destroy(solvers[--count]);
    return verdict();
}
