/* Reads a ChampSim trace, raw, gzip or xz, once from start to end. A file that is empty, cut short
 * or something else fails the tool. */
#ifndef PHASEKIT_CHAMPSIM_READER_H
#define PHASEKIT_CHAMPSIM_READER_H

#include "common/base/input.h"
#include "common/traced/stored/block.h"

/* Takes over the input. */
StepStream *champsim_steps(Input *input);

#endif
