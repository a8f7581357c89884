#include "common/model/branch/branch_unit.h"

#include <stdlib.h>
#include <string.h>

#include "common/base/alloc.h"

enum {
    SITE_SHIFT = 2, /* as in gem5: transfers within one aligned word share their entries */
    LONGEST_INSTRUCTION = 15,
};

static uint64_t site_of(uint64_t address)
{
    return address >> SITE_SHIFT;
}

/* A structure that the machine lacks keeps one unused entry, which spares the upkeep its cases. */
static size_t at_least_one(size_t count)
{
    return count ? count : 1;
}

void branch_unit_init(BranchUnit *unit, const BranchConfig *config)
{
    *unit = (BranchUnit){0};
    direction_init(&unit->direction, config);
    table_init_tagged(&unit->btb, config->btb_entries / config->btb_ways, config->btb_ways,
                      sizeof(uint64_t));
    table_init_indexed(&unit->returns, at_least_one(config->return_stack), sizeof(uint64_t));
    table_init_tagged(&unit->indirect,
                      at_least_one(config->indirect_entries / config->indirect_ways),
                      config->indirect_ways, sizeof(uint64_t));
}

void branch_unit_free(BranchUnit *unit)
{
    direction_free(&unit->direction);
    table_free(&unit->btb);
    table_free(&unit->returns);
    table_free(&unit->indirect);
    free(unit->told);
}

bool branch_unit_follow(BranchUnit *unit, BranchUnit *leader)
{
    /* A plug-in may keep counters of its own. */
    if (leader->leader || leader->direction.instance ||
        memcmp(&unit->direction.config, &leader->direction.config, sizeof(BranchConfig)) != 0)
        return false;
    if (!leader->told)
        leader->told = xcalloc(BRANCH_MOST_LEAD, 1);
    unit->leader = leader;
    return true;
}

void branch_unit_reset(BranchUnit *unit)
{
    direction_reset(&unit->direction);
    table_reset(&unit->btb);
    table_reset(&unit->returns);
    table_reset(&unit->indirect);
    unit->return_top = 0;
    memset(unit->path, 0, sizeof unit->path);
    memset(unit->counts, 0, sizeof unit->counts);
    unit->cold_mispredictions = 0;
}

void branch_unit_set_warm(BranchUnit *unit, bool warm)
{
    direction_set_warm(&unit->direction, warm);
    table_set_warm(&unit->btb, warm);
    table_set_warm(&unit->returns, warm);
    table_set_warm(&unit->indirect, warm);
}

static inline void tally(PredictorCounts *counts, bool right, bool unwarmed)
{
    counts->accesses++;
    counts->misses += !right;
    counts->unwarmed += unwarmed;
}

typedef enum { TARGET_RIGHT, TARGET_WRONG, TARGET_ABSENT } Target;

/* Looks a taken transfer up in a table of targets, and leaves the true one there. */
static inline Target check_target(Table *table, PredictorCounts *counts, uint64_t key,
                                  uint64_t target)
{
    uint64_t unwarmed = table->unwarmed;
    size_t entry = table_access(table, key);
    uint64_t *stored =
        entry == TABLE_ABSENT ? table_insert(table, key) : table_payload(table, entry);
    Target found = entry == TABLE_ABSENT ? TARGET_ABSENT
                   : *stored == target   ? TARGET_RIGHT
                                         : TARGET_WRONG;
    *stored = target;
    tally(counts, found == TARGET_RIGHT, table->unwarmed != unwarmed);
    return found;
}

/* True if the BTB is direct-mapped, and has the right target in a warm entry. Then nothing needs to
 * change, not even an order of use. */
static inline bool btb_plainly_knows(const BranchUnit *unit, const Insn *insn)
{
    const Table *btb = &unit->btb;
    uint64_t site = site_of(insn->pc);
    size_t entry = site & (btb->sets - 1);
    return (btb->ways == 1) & (table_key(btb, entry) == site) & btb->warm[entry] &
           (((const uint64_t *)btb->payloads)[entry] == insn->address);
}

