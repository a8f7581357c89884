/* What a host program is given as it starts. What cannot be opened fails the tool. */
#ifndef PHASEKIT_NATIVE_COMMAND_H
#define PHASEKIT_NATIVE_COMMAND_H

#include "common/source/driver.h"

/* Every entry as NAME=VALUE: the launch's own, and a few of ours. The caller frees it. */
Names command_environment(const Launch *launch);
/* A descriptor for its standard input, which the caller closes. */
int command_input(void);

#endif
