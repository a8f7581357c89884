/* One checkpoint in the making: the log of a warm-up and its region, written as they are replayed.
 *
 * It opens with the guest's mappings and registers, and no memory. Each word is logged ahead of the
 * stretch of execution that first reads it. So the kernel's writes are not copied: they only make
 * the window forget the words that they replace. */
#ifndef PHASEKIT_REPLAY_WINDOW_H
#define PHASEKIT_REPLAY_WINDOW_H

#include "common/guest/replay/epoch.h"
#include "common/guest/replay/layout.h"
#include "common/guest/replay/words.h"
#include "common/source/locality/bitset.h"

typedef struct {
    const Guest *guest;
    LogWriter log;
    Words words;
    BitSet known;    /* the words that a replay of the log would have right */
    LineUse *wanted; /* the words that the last epoch needed, and that were not known */
    size_t wanted_count, wanted_capacity;
} Window;

/* The guest is borrowed, and is about to execute a counted instruction. */
void window_open(Window *window, const Guest *guest, Layout *layout, ChunkWriter sink);
/* Ends the log here, and frees what the window holds. */
void window_close(Window *window);

/* Call it before the record is applied to the guest. */
void window_add_record(Window *window, const Record *record);
/* If this returns true, undo the epoch and call window_take_wanted(). */
bool window_add_epoch(Window *window, const EpochResult *epoch);
void window_take_wanted(Window *window);

#endif
