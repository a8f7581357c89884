/* The stored trace: steps as a driver's chunks, with all that is needed to run them again.
 * phasekit-trace(5) gives the layout. The reader trusts nothing in it, and fails the tool. */
#ifndef PHASEKIT_TRACE_STORED_H
#define PHASEKIT_TRACE_STORED_H

#include "common/source/driver.h"
#include "common/traced/stored/walker.h"

enum { STORED_TRACE_VERSION = 1 };

typedef struct TraceWriter TraceWriter;

TraceWriter *trace_writer_new(ChunkWriter chunks);
/* All walks must come from one walker. */
void trace_write(TraceWriter *writer, Walk walk);
/* Writes the last chunk and releases the writer. */
void trace_writer_finish(TraceWriter *writer);

Walker *stored_trace_open(ChunkReader chunks);
/* As a driver's `restore` or `replay`. There is no engine to choose. */
Source *stored_trace_source(ChunkReader chunks, int engine);

#endif
