/* What program order alone says about each of some sifted records, before any is timed: where fetch
 * groups begin, what is mispredicted, and which store an access waits for. The interval model
 * reads them. The holder owns a Cues, all zero bytes at first. Nothing fails. */
#ifndef PHASEKIT_TIMING_CUES_H
#define PHASEKIT_TIMING_CUES_H

#include "common/model/timing/model.h"

/* Rates are fractions of a cycle, so the interval model's clocks count ticks. */
enum { CYCLE = 1 << 12 };

/* Reasons to look closely at a record. The first two are Predictions. */
enum {
    EVENT_FIXED_AT_DECODE = FIXED_AT_DECODE,
    EVENT_MISPREDICTED = MISPREDICTED,
    EVENT_NEW_CONFLICT = 4, /* a load that the store sets did not hold back */
    EVENT_FETCH_MISS = 8,
    EVENT_DATA_MISS = 16,
    EVENT_STORE_QUEUE = 32, /* a store that needs the entry of one that missed */
};

enum { CUE_STEP = 2 }; /* which spares the reader a multiplication */

typedef struct {
    uint16_t events;
    uint16_t group; /* CYCLE - 1 if it begins a fetch group, else 0 */
    int16_t store;  /* where the store lies that it waits for, at -CUE_STEP for each record; or 0 */
    uint16_t stores; /* once they are numbered, for an access: how many come before it */
} Cue;

typedef struct {
    Cue cues[SIFT_MAX_RECORDS + 1]; /* the last record may leave one for the next */
    size_t count;
    uint16_t stores[SIFT_MAX_RECORDS + 1]; /* their places, once they are numbered */
    size_t store_count;
    bool numbered;
    /* The number of the latest store of each set or, without sets, to each word. */
    uint64_t latest[STORE_BUCKETS], words[STORE_BUCKETS];
} Cues;

/* Trains the core's predictors on `count` sifted records, of which the first has the number
 * `first_record`. A store that waits for no other is sent `window` back, to one that has left. */
void cues_find(Cues *cues, Core *core, const Sifted *sifted, size_t count, uint64_t first_record,
               uint64_t window);
/* Numbers the stores among the same records, which is seldom needed. */
void cues_number_stores(Cues *cues, const Sifted *sifted);

#endif
