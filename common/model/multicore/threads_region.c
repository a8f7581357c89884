#include "common/model/multicore/threads_region.h"

#include <math.h>
#include <stdlib.h>

#include "common/base/number.h"
#include "common/model/multicore/threads.h"

/* Lines fall unevenly on the sets, so the last to fill needs several times the capacity. */
enum { FILLING_FACTOR = 3 };

static uint64_t lines_to_fill(const MemoryConfig *memory, unsigned cores)
{
    uint64_t bytes = cores * (memory->l1i.size + memory->l1d.size) + memory->l3.size +
                     (memory->l3.size ? cores : 1) * memory->l2.size;
    return FILLING_FACTOR * bytes / RECENCY_LINE_BYTES;
}

/* At the run's start, empty tables are the truth. Later, a core's count of instructions depends on
 * how long it has spun, and decides when its store sets are cleared. If every region began at the
 * same count, all would meet sets of one age. */
static void place_cores(const Chip *chip, uint64_t work_done)
{
    Rng rng = rng_seeded(work_done, 0);
    for (unsigned core = 0; core < chip->core_count; core++)
        if (work_done == 0)
            simulator_mark_warm(chip->cores[core]);
        else
            simulator_set_position(chip->cores[core], rng_below(&rng, UINT32_MAX));
}

/* The protocol itself puts each line in its state. */
static void rebuild(const Chip *chip, const Machine *machine, ThreadedRegion *threads)
{
    SharedOrder order = threads->order(threads, lines_to_fill(&machine->memory, chip->core_count));
    for (size_t i = order.count; i-- > 0;) {
        uint64_t touch = order.touches[i], address = shared_touch_address(touch);
        MemoryAccess access = {address,
                               address,
                               MEMORY_UNTIMED,
                               RECENCY_LINE_BYTES,
                               touch & RECENCY_CODE ? SIDE_CODE : SIDE_DATA,
                               (touch & RECENCY_MARKS) == RECENCY_DIRTY};
        memory_access_slowly(memory_port(chip->memory, shared_touch_core(touch)), &access);
    }
    for (unsigned core = 0; order.complete && core < chip->core_count; core++)
        memory_set_warm(memory_port(chip->memory, core), true);
    free(order.touches);
}

/* Adds the counters so far, and each core's work, times `sign`. */
static void add_counts(const ThreadsRun *run, const ThreadedRegion *threads, double sign,
                       RegionCost *cost, double *work)
{
    for (unsigned core = 0; core < run->chip.core_count; core++) {
        CoreCounters counted;
        simulator_read(run->chip.cores[core], counted.values);
        for (size_t i = 0; i < simulator_counter_count(); i++)
            cost->counts[i] += sign * (double)counted.values[i];
        work[core] += sign * (double)threads->work_by_core[core];
    }
}

/* The clock of an idle core stands still, and those of the others differ by a few instructions. */
static void set_cycles(RegionCost *cost, double cycles)
{
    double *sync = &cost->counts[simulator_counter_index("stack.sync")];
    double *base = &cost->counts[simulator_counter_index("stack.base")];
    *sync += cycles - cost->counts[COUNTER_CYCLES];
    *base = fmax(*base + fmin(*sync, 0), 0);
    *sync = fmax(*sync, 0);
    cost->counts[COUNTER_CYCLES] = cycles;
}

static void set_lags(RegionCost *cost, const ThreadedRegion *threads, const double *work)
{
    uint64_t most = 1;
    for (unsigned core = 0; core < threads->cores; core++)
        most = max_u64(most, threads->even_shares[core]);
    for (unsigned core = 0; core < threads->cores; core++)
        cost->lags[core] = ((double)threads->even_shares[core] - work[core]) / (double)most *
                           cost->counts[COUNTER_CYCLES];
}

RegionCost threads_measure(const Machine *machine, const char *model, ThreadedRegion *threads,
                           Region region, uint64_t detailed)
{
    ThreadsRun run = {.source = &threads->source, .frequency_mhz = machine->core.frequency_mhz};
    Chip *chip = &run.chip;
    chip_init(chip, machine, model, threads->cores, MEMORY_ONE_SPACE);
    place_cores(chip, region.start - region.warmup);
    rebuild(chip, machine, threads);

    threads->stop = region.start - min_u64(region.warmup, detailed);
    InsnBatch batch;
    for (unsigned core; threads->step_evenly(threads, &core, &batch) == CORE_RAN;)
        simulator_warm(chip->cores[core], batch);

    RegionCost cost = {0};
    double work[MEMORY_MAX_CORES] = {0};
    threads->stop = region.start;
    uint64_t start = threads_simulate(&run);
    add_counts(&run, threads, -1, &cost, work);
    threads->stop = region.start + region.length;
    uint64_t end = threads_simulate(&run);
    add_counts(&run, threads, 1, &cost, work);
    set_cycles(&cost, (double)(max_u64(end, start + 1) - start) * threads->cores);
    set_lags(&cost, threads, work);
    chip_free(chip);
    return cost;
}
