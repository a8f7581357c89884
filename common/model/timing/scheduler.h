/* The issue queue and the functional units of the ooo model, as a calendar of future cycles.
 *
 * Instructions book in program order, so the oldest wins any contest. One word for each cycle
 * counts, side by side, the instructions issued, the busy units of each kind, and the entries that
 * leave the queue. One addition and one mask then test every limit.
 *
 * The holder owns a Scheduler, which holds no other memory. Nothing fails. */
#ifndef PHASEKIT_TIMING_SCHEDULER_H
#define PHASEKIT_TIMING_SCHEDULER_H

#include "common/base/invariant.h"
#include "common/model/timing/model.h"

enum {
    SCHEDULER_CYCLES = 1 << 14, /* no instruction issues further ahead of dispatch */
    SCHEDULER_LEAVING_SHIFT = 8 * (1 + UNIT_COUNT),
};

typedef struct {
    uint64_t counts; /* what an instruction adds to the word of its issue cycle */
    uint64_t full;   /* the top bit of each byte that it adds to */
    uint32_t latency, occupancy;
} Booking;

typedef struct {
    Booking bookings[INSN_KIND_COUNT];
    uint64_t bias; /* carries a count that has reached its limit into its byte's top bit */
    uint64_t capacity, release_latency;
    uint64_t first;  /* cycle still on the calendar */
    uint64_t queued; /* entries that leave in that cycle or later */
    uint64_t cycles[SCHEDULER_CYCLES];
} Scheduler;

/* The scheduler must be all zero bytes. */
void scheduler_init(Scheduler *scheduler, const CoreConfig *config);

/* The slow paths of what follows. */
void scheduler_forget_before(Scheduler *scheduler, uint64_t cycle);
/* Holds a unit for the whole occupancy of each pass, and returns when the last one begins. */
uint64_t scheduler_issue_passes(Scheduler *scheduler, const Booking *booking, uint64_t ready,
                                uint64_t passes);

HOT uint64_t *scheduler_word(Scheduler *scheduler, uint64_t cycle)
{
    HOT_INVARIANT(cycle >= scheduler->first);
    if (RARELY(cycle - scheduler->first >= SCHEDULER_CYCLES))
        scheduler_forget_before(scheduler, cycle - SCHEDULER_CYCLES * 3 / 4);
    return &scheduler->cycles[cycle % SCHEDULER_CYCLES];
}

/* Takes a queue entry, and returns the first cycle from `dispatch` on in which there is one. Past
 * cycles are only counted off once the queue seems full. */
HOT uint64_t scheduler_enter(Scheduler *scheduler, uint64_t dispatch)
{
    uint64_t first = scheduler->first, queued = scheduler->queued + 1;
    if (queued > scheduler->capacity) {
        do {
            uint64_t *word = &scheduler->cycles[first++ % SCHEDULER_CYCLES];
            queued -= *word >> SCHEDULER_LEAVING_SHIFT;
            *word = 0;
        } while ((queued > scheduler->capacity) | (first + scheduler->release_latency <= dispatch));
        scheduler->first = first;
    }
    scheduler->queued = queued;
    uint64_t vacancy = first - 1 + scheduler->release_latency;
    return dispatch > vacancy ? dispatch : vacancy;
}

HOT void scheduler_leave(Scheduler *scheduler, uint64_t cycle)
{
    *scheduler_word(scheduler, cycle) += UINT64_C(1) << SCHEDULER_LEAVING_SHIFT;
}

/* Books the first cycle from `ready` on that has an issue slot and a unit, and returns it. */
HOT uint64_t scheduler_issue(Scheduler *scheduler, const Booking *booking, uint64_t ready)
{
    uint64_t *word;
    while ((*(word = scheduler_word(scheduler, ready)) + scheduler->bias) & booking->full)
        ready++;
    *word += booking->counts;
    return ready;
}

#endif
