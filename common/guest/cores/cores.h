/* Sampling a threaded program on several cores: the three passes, as a Driver has them.
 *
 * Positions and lengths count work (work.h), not instructions. The profile runs the threads in
 * lockstep (lockstep.h). Its recording and every checkpoint are images (image.h), from which the
 * kernel runs again, so that a simulated machine can decide the races. Every fault ends the tool.
 */
#ifndef PHASEKIT_CORES_CORES_H
#define PHASEKIT_CORES_CORES_H

#include "common/guest/engine/isa/isa.h"
#include "common/source/driver.h"

/* The recording is written last. */
ProfileOutcome cores_profile(const Isa *isa, const Launch *launch, const ProfileRequest *request);
void cores_cut(const Isa *isa, ChunkReader recording, const CutRequest *request);
ThreadedRegion *cores_restore(const Isa *isa, ChunkReader state, Region region, int engine);

#endif
