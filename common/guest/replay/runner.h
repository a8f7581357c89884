/* A guest that can be moved forward: a live program, or the replay of a log.
 *
 * Instructions before --skip and outside the region of interest are executed but not counted. A
 * fault, a failed exit status or a replay that diverges fails the tool. */
#ifndef PHASEKIT_REPLAY_RUNNER_H
#define PHASEKIT_REPLAY_RUNNER_H

#include "common/guest/record/guest.h"
#include "common/source/source.h"

typedef struct Runner Runner;
struct Runner {
    Guest *guest;
    bool counting; /* whether the next step's instructions belong to the run */
    bool ended;
    /* Executes at most `limit` instructions and returns how many. It may execute none, and it
     * observes no more than one run of the engine with that budget would. */
    uint64_t (*step)(Runner *runner, uint64_t limit);
    void (*close)(Runner *runner);
};

/* Passes over uncounted instructions, unwatched. False at the end. */
bool runner_reach_counted(Runner *runner);
/* Executes counted instructions under the guest's watch. Returns how many: fewer than asked only
 * at the end, or where counting stops. */
uint64_t runner_run(Runner *runner, uint64_t instructions);

/* The counted instructions as a source, which takes the runner over. */
Source *runner_source(Runner *runner);
Runner *runner_of_source(Source *source);

#endif
