/* A walk through a checkpoint, by counted instructions. Time 0 is the start of the warm-up that is
 * kept. Past the region's end lies the *tail*: whatever the guest does with the memory that the
 * checkpoint happens to hold. A checkpoint that is damaged or too short fails the tool. */
#ifndef PHASEKIT_EXPORT_WALK_H
#define PHASEKIT_EXPORT_WALK_H

#include "common/guest/replay/epoch.h"
#include "common/guest/replay/replay.h"
#include "common/source/chunks.h"

/* At that time a register is raised by an amount, unless that is 0: see cutoff.h. The outside must
 * not step in later. */
typedef struct {
    uint64_t time;
    unsigned number;
    uint64_t amount;
} Cutoff;

typedef struct {
    Runner runner;
    Replay *replay;
    Source *source; /* owns the replay */
    Epoch *epoch;
    const Insn *records; /* of the last epoch */
    const char *path;
    uint64_t time, region_start, region_end;
    Cutoff cutoff; /* may be set at time 0; it counts as an interruption */
    bool is_cut_off;
    bool faulted; /* in the tail, or once cut off */
} Walk;

/* If `order` is not NULL, it gets the prelude_order(). The state must outlive the walk. */
void walk_open(Walk *walk, const Isa *isa, ChunkReader state, const ExportRequest *request,
               RecencyList *order);
void walk_close(Walk *walk);

/* Whether the outside steps in here, as it does at the start. walk_resume() lets it. */
bool walk_is_interrupted(const Walk *walk);
void walk_resume(Walk *walk);
/* Runs up to the next interruption or the region's end at most. The epoch can then be undone. */
InsnBatch walk_run(Walk *walk, uint64_t limit);

#endif
