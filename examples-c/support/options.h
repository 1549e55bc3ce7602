/* Command lines of the example hosts. */
#ifndef SUPPORT_OPTIONS_H
#define SUPPORT_OPTIONS_H
#ifdef __cplusplus
extern "C" {
#endif

/* "--name VALUE" or "--name=VALUE"; a name without dashes is a required positional argument.
 * Exactly one of the destinations is set, and it already holds the default. */
typedef struct option {
    const char *name;
    const char *help;
    double *positive; /* a finite number above zero */
    double *number;   /* any finite number */
    int *count;       /* a whole number above zero */
    const char **text;
    int *flag; /* takes no value */
} option;

/* Reads the command line into `options`, which end with {0}. Answers --help, and exits with
 * status 2 and a message on anything it cannot read. */
void parse_options(int argc, char **argv, const char *purpose, const option *options);

/* For a host whose only option is --full: returns whether it was given. */
int wants_full_size(int argc, char **argv, const char *purpose);

/* The same for the tests of Carlino & Boscheri (2024), which also run with the paper's scheme. */
typedef struct variant {
    int full, paper;
} variant;

variant read_variant(int argc, char **argv, const char *purpose);

#ifdef __cplusplus
}
#endif
#endif
