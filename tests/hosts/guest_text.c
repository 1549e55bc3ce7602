/* Awkward file names give valid files; with LOCALE, a decimal comma changes no file and no message.
 *
 * Usage: guest_text DATA_DIRECTORY [LOCALE] */
#include "harness.h"

#include <locale.h>
#include <stdio.h>
#include <string.h>

#define NAME "a \"b\" <c> & d'\xc3\xa9"
#define ESCAPED " &lt;c&gt; &amp; d"

static int holds(const char *path, const char *words) {
    static char text[1 << 16];
    FILE *file = fopen(path, "r");
    if (!file) return 0;
    text[fread(text, 1, sizeof text - 1, file)] = 0;
    fclose(file);
    return strstr(text, words) != NULL;
}

static uint64_t run(const char *airfoil) {
    chimflow_solver *flow = moving_channel(1);
    chimflow_outline *outline = chimflow_outline_create();
    const char *paths[] = {NAME ".vtm", NAME ".pvd", NAME ".png", NAME ".checkpoint"};
    double area = 0;
    take_steps(flow, 1, 2);
    MUST(flow, chimflow_write_vtk(flow, paths[0]) || chimflow_append_vtk(flow, paths[1]) ||
                   chimflow_write_png(flow, paths[2], CHIMFLOW_PRESSURE) ||
                   chimflow_write_checkpoint(flow, paths[3]) ||
                   chimflow_read_checkpoint(flow, paths[3]));
    for (int k = 0; k < 2; k++)
        EXPECT(holds(paths[k], "a &quot;b&quot;" ESCAPED) && holds(paths[k], "\xc3\xa9") &&
               !holds(paths[k], "<c>"));
    EXPECT(holds(paths[1], "0.02"));

    EXPECT(chimflow_read_checkpoint(flow, NAME) == CHIMFLOW_ERROR_IO &&
           strstr(chimflow_message(flow), NAME));
    EXPECT(chimflow_set_density(flow, -0.5) && strstr(chimflow_message(flow), "-0.5"));
    /* Not UTF-8: a name from a Latin-1 system. */
    MUST(flow, chimflow_write_checkpoint(flow, "caf\xe9.checkpoint"));
    EXPECT(file_hash("caf\xe9.checkpoint") == file_hash(paths[3]));
    EXPECT(!chimflow_outline_read(outline, airfoil) && !chimflow_outline_get_area(outline, &area));

    uint64_t hash = state_hash(flow) + (uint64_t)(1e15 * area);
    for (int k = 0; k < 4; k++) hash = 3 * hash + file_hash(paths[k]);
    chimflow_outline_destroy(outline);
    chimflow_destroy(flow);
    return hash;
}

int main(int argc, char **argv) {
    char airfoil[4096];
    if (argc < 2) return 2;
    snprintf(airfoil, sizeof airfoil, "%s/lens.dat", argv[1]);
    const uint64_t plain = run(airfoil);
    if (argc > 2) {
        EXPECT(setlocale(LC_ALL, argv[2]) && *localeconv()->decimal_point == ',');
        EXPECT(run(airfoil) == plain && *localeconv()->decimal_point == ',');
    }
    return verdict();
}
