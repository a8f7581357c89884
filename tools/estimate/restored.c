#include "tools/estimate/restored.h"

#include <inttypes.h>
#include <math.h>

#include "common/base/alloc.h"
#include "common/sampling/stats/keyed.h"

/* Starts nearer than this share of an interval are one: gem5 stops a few instructions late. */
static const double SAME_START = 0.1;

void restored_check_order(const Printout *printouts, const Point *points, size_t count,
                          uint64_t interval_length, bool listed)
{
    Keyed *starts = xcalloc(count, sizeof *starts);
    double length = (double)interval_length, latest = 0;
    for (size_t i = 0; !interval_length && i < count; i++)
        length = fmax(length, printout_find(&printouts[i], "instructions")->value);
    size_t known = 0;
    for (size_t i = 0; i < count; i++) {
        if (isnan(printouts[i].restored_at))
            continue;
        starts[known++] = (Keyed){(double)points[i].interval * length - printouts[i].warmup, i};
        latest = fmax(latest, printouts[i].restored_at);
    }
    keyed_sort(starts, known);
    for (size_t i = 1; i < known && latest > 0; i++) {
        size_t early = starts[i - 1].index, late = starts[i].index;
        double instructions = starts[i].key - starts[i - 1].key;
        /* A tick is a picosecond, so every instruction takes many. */
        if (instructions < SAME_START * length ||
            printouts[late].restored_at - printouts[early].restored_at >= instructions)
            continue;
        (listed ? warn : fail)(
            printouts[late].file,
            "is taken for interval %" PRIu64
            ", but was restored at tick %.0f, and interval %" PRIu64
            " (%s) at %.0f; gem5 misnumbers over 100 checkpoints, and misplaces them after two "
            "warm-ups from instruction 0: check --match, and follow phasekit-recipes(7)",
            points[late].interval, printouts[late].restored_at, points[early].interval,
            printouts[early].file, printouts[early].restored_at);
        break;
    }
    free(starts);
}
