/* A guest's snapshots: its mappings, registers and pages, and the recency order. A page that has
 * not changed since the last snapshot is not stored again. A malformed one fails the tool. */
#ifndef PHASEKIT_REPLAY_SNAPSHOT_H
#define PHASEKIT_REPLAY_SNAPSHOT_H

#include "common/guest/record/effects.h"
#include "common/guest/replay/layout.h"
#include "common/guest/replay/replay.h"
#include "common/source/snapshots.h"

typedef struct Snapshotter Snapshotter;

/* Borrows all three. The layout must follow every effect. */
Snapshotter *snapshotter_new(SnapshotWriter *writer, const Effects *effects, Layout *layout);
void snapshotter_free(Snapshotter *self);

/* Ask after a step of counted instructions, of which there have been `position`. The answers depend
 * on the run alone, as long as the disk has room. */
bool snapshot_is_due(const Snapshotter *self, uint64_t position);
void snapshot_take(Snapshotter *self, uint64_t position, const Recency *recency);

/* Takes a replay of the run, and the layout that follows it, forward to a snapshot. The guest keeps
 * the code that it has translated. The caller frees the order that is returned. */
Recency snapshot_restore(const Snapshots *snapshots, const Snapshot *snapshot, Replay *replay,
                         Layout *layout);

#endif
