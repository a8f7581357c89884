/* Host address ranges that cost nothing until they are touched. */
#ifndef PHASEKIT_SPACE_RESERVE_H
#define PHASEKIT_SPACE_RESERVE_H

#include <stddef.h>

/* Zeroed pages with the PROT_ bits of `protection`, which the caller releases with munmap(). Fails
 * the tool, naming the `purpose`, if the host refuses. A large range is aligned for huge pages. */
void *reserve_pages(size_t bytes, int protection, const char *purpose);

#endif
