/* A schedule that needs no machine: the cores take short turns, round and round.
 * It does not depend on how the caller slices the run. A zeroed Lockstep begins an even one. */
#ifndef PHASEKIT_CORES_LOCKSTEP_H
#define PHASEKIT_CORES_LOCKSTEP_H

#include "common/guest/linux/threaded.h"

typedef enum {
    PACE_EVEN,
    /* These are lopsided on purpose, to show what depends on the schedule. */
    PACE_ODD_CORES_FAST,
    PACE_FIRST_CORE_FAST,
    LOCKSTEP_PACES
} LockstepPace;

typedef struct {
    LockstepPace pace;
    unsigned core;    /* whose turn it is */
    uint64_t spent;   /* instructions of that turn */
    uint64_t elapsed; /* nanoseconds of all earlier rounds */
    uint64_t slots; /* the instructions that all cores could have run so far, idle ones included */
    struct {
        uint64_t until, length; /* as `elapsed` counts */
    } rests[MAX_CORES];
} Lockstep;

/* As threaded_run(), on the next core that is not idle. False once the program has ended. */
bool lockstep_run(Lockstep *lockstep, Threaded *threaded, uint64_t limit, bool with_records,
                  InsnBatch *batch);
/* For the observer of a run with touches. A core that seems to poll sits out ever more rounds. That
 * shortens even a spin that gives up after a fixed count, and a wrong guess changes no work. */
void lockstep_rest_if_polling(Lockstep *lockstep, const Stint *stint);

#endif
