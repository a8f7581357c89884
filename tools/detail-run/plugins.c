#include "tools/detail-run/plugins.h"

#include <string.h>

#include "common/base/alloc.h"
#include "common/model/machine/field.h"
#include "common/model/timing/simulator.h"

static void add_first_part(Names *names, const char *name)
{
    names_take(names, xstrndup(name, strcspn(name, ".")));
}

/* Of sections, of what keys choose among, and of what stands before a dot in results. */
static Names taken_names(void)
{
    Names taken = {0};
    names_add(&taken, "penalty");
    names_add(&taken, "plugin");
    for (Field field = {0}; field_next(&field);) {
        names_add(&taken, field.section->name);
        for (size_t i = 0; field.key->choice && field.key->choice(i); i++)
            names_add(&taken, field.key->choice(i));
    }
    for (size_t i = 0; i < simulator_counter_count(); i++)
        add_first_part(&taken, simulator_counter_name(i));
    return taken;
}

void load_plugins(const Names *paths)
{
    Names taken = taken_names();
    for (size_t i = 0; i < paths->count; i++) {
        const Plugin *plugin = plugin_load(paths->items[i]);
        if (names_find(&taken, plugin->name) != NAME_ABSENT)
            fail(plugin->path, "the name %s is one of phasekit's own; change the plug-in's .name",
                 plugin->name);
    }
    names_free(&taken);
}

void mention_idle_plugins(const Machine *machines, size_t count)
{
    static const char *const keys[] = {[PLUGIN_PREDICTOR] = "branch.predictor",
                                       [PLUGIN_PREFETCHER] = "l2.prefetcher",
                                       [PLUGIN_POLICY] = "l2.replacement"};
    const Plugin *plugin;
    for (size_t i = 0; (plugin = plugin_at(i)); i++) {
        bool used = false;
        for (size_t m = 0; m < count; m++)
            used |= machine_uses(&machines[m], plugin);
        if (!used)
            inform("%s: no machine here uses it; one would with %s=%s", plugin->path,
                   keys[plugin->kind], plugin->name);
    }
}
