/* The designs with one point per cluster: which clustering each takes, and what it tells the user.
 * A pilot that lacks a row fails the tool. The caller frees the sample. */
#ifndef PHASEKIT_SIMPOINT_PICK_CENTRES_H
#define PHASEKIT_SIMPOINT_PICK_CENTRES_H

#include "common/sampling/cluster/clusterings.h"
#include "tools/simpoint-pick/request.h"

Sample pick_centres(const Request *request, const Population *population,
                    const Clusterings *clusterings);

#endif
