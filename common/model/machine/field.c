#include "common/model/machine/field.h"

#include "common/base/alloc.h"
#include "common/base/names.h"
#include "common/base/number.h"

#include <inttypes.h>
#include <math.h>
#include <stdlib.h>
#include <string.h>
#include <strings.h>

static const struct {
    const KeySection *sections;
    size_t offset;
} modules[] = {
    {core_sections, offsetof(Machine, core)},
    {branch_sections, offsetof(Machine, branch)},
    {memory_sections, offsetof(Machine, memory)},
    {predictor_plugin_sections, offsetof(Machine, branch.plugin_keys)},
    {cache_plugin_sections, offsetof(Machine, memory.plugin_keys)},
};

bool field_next(Field *field)
{
    if (!field->key)
        field->section = modules[0].sections;
    field->key = field->key ? field->key + 1 : field->section->keys;
    while (!field->key->name) {
        for (field->section++; !field->section->name;
             field->section = modules[field->module].sections)
            if (++field->module == COUNT_OF(modules))
                return false;
        field->key = field->section->keys;
    }
    field->offset = modules[field->module].offset + field->section->offset + field->key->offset;
    return true;
}

/* A key that is right but for its section is a better guess than any count of edits. */
static char *complain_of_unknown(const char *name, const Names *known)
{
    const char *dot = strrchr(name, '.'), *bare = dot ? dot + 1 : name;
    Suggestion any = {.typed = name}, same_key = {.typed = name};
    for (size_t i = 0; i < known->count; i++) {
        suggestion_offer(&any, known->items[i]);
        if (strcasecmp(strchr(known->items[i], '.') + 1, bare) == 0)
            suggestion_offer(&same_key, known->items[i]);
    }
    return xasprintf("unknown key '%.80s'; did you mean '%s'?", name,
                     same_key.best ? same_key.best : any.best);
}

char *field_find(const char *name, Field *field)
{
    Names known = {0};
    bool found = false;
    for (*field = (Field){0}; !found && field_next(field);) {
        char *full_name = xasprintf("%s.%s", field->section->name, field->key->name);
        found = strcasecmp(full_name, name) == 0;
        names_add(&known, full_name);
        free(full_name);
    }
    char *complaint = found ? NULL : complain_of_unknown(name, &known);
    names_free(&known);
    return complaint;
}

static char *format_value(const Key *key, uint64_t value)
{
    static const char *const size_units[] = {"", "KiB", "MiB", "GiB"};
    size_t unit = 0;
    switch (key->type) {
    case KEY_SWITCH: return xstrdup(value ? "yes" : "no");
    case KEY_CHOICE: return xstrdup(key->choice(value));
    case KEY_MILLI: return xasprintf("%.15g", (double)value / 1000);
    case KEY_SIZE:
        for (; value && value % 1024 == 0 && unit + 1 < COUNT_OF(size_units); unit++)
            value /= 1024;
        break;
    case KEY_COUNT: break;
    }
    return xasprintf("%" PRIu64 "%s", value, size_units[unit]);
}

char *field_format(const Field *field, const Machine *machine)
{
    return format_value(field->key, *(const uint64_t *)((const char *)machine + field->offset));
}

static bool parse_switch(const char *text, uint64_t *value)
{
    static const char *const words[] = {"no", "yes", "false", "true", "off", "on", "0", "1"};
    for (size_t i = 0; i < COUNT_OF(words); i++) {
        *value = i % 2;
        if (strcasecmp(text, words[i]) == 0)
            return true;
    }
    return false;
}

static bool parse_choice(const Key *key, const char *text, uint64_t *value)
{
    for (*value = 0; key->choice(*value); ++*value)
        if (strcasecmp(text, key->choice(*value)) == 0)
            return true;
    return false;
}

/* Refuses what would round to 0, which means "no limit". */
static bool parse_milli(const char *text, uint64_t *value)
{
    double real;
    if (!parse_real(text, &real) || real < 0 || real > 1e12)
        return false;
    *value = (uint64_t)llround(real * 1000);
    return *value > 0 || real == 0;
}

static bool parse_value(const Key *key, const char *text, uint64_t *value)
{
    switch (key->type) {
    case KEY_SWITCH: return parse_switch(text, value);
    case KEY_CHOICE: return parse_choice(key, text, value);
    case KEY_MILLI: return parse_milli(text, value) && key_allows(key, *value);
    case KEY_SIZE: return parse_size(text, value) && key_allows(key, *value);
    case KEY_COUNT: break;
    }
    return parse_count(text, value) && key_allows(key, *value);
}

static char *describe_choices(const Key *key)
{
    Names choices = {0};
    for (size_t i = 0; key->choice(i); i++)
        names_add(&choices, key->choice(i));
    char *list = names_join(&choices, ", ");
    char *text = xasprintf("one of %s", list);
    free(list);
    names_free(&choices);
    return text;
}

static char *describe_valid(const Key *key)
{
    if (key->type == KEY_SWITCH)
        return xstrdup("yes or no");
    if (key->type == KEY_CHOICE)
        return describe_choices(key);
    const char *noun = key->power_of_two        ? "a power of two"
                       : key->type == KEY_MILLI ? "a number, with a point for decimals,"
                       : key->type == KEY_SIZE  ? "a size in bytes, KiB, MiB or GiB"
                                                : "a whole number";
    char *least = format_value(key, key->minimum), *most = format_value(key, key->maximum);
    char *text = xasprintf("%s from %s to %s", noun, least, most);
    free(least);
    free(most);
    return text;
}

char *field_parse(const Field *field, const char *text, Machine *machine)
{
    uint64_t value;
    if (parse_value(field->key, text, &value)) {
        *(uint64_t *)((char *)machine + field->offset) = value;
        return NULL;
    }
    char *valid = describe_valid(field->key);
    char *complaint = xasprintf("%s.%s cannot be '%.80s'; give %s", field->section->name,
                                field->key->name, text, valid);
    free(valid);
    return complaint;
}
