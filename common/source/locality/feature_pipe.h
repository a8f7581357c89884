/* Works out a profile's memory features on a second thread, and passes each interval on with them,
 * in order and on the caller's thread. */
#ifndef PHASEKIT_LOCALITY_FEATURE_PIPE_H
#define PHASEKIT_LOCALITY_FEATURE_PIPE_H

#include "common/source/driver.h"
#include "common/source/locality/features.h"
#include "common/source/locality/history.h"
#include "common/source/locality/touch_pipe.h"

enum { FEATURE_PIPE_FILTER_LINES = 1024 };

typedef struct {
    TouchPipe *touches; /* the source writes to this */
    Features *features;
    const ProfileRequest *request;
    /* For snapshots. The source then empties its filter of code now and then, so the features get
     * their fetches through this one, and stay as they are without snapshots. */
    History *history;
    uint32_t code_filter[FEATURE_PIPE_FILTER_LINES];
    uint32_t recent[RECENCY_MARKS + 1][FEATURE_PIPE_FILTER_LINES]; /* lines that the history has */
    size_t since_forgetting;
} FeaturePipe;

/* Borrows the request. `room` is as for touch_pipe_new(). */
FeaturePipe *feature_pipe_new(const ProfileRequest *request, size_t room);
/* Copies the interval, all of whose touches have been committed. */
void feature_pipe_end_interval(FeaturePipe *pipe, const IntervalProfile *interval);
/* With snapshots: the order of all touches committed, valid until the next are. */
const Recency *feature_pipe_order(FeaturePipe *pipe);
/* Passes on the intervals that are left, and releases the pipe. */
void feature_pipe_finish(FeaturePipe *pipe);

#endif
