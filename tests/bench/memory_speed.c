/* Nanoseconds of host time for the hierarchy's main paths, as `name value` lines. */
#include <stdio.h>
#include <time.h>

#include "common/base/alloc.h"
#include "common/base/rng.h"
#include "common/memory/memory.h"

enum { RECORDS = 1 << 14, REPEATS = 400, IN_FLIGHT = 32, REBUILT_LINES = 1 << 19 };

static double now(void)
{
    struct timespec time;
    clock_gettime(CLOCK_THREAD_CPUTIME_ID, &time);
    return 1e9 * (double)time.tv_sec + (double)time.tv_nsec;
}

static void timed_loads(const char *name, uint64_t bytes)
{
    Memory *memory = memory_create(&memory_defaults, 1, MEMORY_SEPARATE_SPACES);
    Rng rng = rng_seeded(1, 0);
    uint64_t ready[IN_FLIGHT] = {0};
    double start = now();
    for (uint64_t i = 0; i < RECORDS * REPEATS / 4; i++) {
        Insn insn = {.address = rng_next(&rng) & (bytes - 8), .access_size = 8};
        ready[i % IN_FLIGHT] =
            memory_load(memory_port(memory, 0), &insn, ready[i % IN_FLIGHT]).ready;
    }
    printf("%s %.2f\n", name, (now() - start) / (RECORDS * REPEATS / 4));
    memory_destroy(memory);
}

static void warming(void)
{
    static Insn records[RECORDS];
    static const uint8_t kinds[] = {INSN_INT, INSN_INT,  INSN_INT,  INSN_INT,
                                    INSN_INT, INSN_LOAD, INSN_LOAD, INSN_STORE};
    Rng rng = rng_seeded(1, 0);
    for (size_t i = 0; i < RECORDS; i++)
        records[i] = (Insn){.pc = 4 * i % 8192,
                            .address = 8 * rng_below(&rng, 2048),
                            .access_size = 8,
                            .kind = kinds[rng_below(&rng, sizeof kinds)]};
    Memory *memory = memory_create(&memory_defaults, 1, MEMORY_SEPARATE_SPACES);
    double start = now();
    for (int i = 0; i < REPEATS; i++)
        memory_warm(memory_port(memory, 0), (InsnBatch){records, RECORDS, RECORDS});
    printf("warm %.2f\n", (now() - start) / (RECORDS * REPEATS));
    memory_destroy(memory);
}

static void rebuilding(void)
{
    uint64_t *lines = xcalloc(REBUILT_LINES, sizeof *lines);
    for (size_t i = 0; i < REBUILT_LINES; i++)
        lines[i] = mix64(i) >> 16 << 6;
    MemoryConfig config = memory_defaults;
    config.l3.size = 32 << 20;
    Memory *memory = memory_create(&config, 1, MEMORY_SEPARATE_SPACES);
    memory_reset(memory_port(memory, 0));
    double start = now();
    memory_reset(memory_port(memory, 0));
    memory_rebuild(memory_port(memory, 0), &(Recency){.lines = {lines, REBUILT_LINES, true}});
    printf("rebuild %.2f\n", (now() - start) / REBUILT_LINES);
    memory_destroy(memory);
    free(lines);
}

int main(void)
{
    timed_loads("l1", 1 << 14);
    timed_loads("l2", 1 << 20);
    timed_loads("memory", 1 << 30);
    warming();
    rebuilding();
    return 0;
}
