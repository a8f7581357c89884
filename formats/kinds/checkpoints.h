/* Checkpoints streams: the run, the population and the sample; then, by rising interval, each
 * checkpoint's head, its recency order if it has one, and its driver's state.
 *
 * A shard holds the whole sample but only some of its checkpoints. A checkpoint that is not one of
 * the sample's fails the tool. */
#ifndef PHASEKIT_KINDS_CHECKPOINTS_H
#define PHASEKIT_KINDS_CHECKPOINTS_H

#include "common/source/storage.h"
#include "formats/kinds/study.h"

/* Starts a checkpoint; `recency` may be NULL. Its state follows through checkpoint_state_writer().
 */
void checkpoint_begin(StreamWriter *writer, uint64_t interval, uint64_t warmup,
                      const Recency *recency);
ChunkWriter checkpoint_state_writer(StreamWriter *writer);

/* The warm-up that was asked of ckpt-make; near the run's start a checkpoint holds less. 0 if no
 * checkpoints were cut. */
uint64_t checkpoints_warmup(const Study *study);

/* Held as it is stored, and inflated by whichever threads use it. */
typedef struct {
    uint64_t interval;
    Region region;
    const char *origin; /* borrowed from the stream */
    Frame *frames;      /* the head first */
    size_t frame_count, frame_capacity;
} Checkpoint;

/* After study_read_run(). The study has its population and sample once this first returns.
 * NULL at the end; otherwise the caller frees it. */
Checkpoint *checkpoint_read(StreamReader *reader, Study *study);
void checkpoint_copy(StreamWriter *writer, const Checkpoint *checkpoint);
size_t checkpoint_stored_bytes(const Checkpoint *checkpoint);
void checkpoint_free(Checkpoint *checkpoint);

/* Reads at least the newest `lines`, if there are so many. False if it has no order; otherwise the
 * caller releases it with recency_free(). */
bool checkpoint_recency(const Checkpoint *checkpoint, uint64_t lines, Recency *recency);
/* The driver's chunks, from the first. Release the reader with checkpoint_state_close(). */
ChunkReader checkpoint_state_open(const Checkpoint *checkpoint);
void checkpoint_state_close(ChunkReader state);
/* The last three, for code that knows no streams. */
extern const Storage checkpoint_storage;

#endif
