/* Command lines, described by one table that also prints --help.
 *
 * A value keeps what the caller put there unless its option is given. Wrong usage ends the tool
 * with status 2; --help and --version end it with 0. Text values and operands point into argv. */
#ifndef PHASEKIT_BASE_OPTIONS_H
#define PHASEKIT_BASE_OPTIONS_H

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

#include "common/base/names.h"

#define PHASEKIT_VERSION "1.1.0"

/* One row. Set exactly one of the destinations. A row without a name ends the table. */
typedef struct {
    const char *name; /* without the dashes */
    char letter;
    const char *argument; /* its placeholder in --help */
    const char *help;

    bool *flag;
    const char **text;
    Names *list;      /* may be repeated */
    uint64_t *count;  /* 100k, 1e7; within min and max */
    uint64_t *size;   /* 32KiB; within min and max */
    double *real;     /* any finite number */
    double *fraction; /* 5% or 0.05, between 0 and 1 exclusive */
    int *choice;      /* an index into `choices` */

    const char *const *choices; /* ends with NULL */
    uint64_t min, max;          /* a max of 0 means no limit */
    bool *given;                /* optional: set when the option appears */
} Option;

typedef struct {
    const char *tool;
    const char *usage;   /* what follows the tool's name */
    const char *summary; /* a sentence or two */
    const Option *options;
} Command;

typedef struct {
    char **files; /* operands before any "--" */
    size_t file_count;
    char **program; /* what follows "--", ending with NULL; NULL without "--" */
    size_t program_count;
} Operands;

/* Every tool's first call: it also names the tool for messages. Reorders argv. */
Operands options_parse(const Command *command, int argc, char **argv);

/* For a tool with one input: its path, or NULL for standard input. */
const char *options_single_input(const Operands *operands);

Option option_output(const char **path); /* -o, --output */
Option option_jobs(uint64_t *jobs);      /* -j, --jobs; sets the default too */

#endif
