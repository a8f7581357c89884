/* A prefetcher: remembers which miss followed each line's last time, and follows that chain (Joseph
 * and Grunwald, 1997, with one successor).
 *
 *     detail-run --plugin markov.c -m big -m big,l1d.prefetcher=markov checkpoints
 */
#include <phasekit_plugin.h>

enum { SETS, WAYS }; /* the keys */
enum { RECALLED };   /* the counters */

typedef struct {
    uint64_t last_line; /* 0 at first */
} State;

static void setup(PhasekitUnit *unit)
{
    phasekit_add_table(unit, unit->keys[SETS], unit->keys[WAYS], sizeof(uint64_t));
}

static size_t prefetch(PhasekitUnit *unit, const PhasekitAccess *access, uint64_t *addresses)
{
    State *state = unit->state;
    PhasekitTable *successors = unit->tables[0];
    uint64_t line = access->address / unit->line_size;
    if (state->last_line)
        *(uint64_t *)phasekit_table_insert(successors, state->last_line) = line;
    state->last_line = line;

    size_t count = 0;
    for (const uint64_t *next;
         count < unit->degree && (next = phasekit_table_access(successors, line)); line = *next)
        addresses[count++] = *next * unit->line_size;
    unit->counters[RECALLED] += count > 0;
    return count;
}

PHASEKIT_PLUGIN = {
    .name = "markov",
    .keys = {{"sets", 1024, .minimum = 1, .maximum = 1 << 20},
             {"ways", 4, .minimum = 1, .maximum = 64}},
    .counters = {"recalled"},
    .state_bytes = sizeof(State),
    .setup = setup,
    .prefetch = prefetch,
};
