#include "formats/stf/steps.h"

#include <inttypes.h>
#include <xxhash.h>

#include "common/base/alloc.h"
#include "common/base/map.h"
#include "common/guest/rv64/rv64.h"
#include "formats/stf/reader.h"

enum {
    BLOCK_INSTRUCTIONS = 64, /* a longer run without a branch is cut */
    BATCH_STEPS = 128,
    OPCODE_MASK = 0x7f,
    OPCODE_SYSTEM = 0x73,
};

_Static_assert(BLOCK_INSTRUCTIONS *(ISA_MAX_FIXED_RECORDS + 1) + BLOCK_INSTRUCTIONS +
                       STF_MAX_ACCESSES <=
                   TRACE_MAX_RECORDS,
               "a block must hold them");

typedef struct {
    StepStream stream;
    Input *input;
    StfReader *reader;
    StfInstruction next;
    bool has_next;
    uint64_t instructions, undecoded, unaddressed;

    Insn records[TRACE_MAX_RECORDS]; /* of the block that is being read */
    size_t record_count, slots;
    TraceBlocks blocks;
    Map numbers; /* of blocks, plus 1, by the hash of their records */
    Step steps[BATCH_STEPS];
    uint64_t addresses[BATCH_STEPS * TRACE_MAX_ACCESSES];
} Steps;

static void add_record(Steps *steps, Insn record)
{
    record.pc = steps->next.pc;
    record.length = steps->next.length;
    steps->records[steps->record_count++] = record;
}

/* What a vector instruction does depends on registers whose values we do not follow. */
static void add_decoded(Steps *steps)
{
    const StfInstruction *next = &steps->next;
    _Alignas(uint64_t) uint8_t decoded[ISA_MAX_DECODED_BYTES];
    InsnShape shape = rv64_isa.decode(next->opcode, decoded);
    if (shape.length == next->length && !(shape.traits & (SHAPE_TRAPS | SHAPE_VARIES))) {
        rv64_isa.records(decoded, next->pc, &steps->records[steps->record_count]);
        steps->record_count += shape.records;
    } else if ((next->opcode & OPCODE_MASK) == OPCODE_SYSTEM) {
        add_record(steps, (Insn){.kind = INSN_SERIALIZE});
    } else {
        add_record(steps, (Insn){.kind = INSN_INT});
        steps->undecoded++;
    }
}

static void give_access(Steps *steps, Insn *record, const StfAccess *access, uint64_t *addresses)
{
    if (record->kind != INSN_ATOMIC)
        record->kind = access->writes ? INSN_STORE : INSN_LOAD;
    record->access_size = access->size;
    record->address = steps->slots;
    addresses[steps->slots++] = access->address;
}

/* An instruction that faults has none, as may a conditional store that fails. */
static void add_accesses(Steps *steps, Insn *first, uint64_t *addresses)
{
    const StfAccess *access = steps->next.accesses, *end = access + steps->next.access_count;
    if (insn_is_memory(first) && access == end) {
        steps->unaddressed += first->kind != INSN_ATOMIC;
        first->kind = INSN_INT;
        first->access_size = 0;
    } else if (insn_is_memory(first)) {
        give_access(steps, first, access++, addresses);
    }
    if (first->kind == INSN_ATOMIC || insn_is_control(&steps->records[steps->record_count - 1]))
        return;
    for (; access < end; access++) {
        add_record(steps, (Insn){.flags = INSN_CONTINUES});
        give_access(steps, &steps->records[steps->record_count - 1], access, addresses);
    }
}

/* Returns whether the instruction transfers control, whose outcome then moves into the step. */
static bool add_instruction(Steps *steps, Step *step, uint64_t *addresses)
{
    const StfInstruction *next = &steps->next;
    Insn *first = &steps->records[steps->record_count];
    add_decoded(steps);
    add_accesses(steps, first, addresses);
    if (next->has_target && !insn_is_control(&steps->records[steps->record_count - 1]))
        add_record(steps, (Insn){.kind = INSN_JUMP_INDIRECT, .flags = INSN_CONTINUES});
    Insn *last = &steps->records[steps->record_count - 1];
    if (!insn_is_control(last))
        return false;
    step->taken = next->has_target || last->kind != INSN_BRANCH;
    step->next_pc = next->has_target ? next->target : next->pc + next->length;
    last->address = 0;
    last->flags &= INSN_CONTINUES;
    return true;
}

static Step read_step(Steps *steps, uint64_t *addresses)
{
    Step step = {.addresses = addresses};
    steps->record_count = steps->slots = 0;
    bool goes_on = true;
    for (size_t count = 1; goes_on; count++, steps->instructions++) {
        uint64_t following = steps->next.pc + steps->next.length;
        bool transfers = add_instruction(steps, &step, addresses);
        steps->has_next = stf_read(steps->reader, &steps->next);
        goes_on = !transfers && steps->has_next && steps->next.pc == following &&
                  count < BLOCK_INSTRUCTIONS && steps->slots <= BLOCK_INSTRUCTIONS;
    }
    uint64_t *number = map_insert(&steps->numbers,
                                  XXH3_64bits(steps->records, steps->record_count * sizeof(Insn)));
    if (!*number)
        *number = trace_blocks_add(&steps->blocks, steps->records, steps->record_count)->number + 1;
    step.block = steps->blocks.items[*number - 1];
    return step;
}

static StepBatch next_steps(StepStream *stream)
{
    Steps *steps = (Steps *)stream;
    size_t count = 0;
    for (size_t used = 0; count < BATCH_STEPS && steps->has_next; used += steps->slots)
        steps->steps[count++] = read_step(steps, steps->addresses + used);
    return (StepBatch){steps->steps, count};
}

static void close_steps(StepStream *stream)
{
    Steps *steps = (Steps *)stream;
    if (steps->undecoded)
        warn(NULL,
             "%" PRIu64 " of %" PRIu64 " instructions read from the trace are vector or unknown "
             "ones; they keep their accesses, but are timed as simple and independent",
             steps->undecoded, steps->instructions);
    if (steps->unaddressed > steps->instructions / 1000)
        warn(NULL,
             "%" PRIu64 " loads and stores have no address in the trace, so caches do not see "
             "them; trace the run with its memory accesses",
             steps->unaddressed);
    stf_close(steps->reader);
    input_close(steps->input);
    trace_blocks_free(&steps->blocks);
    map_free(&steps->numbers);
    free(steps);
}

StepStream *stf_steps(Input *input)
{
    Steps *steps = xcalloc(1, sizeof *steps);
    steps->stream = (StepStream){next_steps, close_steps};
    steps->input = input;
    steps->reader = stf_open(input);
    steps->has_next = stf_read(steps->reader, &steps->next);
    if (!steps->has_next)
        fail(input_name(input), "the trace has no instruction; make or fetch it again");
    return &steps->stream;
}
