/* Works out a profile's memory features on a second thread, and passes each interval on with them,
 * in order and on the caller's thread. */
#ifndef PHASEKIT_LOCALITY_FEATURE_PIPE_H
#define PHASEKIT_LOCALITY_FEATURE_PIPE_H

#include "common/source/driver.h"
#include "common/source/locality/features.h"
#include "common/source/locality/touch_pipe.h"

typedef struct {
    TouchPipe *touches; /* the source writes to this */
    Features *features;
    const ProfileRequest *request;
} FeaturePipe;

/* Borrows the request. `room` is as for touch_pipe_new(). */
FeaturePipe *feature_pipe_new(const ProfileRequest *request, size_t room);
/* Copies the interval, all of whose touches have been committed. */
void feature_pipe_end_interval(FeaturePipe *pipe, const IntervalProfile *interval);
/* Passes on the intervals that are left, and releases the pipe. */
void feature_pipe_finish(FeaturePipe *pipe);

#endif
