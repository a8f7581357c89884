/* Where the runs of another simulator are kept, so that a rerun does only the rest: a folder for
 * each, named by a hash of all that decides its result. Any thread or process may use a store. A
 * folder that cannot be made fails the tool. */
#ifndef PHASEKIT_DETAIL_RUN_STORE_H
#define PHASEKIT_DETAIL_RUN_STORE_H

#include <stdint.h>

/* Makes `named`, or else the user's cache folder. The caller frees its path. */
char *store_open(const char *named);

/* Makes the folder if need be, and waits until no other process has it. Returns a descriptor, whose
 * closing releases it. */
int store_hold(const char *folder);
/* Removes all that is in a folder that the caller holds. */
void store_empty(const char *folder);
void store_remove(const char *folder);

uint64_t store_hash(const char *text);
/* Changes whenever the file does. 0 if there is no such file. */
uint64_t store_stamp(const char *path);

#endif
