/* Pass 1 for traces: counts instructions by the pc at which their block is entered, and reports
 * each interval as it fills. */
#ifndef PHASEKIT_TRACE_PROFILE_H
#define PHASEKIT_TRACE_PROFILE_H

#include "common/traced/stored/stored.h"

typedef struct TraceProfile TraceProfile;

/* Borrows the request, and leaves its recording to the caller. */
TraceProfile *trace_profile_new(const ProfileRequest *request);
/* For a source that counts for itself, and never lets one count span two intervals. */
void trace_profile_count(TraceProfile *profile, uint64_t leader, uint64_t instructions);
/* With memory features: its touches, ahead of the counts that fill their interval. */
void trace_profile_touch(TraceProfile *profile, const uint64_t *touches, size_t count);
/* Walks to the end, and stores the walk in `copy` unless that is NULL. */
void trace_profile_walk(TraceProfile *profile, Walker *walker, TraceWriter *copy);
/* Reports the short last interval, releases the profile and returns its instructions. */
uint64_t trace_profile_finish(TraceProfile *profile);

#endif
