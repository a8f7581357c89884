#include "common/base/options.h"

#include <inttypes.h>
#include <signal.h>
#include <stdio.h>
#include <string.h>

#include "common/base/alloc.h"
#include "common/base/number.h"
#include "common/base/parallel.h"

enum { HELP_COLUMN = 28 };

static Names choices_of(const Option *option)
{
    Names names = {0};
    for (const char *const *choice = option->choices; choice && *choice; choice++)
        names_add(&names, *choice);
    return names;
}

static void print_option(const Option *option)
{
    Names choices = choices_of(option);
    char *alternatives = names_join(&choices, "|");
    const char *argument = option->argument ? option->argument : alternatives;
    int width = option->letter ? printf("  -%c, ", option->letter) : printf("      ");
    width += printf("--%s%s%s", option->name, *argument ? " " : "", argument);
    if (width > HELP_COLUMN - 2) {
        putchar('\n');
        width = 0;
    }
    printf("%*s%s\n", HELP_COLUMN - width, "", option->help);
    free(alternatives);
    names_free(&choices);
}

static _Noreturn void end_after_printing(void)
{
    if (fflush(stdout) != 0)
        fail_errno("standard output", "cannot write");
    _Exit(EXIT_SUCCESS);
}

static _Noreturn void print_help(const Command *command)
{
    printf("Usage: %s %s\n%s\n\n", command->tool, command->usage, command->summary);
    for (const Option *option = command->options; option->name; option++)
        print_option(option);
    print_option(&(Option){.name = "help", .letter = 'h', .help = "show this text"});
    print_option(&(Option){.name = "version", .help = "show the version"});
    printf("\nThe manual: man %s, man 7 phasekit\n", command->tool);
    end_after_printing();
}

static void check_range(const Option *option, const char *text, uint64_t value)
{
    if (value < option->min)
        fail_usage("--%s %s: the least allowed is %" PRIu64, option->name, text, option->min);
    if (option->max && value > option->max)
        fail_usage("--%s %s: the most allowed is %" PRIu64, option->name, text, option->max);
}

static int find_choice(const Option *option, const char *text)
{
    Names choices = choices_of(option);
    size_t found = names_find(&choices, text);
    if (found == NAME_ABSENT)
        fail_usage("--%s %s: choose one of %s", option->name, text, names_join(&choices, ", "));
    names_free(&choices);
    return (int)found;
}

static void store(const Option *option, const char *text)
{
    if (option->text) {
        *option->text = text;
    } else if (option->list) {
        names_add(option->list, text);
    } else if (option->count) {
        if (!parse_count(text, option->count))
            fail_usage("--%s %s: expected a whole number such as 250, 100k, 1M or 1e7",
                       option->name, text);
        check_range(option, text, *option->count);
    } else if (option->size) {
        if (!parse_size(text, option->size))
            fail_usage("--%s %s: expected a size such as 64KiB or 2MiB", option->name, text);
        check_range(option, text, *option->size);
    } else if (option->real) {
        if (!parse_real(text, option->real))
            fail_usage("--%s %s: expected a number", option->name, text);
    } else if (option->fraction) {
        if (!parse_fraction(text, option->fraction) || *option->fraction <= 0 ||
            *option->fraction >= 1)
            fail_usage("--%s %s: expected a share between 0 and 1, written as 0.05 or 5%%",
                       option->name, text);
    } else {
        *option->choice = find_choice(option, text);
    }
}

/* Whole names only: an abbreviation that works today would break when an option is added. */
static const Option *find_option(const Command *command, const char *word, const char **attached)
{
    bool is_long = word[1] == '-';
    size_t length = is_long ? strcspn(word + 2, "=") : 1;
    Suggestion nearest = {.typed = word + 1 + is_long};
    for (const Option *option = command->options; option->name; option++) {
        if (!is_long && option->letter == word[1]) {
            *attached = word[2] ? word + 2 : NULL;
            return option;
        }
        if (is_long && strlen(option->name) == length && !strncmp(word + 2, option->name, length)) {
            *attached = word[2 + length] ? word + 3 + length : NULL;
            return option;
        }
        suggestion_offer(&nearest, option->name);
    }
    if (nearest.best && nearest.distance <= 2 && strlen(word) > 3)
        fail_usage("unknown option %s; did you mean --%s?", word, nearest.best);
    fail_usage("unknown option %s", word);
}

/* Returns how many words the option took. */
static int take_option(const Command *command, char **words)
{
    if (strcmp(words[0], "--help") == 0 || strcmp(words[0], "-h") == 0)
        print_help(command);
    if (strcmp(words[0], "--version") == 0) {
        printf("%s (phasekit) %s\n", command->tool, PHASEKIT_VERSION);
        end_after_printing();
    }
    const char *attached;
    const Option *option = find_option(command, words[0], &attached);
    if (option->given)
        *option->given = true;
    if (option->flag) {
        if (attached)
            fail_usage("--%s takes no value", option->name);
        *option->flag = true;
        return 1;
    }
    if (!attached && (!words[1] || strcmp(words[1], "--") == 0))
        fail_usage("--%s needs a value", option->name);
    store(option, attached ? attached : words[1]);
    return attached ? 1 : 2;
}

Operands options_parse(const Command *command, int argc, char **argv)
{
    diag_set_tool(command->tool);
    signal(SIGXFSZ, SIG_IGN); /* a file-size limit then shows as a failed write, with a message */
    Operands operands = {.files = argv + 1};
    for (int i = 1; i < argc;) {
        if (strcmp(argv[i], "--") == 0) {
            operands.program = argv + i + 1;
            operands.program_count = (size_t)(argc - i - 1);
            if (operands.program_count == 0)
                fail_usage("nothing follows --");
            break;
        }
        if (argv[i][0] == '-' && argv[i][1])
            i += take_option(command, argv + i);
        else
            operands.files[operands.file_count++] = argv[i++];
    }
    return operands;
}

const char *options_single_input(const Operands *operands)
{
    if (operands->file_count + operands->program_count > 1)
        fail_usage("expected one input file, or none for standard input");
    if (operands->program_count)
        return operands->program[0];
    return operands->file_count ? operands->files[0] : NULL;
}

Option option_output(const char **path)
{
    return (Option){.name = "output",
                    .letter = 'o',
                    .argument = "FILE",
                    .help = "write FILE, replacing it only on success (default: standard output)",
                    .text = path};
}

Option option_jobs(uint64_t *jobs)
{
    *jobs = parallel_cpu_count();
    return (Option){.name = "jobs",
                    .letter = 'j',
                    .argument = "N",
                    .help = "use N threads (default: the CPUs available)",
                    .count = jobs,
                    .min = 1,
                    .max = PARALLEL_MAX_THREADS};
}
