#include "common/source/prelude/prelude.h"

#include "common/base/alloc.h"
#include "common/base/number.h"
#include "common/source/locality/history.h"

/* Data never displaces code from a cache of instructions, so so much code is touched at any age. */
enum { CODE_LINES = 2048 };

uint64_t prelude_kept_warmup(const ExportRequest *request)
{
    return min_u64(request->warmup, request->region.warmup);
}

static uint64_t add_touches(History *history, Source *source, uint64_t instructions)
{
    uint64_t *touches = NULL, done = 0;
    size_t capacity = 0;
    for (InsnBatch batch; done < instructions; done += batch.instructions) {
        batch = source->next(source, instructions - done);
        if (!batch.instructions)
            break;
        GROW(touches, capacity, 2 * batch.count);
        size_t count = 0;
        for (size_t i = 0; i < batch.count; i++) {
            const Insn *insn = &batch.records[i];
            if (i == 0 || (insn->pc ^ insn[-1].pc) >> LINE_SHIFT)
                touches[count++] = touch_of(insn->pc, RECENCY_CODE);
            if (insn_is_memory(insn))
                touches[count++] =
                    touch_of(insn->address, insn_writes_memory(insn) ? RECENCY_DIRTY : 0);
        }
        history_add(history, touches, count);
    }
    free(touches);
    return done;
}

static RecencyList newest(const RecencyList *all, uint64_t capacity)
{
    /* Lines fall unevenly on a cache's sets, so it takes half as many again to fill them all. */
    size_t room = (capacity + capacity / 2 + RECENCY_LINE_BYTES - 1) / RECENCY_LINE_BYTES;
    RecencyList order = {.entries =
                             xcalloc(min_u64(all->count, room + CODE_LINES) + 1, sizeof(uint64_t))};
    for (size_t age = 0, code = 0; age < all->count; age++) {
        uint64_t entry = all->entries[all->count - 1 - age];
        bool is_wanted_code = (entry & RECENCY_CODE) && code++ < CODE_LINES;
        if (age < room || is_wanted_code)
            order.entries[order.count++] = entry;
    }
    for (size_t i = 0; i < order.count / 2; i++) {
        uint64_t *mirror = &order.entries[order.count - 1 - i], entry = *mirror;
        *mirror = order.entries[i];
        order.entries[i] = entry;
    }
    return order;
}

RecencyList prelude_order(Source *source, const ExportRequest *request)
{
    uint64_t dropped = request->region.warmup - prelude_kept_warmup(request), passed;
    RecencyList order = {0};
    if (request->prelude_bytes) {
        const Recency *stored = request->recency ? request->recency : &(Recency){0};
        size_t lines = stored->lines.count + stored->code.count;
        History *history = history_new(request->prelude_bytes + lines * RECENCY_LINE_BYTES);
        history_add(history, stored->code.entries, stored->code.count);
        history_add(history, stored->lines.entries, stored->lines.count);
        passed = add_touches(history, source, dropped);
        order = newest(&history_order(history)->lines, request->prelude_bytes);
        history_free(history);
    } else {
        passed = source->skip(source, dropped);
    }
    if (passed < dropped)
        fail(request->path, "the checkpoint ends within its warm-up; make it again");
    return order;
}

static uint64_t first_code_line(const RecencyList *order)
{
    for (size_t i = 0; i < order->count; i++)
        if (order->entries[i] & RECENCY_CODE)
            return touch_of(order->entries[i], 0);
    return RECENCY_PAGE_BYTES;
}

/* An access is made from the last line of code, so it fetches no other. Nothing is a branch, so
 * predictors learn nothing false. */
void prelude_record(const RecencyList *order, size_t entry, Insn *insn)
{
    uint64_t touch = order->entries[entry], line = touch_of(touch, 0);
    if (touch & RECENCY_CODE)
        *insn = (Insn){.pc = line, .kind = INSN_INT};
    else
        *insn = (Insn){.pc = entry ? insn->pc : first_code_line(order),
                       .address = line,
                       .kind = touch & RECENCY_DIRTY ? INSN_STORE : INSN_LOAD,
                       .access_size = 1};
}
