/* Reads a stream's frames in one pass, checking each.
 *
 * An empty, cut, damaged or newer stream fails the tool. A stream is known to be whole only once
 * stream_next() has returned NULL: give no answer before then. */
#ifndef PHASEKIT_STREAM_READER_H
#define PHASEKIT_STREAM_READER_H

#include "common/base/input.h"
#include "formats/stream/frame.h"

#define KIND_BIT(kind) (1U << (kind))

typedef struct StreamReader StreamReader;

/* By content, consuming nothing. A stream that is cut or damaged within its magic number counts as
 * a stream, so that it is refused as one and not read as text. An empty input does not. */
bool stream_recognised(Input *input);

/* Takes the input over. */
StreamReader *stream_open(Input *input);
void stream_close(StreamReader *reader);

const char *stream_name(const StreamReader *reader);
StreamKind stream_kind(const StreamReader *reader);
/* Fails unless the kind is among the KIND_BITs, naming the tools that should come between. */
void stream_require(const StreamReader *reader, unsigned kinds);

/* Calls `watcher` once on each frame that stream_next() is about to return. */
void stream_watch(StreamReader *reader, void (*watcher)(StreamReader *reader, const Frame *frame));

/* The next frame, valid until the next call, or NULL at the end. */
const Frame *stream_next(StreamReader *reader);
/* The next stream_next() returns the same frame again. */
void stream_put_back(StreamReader *reader);
/* Inflates the frame last returned. */
Cursor stream_payload(StreamReader *reader);
/* Fails the tool: the frame last returned does not belong where it stands. */
_Noreturn void stream_misplaced(const StreamReader *reader);
/* A hash of the frames read so far; at the end, what stream_finish() returned. */
uint64_t stream_hash(const StreamReader *reader);

#endif
