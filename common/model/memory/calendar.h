/* Bookings of a resource that has several identical units, such as a cache's MSHRs.
 *
 * Requests do not come in the order of their times: a load that waits on a miss is booked far
 * ahead, and must not hold up an independent one that follows it in the program. So the calendar
 * counts the busy units at every tick of a sliding window. Before the window, all are free.
 *
 * The holder owns a Calendar and releases it with calendar_free. Only allocation can fail. */
#ifndef PHASEKIT_MEMORY_CALENDAR_H
#define PHASEKIT_MEMORY_CALENDAR_H

#include <stdint.h>

enum { CALENDAR_MAX_UNITS = UINT8_MAX };

typedef struct {
    uint8_t *busy;  /* by tick, from `start` */
    uint64_t start; /* of the window */
    uint8_t units;  /* 0 for no limit */
} Calendar;

void calendar_init(Calendar *calendar, unsigned units);
void calendar_free(Calendar *calendar);
void calendar_reset(Calendar *calendar);

/* The first tick from `earliest` on at which a unit stays free for `length` ticks. */
uint64_t calendar_find(Calendar *calendar, uint64_t earliest, uint64_t length);
/* Takes a unit for the ticks in [from, to) that still have one. */
void calendar_book(Calendar *calendar, uint64_t from, uint64_t to);

/* A link that carries one line at a time. */
typedef struct {
    Calendar slots; /* a tick is the time of one line */
    double cycles_per_line;
} Bus;

/* A rate of 0 sets no limit. */
void bus_init(Bus *bus, uint64_t line_size, uint64_t millibytes_per_cycle);
/* Books a transfer, and returns how many cycles it waits for its turn. */
uint64_t bus_transfer(Bus *bus, uint64_t cycle);

#endif
