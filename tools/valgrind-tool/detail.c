/* Sends what instrumented code has written: steps as they are, and touches less most repeats. */
#include "common/source/locality/features.h"
#include "tools/valgrind-tool/tool.h"

enum { WORDS = MESSAGE_MAX_BYTES / sizeof(ULong), BLOCK_WORDS = 1 + NO_SLOT };
/* Touches are filtered while they are still in the first cache. */
enum { TOUCH_WORDS = 2048, MAX_STRING_LINES = 1 << 16 };

static ULong words[WORDS]; /* the first is the position of the first step */
ULong *detail_cursor = words + 1;
ULong *detail_high_water;

static ULong kept[WORDS];
static SizeT kept_count;

static void send_touches(void)
{
    for (SizeT i = 0; i < kept_count; i++)
        kept[i] = (kept[i] << LINE_SHIFT) % (1ULL << TOUCH_MARK_SHIFT) |
                  kept[i] >> (TOUCH_MARK_SHIFT - LINE_SHIFT);
    if (kept_count)
        channel_send(MESSAGE_TOUCHES, kept, kept_count * sizeof *kept);
    kept_count = 0;
}

/* Always writes, and keeps a touch only if it is new: a branch here would be unpredictable. */
static void filter_touches(void)
{
    static ULong recent[RECENCY_MARKS + 1][FEATURES_FILTER_LINES];
    if (kept_count > WORDS - TOUCH_WORDS)
        send_touches();
    ULong *out = kept + kept_count;
    for (const ULong *at = words + 1, *end = detail_cursor; at < end; at++) {
        ULong line = *at >> LINE_SHIFT;
        ULong *place = &recent[*at >> TOUCH_MARK_SHIFT][line % FEATURES_FILTER_LINES];
        *out = line;
        out += *place != line;
        *place = line;
    }
    kept_count = out - kept;
    detail_cursor = words + 1;
}

/* A fault leaves the rest of its block's step unwritten, and that must read alike in every pass. */
static void clear_steps(void)
{
    ULong *at = words;
    SizeT count = detail_cursor - words;
    __asm__ volatile("rep stosq" : "+D"(at), "+c"(count) : "a"(0) : "memory");
}

void detail_start(void)
{
    detail_high_water =
        words + (settings.detail == DETAIL_STEPS ? WORDS : TOUCH_WORDS) - BLOCK_WORDS;
}

void detail_make_room(Long position, Bool is_wanted)
{
    if (settings.detail == DETAIL_STEPS) {
        if (is_wanted && (Long)words[0] < settings.steps_until)
            channel_send(MESSAGE_STEPS, words, (detail_cursor - words) * sizeof *words);
        clear_steps();
    } else if (is_wanted) {
        filter_touches();
    } else {
        kept_count = 0;
    }
    words[0] = position;
    detail_cursor = words + 1;
}

void detail_send(Long position, Bool is_wanted)
{
    detail_make_room(position, is_wanted);
    send_touches();
}

/* `after` is where the string's register points once the repeats are over. */
static void touch_string(ULong after, Long bytes, ULong mark)
{
    ULong lowest = bytes > 0 ? after - bytes : after + 1;
    ULong first = lowest >> LINE_SHIFT;
    ULong last = (lowest + (bytes > 0 ? bytes : -bytes) - 1) >> LINE_SHIFT;
    if (last - first >= MAX_STRING_LINES)
        first = last - (MAX_STRING_LINES - 1);
    for (ULong line = first; line <= last; line++) {
        if (detail_cursor > detail_high_water)
            filter_touches();
        *detail_cursor++ = line << LINE_SHIFT | mark << TOUCH_MARK_SHIFT;
    }
}

void detail_add_string(const Block *block, ULong rsi, ULong rdi, Long repeats)
{
    enum { MOVS = 0xa4, CMPS = 0xa6, STOS = 0xaa, LODS = 0xac };
    if (settings.detail == DETAIL_STEPS) {
        *detail_cursor++ = block->step_head;
        detail_cursor[STRING_RSI] = rsi;
        detail_cursor[STRING_RDI] = rdi;
        detail_cursor[STRING_REPEATS] = repeats;
        detail_cursor += STRING_SLOTS;
    } else if (repeats) {
        UInt element, kind = repeated_string_at((UChar *)block->pc, MAX_CODE_BYTES, &element) & ~1;
        if (kind == MOVS || kind == CMPS || kind == LODS)
            touch_string(rsi, repeats * element, 0);
        if (kind != LODS)
            touch_string(rdi, repeats * element, kind == MOVS || kind == STOS ? RECENCY_DIRTY : 0);
    }
}
