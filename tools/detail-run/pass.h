/* One pass over a whole run, live or replayed from a stream's recording, that measures some of its
 * intervals and writes their results as it goes. Faults in the run fail the tool. */
#ifndef PHASEKIT_DETAIL_RUN_PASS_H
#define PHASEKIT_DETAIL_RUN_PASS_H

#include "common/model/warmup/rig.h"
#include "formats/kinds/recording.h"
#include "tools/detail-run/job.h"

#define PASS_ANY_RECORDING                                                                         \
    (KIND_BIT(STREAM_PROFILE) | KIND_BIT(STREAM_CLUSTERINGS) | KIND_BIT(STREAM_POINTS))

enum { PASS_PROGRAM_INTERVAL = 1000000 };

typedef struct {
    const Job *job;
    Study study;
    Rig rig;
    uint64_t interval_length;
    Results results; /* the rows not yet written */
    double *rows;
    StreamWriter *writer;
    Recording *recording;
    Point *drawn;
    size_t drawn_count, drawn_capacity;
} Pass;

/* A stream must be of one of `kinds`. Without -i, intervals are `usual_length` long; where that is
 * 0, they are the stream's, or 1M for a program. */
void pass_begin(Pass *pass, const Job *job, unsigned kinds, uint64_t usual_length);
/* Simulates `length` instructions from here as the result for `interval`. Returns how many there
 * were; at the run's end none, and no result is added. */
uint64_t pass_measure(Pass *pass, uint64_t interval, uint64_t length);
/* Measures the interval that starts here as a unit that stands for `intervals` like it. */
void pass_draw(Pass *pass, double intervals);

/* Each ends the stream and releases the pass. The sample is every interval, or the units drawn, or
 * the points stream's own. The first two need the rig at the run's end. */
void pass_end_with_all(Pass *pass);
void pass_end_with_drawn(Pass *pass, Method method);
void pass_end(Pass *pass);

/* Divides a run of `total` instructions into the study's intervals, and drops its sample. */
void pass_count_population(Study *study, uint64_t total);

#endif
