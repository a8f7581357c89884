/* For guests whose output is compared with qemu's: prints each call with its result or error. */
#ifndef PHASEKIT_TESTS_SHOW_H
#define PHASEKIT_TESTS_SHOW_H

#define _GNU_SOURCE
#include <errno.h>
#include <fcntl.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

static inline long show(const char *expression, long result)
{
    if (result == -1)
        printf("%s: %s\n", expression, strerrorname_np(errno));
    else
        printf("%s = %ld\n", expression, result);
    return result;
}

#define SHOW(expression) show(#expression, (long)(expression))
/* For results that may differ, such as addresses: shows only success or the error. */
#define TRY(expression) show(#expression, (long)(expression) == -1 ? -1 : 0)

#endif
