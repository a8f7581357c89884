/* Messages to the user, and the one way that a tool ends in failure.
 *
 * Every message reads "tool: file: text" on standard error. `file` may be NULL, and may carry a
 * place ("table.tsv:12"). Any thread may call these. A failure unwinds nothing: it runs the
 * registered clean-up and ends the process. */
#ifndef PHASEKIT_BASE_DIAG_H
#define PHASEKIT_BASE_DIAG_H

#include <stdarg.h>

#define PRINTF_LIKE(format_at, first_at) __attribute__((format(printf, format_at, first_at)))

enum { EXIT_USAGE = 2 };

void diag_set_tool(const char *name);
const char *diag_tool(void);

/* Exit status 1. The text says what is wrong, then "; " and what to do. */
_Noreturn void fail(const char *file, const char *format, ...) PRINTF_LIKE(2, 3);
_Noreturn void vfail(const char *file, const char *format, va_list arguments) PRINTF_LIKE(2, 0);
/* As fail(), with ": " and the meaning of errno after the text. */
_Noreturn void fail_errno(const char *file, const char *format, ...) PRINTF_LIKE(2, 3);
/* Exit status 2, with a pointer to --help. */
_Noreturn void fail_usage(const char *format, ...) PRINTF_LIKE(1, 2);

/* A doubt about the result. It is shown once, and kept as a caveat that reaches the report. So the
 * text must make sense there, and must not vary with how a stream arrived or with timing. */
void warn(const char *file, const char *format, ...) PRINTF_LIKE(2, 3);
/* From now on warn() only keeps the caveat: for a tool that shows them itself. */
void diag_mute_warnings(void);
/* Something that the user should know and that casts no doubt on the result. */
void inform(const char *format, ...) PRINTF_LIKE(1, 2);

/* Runs `cleanup` on failure and on a fatal signal, so it must be async-signal-safe. */
void diag_on_failure(void (*cleanup)(void));

/* For tests and fuzzers: a failure calls `trap` with its message instead of ending the process.
 * The trap must not return. NULL restores the usual behaviour. */
void diag_set_trap(void (*trap)(const char *message));

#endif
