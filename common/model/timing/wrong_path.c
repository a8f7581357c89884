#include "common/model/timing/wrong_path.h"

#include "common/model/timing/registers.h"

#include <string.h>

void wrong_path_begin(WrongPath *path, const CoreConfig *config, uint64_t start, uint64_t end)
{
    /* An older wrong path that reaches this far got here sooner. */
    if (path->left || end - start < WRONG_PATH_SHORTEST || !config->wrong_path_prefetch)
        return;
    path->left =
        min_u64(min_u64(config->issue_queue, config->rob), (end - start) * config->dispatch_width);
    path->cycle = start;
    path->end = end;
    path->slots = 1;
    path->width = config->dispatch_width;
    memset(path->ready, 0, sizeof path->ready);
}

static bool keeps_its_stride(WrongPath *path, const Insn *load)
{
    const Stride *last = wrong_path_stride(path, load->pc);
    return last->stride != 0 && load->address == last->address + last->stride;
}

/* Registers from before the branch are the same on both paths, but what is done with them alone may
 * not be: only a value that a strided load feeds is trusted. The others are ready NEVER. */
void wrong_path_follow(WrongPath *path, const uint64_t *ready, const Insn *insn)
{
    path->left--;
    bool cycle_is_full = path->slots == path->width;
    path->cycle += cycle_is_full;
    path->slots = cycle_is_full ? 1 : path->slots + 1;

    uint64_t issue = latest_source(path->ready, insn, 0);
    if (insn->kind == INSN_LOAD && keeps_its_stride(path, insn))
        issue = path->cycle;
    else if (issue == 0 || issue == NEVER) {
        set_destinations(path->ready, insn, NEVER);
        return;
    }
    for (int i = 0; i < INSN_SOURCES; i++)
        delay(&issue, path->ready[insn->sources[i]] ? 0 : ready[insn->sources[i]]);
    delay(&issue, path->cycle);
    bool in_time = issue <= path->end;
    path->load_start = in_time && insn->kind == INSN_LOAD ? issue : 0;
    set_destinations(path->ready, insn, in_time ? issue + 1 : NEVER);
}

MemoryResult wrong_path_load(WrongPath *path, MemoryPort *port, const Insn *load, uint64_t cycle)
{
    MemoryResult result = memory_load(port, load, path->load_start);
    path->load_start = 0;
    set_destinations(path->ready, load, result.ready);
    uint64_t hit = cycle + port->sides[SIDE_DATA].hit_latency;
    return (MemoryResult){max_u64(result.ready, hit), 0,
                          result.ready > hit ? result.level : LEVEL_L1};
}
