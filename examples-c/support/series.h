/* A quantity against time, at steps that need not be even, and its statistics. */
#ifndef SUPPORT_SERIES_H
#define SUPPORT_SERIES_H
#ifdef __cplusplus
extern "C" {
#endif

/* Starts as {0}. Times increase. */
typedef struct series {
    int count, capacity;
    double *t, *value;
} series;

/* A stretch of time. `periods` is set where it is made of whole periods. */
typedef struct span {
    double from, to;
    int periods;
} span;

void series_add(series *s, double t, double value);
void series_free(series *s);

/* Linear interpolation; NaN outside the series. */
double series_at(const series *s, double t);
/* These two are weighted by time. */
double series_mean(const series *s, span over);
double series_rms(const series *s, span over);
double series_max(const series *s, span over);
double series_min(const series *s, span over);
/* The rms second difference from step to step. For uneven steps it is the second divided
 * difference times both steps, so that a straight line gives zero. */
double series_roughness(const series *s, span over);

/* The last whole periods after time `after`, at most `periods` of them, between upward crossings
 * of `level`. A crossing within `shortest` of the next one is noise. */
span series_last_periods(const series *s, double level, double after, double shortest, int periods);

/* Writes a CSV file: the times of the first series, then each series at those times. */
void series_write(const char *path, const char *header, int columns, const series *column);
/* The same for one series, for plots. `path` is a printf format. */
void series_save(const series *s, const char *path, ...);

#ifdef __cplusplus
}
#endif
#endif
