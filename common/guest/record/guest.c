#include "common/guest/record/guest.h"

#include "common/base/number.h"
#include "common/source/driver.h"

void guest_init(Guest *guest, const Isa *isa, int engine, bool long_run)
{
    *guest = (Guest){.isa = isa, .space = space_create(long_run)};
    guest->engine = engine_create(
        isa, guest->space, engine == ENGINE_INTERP ? ENGINE_KIND_INTERPRETER : ENGINE_KIND_JIT);
}

void guest_free(Guest *guest)
{
    engine_destroy(guest->engine);
    space_destroy(guest->space);
}

static Stop run_watched(Guest *guest, uint64_t budget)
{
    if (guest->watch == WATCH_NOTHING)
        return engine_run(guest->engine, &guest->hart, budget);
    if (guest->watch == WATCH_TOUCHES)
        return engine_run_touches(guest->engine, &guest->hart, budget);
    Stop stop = guest->watch == WATCH_UNDOABLE
                    ? engine_run_undoable(guest->engine, &guest->hart, budget, guest->records,
                                          guest->overwritten)
                    : engine_run_batch(guest->engine, &guest->hart, budget, guest->records);
    guest->records += stop.instructions + stop.surplus;
    return stop;
}

/* Only runs that write no records are long enough to need cutting into periods. */
Stop guest_run(Guest *guest, uint64_t budget)
{
    const HugePages *huge = guest->watch == WATCH_NOTHING ? guest->space->backing.huge_pages : NULL;
    uint64_t done = 0;
    Stop stop;
    do {
        stop = run_watched(guest, min_u64(budget - done, huge ? huge_pages_due(huge) : budget));
        space_note_work(guest->space, stop.instructions);
        done += stop.instructions;
    } while (huge && stop.reason == STOP_BUDGET && done < budget);
    stop.instructions = done;
    return stop;
}
