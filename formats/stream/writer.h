/* Writes a stream. Frames are deflated on other threads and leave in the order given, so the bytes
 * do not depend on timing. A tool that fails leaves the stream without its end, which every reader
 * refuses. One thread uses a writer at a time. */
#ifndef PHASEKIT_STREAM_WRITER_H
#define PHASEKIT_STREAM_WRITER_H

#include "formats/stream/frame.h"

typedef struct StreamWriter StreamWriter;

/* NULL or "-" is standard output. A file appears only at stream_finish(). */
StreamWriter *stream_create(const char *path, StreamKind kind);
/* All three copy what they are given. */
void stream_write(StreamWriter *writer, uint32_t type, const void *bytes, size_t size);
void stream_copy(StreamWriter *writer, const Frame *frame);
/* As stream_write(), then frees the buffer. */
void stream_write_buffer(StreamWriter *writer, uint32_t type, Buffer *payload);
/* Ends the stream and releases the writer. Returns a hash of its frames. */
uint64_t stream_finish(StreamWriter *writer);

#endif
