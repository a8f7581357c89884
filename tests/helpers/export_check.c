/* export_check CHECKPOINTS FOLDER
 *
 * Runs each executable that FOLDER/weights.tsv lists in our engine. After its prelude it must yield
 * the very records of its checkpoint's warm-up and region, at the counts that the table gives, but
 * for detours; and then exit with 0. A detour begins with a jump that the program does not have,
 * and may stand in for the one instruction whose place that has. */
#include <inttypes.h>
#include <stdio.h>
#include <string.h>
#include <xxhash.h>

#include "common/base/alloc.h"
#include "common/source/instruction.h"
#include "formats/drivers/drivers.h"
#include "formats/kinds/checkpoints.h"

enum { LONGEST_PASS = 12 };

typedef struct {
    Source *source;
    InsnBatch batch;
    uint64_t taken;
} Reader;

/* An instruction's first record, whose padding holds a hash of the others. Its length is 0 at the
 * end. */
static Insn take(Reader *reader)
{
    if (!reader->batch.count)
        reader->batch = reader->source->next(reader->source, UINT64_MAX);
    reader->taken++;
    if (!reader->batch.count)
        return (Insn){0};
    Instruction instruction = instruction_take(&reader->batch);
    Insn insn = *instruction.first;
    size_t others = (size_t)(instruction.end - instruction.first - 1);
    uint64_t hash = others ? XXH3_64bits(instruction.first + 1, others * sizeof insn) : 0;
    memcpy(insn.padding, &hash, sizeof insn.padding);
    return insn;
}

typedef struct {
    const char *path;
    Reader original, exported;
    Insn wanted, following, got;
    uint64_t unmatched; /* accesses that a detour stood in for without making them */
} Comparison;

static void require(const Comparison *comparison, bool holds, const char *fault)
{
    if (!holds)
        fail(comparison->path,
             "%s, at instruction %" PRIu64 " after the prelude (pc 0x%" PRIx64 ")", fault,
             comparison->exported.taken - 1, comparison->got.pc);
}

static void advance(Comparison *comparison)
{
    comparison->wanted = comparison->following;
    comparison->following = take(&comparison->original);
}

/* A gate may lie on any instruction that its leg does not run, but never begins with a jump. */
static bool returns_to(const Insn *got, const Insn *insn)
{
    return got->pc == insn->pc && (got->kind == INSN_JUMP || memcmp(got, insn, sizeof *got) == 0);
}

/* Matches one instruction of the program, and returns where in the executable it began. */
static uint64_t match(Comparison *comparison)
{
    const Insn *wanted = &comparison->wanted;
    Insn *got = &comparison->got;
    for (;;) {
        uint64_t began = comparison->exported.taken - 1, length = 0;
        bool same = memcmp(got, wanted, sizeof *got) == 0;
        bool in_its_place = got->pc == wanted->pc, accessed = !insn_is_memory(wanted);
        require(comparison, same || got->kind == INSN_JUMP, "it differs from the checkpoint");
        do {
            accessed |= got->kind == wanted->kind && got->address == wanted->address;
            *got = take(&comparison->exported);
            length++;
        } while (!same && got->length && !returns_to(got, wanted) &&
                 !(in_its_place && returns_to(got, &comparison->following)));
        bool repeats = wanted->pc == comparison->following.pc &&
                       (wanted->kind == INSN_SERIALIZE || length <= LONGEST_PASS);
        if (same || (in_its_place && (got->pc != wanted->pc || repeats))) {
            comparison->unmatched += !accessed;
            advance(comparison);
            return began;
        }
    }
}

static void compare(Comparison *comparison, Region region, ExportedRegion row)
{
    Source *exported = comparison->exported.source;
    require(comparison, exported->skip(exported, row.prelude) == row.prelude, "it ends early");
    require(comparison, row.instructions - row.added == region.length, "its row does not add up");
    advance(comparison);
    advance(comparison);
    comparison->got = take(&comparison->exported);
    for (uint64_t i = 0; i < region.warmup + region.length; i++) {
        uint64_t began = match(comparison), end = row.warmup + row.instructions;
        require(comparison, i > 0 || began == 0, "its warm-up begins elsewhere");
        require(comparison, i != region.warmup || began == row.warmup,
                "its region begins elsewhere");
        require(comparison,
                i + 1 < region.warmup + region.length ||
                    (began < end && end - began <= LONGEST_PASS),
                "its region ends elsewhere");
    }
    exported->skip(exported, UINT64_MAX);
}

int main(int argc, char **argv)
{
    uint64_t vlen = 0;
    Command command = {"export_check", "CHECKPOINTS FOLDER",
                       "Compare executables with their checkpoints.",
                       (Option[]){{"vlen", 0, "BITS", "the vector length", .count = &vlen}, {0}}};
    Operands operands = options_parse(&command, argc, argv);
    if (operands.file_count != 2)
        fail_usage("expected checkpoints and a folder");
    char *table_path = xasprintf("%s/weights.tsv", operands.files[1]), line[256];
    FILE *table = fopen(table_path, "r");
    if (!table || !fgets(line, sizeof line, table))
        fail_errno(table_path, "cannot read");

    StreamReader *reader = stream_open(input_open(operands.files[0]));
    Study study = {0};
    study_read_run(reader, &study);
    const Driver *driver = driver_named(study.driver, stream_name(reader));
    uint64_t count = 0, instructions = 0, added = 0, unmatched = 0;
    for (Checkpoint *checkpoint; (checkpoint = checkpoint_read(reader, &study)); count++) {
        char *field = fgets(line, sizeof line, table) ? strchr(line, '\t') : NULL;
        if (!field)
            fail(table_path, "a row is missing");
        char *path = xasprintf("%s/%.*s", operands.files[1], (int)(field - line), line);
        uint64_t columns[7];
        for (size_t i = 0; i < COUNT_OF(columns); i++)
            columns[i] = (uint64_t)strtod(field, &field);
        ExportedRegion row = {columns[3], columns[4], columns[5], columns[6]};

        ChunkReader state = checkpoint_state_open(checkpoint);
        Launch launch = {
            .argv = (char *[]){path, NULL}, .engine = ENGINE_DEFAULT, .vector_bits = vlen};
        Comparison comparison = {path, .original.source = driver->restore(state, ENGINE_DEFAULT),
                                 .exported.source = driver->launch(&launch)};
        compare(&comparison, checkpoint->region, row);
        instructions += row.instructions, added += row.added, unmatched += comparison.unmatched;
        comparison.original.source->close(comparison.original.source);
        comparison.exported.source->close(comparison.exported.source);
        checkpoint_state_close(state);
        checkpoint_free(checkpoint);
        free(path);
    }
    printf("%" PRIu64 " executables match; %" PRIu64 " accesses replaced; %.3f%% added\n", count,
           unmatched, 100.0 * (double)added / (double)instructions);
    fclose(table);
    free(table_path);
    study_free(&study);
    stream_close(reader);
    return EXIT_SUCCESS;
}
