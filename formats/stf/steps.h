/* An STF trace as steps. Our RV64 decoder gives each opcode its class and registers; the trace
 * gives the addresses and outcomes. What the decoder does not know is counted in a warning. */
#ifndef PHASEKIT_STF_STEPS_H
#define PHASEKIT_STF_STEPS_H

#include "common/base/input.h"
#include "common/traced/stored/block.h"

/* Takes over the input. */
StepStream *stf_steps(Input *input);

#endif
