#include "common/model/multicore/chip.h"

void chip_init(Chip *chip, const Machine *machine, const char *model, unsigned core_count,
               AddressSpaces spaces)
{
    *chip = (Chip){core_count, .memory = memory_create(&machine->memory, core_count, spaces)};
    for (unsigned core = 0; core < core_count; core++)
        chip->cores[core] = simulator_create_on(machine, model, memory_port(chip->memory, core));
}

void chip_free(Chip *chip)
{
    for (unsigned core = 0; core < chip->core_count; core++)
        simulator_destroy(chip->cores[core]);
    memory_destroy(chip->memory);
}

unsigned chip_next_core(const Chip *chip)
{
    unsigned next = 0;
    for (unsigned core = 1; core < chip->core_count; core++)
        next = chip->due[core] < chip->due[next] ? core : next;
    return next;
}

void chip_run(Chip *chip, unsigned core, InsnBatch batch)
{
    simulator_run(chip->cores[core], batch);
    chip->due[core] = simulator_time(chip->cores[core]);
}
