/* Results of an example host: checks printed beside their references, then one line of JSON. */
#ifndef SUPPORT_REPORT_H
#define SUPPORT_REPORT_H
#ifdef __cplusplus
extern "C" {
#endif

/* Each check prints a row, and fails on NaN. `label` is a printf format. */
void expect_near(double ours, double reference, double relative, const char *label, ...);
void expect_at_most(double ours, double limit, const char *label, ...);
void expect_at_least(double ours, double limit, const char *label, ...);
void expect_true(int holds, const char *label, ...);
/* A row for a figure that has no target. */
void show(double ours, const char *label, ...);

/* Entries of the JSON line. A number that is not finite becomes null. */
void report_number(const char *key, double value);
void report_text(const char *key, const char *text);

/* Prints the JSON line, with the rows under "checks". Returns the program's exit status. */
int finish_report(void);

/* The larger of two errors. Unlike fmax it keeps a NaN, so that the check on it fails. */
double worst(double a, double b);

/* calloc that ends the program when memory runs out. */
void *allocate(int count, int size);

#ifdef __cplusplus
}
#endif
#endif
