#include "common/guest/export/cutoff.h"

#include <xxhash.h>

#include "common/base/alloc.h"
#include "common/base/map.h"
#include "common/guest/export/target.h"

/* The branch that ends the loop is sought among the first few after the region. */
enum { LONGEST_TURN = 1024, MOST_BRANCHES = 8, REGISTER_NUMBERS = 256 };

typedef struct {
    const Isa *isa;
    ChunkList *state;
    const char *origin;
    const ExportRequest *request;
    Walk walk;     /* of the program as it is */
    uint64_t hash; /* of its records, up to the region's end */
    Map branches;  /* by pc: when it first ran since the last interruption, plus 1 */
    /* Where a branch reads flags, what was compared is what their last writer read. */
    RegisterSet inputs[REGISTER_NUMBERS];
} Search;

static void open_walk(const Search *search, Walk *walk)
{
    walk_open(walk, search->isa, chunk_list_reader(search->state, search->origin), search->request,
              NULL);
}

static void note(Search *search, Instruction instruction, uint64_t time)
{
    const Insn *last = instruction.end - 1;
    for (size_t i = 0; i < INSN_DESTINATIONS; i++)
        search->inputs[last->destinations[i]] = registers_read(instruction);
    if (last->kind == INSN_BRANCH && time < search->walk.region_end) {
        uint64_t *first = map_insert(&search->branches, last->pc);
        *first = *first ? *first : time + 1;
    }
}

/* `search` is NULL in a trial. */
static uint64_t hash_window(Walk *walk, Search *search)
{
    XXH3_state_t *state = XXH3_createState();
    if (!state)
        fail(walk->path, "out of memory");
    XXH3_64bits_reset(state);
    while (walk->time < walk->region_end && !walk->faulted) {
        if (search && walk_is_interrupted(walk))
            map_free(&search->branches);
        walk_resume(walk);
        uint64_t time = walk->time;
        InsnBatch batch = walk_run(walk, UINT64_MAX);
        XXH3_64bits_update(state, batch.records, batch.count * sizeof *batch.records);
        for (; search && batch.count; time++)
            note(search, instruction_take(&batch), time);
    }
    uint64_t hash = XXH3_64bits_digest(state);
    XXH3_freeState(state);
    return hash;
}

/* Whether the branch that the search's walk has just run then goes the other way. That walk is in
 * its tail, and reads the state no more. */
static bool works(const Search *search, Cutoff cutoff, const Insn *branch)
{
    Walk trial;
    open_walk(search, &trial);
    trial.cutoff = cutoff;
    bool same = hash_window(&trial, NULL) == search->hash;
    Insn last = {0};
    while (same && !trial.faulted && trial.time < search->walk.time) {
        InsnBatch batch = walk_run(&trial, search->walk.time - trial.time);
        last = batch.count ? batch.records[batch.count - 1] : last;
    }
    walk_close(&trial);
    return !trial.faulted && last.pc == branch->pc && last.address != branch->address;
}

static Cutoff try_branch(const Search *search, const Insn *branch, uint64_t first_time)
{
    const ExportTarget *target = search->isa->export_target;
    const Hart *hart = &search->walk.runner.guest->hart;
    RegisterSet operands = registers_read((Instruction){branch, branch + 1}) & target->counters;
    if (!operands && branch->sources[0] != INSN_NO_REGISTER)
        operands = search->inputs[branch->sources[0]] & target->counters;
    for (RegisterSet left = operands; left; left &= left - 1) {
        unsigned moved = (unsigned)__builtin_ctzll(left);
        RegisterSet others = operands & ~register_bit(moved);
        uint64_t goal =
            others ? target->register_value(hart, (unsigned)__builtin_ctzll(others)) : 0;
        /* It must meet the other, or just pass it. */
        static const int64_t beyond[] = {0, -1, 1};
        for (size_t i = 0; i < COUNT_OF(beyond); i++) {
            Cutoff cutoff = {first_time, moved,
                             goal + (uint64_t)beyond[i] - target->register_value(hart, moved)};
            if (cutoff.amount && works(search, cutoff, branch))
                return cutoff;
        }
    }
    return (Cutoff){0};
}

Cutoff cutoff_find(const Isa *isa, ChunkList *state, const char *origin,
                   const ExportRequest *request)
{
    Search search = {isa, state, origin, .request = request};
    Walk *walk = &search.walk;
    open_walk(&search, walk);
    search.hash = hash_window(walk, &search);
    Cutoff cutoff = {0};
    for (unsigned tried = 0;
         !cutoff.amount && tried < MOST_BRANCHES && walk->time < walk->region_end + LONGEST_TURN;) {
        InsnBatch batch = walk_run(walk, 1);
        if (!batch.count)
            break;
        const Insn *last = &batch.records[batch.count - 1];
        note(&search, instruction_take(&batch), walk->time);
        uint64_t *first = map_find(&search.branches, last->pc);
        if (first && *first) {
            cutoff = try_branch(&search, last, *first - 1);
            *first = 0;
            tried++;
        }
    }
    map_free(&search.branches);
    walk_close(walk);
    return cutoff;
}
