/* ChampSim's --json, under the names that its plain output gives: l1d.load.miss and so on. */
#include <inttypes.h>
#include <jansson.h>
#include <math.h>
#include <string.h>

#include "common/base/alloc.h"
#include "formats/foreign/place.h"
#include "formats/foreign/printout.h"

/* Of values: the parser keeps no lines. */
enum { LINE = 1 };

static json_t *parse(TextReader *text, const char *file)
{
    Buffer whole = {0};
    size_t length;
    for (const char *line; (line = text_next_line(text, &length));) {
        put_bytes(&whole, line, length);
        put_bytes(&whole, "\n", 1);
    }
    json_error_t error;
    json_t *root =
        json_loadb((const char *)whole.data, whole.size, JSON_DECODE_INT_AS_REAL, &error);
    buffer_free(&whole);
    if (!root)
        fail(place_in(file, (uint64_t)error.line), "not whole JSON (%s); did ChampSim finish?",
             error.text);
    return root;
}

/* A cache has a list for each count, with an item for each core. */
static double number_of(const json_t *value, uint64_t core)
{
    value = json_is_array(value) ? json_array_get(value, core) : value;
    return json_is_number(value) ? json_number_value(value) : NAN;
}

static void add_members(Printout *printout, const char *owner, json_t *object, uint64_t core)
{
    const char *key;
    json_t *value;
    json_object_foreach(object, key, value)
    {
        char *name = xasprintf("%s%s%s", owner, *owner ? "." : "", key);
        if (json_is_object(value))
            add_members(printout, name, value, core);
        else
            printout_add(printout, name, number_of(value, core), LINE);
        free(name);
    }
}

static void add_core(Printout *printout, json_t *core)
{
    static const char *const counts[] = {"instructions", "cycles"};
    for (size_t i = 0; i < COUNT_OF(counts); i++)
        if (json_object_get(core, counts[i]))
            printout_add_standard(printout, NULL, counts[i],
                                  number_of(json_object_get(core, counts[i]), 0), LINE);
    add_members(printout, "", core, 0);
    const char *kind;
    json_t *count, *mispredicts = json_object_get(core, "mispredict");
    double misses = 0;
    json_object_foreach(mispredicts, kind, count) misses += number_of(count, 0);
    if (mispredicts)
        printout_add_standard(printout, "branch", "misses", misses, LINE);
}

static void add_cache(Printout *printout, const char *name, json_t *cache, uint64_t core)
{
    if (strncmp(name, "cpu", strlen("cpu")) == 0 && strchr(name, '_')) {
        if (strtoull(name + strlen("cpu"), NULL, 10) != core)
            return;
        name = strchr(name, '_') + 1;
    }
    add_members(printout, name, cache, core);
    const char *kind;
    json_t *counts;
    double hits = 0, misses = 0;
    bool any = false;
    json_object_foreach(cache, kind, counts)
    {
        if (!json_object_get(counts, "miss") || strcasecmp(kind, "total") == 0)
            continue;
        hits += number_of(json_object_get(counts, "hit"), core);
        misses += number_of(json_object_get(counts, "miss"), core);
        any = true;
    }
    if (any) {
        printout_add_standard(printout, name, "accesses", hits + misses, LINE);
        printout_add_standard(printout, name, "misses", misses, LINE);
    }
}

static void read_json(TextReader *text, const PrintoutChoice *choice, Printout *printout)
{
    uint64_t core = printout_core_number(choice, printout);
    json_t *root = parse(text, printout->file);
    if (json_array_size(root) > 1)
        fail(printout->file, "holds %zu phases; give each region a file of its own",
             json_array_size(root));
    json_t *region = json_object_get(json_is_array(root) ? json_array_get(root, 0) : root, "roi");
    json_t *cores = json_object_get(region, "cores"), *member;
    if (json_array_size(cores) == 0)
        fail(printout->file, "has no roi.cores; is this the file of ChampSim's --json?");
    printout_check_core(printout, choice, json_array_size(cores));
    add_core(printout, json_array_get(cores, core));
    const char *name;
    json_object_foreach(region, name, member) add_cache(printout, name, member, core);
    json_decref(root);
}

const PrintoutFormat printout_champsim_json = {
    "ChampSim", {"\"roi\":", "\"roi\" :"}, false, read_json};
