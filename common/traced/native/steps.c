#include "common/traced/native/steps.h"

#include <string.h>

#include "common/base/alloc.h"
#include "common/base/number.h"
#include "common/source/recency.h"
#include "common/traced/native/x86.h"

enum { BATCH_STEPS = 128, STRING_OPERANDS = 2 };

/* How the words of a step become a Step. The arrays are indexed by whether it exited. */
typedef struct {
    const TraceBlock *block;
    const TraceBlock *line; /* of a REP instruction: its accesses to one line of each string */
    uint64_t next_pc[2];
    bool taken[2];
    bool is_indirect; /* the last slot holds the next pc */
    uint8_t element_bytes, slots;
} HostBlock;

typedef struct {
    StepStream stream;
    MessageSource messages;
    TraceBlocks blocks;
    HostBlock *known; /* by the tool's number */
    size_t known_count, known_capacity;
    const uint64_t *at, *end; /* within the latest message of steps */
    uint64_t position;        /* of that message's first */
    Step steps[BATCH_STEPS + TRACE_MAX_CONTINUATIONS];
    uint64_t lines[TRACE_MAX_CONTINUATIONS][STRING_OPERANDS];
} HostSteps;

static HostBlock string_block(TraceBlocks *blocks, const BlockMessage *message)
{
    X86String string = x86_decode_string(&message->instructions[0], message->pc);
    HostBlock host = {.block = trace_blocks_add(blocks, &string.head, 1),
                      .element_bytes = string.element_bytes};
    if (string.access_count)
        host.line = trace_blocks_add(blocks, string.accesses, string.access_count);
    return host;
}

static HostBlock plain_block(TraceBlocks *blocks, const BlockMessage *message)
{
    Insn records[MAX_BLOCK_INSTRUCTIONS * X86_MAX_RECORDS];
    size_t count = 0;
    uint64_t pc = message->pc;
    for (size_t i = 0; i < message->instruction_count; i++) {
        /* Valgrind has found that this branch never leaves the block. */
        if (count && insn_is_control(&records[count - 1]))
            records[count - 1].kind = INSN_INT;
        count += x86_decode(&message->instructions[i], pc, records + count);
        pc += message->instructions[i].length;
    }
    HostBlock host = {.block = trace_blocks_add(blocks, records, count)};
    if (trace_block_ends_in_control(host.block)) {
        bool may_fall = host.block->records[host.block->record_count - 1].kind == INSN_BRANCH;
        host.is_indirect = !message->next_pc;
        host.next_pc[false] = message->next_pc;
        host.next_pc[true] = message->exit_pc;
        for (int exited = 0; exited < 2; exited++)
            host.taken[exited] = !may_fall || host.next_pc[exited] != pc;
    }
    return host;
}

static void require(bool holds)
{
    if (!holds)
        fail(NULL, "the program has overwritten Valgrind's memory; check it with memcheck");
}

static void add_block(HostSteps *host, const BlockMessage *message, size_t bytes)
{
    size_t head = offsetof(BlockMessage, instructions);
    require(bytes > head && bytes <= sizeof *message &&
            bytes == head + message->instruction_count * sizeof(HostInstruction));
    require(message->is_string ? message->slots == STRING_SLOTS
                               : message->slots || message->next_pc);
    GROW(host->known, host->known_capacity, host->known_count + 1);
    HostBlock *block = &host->known[host->known_count++];
    *block = (message->is_string ? string_block : plain_block)(&host->blocks, message);
    block->slots = message->slots;
    for (size_t i = 0; i < block->block->access_count; i++)
        require(block->block->accesses[i].slot < block->slots);
}

/* Reads on until there are steps in hand. False at the end. */
static bool find_steps(HostSteps *host)
{
    for (Message message; host->at == host->end;) {
        if (!host->messages.next(host->messages.context, &message))
            return false;
        if (message.type == MESSAGE_START) {
            host->known_count = 0;
        } else if (message.type == MESSAGE_BLOCK) {
            add_block(host, message.payload, message.bytes);
        } else if (message.type == MESSAGE_STEPS) {
            require(message.bytes >= sizeof *host->at);
            host->at = message.payload;
            host->end = host->at + message.bytes / sizeof *host->at;
            host->position = *host->at++;
        }
    }
    return true;
}

/* One step for each line that the string covers, or for the last of very many. */
static size_t continue_string(HostSteps *host, const HostBlock *string, const uint64_t *slots,
                              Step *steps)
{
    int64_t repeats = (int64_t)slots[STRING_REPEATS];
    if (repeats == 0)
        return 0;
    uint64_t direction = repeats < 0 ? UINT64_MAX : 1, element = direction * string->element_bytes;
    uint64_t after = slots[string->line->accesses[string->line->access_count - 1].slot];
    uint64_t first = (after - repeats * string->element_bytes) / RECENCY_LINE_BYTES;
    uint64_t last = (after - element) / RECENCY_LINE_BYTES;
    size_t count = min_u64((last - first) * direction, TRACE_MAX_CONTINUATIONS - 1) + 1;
    for (size_t i = 0; i < count; i++) {
        for (int slot = 0; slot < STRING_OPERANDS; slot++) {
            uint64_t line = (slots[slot] - element) / RECENCY_LINE_BYTES;
            host->lines[i][slot] = (line - (count - 1 - i) * direction) * RECENCY_LINE_BYTES;
        }
        steps[i] = (Step){.block = string->line, .addresses = host->lines[i]};
    }
    return count;
}

static StepBatch next(StepStream *stream)
{
    HostSteps *host = (HostSteps *)stream;
    if (!find_steps(host))
        return (StepBatch){0};
    const uint64_t *at = host->at;
    size_t count = 0;
    while (count < BATCH_STEPS && at < host->end) {
        StepHead head;
        memcpy(&head, at, sizeof head);
        require(head.block < host->known_count);
        const HostBlock *block = &host->known[head.block];
        const uint64_t *slots = at + 1;
        require(head.slots == block->slots && head.slots <= host->end - slots);
        at = slots + head.slots;
        uint64_t next_pc = block->is_indirect ? at[-1] : block->next_pc[head.exited & 1];
        host->steps[count++] = (Step){block->block, slots, next_pc, block->taken[head.exited & 1]};
        if (block->line) {
            count += continue_string(host, block, slots, host->steps + count);
            break;
        }
    }
    host->at = at;
    return (StepBatch){host->steps, count};
}

static void close_steps(StepStream *stream)
{
    HostSteps *host = (HostSteps *)stream;
    host->messages.close(host->messages.context);
    trace_blocks_free(&host->blocks);
    free(host->known);
    free(host);
}

Walker *host_walker(MessageSource messages, uint64_t skip, uint64_t limit)
{
    HostSteps *host = xcalloc(1, sizeof *host);
    host->stream = (StepStream){next, close_steps};
    host->messages = messages;
    /* The tool leaves out the steps that lie well before the skip. */
    find_steps(host);
    require(host->position <= skip);
    return walker_new(&host->stream, skip - host->position, limit);
}
