/* The `:id:count` pairs of one line of a text profile. */
#ifndef PHASEKIT_FOREIGN_BB_LINE_H
#define PHASEKIT_FOREIGN_BB_LINE_H

#include <stdbool.h>

#include "common/sampling/cluster/projection.h"

enum {
    BB_SHORTEST_PAIR = 4, /* ":1:1" */
    BB_LINE_PADDING = 8,  /* bytes past a line's NUL that must be readable */
};

typedef struct {
    size_t term_count;
    double total;
    char *fault; /* NULL, or what is wrong; the caller frees it */
} BbLine;

/* `text` follows the line's T. `terms` has room for a pair in every BB_SHORTEST_PAIR bytes. */
BbLine bb_line_parse(const char *text, bool fractions, Frequency *terms);

#endif
