#include "common/guest/export/warming.h"

#include <string.h>

#include "common/base/alloc.h"
#include "common/base/number.h"

/* A line changes places only with others whose age is within one part in so many of its own. */
enum { AGE_PARTS = 32, LEAST_BLOCK = 8 };
/* The last stubs are touched too, or they would miss all the way to memory where the program made a
 * system call that took no time. At this age they leave the first level alone. */
enum { STUB_BYTES = 1 << 14, STUB_AGE = 1024 };
enum { KIND_SHIFT = 62 };

typedef struct {
    const ExportTarget *target;
    Image *image;
    uint64_t *keys; /* an address, with its kind on top */
    size_t count, capacity;
} Plan;

void warming_map(Image *image, RecencyList *order)
{
    size_t kept = 0;
    for (size_t i = 0; i < order->count; i++)
        if (order->entries[i] >= IMAGE_LOWEST_ADDRESS && order->entries[i] < SPACE_BYTES) {
            image_map(image, order->entries[i]);
            order->entries[kept++] = order->entries[i];
        }
    order->count = kept;
}

/* Only execution brings a line into a cache of instructions. So the prelude calls a return in it:
 * one that is there, or one put where the program never looks. 0 if there can be none. */
static uint64_t find_return(const Plan *plan, uint64_t line)
{
    const ExportTarget *target = plan->target;
    ImagePage *page = image_page(plan->image, line);
    const uint8_t *bytes = (const uint8_t *)&page->loaded[word_of(line)];
    for (unsigned at = 0; at < LINE_BYTES; at += target->return_bytes)
        if (memcmp(bytes + at, target->return_encoding, target->return_bytes) == 0)
            return line + at;
    for (size_t word = word_of(line) + LINE_WORDS; word-- > word_of(line);)
        if (page->owner[word] == WORD_FREE) {
            memcpy(&page->loaded[word], target->return_encoding, target->return_bytes);
            return page->address + word * WORD_BYTES;
        }
    return 0;
}

static void add_visit(Plan *plan, VisitKind kind, uint64_t address)
{
    GROW(plan->keys, plan->capacity, plan->count + 1);
    plan->keys[plan->count++] = (uint64_t)kind << KIND_SHIFT | address;
}

static void add_entry(Plan *plan, uint64_t entry)
{
    uint64_t line = entry - entry % LINE_BYTES;
    uint64_t to_call = entry & RECENCY_CODE ? find_return(plan, line) : 0;
    if (to_call)
        add_visit(plan, VISIT_CALL, to_call);
    else
        add_visit(plan, entry & RECENCY_DIRTY ? VISIT_WRITE : VISIT_READ, line);
}

static void add_section_end(Plan *plan, const Section *section)
{
    uint64_t end = section_end(section), start = end - min_u64(section->bytes.size, STUB_BYTES);
    for (uint64_t line = start - start % LINE_BYTES; line < end; line += LINE_BYTES)
        add_visit(plan, VISIT_READ, line);
}

static void add_ours(Plan *plan, const Arena *arena)
{
    size_t limit = plan->count + STUB_BYTES / LINE_BYTES;
    for (size_t i = 0; i < plan->image->count; i++) {
        const ImagePage *page = plan->image->contents[i];
        for (size_t word = 0; page->use != PAGE_PROGRAM && word < PAGE_WORDS; word += LINE_WORDS)
            if (page->owner[word] == WORD_OURS && plan->count < limit)
                add_visit(plan, VISIT_READ, page->address + word * WORD_BYTES);
    }
    add_section_end(plan, &arena->code);
    add_section_end(plan, &arena->data);
}

/* Leaves bare addresses in the keys. */
static Visits *group(Plan *plan, size_t *count)
{
    Visits *groups = NULL;
    size_t capacity = 0;
    for (size_t first = 0, size; first < plan->count; first += size) {
        size_t age = plan->count - first;
        size = min_u64(age, max_u64(age / AGE_PARTS, LEAST_BLOCK));
        qsort(plan->keys + first, size, sizeof *plan->keys, compare_u64);
        for (uint64_t *key = plan->keys + first; key < plan->keys + first + size; key++) {
            VisitKind kind = (VisitKind)(*key >> KIND_SHIFT);
            *key -= (uint64_t)kind << KIND_SHIFT;
            if (key == plan->keys + first || groups[*count - 1].kind != kind) {
                GROW(groups, capacity, *count + 1);
                groups[(*count)++] = (Visits){kind, key, 0};
            }
            groups[*count - 1].count++;
        }
    }
    return groups;
}

uint64_t warming_write(const ExportTarget *target, Image *image, const RecencyList *order,
                       Arena *arena)
{
    Plan plan = {.target = target, .image = image};
    for (size_t i = 0; i < order->count; i++) {
        if (order->count - i == min_u64(order->count, STUB_AGE))
            add_ours(&plan, arena);
        add_entry(&plan, order->entries[i]);
    }
    size_t count = 0;
    Visits *groups = group(&plan, &count);
    uint64_t executed = target->emit_prelude(arena, groups, count, arena->code.address);
    free(groups);
    free(plan.keys);
    return executed;
}
