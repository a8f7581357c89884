/* Profile streams: the run; interval and recording frames, mixed; the population.
 * Writers and readers borrow the Study. Malformed intervals fail the tool. */
#ifndef PHASEKIT_KINDS_PROFILE_H
#define PHASEKIT_KINDS_PROFILE_H

#include "formats/kinds/recording.h"

typedef struct ProfileWriter ProfileWriter;

/* The recording goes to `side_path` if that is not NULL. */
ProfileWriter *profile_create(const char *path, const char *side_path, Study *study);
/* Before anything is written. The study now holds the run and the interval length. */
void profile_begin(ProfileWriter *writer);
/* Also appends the interval to the study's population. */
void profile_write_interval(ProfileWriter *writer, const IntervalProfile *interval);
ChunkWriter profile_recording(ProfileWriter *writer);
/* Sets the population's run_id, ends the stream and releases the writer. */
void profile_finish(ProfileWriter *writer);

typedef struct ProfileReader ProfileReader;

/* After study_read_run(). The recording is copied to `copy`, or dropped if that is NULL. */
ProfileReader *profile_reader_new(StreamReader *stream, Study *study, StreamWriter *copy);
/* Valid until the next call. NULL at the end, when the study has its population. */
const IntervalProfile *profile_next(ProfileReader *reader);
void profile_reader_free(ProfileReader *reader);

#endif
