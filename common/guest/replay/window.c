#include "common/guest/replay/window.h"

#include "common/base/alloc.h"
#include "common/base/number.h"

enum { GROUP_LINES = 64 / LINE_WORDS }; /* whose bits share a word of the set */

void window_open(Window *window, const Guest *guest, Layout *layout, ChunkWriter sink)
{
    *window = (Window){.guest = guest, .log = {.isa = guest->isa, .sink = sink}};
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
    bitset_free(&window->known);
    free(window->wanted);
}

static void forget(Window *window, uint64_t address, uint64_t length)
{
    if (length)
        bitset_remove_range(&window->known, address / WORD_BYTES,
                            (address + length - 1) / WORD_BYTES);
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
        uint64_t *known = bitset_word(&window->known, (uint64_t)use.line * LINE_WORDS);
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
