#include "common/model/timing/scheduler.h"

#include "common/base/number.h"

enum { ISSUED = 0xff, BYTE_FULL = 0x80 };

static uint64_t in_byte_of(Unit unit, uint64_t value)
{
    return value << 8 * (1 + unit);
}

void scheduler_init(Scheduler *scheduler, const CoreConfig *config)
{
    scheduler->capacity = config->issue_queue;
    scheduler->release_latency = config->release_latency;
    scheduler->bias = BYTE_FULL - config->issue_width;
    for (Unit unit = 0; unit < UNIT_COUNT; unit++)
        scheduler->bias += in_byte_of(unit, BYTE_FULL - config->units[unit]);
    for (InsnKind kind = 0; kind < INSN_KIND_COUNT; kind++) {
        Operation operation = core_operation(config, kind);
        uint64_t counts = 1 + in_byte_of(operation.unit, 1);
        /* A memory access keeps its entry until it is done, in case it must be replayed. */
        uint64_t leaves = operation.unit != UNIT_MEMORY;
        scheduler->bookings[kind] =
            (Booking){counts + (leaves << SCHEDULER_LEAVING_SHIFT), counts * BYTE_FULL,
                      operation.latency, operation.occupancy};
    }
}

void scheduler_forget_before(Scheduler *scheduler, uint64_t cycle)
{
    uint64_t end = min_u64(cycle, scheduler->first + SCHEDULER_CYCLES);
    for (uint64_t past = scheduler->first; past < end; past++) {
        uint64_t *word = &scheduler->cycles[past % SCHEDULER_CYCLES];
        scheduler->queued -= *word >> SCHEDULER_LEAVING_SHIFT;
        *word = 0;
    }
    scheduler->first = max_u64(scheduler->first, cycle);
}

static uint64_t issue_unpipelined(Scheduler *scheduler, const Booking *booking, uint64_t ready)
{
    uint64_t unit_full = booking->full & ~(uint64_t)ISSUED;
    for (uint64_t cycle = ready; cycle < ready + booking->occupancy; cycle++) {
        uint64_t needs = cycle == ready ? booking->full : unit_full;
        if ((*scheduler_word(scheduler, cycle) + scheduler->bias) & needs)
            ready = cycle + 1;
    }
    *scheduler_word(scheduler, ready) += booking->counts;
    for (uint64_t cycle = ready + 1; cycle < ready + booking->occupancy; cycle++)
        *scheduler_word(scheduler, cycle) += unit_full / BYTE_FULL;
    return ready;
}

uint64_t scheduler_issue_passes(Scheduler *scheduler, const Booking *booking, uint64_t ready,
                                uint64_t passes)
{
    uint64_t unit_full = booking->full & ~(uint64_t)ISSUED;
    Booking later = {unit_full / BYTE_FULL, unit_full, booking->latency, booking->occupancy};
    ready = issue_unpipelined(scheduler, booking, ready);
    while (--passes)
        ready = issue_unpipelined(scheduler, &later, ready + booking->occupancy);
    return ready;
}
