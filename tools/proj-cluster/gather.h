/* Turns a profile into points as it streams in: only the projected rows are kept.
 * A bad profile fails the tool. */
#ifndef PHASEKIT_PROJ_CLUSTER_GATHER_H
#define PHASEKIT_PROJ_CLUSTER_GATHER_H

#include "common/sampling/cluster/clusterings.h"
#include "common/sampling/cluster/projection.h"
#include "formats/kinds/study.h"

typedef struct {
    const Projection *projection;
    uint64_t interval_length; /* 0 unless the user gave one */
    unsigned threads;
    const char *history; /* this tool's options */
} GatherOptions;

/* Takes over the input, a stream or text. Fills a zeroed study and space, and writes the run, the
 * recording and the population to `out`. */
void gather(Input *input, const GatherOptions *options, StreamWriter *out, Study *study,
            Space *space);

#endif
