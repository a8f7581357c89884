#include "common/guest/export/survey.h"

#include <inttypes.h>

#include "common/base/diag.h"
#include "common/base/number.h"

/* A halt in the tail is good enough if its site has run at most once for so many instructions of
 * tail. So the longer the search, the less it asks. */
enum { TAIL_PER_PASS = 1 << 14, LONGEST_TAIL = 1 << 23 };
enum { MOST_REPLACED = 64 };

typedef struct {
    const ExportTarget *target;
    Walk *walk;
    Image *image;
    Trail trail;
    Halts halts;
} Survey;

static const AddressSpace *space_of(const Survey *survey)
{
    return survey->walk->runner.guest->space;
}

static void claim_patches(Survey *survey, size_t first)
{
    for (size_t i = first; i < survey->halts.count; i++) {
        const Halt *halt = &survey->halts.items[i];
        image_claim(survey->image, halt->gate.insn.pc,
                    halt->island ? SHORT_JUMP_BYTES : JUMP_BYTES);
        if (halt->island)
            image_claim(survey->image, halt->island, JUMP_BYTES);
    }
}

static bool try_halt(Survey *survey, uint32_t site, uint64_t time, bool replaces)
{
    size_t first = survey->halts.count;
    if (!route_find(survey->target, survey->walk, &survey->trail, site, time, &survey->halts))
        return false;
    survey->halts.items[survey->halts.count - 1].replaces = replaces;
    claim_patches(survey, first);
    trail_restart(&survey->trail, time + replaces);
    return true;
}

/* Where no patch can lie, as on an address that faults or an instruction that was only just
 * written, the last few instructions before it are replaced. */
static void halt_at(Survey *survey, uint32_t site, uint64_t time, bool replaces)
{
    const Trail *trail = &survey->trail;
    const uint64_t first_step = trail->first_step;
    if ((time == trail->start && !replaces) || try_halt(survey, site, time, replaces))
        return;
    uint64_t at = time;
    bool found = false;
    while (!found && at > first_step && time - at < MOST_REPLACED) {
        at--;
        found = try_halt(survey, trail->steps[at - first_step], at, true);
    }
    while (found && ++at < time)
        found = try_halt(survey, trail->steps[at - first_step], at, true);
    if (!found || (replaces && !try_halt(survey, site, time, true)))
        fail(survey->walk->path,
             "the program cannot be halted at pc 0x%" PRIx64
             ", as its loop has no room for a jump; pick other points",
             trail->sites[site].insn.pc);
}

/* The instruction that is about to run, which may be none at all. */
static uint32_t next_site(Survey *survey)
{
    uint64_t pc = survey->walk->runner.guest->hart.pc;
    uint8_t encoding[JUMP_BYTES] = {0};
    space_read(space_of(survey), pc, encoding, SHORT_JUMP_BYTES);
    Insn unknown = {pc, .kind = INSN_SERIALIZE,
                    .length = (uint8_t)survey->target->length(encoding)};
    return trail_site_at(&survey->trail, &unknown);
}

static bool is_outside(const Survey *survey, const Insn *insn)
{
    return insn->kind == INSN_SERIALIZE &&
           survey->target->role(space_of(survey)->base + insn->pc) == ROLE_OUTSIDE;
}

static void step(Survey *survey, uint32_t site, Instruction instruction)
{
    const Insn *insn = instruction.first;
    trail_step(&survey->trail, site, instruction, space_of(survey));
    image_claim(survey->image, insn->pc, insn->length);
    image_page(survey->image, insn->pc)->executed = true;
    for (; insn < instruction.end; insn++)
        if (insn_is_memory(insn))
            image_claim(survey->image, insn->address, insn->access_size);
}

static void survey_window(Survey *survey, bool exact, uint64_t longest_leg)
{
    Walk *walk = survey->walk;
    while (walk->time < walk->region_end) {
        if (walk_is_interrupted(walk)) {
            halt_at(survey, next_site(survey), walk->time, false);
            walk_resume(walk);
        }
        uint64_t time = walk->time;
        InsnBatch batch = walk_run(walk, UINT64_MAX);
        for (; batch.count; time++) {
            Instruction instruction = instruction_take(&batch);
            if ((exact && time == walk->region_start) || time - survey->trail.start >= longest_leg)
                halt_at(survey, trail_site(&survey->trail, instruction), time, false);
            uint32_t site = trail_site(&survey->trail, instruction);
            if (is_outside(survey, instruction.first))
                halt_at(survey, site, time, true);
            else
                step(survey, site, instruction);
        }
        trail_fold(&survey->trail);
    }
}

typedef struct {
    uint32_t site;
    uint64_t time, count;
} Ending;

static void consider(const Survey *survey, Ending *best, uint32_t site, uint64_t time)
{
    const Site *seen = &survey->trail.sites[site];
    if (seen->count < best->count &&
        space_accessible(space_of(survey), seen->insn.pc, JUMP_BYTES, SPACE_EXECUTE) == JUMP_BYTES)
        *best = (Ending){site, time, seen->count};
}

static Ending survey_tail(Survey *survey, Ending best, uint64_t longest)
{
    Walk *walk = survey->walk;
    while (!walk->faulted) {
        uint64_t time = walk->time;
        InsnBatch batch = walk_run(walk, UINT64_MAX);
        for (; batch.count; time++) {
            Instruction instruction = instruction_take(&batch);
            uint64_t tail = time - walk->region_end;
            uint32_t site = trail_site(&survey->trail, instruction);
            consider(survey, &best, site, time);
            if (best.count <= tail / TAIL_PER_PASS || tail >= longest ||
                is_outside(survey, instruction.first))
                return best;
            step(survey, site, instruction);
        }
    }
    consider(survey, &best, next_site(survey), walk->time);
    return best;
}

Halts survey(const ExportTarget *target, Walk *walk, Image *image, bool exact, uint64_t longest_leg)
{
    Survey survey = {.target = target, .walk = walk, .image = image};
    survey_window(&survey, exact, longest_leg);
    Ending ending = {next_site(&survey), walk->time, UINT64_MAX};
    if (!exact && survey.trail.start < walk->time)
        ending = survey_tail(&survey, ending, min_u64(LONGEST_TAIL, longest_leg));
    size_t first = survey.halts.count;
    halt_at(&survey, ending.site, ending.time, false);
    for (size_t i = first; i < survey.halts.count; i++)
        survey.halts.ending_passes += survey.halts.items[i].passes;
    trail_free(&survey.trail);
    return survey.halts;
}
