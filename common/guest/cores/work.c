#include "common/guest/cores/work.h"

#include <math.h>

#include "common/base/alloc.h"

/* The paces change waiting severalfold. A search whose threads race changes by some per cent. */
static const double TOLERANCE = 0.15;
/* A rarer block may be a slow path that happened to be taken equally often. */
enum { LEAST_INSTRUCTIONS = 200 };

static double count_in(const Map *run, uint64_t pc)
{
    const uint64_t *count = map_find(run, pc);
    return count ? (double)*count : 0;
}

Work work_find(const Map *runs, size_t run_count)
{
    Work work = {0};
    double *totals = xcalloc(run_count, sizeof *totals);
    for (const MapSlot *block = runs->slots; block < runs->slots + runs->capacity; block++) {
        bool steady = block->used && block->value >= LEAST_INSTRUCTIONS;
        for (size_t i = 1; steady && i < run_count; i++)
            steady = fabs(count_in(&runs[i], block->key) / (double)block->value - 1) <= TOLERANCE;
        if (!steady)
            continue;
        map_insert(&work.blocks, block->key);
        work.total += block->value;
        for (size_t i = 0; i < run_count; i++)
            totals[i] += count_in(&runs[i], block->key);
    }
    for (size_t i = 1; work.total && i < run_count; i++)
        work.doubt = fmax(work.doubt, fabs(totals[i] / totals[0] - 1));
    free(totals);
    return work;
}

void work_free(Work *work)
{
    map_free(&work->blocks);
}

void put_work(Buffer *out, const Work *work)
{
    put_varint(out, work->total);
    put_f64(out, work->doubt);
    put_varint(out, work->blocks.count);
    for (size_t i = 0; i < work->blocks.capacity; i++)
        if (work->blocks.slots[i].used)
            put_varint(out, work->blocks.slots[i].key);
}

Work get_work(Cursor *in)
{
    Work work = {.total = get_varint(in)};
    work.doubt = get_f64(in);
    cursor_require(in, work.doubt >= 0 && work.doubt < 1, "the work varies by too much");
    for (size_t left = get_count(in, 1); left > 0; left--)
        map_insert(&work.blocks, get_varint(in));
    return work;
}
