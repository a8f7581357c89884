#include "common/guest/cores/pages.h"

enum { PAGES = SPACE_BYTES >> SPACE_PAGE_SHIFT };

static uint32_t *stamp_of(const PageLog *log, uint64_t address)
{
    return &log->stamps[(address >> SPACE_PAGE_SHIFT) % PAGES];
}

/* Vast ranges are mapped and never used, so the log's own pages are written only where they change.
 */
static void restamp(PageLog *log, uint64_t address, uint32_t stamp)
{
    if (*stamp_of(log, address) != stamp)
        *stamp_of(log, address) = stamp;
}

static void follow_change(void *observer, const Record *record)
{
    PageLog *log = observer;
    uint64_t end = record->type == RECORD_PROTECT ? 0 : record->address + record->length;
    for (uint64_t at = record->address & -(uint64_t)SPACE_PAGE_BYTES; at < end;
         at += SPACE_PAGE_BYTES) {
        uint32_t old = *stamp_of(log, at);
        if (record->type == RECORD_MOVE)
            restamp(log, record->value + (at - record->address),
                    old && old != PAGE_ABSENT ? log->now : old);
        bool whole = at >= record->address && at + SPACE_PAGE_BYTES <= end;
        if (whole || old != PAGE_ABSENT)
            restamp(log, at, record->type == RECORD_WRITE ? log->now : 0);
    }
}

void page_log_init(PageLog *log, Effects *effects)
{
    *log = (PageLog){xcalloc(PAGES, sizeof *log->stamps), 1};
    effects->observe = follow_change;
    effects->context = log;
}

void page_log_free(PageLog *log)
{
    free(log->stamps);
}

/* A touch in a page's last line may reach into the next page. */
void page_log_stamp(PageLog *log, const Stint *stint)
{
    for (size_t i = 0; i < stint->touch_count; i++) {
        *stamp_of(log, stint->touches[i]) = log->now;
        *stamp_of(log, stint->touches[i] + RECENCY_LINE_BYTES) = log->now;
    }
}

static bool is_absent(const PageLog *log, uint64_t address)
{
    return *stamp_of(log, address) == PAGE_ABSENT;
}

uint64_t page_log_stray(const PageLog *log, const Stint *stint)
{
    for (size_t i = 0; i < stint->touch_count; i++) {
        uint64_t touch = stint->touches[i];
        if (is_absent(log, touch) || is_absent(log, touch + RECENCY_LINE_BYTES))
            return touch;
    }
    for (size_t i = 0; i < stint->batch.count; i++) {
        const Insn *insn = &stint->batch.records[i];
        if (insn_is_memory(insn) && insn->kind != INSN_STORE &&
            (is_absent(log, insn->address) ||
             is_absent(log, insn->address + insn->access_size - 1)))
            return insn->address;
    }
    /* Absent code is zeros, on which the engine stops at once. */
    return is_absent(log, stint->next_pc) ? stint->next_pc : 0;
}
