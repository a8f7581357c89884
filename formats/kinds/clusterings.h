/* Clusterings streams: the run; the recording; the population; the space; each clustering tried.
 * The caller frees what is read. Parts that do not fit each other fail the tool. */
#ifndef PHASEKIT_KINDS_CLUSTERINGS_H
#define PHASEKIT_KINDS_CLUSTERINGS_H

#include "common/sampling/cluster/clusterings.h"
#include "formats/kinds/recording.h"

/* After the population. */
void clusterings_write(StreamWriter *writer, const Clusterings *clusterings);
/* After study_read_run(), to the stream's end. The recording is copied to `copy` unless NULL. */
void clusterings_read(StreamReader *reader, Study *study, StreamWriter *copy,
                      Clusterings *clusterings);

#endif
