/* detail-run --plugin. */
#ifndef PHASEKIT_DETAIL_RUN_PLUGINS_H
#define PHASEKIT_DETAIL_RUN_PLUGINS_H

#include "common/model/machine/machine.h"

/* Before any machine is read. A plug-in that takes a name of ours fails the tool. */
void load_plugins(const Names *paths);
/* Tells of each that no machine has chosen, which is an easy slip. */
void mention_idle_plugins(const Machine *machines, size_t count);

#endif
