/* Results streams: the run; each machine; rows; the population; the sample.
 * The caller frees what is read. Malformed rows fail the tool; missing and repeated ones are kept
 * as they are, for the caller to name. */
#ifndef PHASEKIT_KINDS_RESULTS_H
#define PHASEKIT_KINDS_RESULTS_H

#include "common/sampling/stats/results.h"
#include "formats/kinds/study.h"

/* A long run writes in three steps, emptying its rows after each call of the second. */
void results_write_head(StreamWriter *writer, const Study *study, const Results *results);
void results_write_rows(StreamWriter *writer, const Results *results);
/* Ends the stream and releases the writer. */
void results_write_end(StreamWriter *writer, const Study *study);
/* All three steps. */
void results_write(StreamWriter *writer, const Study *study, const Results *results);

/* The whole stream, with each machine's rows by rising interval. */
void results_read(StreamReader *reader, Study *study, Results *results);

#endif
