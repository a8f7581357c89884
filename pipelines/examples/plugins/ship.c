/* A replacement policy: SHiP (Wu et al., 2011). It learns which instructions bring in lines that
 * are never used again, and puts their lines first in SRRIP's queue for eviction.
 *
 *     detail-run --plugin ship.c -m big -m big,l2.replacement=ship checkpoints
 */
#include <phasekit_plugin.h>

enum { SIGNATURES };   /* the keys */
enum { DOOMED_FILLS }; /* the counters */
enum { NEAR = 0, LONG = 2, DISTANT = 3, MOST_REUSE = 7 };

typedef struct {
    uint32_t signature; /* 0 if no instruction asked for it */
    uint8_t distance;   /* of its next use, as predicted */
    bool reused;
} Line;

static uint8_t *reuse_of(PhasekitUnit *unit, const Line *line)
{
    return phasekit_table_at(unit->tables[0], line->signature);
}

static void setup(PhasekitUnit *unit)
{
    PhasekitTable *reuse = phasekit_add_table(unit, unit->keys[SIGNATURES], 0, sizeof(uint8_t));
    for (uint64_t i = 0; i < unit->keys[SIGNATURES]; i++)
        *(uint8_t *)phasekit_table_at(reuse, i) = 1;
}

static void fill(PhasekitUnit *unit, const PhasekitAccess *access, void *bytes)
{
    Line *line = bytes;
    line->signature = (uint32_t)(access->pc >> 1);
    bool doomed = line->signature && *reuse_of(unit, line) == 0;
    line->distance = doomed ? DISTANT : LONG;
    unit->counters[DOOMED_FILLS] += doomed;
}

static void hit(PhasekitUnit *unit, const PhasekitAccess *access, void *bytes)
{
    (void)access;
    Line *line = bytes;
    if (line->signature) {
        uint8_t *reuse = reuse_of(unit, line);
        *reuse += *reuse < MOST_REUSE;
    }
    line->distance = NEAR;
    line->reused = true;
}

static size_t victim(PhasekitUnit *unit, const PhasekitAccess *access, void *bytes, size_t oldest)
{
    (void)access;
    Line *lines = bytes;
    size_t chosen = oldest;
    for (size_t way = 0; way < unit->ways; way++)
        if (lines[way].distance > lines[chosen].distance)
            chosen = way;
    uint8_t ageing = DISTANT - lines[chosen].distance;
    for (size_t way = 0; way < unit->ways; way++)
        lines[way].distance += ageing;
    if (lines[chosen].signature && !lines[chosen].reused) {
        uint8_t *reuse = reuse_of(unit, &lines[chosen]);
        *reuse -= *reuse > 0;
    }
    return chosen;
}

PHASEKIT_PLUGIN = {
    .name = "ship",
    .keys = {{"signatures", 16384, .minimum = 1, .maximum = 1 << 20, .power_of_two = true}},
    .counters = {"doomed_fills"},
    .setup = setup,
    .line_bytes = sizeof(Line),
    .victim = victim,
    .fill = fill,
    .hit = hit,
};
