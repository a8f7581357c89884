/* Sends what instrumented code has written: steps as they are, and touches less most repeats. */
#include "common/source/locality/features.h"
#include "tools/valgrind-tool/tool.h"

enum { WORDS = MESSAGE_MAX_BYTES / sizeof(ULong) };
/* The most that is written between two calls of counter_attend(). */
enum { STRIDE_WORDS = 4 * (DETAIL_STRIDE + MAX_BLOCK_INSTRUCTIONS) };
/* Touches are filtered while they are still in the first cache. */
enum { TOUCH_WORDS = 1024 + STRIDE_WORDS, TOUCH_GROUP = 64, MAX_STRING_LINES = 1 << 16 };

static ULong words[WORDS]; /* the first is the position of the first step */
ULong *detail_cursor = words + 1;
ULong *detail_high_water;

Long detail_fetch_flags[FETCH_FLAGS];
static ULong fetched[FEATURES_FILTER_LINES];

static ULong kept[WORDS];
static SizeT kept_count;

static void send_touches(void)
{
    if (kept_count)
        channel_send(MESSAGE_TOUCHES, kept, kept_count * sizeof *kept);
    kept_count = 0;
}

/* A bit for each of the touches that is new, the first lowest. A branch here would be
 * unpredictable, and a store whose address depended on the answer would hold up the next load. */
static ULong find_new(const ULong touches[TOUCH_GROUP])
{
    static ULong recent[RECENCY_MARKS + 1][FEATURES_FILTER_LINES];
    ULong bits = 0;
#pragma GCC unroll 64
    for (UInt i = 0; i < TOUCH_GROUP; i++) {
        ULong line = touches[i] >> LINE_SHIFT;
        ULong *place = &recent[touches[i] >> TOUCH_MARK_SHIFT][line % FEATURES_FILTER_LINES];
        bits |= (ULong)(*place != line) << i;
        *place = line;
    }
    return bits;
}

static void filter_touches(void)
{
    if (kept_count > WORDS - TOUCH_WORDS)
        send_touches();
    for (UInt i = 0; i < TOUCH_GROUP; i++) /* a repeat is never new */
        detail_cursor[i] = detail_cursor[-1];
    ULong *out = kept + kept_count;
    for (const ULong *group = words + 1; group < detail_cursor; group += TOUCH_GROUP)
        for (ULong bits = find_new(group); bits; bits &= bits - 1) {
            ULong touch = group[__builtin_ctzll(bits)];
            *out++ = touch_of(touch % (1ULL << TOUCH_MARK_SHIFT), touch >> TOUCH_MARK_SHIFT);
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
        words + (settings.detail == DETAIL_STEPS ? WORDS : TOUCH_WORDS) - STRIDE_WORDS;
    if (settings.detail == DETAIL_TOUCHES)
        VG_(memset)(detail_fetch_flags, -1, sizeof detail_fetch_flags);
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
    for (UInt i = 0; i < COUNT_OF(fetched) && !is_wanted; i++)
        *detail_fetch_flag(fetched[i]) = -1;
}

void detail_add_fetches(const Block *block)
{
    for (ULong line = block->pc >> LINE_SHIFT; line <= block->last_pc >> LINE_SHIFT; line++) {
        ULong *place = &fetched[line % COUNT_OF(fetched)];
        *detail_cursor = line << LINE_SHIFT | (ULong)RECENCY_CODE << TOUCH_MARK_SHIFT;
        detail_cursor -= *detail_fetch_flag(line);
        *detail_fetch_flag(*place) = -1;
        *detail_fetch_flag(line) = 0;
        *place = line;
    }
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
