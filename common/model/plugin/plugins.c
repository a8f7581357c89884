#include "common/model/plugin/plugins.h"

#include <dlfcn.h>
#include <inttypes.h>
#include <link.h>
#include <phasekit_plugin.h>
#include <string.h>

#include "common/base/alloc.h"
#include "common/base/names.h"
#include "common/model/plugin/shared_object.h"

_Static_assert((int)PLUGIN_MAX_KEYS == PHASEKIT_MAX_KEYS, "as the header promises");
enum { LONGEST_NAME = 32, MOST_STATE_BYTES = 1 << 30, MOST_LINE_BYTES = 1024 };

static Plugin plugins[MAX_PLUGINS];
static size_t plugin_count;
static Names counter_names;
KeySection predictor_plugin_sections[MAX_PLUGINS + 1], cache_plugin_sections[MAX_PLUGINS + 1];
PluginKeys plugin_defaults;

static void check_name(const char *path, const char *what, const char *name)
{
    if (!name || !*name || strlen(name) > LONGEST_NAME ||
        name[strspn(name, "abcdefghijklmnopqrstuvwxyz0123456789-_")])
        fail(path, "%s cannot be named '%.80s'; give up to %d lower-case letters, digits, - and _",
             what, name ? name : "", LONGEST_NAME);
}

static PluginKind kind_of(const char *path, const PhasekitPlugin *given)
{
    bool predicts = given->predict || given->learn, prefetches = given->prefetch;
    bool replaces = given->victim || given->fill || given->hit;
    if (predicts + prefetches + replaces != 1 || predicts != (given->predict && given->learn) ||
        replaces != (given->victim != NULL))
        fail(path,
             "a plug-in is of one kind; give it .predict and .learn, or .prefetch, or .victim");
    if (given->state_bytes > MOST_STATE_BYTES || given->line_bytes > MOST_LINE_BYTES)
        fail(path, "the limits are 1 GiB for .state_bytes and %d for .line_bytes", MOST_LINE_BYTES);
    return predicts ? PLUGIN_PREDICTOR : prefetches ? PLUGIN_PREFETCHER : PLUGIN_POLICY;
}

static void take_keys(Plugin *plugin, const PhasekitPlugin *given)
{
    for (size_t i = 0; i < PHASEKIT_MAX_KEYS && given->keys[i].name; i++) {
        const PhasekitKey *key = &given->keys[i];
        uint64_t *value = &plugin_defaults.values[plugin->index][i];
        check_name(plugin->path, "a key", key->name);
        for (size_t j = 0; j < i; j++)
            if (strcmp(key->name, given->keys[j].name) == 0)
                fail(plugin->path, "two keys are named %s; rename one", key->name);
        plugin->keys[i] = (Key){key->name,
                                KEY_COUNT,
                                (size_t)((char *)value - (char *)&plugin_defaults),
                                key->minimum,
                                key->maximum ? key->maximum : UINT64_MAX,
                                .power_of_two = key->power_of_two};
        *value = key->value;
        if (!key_allows(&plugin->keys[i], *value))
            fail(plugin->path, "the key %s does not allow its own default, %" PRIu64, key->name,
                 *value);
    }
    KeySection *section =
        plugin->kind == PLUGIN_PREDICTOR ? predictor_plugin_sections : cache_plugin_sections;
    while (section->name)
        section++;
    *section = (KeySection){plugin->name, plugin->keys, 0};
}

static void take_counters(Plugin *plugin, const PhasekitPlugin *given)
{
    plugin->first_counter = counter_names.count;
    for (size_t i = 0; i < PHASEKIT_MAX_COUNTERS && given->counters[i]; i++) {
        check_name(plugin->path, "a counter", given->counters[i]);
        char *name = xasprintf("%s.%s", plugin->name, given->counters[i]);
        if (names_find(&counter_names, name) != NAME_ABSENT)
            fail(plugin->path, "two counters are named %s; rename one", name);
        if (counter_names.count == PLUGIN_COUNTERS)
            fail(plugin->path, "the plug-ins have more than the limit of %d counters in all",
                 PLUGIN_COUNTERS);
        names_take(&counter_names, name);
    }
}

