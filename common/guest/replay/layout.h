/* Follows a log to know where a guest's mappings lie, as its page table is too large to search.
 * A zeroed Layout is empty. */
#ifndef PHASEKIT_REPLAY_LAYOUT_H
#define PHASEKIT_REPLAY_LAYOUT_H

#include "common/guest/record/log.h"

typedef struct {
    uint64_t *edges; /* every address at which the protection changes, and perhaps others */
    size_t count, capacity, prune_at;
} Layout;

/* Call it before the record is applied to the space. */
void layout_note(Layout *layout, const AddressSpace *space, const Record *record);
/* Steps through the mappings by rising address, as a RECORD_MAP each. `next` starts at 0. */
bool layout_next(Layout *layout, const AddressSpace *space, size_t *next, Record *map);
/* Logs them all. */
void layout_log(Layout *layout, const AddressSpace *space, LogWriter *log);
/* Leaves it empty. */
void layout_free(Layout *layout);

#endif
