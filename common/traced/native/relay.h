/* A host program's output and errors. They always go to pipes, so that it behaves alike whatever
 * ours are. What cannot be opened or written fails the tool. */
#ifndef PHASEKIT_NATIVE_RELAY_H
#define PHASEKIT_NATIVE_RELAY_H

#include <stdbool.h>

typedef struct Relay Relay;

/* Passes both on: the output to `stdout_path`, unless that is NULL. */
Relay *relay_new(const char *stdout_path);
/* Drops both. */
Relay *relay_new_silent(void);
/* What the program gets as descriptors 1 and 2. */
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
