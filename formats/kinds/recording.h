/* A run's recording, as it rides in profile, clusterings and points streams: a frame for each of
 * the driver's chunks, or one frame that names a side file by path and hash. A side file that is
 * missing, damaged or not the one named fails the tool. */
#ifndef PHASEKIT_KINDS_RECORDING_H
#define PHASEKIT_KINDS_RECORDING_H

#include "common/source/driver.h"
#include "formats/kinds/study.h"

static inline bool frame_is_recording(const Frame *frame)
{
    return frame->type == FRAME_RECORDING || frame->type == FRAME_RECORDING_LINK;
}

/* As study_next(), but the recording is copied to `copy` unopened, or dropped if that is NULL. */
const Frame *study_next_forwarding(StreamReader *reader, Study *study, StreamWriter *copy);

/* Names the finished side file at `path`; `hash` is what stream_finish() returned for it. */
void recording_write_link(StreamWriter *writer, const char *path, uint64_t hash);
/* Reads the whole side file that a link frame of the stream `origin` names, to check it. */
void recording_check_link(Cursor link, const char *origin);

typedef struct Recording Recording;

/* Reads the rest of the stream into `study`, and keeps its recording in a scratch file: the points
 * come last, and nothing may be replayed from a stream that is not whole. Intervals and clusterings
 * are passed over. Fails if the stream has no recording. */
Recording *recording_collect(StreamReader *reader, Study *study);
/* An empty one, kept likewise, for a driver to write before anyone reads it. */
Recording *recording_create(const char *origin);
ChunkWriter recording_writer(Recording *recording);
/* A new reader from the first chunk, which lasts as long as the recording. Each may then be used by
 * a thread of its own. */
ChunkReader recording_chunks(Recording *recording);
void recording_free(Recording *recording);

#endif
