/* Output files in one folder that are of use only all together. A tool has one such set at a time.
 *
 * Until file_set_keep(), a failure or a fatal signal removes every file of the set, and the folder
 * too if it was made for them. One thread calls these; any thread may write the files. */
#ifndef PHASEKIT_BASE_FILE_SET_H
#define PHASEKIT_BASE_FILE_SET_H

#include "common/base/diag.h"

/* Makes the folder unless it exists. The name stays the caller's, and must outlive the set. */
void file_set_begin(const char *folder);
/* Returns the path at which to write the file of this name, valid as long as the set. A file that
 * exists already fails the tool. */
const char *file_set_add(const char *format, ...) PRINTF_LIKE(1, 2);
void file_set_keep(void);

#endif
