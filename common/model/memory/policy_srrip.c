/* Static re-reference interval prediction with two bits and hit priority (Jaleel et al., 2010).
 * A new line must be hit before it outranks old ones, so a scan does not flush the cache. */
#include "common/model/memory/policy.h"

enum { REUSE_NEAR = 0, REUSE_LONG = 2, REUSE_DISTANT = 3 };

static size_t victim(const FullSet *set)
{
    size_t furthest = 0;
    for (size_t way = 1; way < set->ways; way++)
        if (set->lines[way].policy_state > set->lines[furthest].policy_state)
            furthest = way;
    uint8_t ageing = REUSE_DISTANT - set->lines[furthest].policy_state;
    for (size_t way = 0; way < set->ways; way++)
        set->lines[way].policy_state += ageing;
    return furthest;
}

static void on_hit(Line *line)
{
    line->policy_state = REUSE_NEAR;
}

const Policy policy_srrip = {
    .name = "srrip", .victim = victim, .on_hit = on_hit, .state_on_fill = REUSE_LONG};
