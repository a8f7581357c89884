#include "tests/support/check.h"

#include <inttypes.h>
#include <math.h>
#include <stdio.h>
#include <string.h>

#include "common/base/alloc.h"

#ifdef __SANITIZE_ADDRESS__
#include <sanitizer/lsan_interface.h>
#define IGNORE_LEAKS() __lsan_disable()
#define REPORT_LEAKS() __lsan_enable()
#else
#define IGNORE_LEAKS() ((void)0)
#define REPORT_LEAKS() ((void)0)
#endif

typedef struct {
    const char *name;
    void (*run)(void);
} Test;

static Test *tests;
static size_t test_count, test_capacity;
static jmp_buf end_of_test, expected_failure;
static char failure_message[4096];

void check_register(const char *name, void (*run)(void))
{
    GROW(tests, test_capacity, test_count + 1);
    tests[test_count++] = (Test){name, run};
}

void check_fail(const char *file, int line, const char *format, ...)
{
    va_list arguments;
    va_start(arguments, format);
    printf("# %s:%d: ", file, line);
    vprintf(format, arguments);
    putchar('\n');
    va_end(arguments);
    longjmp(end_of_test, 1);
}

void check_equal(const char *file, int line, const char *what, uint64_t got, uint64_t expected)
{
    if (got != expected)
        check_fail(file, line, "%s is %" PRIu64 " (%#" PRIx64 "), not %" PRIu64 " (%#" PRIx64 ")",
                   what, got, got, expected, expected);
}

void check_near(const char *file, int line, const char *what, double got, double expected,
                double tolerance)
{
    if (!(fabs(got - expected) <= tolerance))
        check_fail(file, line, "%s is %.12g, not %.12g within %g", what, got, expected, tolerance);
}

void check_text(const char *file, int line, const char *what, const char *got, const char *expected)
{
    if (!got || strcmp(got, expected) != 0)
        check_fail(file, line, "%s is \"%s\", not \"%s\"", what, got ? got : "(null)", expected);
}

static void catch_failure(const char *message)
{
    snprintf(failure_message, sizeof failure_message, "%s", message);
    longjmp(expected_failure, 1);
}

jmp_buf *check_expect_failure(void)
{
    failure_message[0] = 0;
    diag_set_trap(catch_failure);
    IGNORE_LEAKS();
    return &expected_failure;
}

void check_failed_with(const char *file, int line, const char *fragment)
{
    REPORT_LEAKS();
    diag_set_trap(NULL);
    if (!failure_message[0] || !strstr(failure_message, fragment))
        check_fail(file, line, "expected a failure with \"%s\", got \"%s\"", fragment,
                   failure_message);
}

static bool passes(const Test *test)
{
    if (setjmp(end_of_test))
        return false;
    test->run();
    return true;
}

int main(void)
{
    int status = EXIT_SUCCESS;
    setvbuf(stdout, NULL, _IOLBF, 0);
    printf("1..%zu\n", test_count);
    for (size_t i = 0; i < test_count; i++) {
        bool passed = passes(&tests[i]);
        printf("%sok %zu %s\n", passed ? "" : "not ", i + 1, tests[i].name);
        status = passed ? status : EXIT_FAILURE;
    }
    free(tests);
    return status;
}
