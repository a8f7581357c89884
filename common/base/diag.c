#include "common/base/diag.h"

#include <errno.h>
#include <signal.h>
#include <stdatomic.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

#include "common/base/caveats.h"
#include "common/base/terms.h"

enum { MAX_MESSAGE = 4096, MAX_CLEANUPS = 8 };

static const char *tool = "phasekit";
static bool warnings_muted;
static void (*failure_trap)(const char *message);
static void (*cleanups[MAX_CLEANUPS])(void);

void diag_set_tool(const char *name)
{
    tool = name;
}

const char *diag_tool(void)
{
    return tool;
}

void diag_set_trap(void (*trap)(const char *message))
{
    failure_trap = trap;
}

static void run_cleanups(void)
{
    for (int i = 0; i < MAX_CLEANUPS && cleanups[i]; i++)
        cleanups[i]();
}

static void clean_up_and_die(int number)
{
    run_cleanups();
    signal(number, SIG_DFL);
    raise(number);
}

void diag_on_failure(void (*cleanup)(void))
{
    static const int fatal[] = {SIGHUP, SIGINT, SIGQUIT, SIGPIPE, SIGTERM};
    int slot = 0;
    while (slot < MAX_CLEANUPS - 1 && cleanups[slot] && cleanups[slot] != cleanup)
        slot++;
    cleanups[slot] = cleanup;
    for (size_t i = 0; i < sizeof fatal / sizeof *fatal; i++)
        if (signal(fatal[i], clean_up_and_die) == SIG_IGN)
            signal(fatal[i], SIG_IGN); /* nohup and background jobs asked for this */
}

/* Messages quote names and text from files, which must not steer the terminal or add lines. */
static void mask_controls(char *text)
{
    for (; *text; text++)
        if ((unsigned char)*text < ' ' || *text == '\177')
            *text = *text == '\t' ? ' ' : '?';
}

PRINTF_LIKE(4, 0)
static void compose(char *message, const char *file, const char *label, const char *format,
                    va_list arguments)
{
    int used = snprintf(message, MAX_MESSAGE, "%s: %.2000s%s%s", tool, file ? file : "",
                        file ? ": " : "", label);
    vsnprintf(message + used, (size_t)(MAX_MESSAGE - used), format, arguments);
    mask_controls(message);
}

static void print(const char *message)
{
    char shown[2 * MAX_MESSAGE];
    terms_translate(shown, sizeof shown, message);
    /* On a terminal, a progress line may be showing. */
    fprintf(stderr, "%s%s\n", isatty(STDERR_FILENO) ? "\r\033[K" : "", shown);
}

static _Noreturn void end_with(int status, const char *message)
{
    static atomic_flag ending = ATOMIC_FLAG_INIT;
    if (failure_trap)
        failure_trap(message);
    while (atomic_flag_test_and_set(&ending))
        pause(); /* another thread is already ending the process with its own message */
    print(message);
    run_cleanups();
    _exit(status);
}

void vfail(const char *file, const char *format, va_list arguments)
{
    char message[MAX_MESSAGE];
    compose(message, file, "", format, arguments);
    end_with(EXIT_FAILURE, message);
}

void fail(const char *file, const char *format, ...)
{
    va_list arguments;
    va_start(arguments, format);
    vfail(file, format, arguments);
}

void fail_errno(const char *file, const char *format, ...)
{
    const char *cause = strerror(errno);
    char text[MAX_MESSAGE];
    va_list arguments;
    va_start(arguments, format);
    vsnprintf(text, sizeof text, format, arguments);
    va_end(arguments);
    fail(file, "%s: %s", text, cause);
}

void fail_usage(const char *format, ...)
{
    char message[MAX_MESSAGE];
    va_list arguments;
    va_start(arguments, format);
    compose(message, NULL, "", format, arguments);
    va_end(arguments);
    size_t used = strlen(message);
    snprintf(message + used, sizeof message - used, " (see %s --help)", tool);
    end_with(EXIT_USAGE, message);
}

void warn(const char *file, const char *format, ...)
{
    char text[MAX_MESSAGE];
    int used = snprintf(text, sizeof text, "%.2000s%s", file ? file : "", file ? ": " : "");
    va_list arguments;
    va_start(arguments, format);
    vsnprintf(text + used, sizeof text - (size_t)used, format, arguments);
    va_end(arguments);
    mask_controls(text);
    if (caveats_add(text) && !warnings_muted)
        inform("%.*swarning: %s", used, text, text + used);
}

void diag_mute_warnings(void)
{
    warnings_muted = true;
}

void inform(const char *format, ...)
{
    char message[MAX_MESSAGE];
    va_list arguments;
    va_start(arguments, format);
    compose(message, NULL, "", format, arguments);
    va_end(arguments);
    print(message);
}
