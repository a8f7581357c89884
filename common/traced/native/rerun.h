/* One run of a host program. It keeps the journal of a first run, or checks a later run against
 * that. A program that fails, or a later run that diverges, fails the tool when it ends. */
#ifndef PHASEKIT_NATIVE_RUN_H
#define PHASEKIT_NATIVE_RUN_H

#include "common/traced/native/process.h"

typedef struct HostRun HostRun;

/* `recording.write` is NULL if no journal is wanted. `steps` is as in a Watch. */
HostRun *host_run_first(const Launch *launch, uint64_t interval_length, ChunkWriter recording,
                        uint64_t steps);
/* Takes over the journal. The regions are as for drift_new(). */
HostRun *host_run_again(Journal *first, const Region *regions, size_t region_count, uint64_t steps);

const HostCommand *host_run_command(const HostRun *run);
/* Valid until the next call. False once the program has ended well. */
bool host_run_next(HostRun *run, Message *message);
/* Lets the program run to its end. */
RunTotals host_run_finish(HostRun *run);
/* Kills a first run that has not ended. A later one is finished, since only then is it checked. */
void host_run_close(HostRun *run);

#endif
