#include "options.h"

#include <limits.h>
#include <math.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

static int is_named(const char *word) { return strncmp(word, "--", 2) == 0; }

static void print_help(const char *program, const char *purpose, const option *options) {
    printf("usage: %s", program);
    for (const option *o = options; o->name; o++)
        printf(!is_named(o->name) ? " %s" : o->flag ? " [%s]" : " [%s VALUE]", o->name);
    printf("\n\n%s\n\n", purpose);
    for (const option *o = options; o->name; o++) printf("  %-12s %s\n", o->name, o->help);
}

static void refuse(const char *word, const char *problem) {
    fprintf(stderr, "%s: %s; try --help\n", word, problem);
    exit(2);
}

static void store(const option *o, const char *value) {
    if (o->text) {
        *o->text = value;
        return;
    }
    char *end;
    double number = strtod(value, &end);
    if (end == value || *end || !isfinite(number)) refuse(o->name, "give a finite number");
    if (!o->number && number <= 0) refuse(o->name, "give a number above zero");
    if (o->count) {
        if (number != floor(number) || number > INT_MAX) refuse(o->name, "give a whole number");
        *o->count = (int)number;
    } else {
        *(o->number ? o->number : o->positive) = number;
    }
}

static const option *next_positional(const option *o) {
    while (o->name && is_named(o->name)) o++;
    return o;
}

void parse_options(int argc, char **argv, const char *purpose, const option *options) {
    const option *positional = next_positional(options);
    for (int k = 1; k < argc; k++) {
        const char *word = argv[k];
        if (!strcmp(word, "--help") || !strcmp(word, "-h")) {
            print_help(argv[0], purpose, options);
            exit(0);
        }
        if (!is_named(word)) {
            if (!positional->name) refuse(word, "one argument too many");
            store(positional, word);
            positional = next_positional(positional + 1);
            continue;
        }
        size_t length = strcspn(word, "=");
        const option *o = options;
        while (o->name && (strlen(o->name) != length || strncmp(o->name, word, length))) o++;
        if (!o->name) refuse(word, "no such option");
        if (o->flag && word[length]) refuse(o->name, "takes no value");
        if (!o->flag && !word[length] && k + 1 == argc) refuse(word, "its value is missing");
        if (o->flag)
            *o->flag = 1;
        else
            store(o, word[length] ? word + length + 1 : argv[++k]);
    }
    if (positional->name) refuse(positional->name, "this argument is missing");
}

int wants_full_size(int argc, char **argv, const char *purpose) {
    int full = 0;
    const option options[] = {{"--full", "run at the size of `make validate`", .flag = &full}, {0}};
    parse_options(argc, argv, purpose, options);
    return full;
}

variant read_variant(int argc, char **argv, const char *purpose) {
    variant wanted = {0};
    const option options[] = {
        {"--full", "run at the size of `make validate`", .flag = &wanted.full},
        {"--paper", "use the paper's scheme, at sizes that suit its cost", .flag = &wanted.paper},
        {0}};
    parse_options(argc, argv, purpose, options);
    return wanted;
}
