/* A program that really runs, under the Linux layer, as --skip, --limit and --roi direct. */
#ifndef PHASEKIT_DRIVER_LIVE_H
#define PHASEKIT_DRIVER_LIVE_H

#include "common/guest/replay/snapshot.h"
#include "common/source/driver.h"

/* The launch must outlive the runner, and closing the runner ends the recording, whose `write` may
 * be NULL. A run that ends with no instruction counted fails the tool. */
Runner *live_open(const Isa *isa, const Launch *launch, ChunkWriter recording);
/* Of the run so far. */
ProfileOutcome live_outcome(const Runner *runner);
/* For a runner that records. Free it before closing the runner. */
Snapshotter *live_snapshotter(Runner *runner, SnapshotWriter *writer);

#endif
