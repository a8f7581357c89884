#include "common/timing/wrong_path.h"

#include "common/base/number.h"

#include <string.h>

void wrong_path_begin(WrongPath *path, const CoreConfig *config, uint64_t start, uint64_t end)
{
    /* An older wrong path that reaches this far got here sooner. */
    if (path->left || end - start < WRONG_PATH_SHORTEST || !config->wrong_path_prefetch)
        return;
    path->left =
        min_u64(min_u64(config->issue_queue, config->rob), (end - start) * config->dispatch_width);
    path->start = start;
    path->end = end;
    path->position = 0;
    path->width = config->dispatch_width;
    memset(path->written, 0, sizeof path->written);
}

static bool is_written(const WrongPath *path, uint8_t number)
{
    return path->written[number / 64] >> number % 64 & 1;
}

static void set_results(WrongPath *path, const Insn *insn, uint64_t ready)
{
    for (int i = 0; i < INSN_DESTINATIONS; i++) {
        uint8_t number = insn->destinations[i];
        path->written[number / 64] |= (uint64_t)(number != INSN_NO_REGISTER) << number % 64;
        path->ready[number] = ready;
    }
}

static bool keeps_its_stride(WrongPath *path, const Insn *load)
{
    const Stride *last = wrong_path_stride(path, load->pc);
    return last->stride != 0 && load->address == last->address + last->stride;
}

void wrong_path_follow(WrongPath *path, const uint64_t *ready, const Insn *insn)
{
    path->left--;
    /* Registers from before the branch are the same on both paths, but what is done with them alone
     * may not be: only a value that a strided load feeds is trusted. */
    uint64_t from_old = 0, from_new = 0;
    for (int i = 0; i < INSN_SOURCES; i++) {
        uint8_t number = insn->sources[i];
        bool is_new = is_written(path, number);
        from_new = max_u64(from_new, is_new ? path->ready[number] : 0);
        from_old = max_u64(from_old, is_new ? 0 : ready[number]);
    }
    uint64_t issue = from_new ? from_new : NEVER;
    if (insn->kind == INSN_LOAD && keeps_its_stride(path, insn))
        issue = 0;
    issue = max_u64(max_u64(issue, from_old), path->start + ++path->position / path->width);
    bool in_time = issue <= path->end;
    path->load_start = in_time && insn->kind == INSN_LOAD ? issue : 0;
    set_results(path, insn, in_time ? issue + 1 : NEVER);
}

MemoryResult wrong_path_load(WrongPath *path, MemoryPort *port, const Insn *load, uint64_t cycle)
{
    MemoryResult result = memory_load(port, load, path->load_start);
    path->load_start = 0;
    set_results(path, load, result.ready);
    uint64_t hit = cycle + port->sides[SIDE_DATA].hit_latency;
    return (MemoryResult){max_u64(result.ready, hit), 0,
                          result.ready > hit ? result.level : LEVEL_L1};
}
