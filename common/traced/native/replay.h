/* A host program's recording is a head and then the Valgrind tool's log, which only the tool reads.
 * A replay that cannot follow its log fails the tool, at the latest when it is closed. */
#ifndef PHASEKIT_NATIVE_REPLAY_H
#define PHASEKIT_NATIVE_REPLAY_H

#include "common/source/driver.h"
#include "common/traced/stored/walker.h"

/* The first byte of a recording. In those of the first release it is 0. */
enum { HOST_RECORDING_VERSION = 1 };

typedef struct {
    uint64_t skip, limit;
    uint64_t instructions; /* after the skip, and within the limit */
} HostRecordingHead;

void host_recording_write(ChunkWriter recording, HostRecordingHead head, ChunkReader log);
/* From the first chunk; the others are the log. */
HostRecordingHead host_recording_read_head(Cursor in);

/* Borrows the log until the walker is closed, and then calls `release` unless that is NULL. */
Walker *host_replay_walker(HostRecordingHead head, ChunkReader log, void (*release)(void *context));
/* Replays it all, and says whether that gave the recorded run. */
bool host_replay_succeeds(HostRecordingHead head, ChunkReader log);

#endif
