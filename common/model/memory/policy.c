#include "common/model/memory/policy.h"

#include "common/base/alloc.h"

extern const Policy policy_random, policy_srrip;

/* The first row is the default. */
static const Policy *const policies[] = {&policy_lru, &policy_random, &policy_srrip};

const Policy *policy_at(size_t row)
{
    static const Policy plugged;
    return row < COUNT_OF(policies) ? policies[row] : &plugged;
}

const Plugin *policy_plugin(size_t row)
{
    return plugin_of_kind(PLUGIN_POLICY, row - COUNT_OF(policies));
}

const char *policy_name(size_t row)
{
    return row < COUNT_OF(policies) ? policies[row]->name
                                    : plugin_name_of_kind(PLUGIN_POLICY, row - COUNT_OF(policies));
}
