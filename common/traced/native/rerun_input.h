/* The standard input of a rerun, as its first run had it. What cannot be opened fails the tool. */
#ifndef PHASEKIT_NATIVE_RERUN_INPUT_H
#define PHASEKIT_NATIVE_RERUN_INPUT_H

#include "common/traced/native/rerun_journal.h"

typedef struct Feeder Feeder;

/* Borrows the journal. The caller closes `input`, which is for the program to read. */
Feeder *feeder_open(const Journal *first, int *input);
/* Once the program has ended. */
void feeder_close(Feeder *feeder);

#endif
