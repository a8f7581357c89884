/* What travels down the whole pipe: the run, its intervals and, once drawn, the sample.
 *
 * Every stream opens with the run. The population and then the sample follow wherever the writer
 * comes to know them. A zeroed Study is empty, and owns all that it points to. Frames that are
 * malformed or that contradict each other fail the tool. */
#ifndef PHASEKIT_KINDS_STUDY_H
#define PHASEKIT_KINDS_STUDY_H

#include "common/base/names.h"
#include "common/sampling/stats/sample.h"
#include "formats/stream/reader.h"
#include "formats/stream/writer.h"

enum { STUDY_MAX_FEATURES = 256 };
/* In the first line of the history, in place of the interval length that nobody gave. */
#define STUDY_FITTED "(fitted intervals)"

typedef struct {
    char *driver;   /* the name of the driver that can replay the run; empty if none can */
    char *label;    /* the program and its arguments, or the file that was profiled */
    Names features; /* of each interval, besides block counts */
    /* A line for each tool so far, with the options that shaped its output, and no others. */
    Names history;
    Names inputs; /* see common/source/inputs.h; they go no further than the profile */
    Population population;
    Sample sample;
    bool has_population, has_sample;
} Study;

/* Adds the running tool's line; `format` gives its options. */
void study_add_history(Study *study, const char *format, ...) __attribute__((format(printf, 2, 3)));
void study_free(Study *study);

/* Also stores population.interval_length, which readers need from the start. */
void study_write_run(StreamWriter *writer, const Study *study);
void study_write_population(StreamWriter *writer, const Study *study);
void study_write_sample(StreamWriter *writer, const Study *study);

/* Reads the stream's first frame. */
void study_read_run(StreamReader *reader, Study *study);
/* As stream_next(), but population and sample frames go into the study and are passed over. At the
 * end it checks that the stream had all that its kind needs. */
const Frame *study_next(StreamReader *reader, Study *study);

/* The same run, intervals and sample: shards of one another. */
bool study_matches(const Study *a, const Study *b);

#endif
