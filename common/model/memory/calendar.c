#include "common/model/memory/calendar.h"

#include <stdlib.h>
#include <string.h>

#include "common/base/alloc.h"
#include "common/base/number.h"

/* At least HISTORY ticks are kept behind the furthest booking. */
enum { WINDOW = 1 << 17, HISTORY = WINDOW / 2, MAX_LENGTH = HISTORY / 2 };

void calendar_init(Calendar *calendar, unsigned units)
{
    *calendar = (Calendar){.units = (uint8_t)units, .busy = units ? xcalloc(WINDOW, 1) : NULL};
}

void calendar_free(Calendar *calendar)
{
    free(calendar->busy);
}

void calendar_reset(Calendar *calendar)
{
    calendar->start = 0;
    if (calendar->busy)
        memset(calendar->busy, 0, WINDOW);
}

static void slide(Calendar *calendar, uint64_t end)
{
    uint64_t distance = end - HISTORY - calendar->start;
    size_t kept = distance < WINDOW ? WINDOW - distance : 0;
    memmove(calendar->busy, calendar->busy + WINDOW - kept, kept);
    memset(calendar->busy + kept, 0, WINDOW - kept);
    calendar->start += distance;
}

/* The counts of `length` ticks, or NULL if they begin before the window. */
static uint8_t *counts_at(Calendar *calendar, uint64_t tick, uint64_t length)
{
    if (tick + length > calendar->start + WINDOW)
        slide(calendar, tick + length);
    return tick < calendar->start ? NULL : calendar->busy + (tick - calendar->start);
}

uint64_t calendar_find(Calendar *calendar, uint64_t earliest, uint64_t length)
{
    if (calendar->units == 0)
        return earliest;
    length = min_u64(length, MAX_LENGTH);
    for (;;) {
        const uint8_t *counts = counts_at(calendar, earliest, length);
        const uint8_t *last_full = counts ? memrchr(counts, calendar->units, length) : NULL;
        if (!last_full)
            return earliest;
        earliest += (uint64_t)(last_full - counts) + 1;
    }
}

void calendar_book(Calendar *calendar, uint64_t from, uint64_t to)
{
    typedef uint8_t Counts __attribute__((vector_size(16), aligned(1)));
    static const Counts lanes = {0, 1, 2, 3, 4, 5, 6, 7, 8, 9, 10, 11, 12, 13, 14, 15};
    uint8_t units = calendar->units;
    if (units == 0)
        return;
    uint64_t length = min_u64(to - from, MAX_LENGTH);
    uint8_t *counts = counts_at(calendar, from, length + sizeof(Counts));
    if (!counts)
        return;
    Counts *part = (Counts *)counts;
    for (; length > sizeof(Counts); length -= sizeof(Counts), part++)
        *part -= (Counts)(*part != units); /* a true lane is -1 */
    *part -= (Counts)((*part != units) & (lanes < (uint8_t)length));
}

void bus_init(Bus *bus, uint64_t line_size, uint64_t millibytes_per_cycle)
{
    calendar_init(&bus->slots, millibytes_per_cycle != 0);
    bus->cycles_per_line = millibytes_per_cycle ? 1000.0 * line_size / millibytes_per_cycle : 0;
}

uint64_t bus_transfer(Bus *bus, uint64_t cycle)
{
    if (bus->slots.units == 0)
        return 0;
    uint64_t wanted = (uint64_t)(cycle / bus->cycles_per_line), slot = wanted;
    uint8_t *taken;
    while ((taken = counts_at(&bus->slots, slot, 1)) && *taken)
        slot++;
    if (taken)
        *taken = 1;
    return (uint64_t)((slot - wanted) * bus->cycles_per_line);
}
