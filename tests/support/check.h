/* The unit tests' harness. A test file is one program that prints TAP:
 *
 *     TEST(adds_up) { CHECK_EQ(1 + 1, 2); }
 *
 * A failed check ends its test, and the others still run. check.c holds main(). */
#ifndef PHASEKIT_TESTS_CHECK_H
#define PHASEKIT_TESTS_CHECK_H

#include <setjmp.h>
#include <stdbool.h>
#include <stdint.h>

#include "common/base/diag.h"

void check_register(const char *name, void (*run)(void));
_Noreturn void check_fail(const char *file, int line, const char *format, ...) PRINTF_LIKE(3, 4);
void check_equal(const char *file, int line, const char *what, uint64_t got, uint64_t expected);
void check_near(const char *file, int line, const char *what, double got, double expected,
                double tolerance);
void check_text(const char *file, int line, const char *what, const char *got,
                const char *expected);
jmp_buf *check_expect_failure(void);
void check_failed_with(const char *file, int line, const char *fragment);

#define TEST(name)                                                                                 \
    static void test_##name(void);                                                                 \
    __attribute__((constructor)) static void register_##name(void)                                 \
    {                                                                                              \
        check_register(#name, test_##name);                                                        \
    }                                                                                              \
    static void test_##name(void)

#define CHECK(condition) ((condition) ? (void)0 : check_fail(__FILE__, __LINE__, "%s", #condition))
/* As CHECK, with a printf message that says which case failed. */
#define CHECK_THAT(condition, ...)                                                                 \
    ((condition) ? (void)0 : check_fail(__FILE__, __LINE__, __VA_ARGS__))
#define CHECK_EQ(got, expected)                                                                    \
    check_equal(__FILE__, __LINE__, #got, (uint64_t)(got), (uint64_t)(expected))
/* The tolerance is absolute. */
#define CHECK_NEAR(got, expected, tolerance)                                                       \
    check_near(__FILE__, __LINE__, #got, got, expected, tolerance)
#define CHECK_TEXT(got, expected) check_text(__FILE__, __LINE__, #got, got, expected)

/* The statement must call fail() with `fragment` in its message. What it allocates is not
 * reported as leaked, since a real failure would have ended the process. */
#define CHECK_FAILS(statement, fragment)                                                           \
    do {                                                                                           \
        if (!setjmp(*check_expect_failure())) {                                                    \
            statement;                                                                             \
        }                                                                                          \
        check_failed_with(__FILE__, __LINE__, fragment);                                           \
    } while (0)

#endif
