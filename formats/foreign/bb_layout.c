#include "formats/foreign/bb_layout.h"

#include <inttypes.h>

#include "common/base/alloc.h"
#include "common/base/number.h"

/* A profiler ends an interval with a whole block, which is at most about this part of it. */
enum { OVERSHOOT_PARTS = 100 };
/* The least that a guess allows for that: in instructions, and as a part of the interval. */
enum { LONG_BLOCK = 64, FINEST_PARTS = 2000 };
/* A round length is below this without its trailing zeros. */
enum { ROUND_IN_DECIMAL = 1000, ROUND_IN_BINARY = 16 };

static int compare_sums(const void *a, const void *b)
{
    uint64_t left = *(const uint64_t *)a, right = *(const uint64_t *)b;
    return (left > right) - (left < right);
}

/* The median, but for the empty intervals and a short last one; for qpoints, the largest. */
static uint64_t typical_sum(const BbLayout *layout)
{
    uint64_t *sums = xcalloc(layout->count, sizeof *sums);
    size_t count = 0;
    for (size_t i = 0; i < layout->count; i++)
        if (layout->sums[i] && (i + 1 < layout->count || count == 0))
            sums[count++] = layout->sums[i];
    qsort(sums, count, sizeof *sums, compare_sums);
    uint64_t typical = sums[layout->from_qpoints ? count - 1 : count / 2];
    free(sums);
    return typical;
}

/* The number from `low` to `high` with the most trailing zeros, and of those the nearest. */
static uint64_t roundest(uint64_t near, uint64_t low, uint64_t high, uint64_t base)
{
    uint64_t unit = 1;
    while (unit <= high / base)
        unit *= base;
    for (; unit > 1; unit /= base) {
        uint64_t rounded = (near + unit / 2) / unit * unit;
        rounded += rounded < low ? unit : 0;
        if (rounded <= high)
            return rounded;
    }
    return near;
}

static bool is_exact(const BbLayout *layout, uint64_t length)
{
    for (size_t i = 0; i + 1 < layout->count; i++)
        if (layout->sums[i] != length)
            return false;
    return true;
}

/* What is left of a number without its trailing zeros in that base. */
static uint64_t figures_of(uint64_t number, uint64_t base)
{
    while (number && number % base == 0)
        number /= base;
    return number;
}

/* How far from the usual sum the length can lie: the sums differ by the sizes of blocks. */
static uint64_t reach_of(const BbLayout *layout, uint64_t typical)
{
    uint64_t reach = max_u64(LONG_BLOCK, typical / FINEST_PARTS);
    for (size_t i = 0; i + 1 < layout->count; i++)
        if (layout->sums[i])
            reach = max_u64(
                reach, 2 * (max_u64(layout->sums[i], typical) - min_u64(layout->sums[i], typical)));
    return min_u64(reach, typical / OVERSHOOT_PARTS);
}

/* People choose a length of few figures, in decimal or in binary. */
static uint64_t guess_length(const BbLayout *layout, const char *name, uint64_t typical)
{
    uint64_t low = typical - reach_of(layout, typical), high = 2 * typical - low;
    uint64_t guess = roundest(typical, low, high, 10), binary = roundest(typical, low, high, 2);
    bool in_binary = figures_of(binary, 2) < min_u64(figures_of(guess, 10), ROUND_IN_BINARY);
    guess = in_binary ? binary : guess;
    if (guess == typical && is_exact(layout, guess))
        return guess;
    if (in_binary || figures_of(guess, 10) < ROUND_IN_DECIMAL)
        inform("%s: taking the intervals to be of %" PRIu64 " instructions", name, guess);
    else
        warn(NULL,
             "the profile's counts suggest no round interval length, so it is a guess: %" PRIu64
             "; give it with %s -i",
             guess, diag_tool());
    return guess;
}

static uint64_t find_length(const BbLayout *layout, const char *name, uint64_t given,
                            uint64_t typical)
{
    uint64_t stated = layout->stated_length, slack = typical / OVERSHOOT_PARTS;
    if (given && stated && given != stated)
        fail(name,
             "the profile states intervals of %" PRIu64 " instructions, not %" PRIu64
             "; leave out -i",
             stated, given);
    if (given || stated)
        return given ? given : stated;
    if (layout->count > 2 && !layout->from_qpoints && is_exact(layout, typical))
        return typical;
    if (!layout->from_qpoints)
        return guess_length(layout, name, typical);
    uint64_t guess = roundest(typical, typical - slack, 2 * typical, 10);
    warn(NULL,
         "qpoints lists only the largest blocks, so the interval length is a guess: %" PRIu64
         "; give it with %s -i",
         guess, diag_tool());
    return guess;
}

/* Whether the profiler took each overshoot off the next interval, so that interval i begins at i
 * times the length, give or take a block. */
static bool keeps_step(const BbLayout *layout, uint64_t length)
{
    uint64_t slack = length / OVERSHOOT_PARTS;
    int64_t drift = 0;
    size_t overshoots = 0;
    bool any_short = false;
    for (size_t i = 0; i + 1 < layout->count; i++) {
        drift += (int64_t)layout->sums[i] - (int64_t)length;
        any_short |= layout->sums[i] < length;
        overshoots += layout->sums[i] > length;
        if ((uint64_t)llabs(drift) > slack)
            return false;
    }
    /* Pin's sums, even without its remarks, are mostly long and never short. */
    bool like_pin = layout->from_pin || (!any_short && 2 * overshoots > layout->count);
    return !like_pin && layout->sums[layout->count - 1] <= length + slack;
}

/* Of intervals that keep step, the last alone may be cut short; its counts then end early. */
static bool ends_whole(const BbLayout *layout, uint64_t length)
{
    uint64_t missing = 0;
    for (size_t i = 0; i < layout->count; i++)
        missing += length - layout->sums[i];
    return (int64_t)missing <= 0;
}

void bb_layout_place(const BbLayout *layout, const char *name, Population *population)
{
    uint64_t typical = typical_sum(layout);
    uint64_t length = find_length(layout, name, population->interval_length, typical);
    if (typical > length + length / 2)
        fail(name,
             "the intervals hold about %" PRIu64 " instructions, not %" PRIu64
             "; give the length that the profiler used with -i",
             typical, length);
    bool partial = layout->from_qpoints;
    if (!partial && layout->count > 1 && typical < length - length / 10) {
        warn(NULL,
             "the profile's counts of an interval add up to about %" PRIu64 ", not %" PRIu64
             "; taking it that the profiler left blocks out; if it did not, correct %s -i",
             typical, length, diag_tool());
        partial = true;
    }
    bool in_step = keeps_step(layout, length), last_whole = ends_whole(layout, length);
    population->interval_length = length;
    for (size_t i = 0; i < layout->count; i++) {
        uint64_t sum = layout->sums[i];
        bool whole = partial ? sum > 0 : in_step && (i + 1 < layout->count || last_whole);
        population_append(population, whole ? length : sum);
    }
}
