/* The guest's standard streams, and host pipes that it opens. Whether the host's end is a file, a
 * pipe or a terminal, and how fast it is served, must not change what the guest executes. */
#ifndef PHASEKIT_LINUX_FILE_STREAM_H
#define PHASEKIT_LINUX_FILE_STREAM_H

#include "common/guest/linux/files/file.h"

/* A host descriptor, taken over, that the guest sees as a pipe which is always ready and never
 * reads short. */
File *stream_adopt(Process *process, int host, unsigned flags);

#endif
