#include "common/model/warmup/rehearsal.h"

#include <math.h>
#include <string.h>

#include "common/base/alloc.h"
#include "common/base/invariant.h"
#include "common/base/number.h"

static InsnBatch tap_next(Source *tap, uint64_t limit)
{
    Rehearsal *rehearsal = (Rehearsal *)tap;
    bool begun = rehearsal->position >= rehearsal->from;
    InsnBatch batch = rehearsal->source->next(
        rehearsal->source, begun ? limit : min_u64(limit, rehearsal->from - rehearsal->position));
    rehearsal->position += batch.instructions;
    Sifted sifted;
    for (size_t at = 0; begun && at < batch.count; at += SIFT_MAX_RECORDS) {
        sift(&rehearsal->sieve, batch.records + at, min_u64(batch.count - at, SIFT_MAX_RECORDS),
             &sifted);
        for (size_t i = 0; i < rehearsal->rig->count; i++)
            branch_unit_warm(&rehearsal->understudies[i].unit, &sifted);
    }
    return batch;
}

static uint64_t tap_skip(Source *tap, uint64_t instructions)
{
    Rehearsal *rehearsal = (Rehearsal *)tap;
    uint64_t skipped = rehearsal->source->skip(rehearsal->source, instructions);
    rehearsal->position += skipped;
    INVARIANT(rehearsal->position <= rehearsal->from);
    return skipped;
}

static const BranchUnit *principal(const Rehearsal *rehearsal, size_t machine)
{
    return simulator_branch_unit(rehearsal->rig->simulators[machine]);
}

static uint64_t misses_of(const Understudy *understudy)
{
    const BranchUnit *unit = &understudy->unit;
    return (unit->leader ? unit->leader : unit)->counts[PREDICTOR_BRANCH].misses;
}

void rehearsal_begin(Rehearsal *rehearsal, Rig *rig, uint64_t start, uint64_t warmup)
{
    INVARIANT(rig->position + warmup <= start);
    *rehearsal = (Rehearsal){.tap = {.next = tap_next, .skip = tap_skip},
                             .source = rig->source,
                             .rig = rig,
                             .understudies = xcalloc(rig->count, sizeof(Understudy)),
                             .sieve = {.width = vector_width(), .line = SIEVE_NO_LINE},
                             .position = rig->position,
                             .from = start - warmup / 4};
    for (size_t i = 0; i < rig->count; i++) {
        BranchUnit *unit = &rehearsal->understudies[i].unit;
        branch_unit_init(unit, &principal(rehearsal, i)->direction.config);
        for (size_t j = 0; j < i && !branch_unit_follow(unit, &rehearsal->understudies[j].unit);
             j++)
            continue;
    }
    rig->source = &rehearsal->tap;
}

void rehearsal_enter_region(Rehearsal *rehearsal)
{
    for (size_t i = 0; i < rehearsal->rig->count; i++) {
        Understudy *understudy = &rehearsal->understudies[i];
        understudy->misses = misses_of(understudy);
        understudy->cold_misses = principal(rehearsal, i)->cold_mispredictions;
    }
}

void rehearsal_end(Rehearsal *rehearsal, double *rows)
{
    SimulatedTable table = simulator_table(PREDICTOR_BRANCH);
    INVARIANT(strcmp(table.name, "branch") == 0);
    for (size_t i = 0; i < rehearsal->rig->count; i++, rows += rig_row_width()) {
        Understudy *understudy = &rehearsal->understudies[i];
        uint64_t misses = misses_of(understudy) - understudy->misses;
        /* Branches that last ran before the warm-up are new to both alike. */
        uint64_t cold = principal(rehearsal, i)->cold_mispredictions - understudy->cold_misses;
        rows[table.unwarmed] = fmax((double)misses - rows[table.misses], (double)cold);
        branch_unit_free(&understudy->unit);
    }
    free(rehearsal->understudies);
    rehearsal->rig->source = rehearsal->source;
}
