/* The variables that --env gives a program, and the ones that the user may have meant to give. */
#ifndef PHASEKIT_DRIVERS_ENVIRONMENT_H
#define PHASEKIT_DRIVERS_ENVIRONMENT_H

#include "common/base/names.h"

/* Keeps the last setting of each name, as a shell does. A bad one is wrong usage. */
void environment_settle(Names *settings);
/* Names the tool's variables that would steer `program` but are not among its settings. That is no
 * caveat: a stream must not depend on variables that the program never saw. */
void environment_report_dropped(const Names *settings, const char *program);

#endif
