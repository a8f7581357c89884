/* The one door through which a kernel changes its guest.
 *
 * Each change is applied and, when recording, logged at the current instruction count. Replay
 * applies the log, so it runs no kernel code and makes no host call for the guest. A kernel may
 * read the space as it likes, and may set any field of the hart between runs (a result, a signal,
 * a thread switch): the next run logs the difference. Memory changes only through these calls. */
#ifndef PHASEKIT_RECORD_EFFECTS_H
#define PHASEKIT_RECORD_EFFECTS_H

#include "common/guest/record/guest.h"
#include "common/guest/record/log.h"

typedef struct {
    Guest guest;
    LogWriter log;     /* its sink is NULL when nothing is recorded */
    Hart logged;       /* the hart as a replay of the log would have it */
    uint64_t executed; /* while recording */
    /* Optional: sees each change of the space before it is tried. */
    void (*observe)(void *context, const Record *record);
    void *context;
} Effects;

/* An empty guest. `engine` is an EngineChoice; `recording.write` may be NULL. */
Effects *effects_create(const Isa *isa, int engine, ChunkWriter recording);
/* Ends the recording here, and releases everything. */
void effects_finish(Effects *effects);

/* Runs guest.hart, observed as the owner of the Effects has set it up. */
Stop effects_run(Effects *effects, uint64_t budget);

/* As their namesakes in space.h. What returns false has changed and logged nothing. */
bool effects_map(Effects *effects, uint64_t address, uint64_t length, unsigned protection);
bool effects_unmap(Effects *effects, uint64_t address, uint64_t length);
bool effects_protect(Effects *effects, uint64_t address, uint64_t length, unsigned protection);
bool effects_discard(Effects *effects, uint64_t address, uint64_t length);
bool effects_move(Effects *effects, uint64_t from, uint64_t to, uint64_t length);
/* As space_poke(): the pages need only be mapped. */
bool effects_write(Effects *effects, uint64_t address, const void *bytes, uint64_t length);

/* Says whether the instructions that follow belong to the run. At first they do not. */
void effects_set_counting(Effects *effects, bool counting);

#endif
