/* Cuts all of a run's checkpoints in one replay of its recording, with one copy of its memory;
 * or, given snapshots, replays only from those, with a copy for each thread.
 * A recording that is damaged, or that ends before the last region does, fails the tool. */
#ifndef PHASEKIT_REPLAY_CUT_H
#define PHASEKIT_REPLAY_CUT_H

#include "common/guest/engine/isa/isa.h"
#include "common/source/driver.h"

void cut_checkpoints(const Isa *isa, ChunkReader recording, const CutRequest *request);

#endif
