#include "common/model/machine/machine.h"

#include "common/base/alloc.h"
#include "common/base/diag.h"
#include "common/base/names.h"
#include "common/base/paths.h"
#include "common/base/text.h"
#include "common/model/machine/field.h"

#include <dirent.h>
#include <ini.h>
#include <inttypes.h>
#include <stdlib.h>
#include <string.h>
#include <sys/stat.h>

static const char extension[] = ".ini";

typedef struct {
    Machine *machine;
    TextReader *text;
    uint64_t line_of[sizeof(Machine) / sizeof(uint64_t)]; /* that set each field, or 0 */
    size_t keys;
} Parse;

/* Hands libinih bare lines: it would join an indented line to the last, and cut a long comment. */
static char *read_line(char *buffer, int size, void *context)
{
    Parse *parse = context;
    char *line = text_next_line(parse->text, NULL);
    if (!line)
        return NULL;
    line[strcspn(line, "#;")] = '\0';
    line = text_trim(line);
    size_t length = strlen(line);
    if (length + 2 > (size_t)size)
        text_fail(parse->text, "the line is over %d bytes long; is this a machine file?", size - 2);
    /* libinih would ignore whatever follows a section's bracket. */
    if (line[0] == '[' ? strchr(line, ']') != line + length - 1 : length && !strpbrk(line, "=:"))
        text_fail(parse->text,
                  "'%.40s' is neither [section] nor key = value; start a comment with #", line);
    return memcpy(buffer, line, length + 1);
}

static char *trimmed_copy(const char *text)
{
    char *copy = xstrdup(text), *trimmed = xstrdup(text_trim(copy));
    free(copy);
    return trimmed;
}

static char *assign(Machine *machine, const char *name, const char *value, Field *field)
{
    char *bare_name = trimmed_copy(name), *bare_value = trimmed_copy(value);
    char *complaint = field_find(bare_name, field);
    if (!complaint)
        complaint = field_parse(field, bare_value, machine);
    free(bare_name);
    free(bare_value);
    return complaint;
}

static int take_key(void *context, const char *section, const char *key, const char *value)
{
    Parse *parse = context;
    char *bare_section = trimmed_copy(section);
    char *name = xasprintf("%s%s%s", bare_section, *bare_section ? "." : "", key);
    Field field;
    char *complaint = assign(parse->machine, name, value, &field);
    free(name);
    free(bare_section);
    if (complaint)
        text_fail(parse->text, "%s", complaint);
    uint64_t *line = &parse->line_of[field.offset / sizeof(uint64_t)];
    if (*line)
        text_fail(parse->text, "%s.%s was already set on line %" PRIu64 "; remove one of the two",
                  field.section->name, field.key->name, *line);
    *line = text_line_number(parse->text);
    parse->keys++;
    return true;
}

static size_t stem_length(const char *file_name)
{
    size_t length = strlen(file_name), suffix = strlen(extension);
    bool has_suffix = length > suffix && strcmp(file_name + length - suffix, extension) == 0;
    return has_suffix ? length - suffix : length;
}

Machine machine_defaults(void)
{
    Machine machine = {.core = core_defaults, .branch = branch_defaults, .memory = memory_defaults};
    machine.branch.plugin_keys = machine.memory.plugin_keys = plugin_defaults;
    return machine;
}

void machine_read(Machine *machine, Input *input)
{
    *machine = machine_defaults();
    const char *file = input_name(input), *name = path_base(file);
    if (stem_length(name) >= sizeof machine->name)
        fail(file, "a machine's name is at most %zu bytes; rename the file",
             sizeof machine->name - 1);
    memcpy(machine->name, name, stem_length(name));

    Parse parse = {.machine = machine, .text = text_open(input)};
    int bad_line = ini_parse_stream(read_line, &parse, take_key, &parse);
    text_close(parse.text);
    if (bad_line != 0)
        fail(file, "line %d is neither [section] nor key = value", bad_line);
    if (parse.keys == 0)
        fail(file, "sets no key; see phasekit-machine(5)");
}

static bool is_file(const char *path)
{
    struct stat status;
    return stat(path, &status) == 0 && !S_ISDIR(status.st_mode);
}

static _Noreturn void fail_unknown_machine(const char *name, const char *folder)
{
    struct dirent **entries;
    int count = scandir(folder, &entries, NULL, alphasort);
    Names shipped = {0};
    for (int i = 0; i < count; i++) {
        char *file_name = entries[i]->d_name;
        size_t stem = stem_length(file_name);
        if (file_name[stem]) {
            file_name[stem] = '\0';
            names_add(&shipped, file_name);
        }
    }
    if (shipped.count == 0)
        fail(name, "no such machine file, and %s holds no shipped machines", folder);
    fail(name, "no such machine file; give a path, or one of %s", names_join(&shipped, ", "));
}

static char *locate(const char *file_or_name)
{
    if (strchr(file_or_name, '/') || is_file(file_or_name))
        return xstrdup(file_or_name);
    char *folder = data_path("machines");
    char *path = xasprintf("%s/%s%s", folder, file_or_name, extension);
    if (!is_file(path))
        fail_unknown_machine(file_or_name, folder);
    free(folder);
    return path;
}

void machine_load(Machine *machine, const char *file_or_name)
{
    char *path = locate(file_or_name);
    Input *input = input_open(path);
    machine_read(machine, input);
    input_close(input);
    free(path);
}

void machine_set(Machine *machine, const char *setting)
{
    const char *equals = strchr(setting, '=');
    if (!equals)
        fail_usage("the setting '%s' has no value; write SECTION.KEY=VALUE", setting);
    char *name = xstrndup(setting, (size_t)(equals - setting));
    Field field;
    char *complaint = assign(machine, name, equals + 1, &field);
    free(name);
    if (complaint)
        fail_usage("%s", complaint);
}

void machine_validate(const Machine *machine)
{
    branch_config_validate(&machine->branch, machine->name);
    memory_config_validate(&machine->memory, machine->name);
}

bool machine_uses(const Machine *machine, const Plugin *plugin)
{
    bool chosen = false;
    for (Field field = {0}; field_next(&field);) {
        char *value = field_format(&field, machine);
        chosen |= field.key->type == KEY_CHOICE && strcmp(value, plugin->name) == 0;
        free(value);
    }
    return chosen;
}

void machine_list_settings(const Machine *machine, Names *settings)
{
    for (Field field = {0}; field_next(&field);) {
        char *value = field_format(&field, machine);
        char *setting = xasprintf("%s.%s=%s", field.section->name, field.key->name, value);
        names_add(settings, setting);
        free(setting);
        free(value);
    }
    const Plugin *plugin;
    for (size_t i = 0; (plugin = plugin_at(i)); i++)
        if (machine_uses(machine, plugin))
            names_take(settings, xasprintf("plugin.%s=%016" PRIx64, plugin->name, plugin->hash));
}
