/* Writes a profile whose interval length is fitted to the run. The stream must open with that
 * length, so all that the driver reports is held until the run has ended or has reached the longest
 * length: the counts in memory, and the recording in a scratch file.
 * A Fitter borrows the writer, which has not begun, and the writer's study. */
#ifndef PHASEKIT_BBV_PROFILE_FITTER_H
#define PHASEKIT_BBV_PROFILE_FITTER_H

#include "formats/kinds/profile.h"

typedef struct Fitter Fitter;

Fitter *fitter_new(ProfileWriter *writer, Study *study);
/* For the driver. */
ProfileRequest fitter_request(Fitter *fitter);
/* Writes what is still held, and releases the fitter. */
void fitter_finish(Fitter *fitter);

#endif
