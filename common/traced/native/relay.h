/* A host program's standard streams. Its output and errors always go to pipes, so that it behaves
 * alike in every pass whatever ours are. A first run's are passed on, and a later run's dropped.
 * What cannot be opened or written fails the tool. */
#ifndef PHASEKIT_NATIVE_RELAY_H
#define PHASEKIT_NATIVE_RELAY_H

#include "common/traced/native/journal.h"

typedef struct Relay Relay;

/* `first` is NULL in a first run; `stdout_path` may be. All three are borrowed. */
Relay *relay_new(const HostCommand *command, const Journal *first, const char *stdout_path);
/* What the program gets as descriptors 0, 1 and 2. */
const int *relay_program_ends(const Relay *relay);

/* Moves bytes until another thread calls relay_stop(), once the program has ended. */
void relay_run(Relay *relay);
void relay_stop(Relay *relay);

/* After relay_run(): the last line of the program's standard error, or "". */
const char *relay_last_words(Relay *relay);
/* Puts the file of --stdout in place. */
void relay_close(Relay *relay);

/* Closed on exec, and as large as the system allows, so that its two ends seldom wait. */
void relay_make_pipe(int ends[2]);

#endif
