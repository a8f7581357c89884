/* bbv-profile --cores: a threaded program's profile, in intervals of work. */
#ifndef PHASEKIT_BBV_PROFILE_CORES_H
#define PHASEKIT_BBV_PROFILE_CORES_H

#include "formats/kinds/profile.h"

/* The driver that puts the launch's threads on several cores. Fails the tool if there is none. */
const Driver *cores_driver(const Launch *launch);

/* The driver fits the interval length itself, so the profile begins with its first interval. */
typedef struct {
    ProfileWriter *writer;
    Study *study;
} CoresFitter;

ProfileRequest cores_fitted_request(CoresFitter *fitter);

#endif
