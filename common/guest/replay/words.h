/* RECORD_WORDS: scattered 64-bit words of a guest's memory, which is how a checkpoint holds just
 * what it reads. A malformed record fails the tool. */
#ifndef PHASEKIT_REPLAY_WORDS_H
#define PHASEKIT_REPLAY_WORDS_H

#include "common/guest/record/log.h"

enum { WORD_BYTES = 8, LINE_WORDS = 8, LINE_BYTES = LINE_WORDS * WORD_BYTES };

/* Zeroed, it is empty. */
typedef struct {
    Buffer bytes;
    uint64_t last_line;
} Words;

/* Takes the words that `mask` selects from a line that the guest can read, and logs what has
 * gathered once that is enough for a record. `line` is its address over LINE_BYTES. */
void words_add(Words *words, LogWriter *log, const AddressSpace *space, uint64_t line,
               unsigned mask);
/* Logs what has gathered, and frees the buffer. */
void words_flush(Words *words, LogWriter *log);

/* Writes a record's words, whatever their pages' protection. */
void words_apply(const Record *record, AddressSpace *space, const char *origin);

#endif