/* The variables lie in the last writable segment of the object that holds the definition. */
static int find_variables(struct dl_phdr_info *object, size_t size, void *context)
{
    (void)size;
    Plugin *plugin = context;
    bool holds = false;
    for (const ElfW(Phdr) *part = object->dlpi_phdr; part < object->dlpi_phdr + object->dlpi_phnum;
         part++) {
        uintptr_t start = object->dlpi_addr + part->p_vaddr;
        holds |= part->p_type == PT_LOAD && (uintptr_t)plugin->definition - start < part->p_memsz;
        if (part->p_type == PT_LOAD && part->p_flags & PF_W) {
            plugin->variables = (const uint8_t *)start; // NOLINT(performance-no-int-to-ptr)
            plugin->variable_bytes = part->p_memsz;
        }
    }
    return holds;
}

static const PhasekitPlugin *definition_in(SharedObject object, const char *path)
{
    const unsigned *version = dlsym(object.handle, "phasekit_plugin_version");
    const PhasekitPlugin *given = dlsym(object.handle, "phasekit_plugin");
    if (version && *version != PHASEKIT_PLUGIN_VERSION)
        fail(path,
             "was built for version %u of phasekit_plugin.h, and this is version %d; build it "
             "again with this phasekit's header, or give its .c file",
             *version, PHASEKIT_PLUGIN_VERSION);
    if (!version || !given)
        fail(path,
             "defines no plug-in; end it with PHASEKIT_PLUGIN = {...}, as phasekit_plugin.h says");
    if (object.unresolved)
        fail(path, "cannot be loaded: %s", object.unresolved);
    return given;
}

const Plugin *plugin_load(const char *path)
{
    if (plugin_count == MAX_PLUGINS)
        fail_usage("more than the limit of %d plug-ins", MAX_PLUGINS);
    SharedObject object = shared_object_open(path);
    const PhasekitPlugin *given = definition_in(object, path);
    check_name(path, "a plug-in", given->name);
    for (size_t i = 0; i < plugin_count; i++)
        if (strcmp(plugins[i].name, given->name) == 0)
            fail(path, "is named %s, as is %s; change one's .name", given->name, plugins[i].path);
    Plugin *plugin = &plugins[plugin_count];
    *plugin = (Plugin){path,         given->name,         kind_of(path, given),
                       plugin_count, .hash = object.hash, .definition = given};
    take_keys(plugin, given);
    take_counters(plugin, given);
    dl_iterate_phdr(find_variables, plugin);
    plugin->variables_at_first = xmemdup(plugin->variables, plugin->variable_bytes, 1);
    plugin_count++;
    return plugin;
}

const Plugin *plugin_at(size_t index)
{
    return index < plugin_count ? &plugins[index] : NULL;
}

const Plugin *plugin_of_kind(PluginKind kind, size_t index)
{
    for (size_t i = 0; i < plugin_count; i++)
        if (plugins[i].kind == kind && index-- == 0)
            return &plugins[i];
    return NULL;
}

const char *plugin_name_of_kind(PluginKind kind, size_t index)
{
    const Plugin *plugin = plugin_of_kind(kind, index);
    return plugin ? plugin->name : NULL;
}

size_t plugin_counter_count(void)
{
    return counter_names.count;
}

const char *plugin_counter_name(size_t index)
{
    return counter_names.items[index];
}

void plugins_check_variables(void)
{
    for (const Plugin *plugin = plugins; plugin < plugins + plugin_count; plugin++)
        if (memcmp(plugin->variables, plugin->variables_at_first, plugin->variable_bytes) != 0)
            fail(plugin->path, "changes a global or static variable, which all regions, machines "
                               "and threads would share; keep it in unit->state or in a table");
}