static Target check_btb(BranchUnit *unit, const Insn *insn)
{
    if (btb_plainly_knows(unit, insn)) {
        unit->counts[PREDICTOR_BTB].accesses++;
        return TARGET_RIGHT;
    }
    return check_target(&unit->btb, &unit->counts[PREDICTOR_BTB], site_of(insn->pc), insn->address);
}

/* Without a BTB entry, fetch does not see the branch, and falls through whatever was predicted. */
static __attribute__((noinline)) Prediction judge_branch(BranchUnit *unit, const Insn *insn,
                                                         bool taken, bool right)
{
    Target target = TARGET_RIGHT;
    if (taken) {
        target = check_btb(unit, insn);
        right &= target != TARGET_ABSENT;
    } else if (!right) {
        right = table_find(&unit->btb, site_of(insn->pc)) == TABLE_ABSENT;
    }
    tally(&unit->counts[PREDICTOR_BRANCH], right, unit->direction.met_unwarmed);
    unit->cold_mispredictions += !right & unit->direction.met_unwarmed;
    unit->direction.met_unwarmed = false;
    return !right ? MISPREDICTED : target == TARGET_WRONG ? FIXED_AT_DECODE : PREDICTED;
}

/* The usual case does not branch on `taken`, which the host could not predict. */
static inline __attribute__((always_inline)) Prediction predict_branch(BranchUnit *unit,
                                                                       const Insn *insn, bool taken)
{
    Direction *direction = &unit->direction;
    direction->pc = insn->pc;
    bool right = direction->kind->predict(direction, site_of(insn->pc), taken) == taken;
    if (!right | direction->met_unwarmed | (taken & !btb_plainly_knows(unit, insn)))
        return judge_branch(unit, insn, taken, right);
    unit->counts[PREDICTOR_BRANCH].accesses++;
    unit->counts[PREDICTOR_BTB].accesses += taken;
    return PREDICTED;
}

/* The set comes from the site, the global history and the path; the tag from the site alone. */
static Prediction predict_indirect(BranchUnit *unit, const Insn *insn)
{
    if (unit->direction.config.indirect_entries == 0)
        return check_btb(unit, insn) == TARGET_RIGHT ? PREDICTED : MISPREDICTED;
    Table *table = &unit->indirect;
    unsigned stagger = (unsigned)(63 - __builtin_clzll(table->sets)) / INDIRECT_PATH_LENGTH;
    uint64_t site = site_of(insn->pc), hash = site ^ unit->direction.history;
    for (unsigned age = 0; age < INDIRECT_PATH_LENGTH; age++)
        hash ^= site_of(unit->path[age]) >> age * stagger;
    for (unsigned age = INDIRECT_PATH_LENGTH - 1; age > 0; age--)
        unit->path[age] = unit->path[age - 1];
    unit->path[0] = insn->address;
    uint64_t key = (uint32_t)site * table->sets + table_set_of(table, hash);
    Target target = check_target(table, &unit->counts[PREDICTOR_INDIRECT], key, insn->address);
    return target == TARGET_RIGHT ? PREDICTED : MISPREDICTED;
}

/* The stack is circular: deep recursion overwrites the oldest calls. */
static void push_call(BranchUnit *unit, uint64_t pc)
{
    unit->return_top = unit->return_top + 1 == unit->returns.sets ? 0 : unit->return_top + 1;
    *(uint64_t *)table_payload(&unit->returns, unit->return_top) = pc;
    unit->returns.warm[unit->return_top] = true;
}

/* Some traces lack instruction lengths, so any address just after the call counts as its return. */
static Prediction predict_return(BranchUnit *unit, const Insn *insn)
{
    if (unit->direction.config.return_stack == 0)
        return predict_indirect(unit, insn);
    uint64_t unwarmed = unit->returns.unwarmed;
    uint64_t call = *(uint64_t *)table_at(&unit->returns, unit->return_top);
    unit->return_top = (unit->return_top ? unit->return_top : unit->returns.sets) - 1;
    bool right = insn->address - call - 1 < LONGEST_INSTRUCTION;
    tally(&unit->counts[PREDICTOR_RETURN], right, unit->returns.unwarmed != unwarmed);
    return right ? PREDICTED : MISPREDICTED;
}

