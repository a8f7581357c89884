/* A branch predictor: two-bit counters, chosen by the branch and the history together (McFarling,
 * 1993). It gives just the results of the built-in gshare.
 *
 *     detail-run --plugin my-gshare.c -m big -m big,branch.predictor=my-gshare checkpoints
 */
#include <phasekit_plugin.h>

enum { ENTRIES, HISTORY_BITS }; /* the keys */
enum { UNSURE };                /* the counters */

typedef struct {
    uint8_t *counter; /* that made the last prediction */
} State;

static void setup(PhasekitUnit *unit)
{
    phasekit_add_table(unit, unit->keys[ENTRIES], 0, sizeof(uint8_t));
}

static bool predict(PhasekitUnit *unit, const PhasekitBranch *branch)
{
    State *state = unit->state;
    uint64_t recent = branch->history & ((UINT64_C(1) << unit->keys[HISTORY_BITS]) - 1);
    state->counter = phasekit_table_at(unit->tables[0], branch->pc >> 2 ^ recent);
    return *state->counter >= 2;
}

static void learn(PhasekitUnit *unit, const PhasekitBranch *branch, bool taken)
{
    static const uint8_t trained[2][4] = {{0, 0, 1, 2}, {1, 2, 3, 3}};
    (void)branch;
    uint8_t *counter = ((State *)unit->state)->counter;
    unit->counters[UNSURE] += *counter == 1 || *counter == 2;
    *counter = trained[taken][*counter];
}

PHASEKIT_PLUGIN = {
    .name = "my-gshare",
    .keys = {{"entries", 8192, .minimum = 1, .maximum = 1 << 24, .power_of_two = true},
             {"history_bits", 12, .maximum = 24}},
    .counters = {"unsure"},
    .state_bytes = sizeof(State),
    .setup = setup,
    .predict = predict,
    .learn = learn,
};
