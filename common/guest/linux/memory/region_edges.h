/* Finds the functions of --roi-from and --roi-to in the code that a process maps, and has the
 * engine stop at whichever would change the region. A file that cannot be read fails the tool. */
#ifndef PHASEKIT_LINUX_REGION_EDGES_H
#define PHASEKIT_LINUX_REGION_EDGES_H

#include "common/guest/linux/memory/mapping_list.h"

/* Before anything is mapped. */
void region_edges_start(Process *process);
/* These take any mapping, or a part of one. */
void region_edges_add(Process *process, const Mapping *mapping);
void region_edges_remove(Process *process, const Mapping *mapping);
/* After STOP_TRIPWIRE. Sets the process's marker. */
void region_edges_pass(Process *process);
/* Loading adds to what the process has. */
void region_edges_walk(StateWalk *walk, RegionEdges *edges);

#endif