static Prediction predict_jump(BranchUnit *unit, const Insn *insn)
{
    Direction *direction = &unit->direction;
    if (direction->kind->see_jump)
        direction->kind->see_jump(direction, site_of(insn->pc));
    if (insn->kind == INSN_CALL || insn->kind == INSN_CALL_INDIRECT)
        push_call(unit, insn->pc);
    if (insn->kind == INSN_RETURN)
        return predict_return(unit, insn);
    if (insn->kind == INSN_JUMP_INDIRECT || insn->kind == INSN_CALL_INDIRECT)
        return predict_indirect(unit, insn);
    return check_btb(unit, insn) == TARGET_RIGHT ? PREDICTED : FIXED_AT_DECODE;
}

/* gem5 24.0 loses a RISC-V instruction's length when it copies a pc. So when a compressed branch is
 * predicted taken and falls through, it learns that the branch was taken, to the next instruction.
 */
static __attribute__((noinline)) bool mislearn_as_gem5(BranchUnit *unit, const Insn *insn)
{
    Direction *direction = &unit->direction;
    uint64_t site = site_of(insn->pc);
    if (insn->flags & INSN_TAKEN || insn->length != 2 || !direction->kind->peek(direction, site) ||
        table_find(&unit->btb, site) == TABLE_ABSENT)
        return false;
    predict_branch(unit, insn, true);
    unit->counts[PREDICTOR_BRANCH].misses++;
    direction->history = direction->history << 1 | true;
    return true;
}

static inline __attribute__((always_inline)) Prediction predict(BranchUnit *unit, const Insn *insn)
{
    if (unit->direction.config.perfect) {
        unit->counts[PREDICTOR_BRANCH].accesses += insn->kind == INSN_BRANCH;
        return PREDICTED;
    }
    if (unit->direction.config.gem5_compressed_bug && mislearn_as_gem5(unit, insn))
        return MISPREDICTED;
    bool taken = insn->flags & INSN_TAKEN;
    Prediction prediction =
        insn->kind == INSN_BRANCH ? predict_branch(unit, insn, taken) : predict_jump(unit, insn);
    unit->direction.history = unit->direction.history << 1 | taken;
    return prediction;
}

Prediction branch_unit_predict(BranchUnit *unit, const Insn *insn)
{
    if (unit->leader)
        return unit->leader->told[unit->place++ % BRANCH_MOST_LEAD];
    Prediction prediction = predict(unit, insn);
    if (unit->told)
        unit->told[unit->place++ % BRANCH_MOST_LEAD] = (uint8_t)prediction;
    return prediction;
}

static void predict_each(BranchUnit *unit, const Sifted *sifted, uint8_t *predictions)
{
    const Insn *records = sifted->records;
    for (size_t i = 0, count = sifted->transfers.count; i < count; i++)
        predictions[i] =
            (uint8_t)predict(unit, insn_at_offset(records, sifted->transfers.offsets[i]));
}

void branch_unit_predict_all(BranchUnit *unit, const Sifted *sifted, uint8_t *predictions)
{
    if (!unit->leader)
        predict_each(unit, sifted, predictions);
    for (size_t i = 0; unit->leader && i < sifted->transfers.count; i++)
        predictions[i] = unit->leader->told[unit->place++ % BRANCH_MOST_LEAD];
    for (size_t i = 0; unit->told && i < sifted->transfers.count; i++)
        unit->told[unit->place++ % BRANCH_MOST_LEAD] = predictions[i];
}

void branch_unit_warm(BranchUnit *unit, const Sifted *sifted)
{
    uint8_t predictions[SIFT_MAX_RECORDS];
    if (!unit->leader)
        predict_each(unit, sifted, predictions);
}
