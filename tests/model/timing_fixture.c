#include "tests/model/timing_fixture.h"

#include "common/base/alloc.h"
#include "tests/support/check.h"

#include <stdlib.h>
#include <string.h>

Machine machine_with(const char *name, const char *settings)
{
    Machine machine;
    machine_load(&machine, name);
    char *copy = xstrdup(settings), *rest = copy;
    for (char *setting; (setting = strtok_r(rest, " ", &rest));)
        machine_set(&machine, setting);
    free(copy);
    machine_validate(&machine);
    return machine;
}

uint64_t counter_of(const Simulator *simulator, const char *name)
{
    uint64_t counters[SIMULATOR_MAX_COUNTERS];
    simulator_read(simulator, counters);
    return counters[simulator_counter_index(name)];
}

void emit_records(Emitter *emitter, Insn *records, size_t count)
{
    for (size_t i = 0; i < count; i++) {
        records[i].pc = emitter->pc;
        records[i].length = 4;
        records[i].flags |= i ? INSN_CONTINUES : 0;
    }
    simulator_run(emitter->simulator, (InsnBatch){records, count, 1});
    emitter->pc = insn_is_control(records) ? records->address : emitter->pc + records->length;
}

static void emit_record(Emitter *emitter, Insn insn)
{
    emit_records(emitter, &insn, 1);
}

void emit(Emitter *emitter, InsnKind kind, uint8_t destination, uint8_t source)
{
    emit_record(emitter, (Insn){.kind = kind,
                                .destinations = {destination},
                                .sources = {source},
                                .address = DATA_START});
}

void emit_load(Emitter *emitter, uint8_t destination, uint8_t base, uint64_t address, uint8_t size)
{
    emit_record(emitter, (Insn){.kind = INSN_LOAD,
                                .destinations = {destination},
                                .sources = {base},
                                .address = address,
                                .access_size = size});
}

void emit_store(Emitter *emitter, uint8_t data, uint8_t base, uint64_t address, uint8_t size)
{
    emit_record(emitter, (Insn){.kind = INSN_STORE,
                                .sources = {data, base},
                                .address = address,
                                .access_size = size});
}

void emit_transfer(Emitter *emitter, InsnKind kind, uint8_t source, uint64_t target)
{
    emit_record(emitter, (Insn){.kind = kind,
                                .sources = {source},
                                .flags = target ? INSN_TAKEN : 0,
                                .address = target ? target : emitter->pc + 4});
}

static uint64_t run_steps(Emitter *emitter, Kernel *kernel, uint64_t steps, const char *counter)
{
    for (uint64_t end = emitter->step + steps; emitter->step < end; emitter->step++) {
        emitter->pc = CODE_START;
        kernel(emitter);
    }
    return counter_of(emitter->simulator, counter);
}

double per_step(const Machine *machine, const char *model, Kernel *kernel, const char *counter)
{
    enum { STEPS = 4800 };
    Emitter emitter = {.simulator = simulator_create(machine, model), .rng = rng_seeded(1, 0)};
    uint64_t before = run_steps(&emitter, kernel, STEPS, counter);
    uint64_t after = run_steps(&emitter, kernel, STEPS, counter);
    simulator_destroy(emitter.simulator);
    return (double)(after - before) / STEPS;
}

static InsnKind random_kind(Rng *rng)
{
    static const InsnKind common[] = {INSN_INT, INSN_INT, INSN_LOAD, INSN_STORE, INSN_BRANCH};
    if (rng_below(rng, 8))
        return common[rng_below(rng, COUNT_OF(common))];
    return (InsnKind)rng_below(rng, INSN_KIND_COUNT);
}

Insn *random_records(uint64_t seed, size_t count)
{
    Rng rng = rng_seeded(seed, 0);
    Insn *records = xcalloc(count, sizeof *records);
    uint64_t pc = CODE_START;
    for (Insn *insn = records; insn < records + count; insn++) {
        *insn = (Insn){.pc = pc, .kind = random_kind(&rng), .length = 4};
        insn->destinations[0] = (uint8_t)rng_below(&rng, 16);
        insn->sources[0] = (uint8_t)rng_below(&rng, 16);
        insn->sources[1] = (uint8_t)rng_below(&rng, 32);
        uint64_t offset = rng_below(&rng, UINT64_C(16) << rng_below(&rng, 20));
        pc += insn->length;
        if (insn_is_memory(insn)) {
            insn->address = DATA_START + offset;
            insn->access_size = (uint8_t)(1 << rng_below(&rng, 4));
        } else if (insn_is_control(insn)) {
            insn->flags = insn->kind != INSN_BRANCH || rng_below(&rng, 4) == 0 ? INSN_TAKEN : 0;
            insn->address = pc = insn->flags ? CODE_START + offset / 64 * 4 : pc;
        }
    }
    return records;
}
