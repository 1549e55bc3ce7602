#include "report.h"

#include <math.h>
#include <stdarg.h>
#include <stdio.h>
#include <stdlib.h>

typedef struct buffer {
    char text[1 << 15];
    int length;
} buffer;

static buffer entries, rows;
static int failures;

static void append(buffer *to, const char *format, ...) {
    int room = (int)sizeof to->text - to->length;
    va_list values;
    va_start(values, format);
    int written = vsnprintf(to->text + to->length, (size_t)room, format, values);
    va_end(values);
    if (written < 0 || written >= room) {
        fputs("the report is too long for its buffer\n", stderr);
        exit(1);
    }
    to->length += written;
}

static void append_string(buffer *to, const char *text) {
    append(to, "\"");
    for (const unsigned char *c = (const unsigned char *)text; *c; c++)
        append(to, *c < ' ' ? "\\u%04x" : *c == '"' || *c == '\\' ? "\\%c" : "%c", *c);
    append(to, "\"");
}

static void append_number(buffer *to, double value) {
    append(to, isfinite(value) ? "%.10g" : "null", value);
}

static void add_row(int holds, const char *ours, const char *target, const char *format,
                    va_list values) {
    char label[200];
    vsnprintf(label, sizeof label, format, values);
    printf("%-64s %11s  %-34s %s\n", label, ours, target, !*target ? "" : holds ? "ok" : "FAILED");
    fflush(stdout);
    failures += !holds;
    append(&rows, "%s{\"label\": ", rows.length ? ", " : "");
    append_string(&rows, label);
    append(&rows, ", \"ours\": \"%s\", \"target\": \"%s\", \"ok\": %s}", ours, target,
           holds ? "true" : "false");
}

/* A macro, because only the variadic function itself can start its arguments. */
#define ADD_ROW(holds, ours, target, label)                                                        \
    do {                                                                                           \
        va_list values;                                                                            \
        va_start(values, label);                                                                   \
        add_row(holds, ours, target, label, values);                                               \
        va_end(values);                                                                            \
    } while (0)

typedef struct phrase {
    char text[80];
} phrase;

static phrase say(const char *format, ...) {
    phrase result;
    va_list values;
    va_start(values, format);
    vsnprintf(result.text, sizeof result.text, format, values);
    va_end(values);
    return result;
}

void expect_near(double ours, double reference, double relative, const char *label, ...) {
    double miss = ours / reference - 1;
    phrase value = say("%.5g", ours);
    phrase target = say("%.5g within %g %% (%+.2f %%)", reference, 100 * relative, 100 * miss);
    ADD_ROW(fabs(miss) <= relative, value.text, target.text, label);
}

void expect_at_most(double ours, double limit, const char *label, ...) {
    phrase value = say("%.4g", ours), target = say("at most %.4g", limit);
    ADD_ROW(ours <= limit, value.text, target.text, label);
}

void expect_at_least(double ours, double limit, const char *label, ...) {
    phrase value = say("%.4g", ours), target = say("at least %.4g", limit);
    ADD_ROW(ours >= limit, value.text, target.text, label);
}

void expect_true(int holds, const char *label, ...) {
    ADD_ROW(holds, holds ? "yes" : "no", "yes", label);
}

void show(double ours, const char *label, ...) {
    phrase value = say("%.5g", ours);
    ADD_ROW(1, value.text, "", label);
}

static void start_entry(const char *key) {
    append(&entries, "%s\"%s\": ", entries.length ? ", " : "", key);
}

void report_number(const char *key, double value) {
    start_entry(key);
    append_number(&entries, value);
}

void report_text(const char *key, const char *text) {
    start_entry(key);
    append_string(&entries, text);
}

int finish_report(void) {
    if (rows.length) {
        start_entry("checks");
        append(&entries, "[%s], \"failures\": %d", rows.text, failures);
    }
    printf("{%s}\n", entries.text);
    return failures || fflush(stdout) ? EXIT_FAILURE : EXIT_SUCCESS;
}

double worst(double a, double b) { return a > b || isnan(a) ? a : b; }

void *allocate(int count, int size) {
    void *memory = calloc((size_t)count, (size_t)size);
    if (!memory) {
        fprintf(stderr, "no memory for %d items of %d bytes\n", count, size);
        exit(1);
    }
    return memory;
}
