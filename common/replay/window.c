#include "common/replay/window.h"

#include "common/base/alloc.h"
#include "common/base/number.h"

enum { GROUP_WORDS = 64, GROUP_LINES = GROUP_WORDS / LINE_WORDS };

void window_open(Window *window, const Guest *guest, Layout *layout, ChunkWriter sink)
{
    *window = (Window){.guest = guest, .log.sink = sink};
    layout_log(layout, guest->space, &window->log);
    log_put_registers(&window->log, &(Hart){0}, &guest->hart);
    log_put(&window->log, &(Record){.type = RECORD_COUNTING, .value = true});
}

static void end_stretch(Window *window)
{
    words_flush(&window->words, &window->log);
    log_end_stretch(&window->log, &window->guest->hart);
}

void window_close(Window *window)
{
    end_stretch(window);
    log_finish(&window->log);
    map_free(&window->known);
    free(window->wanted);
}

/* The bits of a group's words that lie from `first` to `last`, where the two overlap. */
static uint64_t words_within(uint64_t group, uint64_t first, uint64_t last)
{
    uint64_t start = group * GROUP_WORDS, end = start + GROUP_WORDS - 1;
    if (first > end || last < start)
        return 0;
    return UINT64_MAX << (max_u64(first, start) - start) & UINT64_MAX >> (end - min_u64(last, end));
}

/* Walks the range or the map, whichever is shorter. */
static void forget(Window *window, uint64_t address, uint64_t length)
{
    if (length == 0)
        return;
    Map *known = &window->known;
    uint64_t first = address / WORD_BYTES, last = (address + length - 1) / WORD_BYTES;
    if ((last - first) / GROUP_WORDS > known->capacity) {
        for (size_t i = 0; i < known->capacity; i++)
            known->slots[i].value &= ~words_within(known->slots[i].key, first, last);
        return;
    }
    for (uint64_t group = first / GROUP_WORDS; group <= last / GROUP_WORDS; group++) {
        uint64_t *bits = map_find(known, group);
        if (bits)
            *bits &= ~words_within(group, first, last);
    }
}

void window_add_record(Window *window, const Record *record)
{
    end_stretch(window);
    if (record->type == RECORD_WRITE) {
        forget(window, record->address, record->length);
        return;
    }
    /* Mapping and discarding leave zeros in a replay too, so what was known stays known. */
    if (record->type == RECORD_MOVE)
        forget(window, record->value, record->length);
    log_put(&window->log, record);
}

bool window_add_epoch(Window *window, const EpochResult *epoch)
{
    window->log.stretch += epoch->instructions;
    GROW(window->wanted, window->wanted_capacity, epoch->use_count + 1);
    size_t count = 0;
    for (size_t i = 0; i < epoch->use_count; i++) {
        LineUse use = epoch->uses[i];
        uint64_t *known = map_insert(&window->known, use.line / GROUP_LINES);
        unsigned shift = use.line % GROUP_LINES * LINE_WORDS;
        use.needed &= (uint8_t) ~(*known >> shift);
        *known |= (uint64_t)(use.needed | use.written) << shift;
        window->wanted[count] = use;
        count += use.needed != 0;
    }
    window->wanted_count = count;
    return count > 0;
}

void window_take_wanted(Window *window)
{
    for (size_t i = 0; i < window->wanted_count; i++)
        words_add(&window->words, &window->log, window->guest->space, window->wanted[i].line,
                  window->wanted[i].needed);
}
