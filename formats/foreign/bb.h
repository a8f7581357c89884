/* Text profiles (.bb), as valgrind, gem5, NEMU, QEMU, qpoints, Pin and SimPoint know them.
 * phasekit-foreign(5) gives the dialects. A malformed line, or a profile without instructions,
 * fails the tool with the file and the line. The Input is borrowed. */
#ifndef PHASEKIT_FOREIGN_BB_H
#define PHASEKIT_FOREIGN_BB_H

#include "common/base/input.h"
#include "common/sampling/cluster/projection.h"
#include "common/sampling/stats/population.h"

typedef struct {
    const Frequency *terms; /* as written: in any order, and perhaps with an id twice */
    size_t term_count;
    double total;
    const double *projected; /* if there is a projection */
    uint64_t line;
} BbInterval;

typedef struct {
    const Projection *projection; /* may be NULL */
    unsigned threads;             /* that parse and project; 0 or 1 starts none */
    bool fractions;               /* counts need not be whole */
    void *context;
    /* In order, on the calling thread. The interval lasts for the call. May be NULL. */
    void (*interval)(void *context, const BbInterval *interval);
} BbConsumer;

/* Unless `population` is NULL, it receives the intervals' places in the run. It comes zeroed, but
 * for the interval length if the user gave one. */
void bb_read(Input *input, const BbConsumer *consumer, Population *population);

#endif
