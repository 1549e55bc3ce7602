#include "series.h"

#include "report.h"

#include <math.h>
#include <stdarg.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

static double *grown(double *old, int count, int capacity) {
    double *values = allocate(capacity, sizeof *values);
    if (count) memcpy(values, old, (size_t)count * sizeof *values);
    free(old);
    return values;
}

void series_add(series *s, double t, double value) {
    if (s->count == s->capacity) {
        s->capacity = 2 * s->capacity + 256;
        s->t = grown(s->t, s->count, s->capacity);
        s->value = grown(s->value, s->count, s->capacity);
    }
    s->t[s->count] = t;
    s->value[s->count++] = value;
}

void series_free(series *s) {
    free(s->t);
    free(s->value);
    *s = (series){0};
}

/* The first sample later than t, or the count if there is none. */
static int first_after(const series *s, double t) {
    int low = 0, high = s->count;
    while (low < high) {
        int middle = (low + high) / 2;
        if (s->t[middle] > t)
            high = middle;
        else
            low = middle + 1;
    }
    return low;
}

double series_at(const series *s, double t) {
    int k = first_after(s, t);
    if (k == 0) return NAN;
    /* A sum of steps may miss the end time by its rounding. */
    if (k == s->count) return t - s->t[k - 1] <= 1e-9 * fabs(t) ? s->value[k - 1] : NAN;
    double share = (t - s->t[k - 1]) / (s->t[k] - s->t[k - 1]);
    return s->value[k - 1] + share * (s->value[k] - s->value[k - 1]);
}

static double mean_power(const series *s, span over, int power) {
    double t = over.from, value = pow(series_at(s, t), power), sum = 0;
    for (int k = first_after(s, t); t < over.to; k++) {
        double next_t = k < s->count ? fmin(s->t[k], over.to) : over.to;
        double next_value = pow(series_at(s, next_t), power);
        sum += 0.5 * (value + next_value) * (next_t - t);
        t = next_t;
        value = next_value;
    }
    return sum / (over.to - over.from);
}

double series_mean(const series *s, span over) { return mean_power(s, over, 1); }

double series_rms(const series *s, span over) { return sqrt(mean_power(s, over, 2)); }

static double extreme(const series *s, span over, double sign) {
    int first = first_after(s, over.from), end = first_after(s, over.to);
    double most = first < end ? -INFINITY : NAN;
    for (int k = first; k < end; k++) most = worst(most, sign * s->value[k]);
    return sign * most;
}

double series_max(const series *s, span over) { return extreme(s, over, 1); }

double series_min(const series *s, span over) { return extreme(s, over, -1); }

double series_roughness(const series *s, span over) {
    int first = first_after(s, over.from), end = first_after(s, over.to);
    double sum = 0;
    for (int k = first + 1; k + 1 < end; k++) {
        double before = s->t[k] - s->t[k - 1], after = s->t[k + 1] - s->t[k];
        double rise = s->value[k] - s->value[k - 1], next_rise = s->value[k + 1] - s->value[k];
        sum += pow(2 * (before * next_rise - after * rise) / (before + after), 2);
    }
    return end - first > 2 ? sqrt(sum / (end - first - 2)) : NAN;
}

span series_last_periods(const series *s, double level, double after, double shortest,
                         int periods) {
    span found = {0, 0, -1};
    for (int k = s->count - 1; k > 0 && s->t[k - 1] > after && found.periods < periods; k--) {
        double below = s->value[k - 1] - level, above = s->value[k] - level;
        if (!(below < 0 && above >= 0)) continue;
        double t = s->t[k - 1] - below * (s->t[k] - s->t[k - 1]) / (above - below);
        if (found.periods < 0)
            found.to = t;
        else if (found.from - t < shortest)
            continue;
        found.from = t;
        found.periods++;
    }
    if (found.periods < 0) found.periods = 0;
    return found;
}

void series_write(const char *path, const char *header, int columns, const series *column) {
    FILE *file = fopen(path, "w");
    if (file) {
        fprintf(file, "%s\n", header);
        for (int k = 0; k < column->count; k++) {
            double t = column->t[k];
            fprintf(file, "%.12g", t);
            for (int c = 0; c < columns; c++) fprintf(file, ",%.12g", series_at(&column[c], t));
            fputc('\n', file);
        }
    }
    if (!file || ferror(file) || fclose(file)) {
        perror(path);
        exit(1);
    }
}

void series_save(const series *s, const char *path, ...) {
    char name[200];
    va_list values;
    va_start(values, path);
    vsnprintf(name, sizeof name, path, values);
    va_end(values);
    series_write(name, "at,value", 1, s);
}
