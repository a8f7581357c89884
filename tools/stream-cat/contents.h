/* What a stream of any kind holds, less its bulk. Reading decodes every frame, so a stream that is
 * not whole fails the tool before anything is printed. Release with contents_free(). */
#ifndef PHASEKIT_STREAM_CAT_CONTENTS_H
#define PHASEKIT_STREAM_CAT_CONTENTS_H

#include "common/sampling/cluster/clusterings.h"
#include "common/sampling/stats/results.h"
#include "common/source/driver.h"
#include "formats/kinds/study.h"

typedef struct {
    uint64_t interval, warmup, stored_bytes;
} CheckpointNote;

typedef struct {
    char *name;
    StreamKind kind;
    Study study;
    Names caveats;
    uint64_t highest_block; /* profile */
    Results features;       /* profile: one table, with a row for each interval */
    Clusterings clusterings;
    CheckpointNote *checkpoints;
    size_t checkpoint_count;
    Results results;
} Contents;

/* Takes the input over. `thorough` also opens the recording, the checkpoints and any side file. */
Contents contents_read(Input *input, bool thorough);
void contents_free(Contents *contents);

#endif
