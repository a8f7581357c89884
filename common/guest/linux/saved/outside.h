/* What the world outside a process answered, kept so that the process can run again without it,
 * and with its threads in another order.
 *
 * An answer is filed under its question: the call, the file and its offset, the path and the sizes,
 * but not the thread that asked nor the address of its buffer. Equal questions get their answers in
 * turn, and then the last one again. What is written to the outside is dropped. All other calls,
 * pipes and event files included, run as ever. A question that has no answer fails the tool. */
#ifndef PHASEKIT_SAVED_OUTSIDE_H
#define PHASEKIT_SAVED_OUTSIDE_H

#include "common/guest/linux/files/file.h"

typedef struct Outside Outside;

/* What a restored process has in place of files of the outside. */
extern const FileKind stream_stand_in, seekable_stand_in;

/* Both take the process's calls over, and borrow `answers`: the first adds to them. Free the
 * Outside once the process has run for the last time. */
Outside *outside_record(Process *process, Buffer *answers);
Outside *outside_replay(Process *process, Cursor answers);
void outside_free(Outside *outside);

/* Where the furthest answer that was given ends. Any such stretch of answers can be replayed. */
size_t outside_reached(const Outside *outside);

#endif
