/* Results tables, other simulators' printouts, points and weights, and machine files. */
#include <string.h>

#include "common/model/machine/machine.h"
#include "formats/foreign/points_read.h"
#include "formats/foreign/printout.h"
#include "formats/foreign/results_table.h"
#include "tests/fuzz/harness.h"

enum { TABLE, PRINTOUT, POINTS, MACHINE, CHOICES };

static void read_table(Input *input)
{
    Results results = {0};
    results_table_read(input, &results);
    results_free(&results);
}

static void read_printout(Input *input)
{
    const PrintoutFormat *simulator = printout_recognise(input);
    if (!simulator)
        return;
    Printout printout = printout_read(simulator, input, &(PrintoutChoice){0});
    printout_free(&printout);
}

/* A bar parts the points from the weights. */
static void read_points(Cursor in)
{
    const uint8_t *bar = memchr(in.at, '|', cursor_left(&in));
    if (!bar)
        return;
    Input *points = fuzz_input((Cursor){in.at, bar, in.origin});
    Input *weights = fuzz_input((Cursor){bar + 1, in.end, in.origin});
    PointListing listing = listing_read(points, weights);
    Sample sample = listing_sample(&listing, NULL);
    sample_free(&sample);
    listing_free(&listing);
    input_close(points);
    input_close(weights);
}

static void read_machine(Input *input)
{
    Machine machine;
    machine_read(&machine, input);
    machine_validate(&machine);
}

void fuzz_one(Cursor in)
{
    int choice = get_u8(&in) % CHOICES;
    Input *input = fuzz_input(in);
    switch (choice) {
    case TABLE: read_table(input); break;
    case PRINTOUT: read_printout(input); break;
    case POINTS: read_points(in); break;
    default: read_machine(input);
    }
    input_close(input);
}
