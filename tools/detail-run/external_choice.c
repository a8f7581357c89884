/* What --simulator and -m name. */
#include <inttypes.h>
#include <string.h>
#include <sys/stat.h>
#include <unistd.h>

#include "common/base/alloc.h"
#include "common/base/paths.h"
#include "common/base/rng.h"
#include "common/model/warmup/restored.h"
#include "tools/detail-run/external.h"
#include "tools/detail-run/job.h"
#include "tools/detail-run/store.h"

static bool is_program(const char *path)
{
    struct stat status;
    return stat(path, &status) == 0 && S_ISREG(status.st_mode) && access(path, X_OK) == 0;
}

/* As a shell finds it, but in this folder too. NULL if there is none. */
static char *find_program(const char *name)
{
    if (strchr(name, '/'))
        return is_program(name) ? xstrdup(name) : NULL;
    char *folders = xasprintf("%s:.", getenv("PATH") ? getenv("PATH") : ""), *rest = folders;
    char *found = NULL;
    for (const char *folder; !found && (folder = strsep(&rest, ":"));) {
        char *path = xasprintf("%s/%s", *folder ? folder : ".", name);
        if (is_program(path))
            found = path;
        else
            free(path);
    }
    free(folders);
    return found;
}

/* Also sets GEM5 for the script. */
static uint64_t find_gem5(void)
{
    static const char *const usual[] = {"gem5", "gem5.fast", "gem5.opt", "gem5.debug"};
    const char *named = getenv("GEM5");
    char *path = NULL;
    if (named && *named && !(path = find_program(named)))
        fail(named, "GEM5 names this, and it is no executable; set GEM5=build/RISCV/gem5.opt, with "
                    "the path of your build");
    for (size_t i = 0; !path && i < COUNT_OF(usual); i++)
        path = find_program(usual[i]);
    if (!path)
        fail(NULL, "gem5 is not on PATH; export GEM5 with the path of its executable");
    setenv("GEM5", path, true);
    uint64_t stamp = store_stamp(path);
    free(path);
    return stamp;
}

/* The file at the head of "FILE ARGUMENT...", unless a file has the whole name. */
static char *first_word(const char *spec)
{
    return xstrndup(spec, access(spec, F_OK) == 0 ? strlen(spec) : strcspn(spec, " "));
}

static size_t length_without(const char *text, const char *ending)
{
    size_t length = strlen(text), cut = strlen(ending);
    return length > cut && strcmp(text + length - cut, ending) == 0 ? length - cut : length;
}

static bool is_configuration(const char *spec)
{
    char *file = first_word(spec);
    bool is_python = length_without(file, ".py") < strlen(file);
    free(file);
    return is_python;
}

static ExternalMachine our_machine(const char *spec, const Names *settings)
{
    Machine machine, usual = machine_defaults();
    job_load_machine(&machine, spec, settings);
    ExternalMachine made = {.name = xstrdup(machine.name),
                            .prelude_bytes =
                                restored_likely_lines(&machine, 1) * RECENCY_LINE_BYTES};
    Names defaults = {0}, lines = {0};
    machine_list_settings(&machine, &made.settings);
    machine_list_settings(&usual, &defaults);
    names_add(&lines, machine.name);
    for (size_t i = 0; i < defaults.count; i++) {
        const char *setting = made.settings.items[i];
        int key = (int)strcspn(setting, "=");
        names_take(&lines, xasprintf("%.*s\t%s\t%s", key, setting, setting + key + 1,
                                     defaults.items[i] + key + 1));
    }
    made.keys = names_join(&lines, "\n");
    made.identity = store_hash(made.keys);
    names_free(&defaults);
    names_free(&lines);
    return made;
}

static ExternalMachine their_machine(const External *external, const char *spec, bool is_gem5)
{
    char *file = first_word(spec);
    if (is_gem5 && access(file, R_OK) != 0)
        fail_errno(file, "cannot read this gem5 configuration");
    if (external->reads_traces && !is_program(file))
        fail(file, "no such executable; with --simulator champsim, -m takes the path of a ChampSim "
                   "executable, since each is built for one machine");
    const char *base = path_base(file);
    ExternalMachine made = {
        .name = xasprintf("%.*s%s", (int)length_without(base, ".py"), base, spec + strlen(file)),
        .argument = xstrdup(spec),
        .prelude_bytes = UINT64_MAX};
    /* Any word may be a file that the simulator reads. */
    char *words = xstrdup(spec), *rest = words;
    made.identity = store_hash(spec) ^ store_stamp(file);
    for (const char *word; (word = strsep(&rest, " ="));)
        made.identity = mix64(made.identity) ^ store_stamp(word);
    free(words);
    free(file);
    return made;
}

/* a/champsim and b/champsim go by their paths. */
static void tell_names_apart(External *external, const Names *specs)
{
    Names short_names = {0};
    for (size_t i = 0; i < specs->count; i++)
        names_add(&short_names, external->machines[i].name);
    for (size_t i = 0; i < specs->count; i++) {
        for (size_t j = 0; j < specs->count; j++) {
            if (j == i || strcmp(short_names.items[i], short_names.items[j]) != 0)
                continue;
            if (strcmp(specs->items[i], specs->items[j]) == 0)
                fail_usage("-m %s is given twice", specs->items[i]);
            free(external->machines[i].name);
            external->machines[i].name = xstrdup(specs->items[i]);
        }
    }
    names_free(&short_names);
}

static char *find_script(const char *simulator, bool ships)
{
    char *relative = xasprintf("simulators/%s", simulator);
    char *script = ships ? data_path(relative) : find_program(simulator);
    free(relative);
    if (!script && access(simulator, F_OK) == 0)
        fail(simulator, "this is not an executable file; make a script one with chmod +x");
    if (!script)
        fail_usage("--simulator %s: expected gem5, champsim or the path of a script", simulator);
    return script;
}

External external_choose(const char *simulator, const Names *specs, const Names *settings)
{
    bool is_gem5 = strcmp(simulator, "gem5") == 0, is_champsim = strcmp(simulator, "champsim") == 0;
    External external = {.name = xstrdup(path_base(simulator)),
                         .script = find_script(simulator, is_gem5 || is_champsim),
                         .reads_traces = is_champsim,
                         .has_probe = is_gem5,
                         .machines = xcalloc(specs->count, sizeof(ExternalMachine)),
                         .machine_count = specs->count};
    uint64_t identity = store_stamp(external.script) ^ (is_gem5 ? find_gem5() : 0);
    for (size_t i = 0; i < specs->count; i++) {
        const char *spec = specs->items[i];
        bool is_ours = is_gem5 && !is_configuration(spec);
        if (!is_ours && settings->count)
            fail_usage("--set changes phasekit's machine files, and -m %s is not one", spec);
        ExternalMachine *machine = &external.machines[i];
        *machine = is_ours ? our_machine(spec, settings) : their_machine(&external, spec, is_gem5);
        machine->identity = mix64(machine->identity) ^ identity;
    }
    tell_names_apart(&external, specs);
    return external;
}

void external_free(External *external)
{
    for (size_t i = 0; i < external->machine_count; i++) {
        ExternalMachine *machine = &external->machines[i];
        free(machine->name);
        free(machine->argument);
        free(machine->keys);
        names_free(&machine->settings);
    }
    free(external->machines);
    free(external->name);
    free(external->script);
    *external = (External){0};
}
