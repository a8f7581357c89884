#include "common/guest/record/effects.h"

#include "common/base/alloc.h"

Effects *effects_create(const Isa *isa, int engine, ChunkWriter recording)
{
    Effects *effects = xcalloc(1, sizeof *effects);
    guest_init(&effects->guest, isa, engine, true);
    effects->log = (LogWriter){.isa = isa, .sink = recording};
    return effects;
}

static bool is_recording(const Effects *effects)
{
    return effects->log.sink.write;
}

/* Execution is logged only when something follows it, so the log does not show how the caller
 * sliced the run. */
static void log_effect(Effects *effects, const Record *record)
{
    if (!is_recording(effects))
        return;
    log_end_stretch(&effects->log, &effects->logged);
    log_put(&effects->log, record);
}

void effects_finish(Effects *effects)
{
    if (is_recording(effects)) {
        log_end_stretch(&effects->log, &effects->logged);
        log_finish(&effects->log);
    }
    guest_free(&effects->guest);
    free(effects);
}

Stop effects_run(Effects *effects, uint64_t budget)
{
    Guest *guest = &effects->guest;
    if (!is_recording(effects))
        return guest_run(guest, budget);
    if (!hart_equal(guest->isa, &effects->logged, &guest->hart)) {
        log_end_stretch(&effects->log, &effects->logged);
        log_put_registers(&effects->log, &effects->logged, &guest->hart);
    }
    Stop stop = guest_run(guest, budget);
    hart_copy(guest->isa, &effects->logged, &guest->hart);
    effects->log.stretch += stop.instructions;
    effects->executed += stop.instructions;
    return stop;
}

static bool change_space(Effects *effects, Record record)
{
    if (effects->observe)
        effects->observe(effects->context, &record);
    if (!record_change_space(&record, effects->guest.space))
        return false;
    log_effect(effects, &record);
    return true;
}

bool effects_map(Effects *effects, uint64_t address, uint64_t length, unsigned protection)
{
    return change_space(effects, (Record){RECORD_MAP, address, length, protection, NULL});
}

bool effects_unmap(Effects *effects, uint64_t address, uint64_t length)
{
    return change_space(effects, (Record){RECORD_UNMAP, address, length, 0, NULL});
}

bool effects_protect(Effects *effects, uint64_t address, uint64_t length, unsigned protection)
{
    return change_space(effects, (Record){RECORD_PROTECT, address, length, protection, NULL});
}

bool effects_discard(Effects *effects, uint64_t address, uint64_t length)
{
    return change_space(effects, (Record){RECORD_DISCARD, address, length, 0, NULL});
}

bool effects_move(Effects *effects, uint64_t from, uint64_t to, uint64_t length)
{
    return change_space(effects, (Record){RECORD_MOVE, from, length, to, NULL});
}

bool effects_write(Effects *effects, uint64_t address, const void *bytes, uint64_t length)
{
    return change_space(effects, (Record){RECORD_WRITE, address, length, 0, bytes});
}

void effects_set_counting(Effects *effects, bool counting)
{
    log_effect(effects, &(Record){.type = RECORD_COUNTING, .value = counting});
}
