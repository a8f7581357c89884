/* Runs another program to its end. Several threads may, at once.
 *
 * The child leads a process group of its own, which is killed when it ends, when its time is up,
 * and when this tool fails or is told to stop. A program that cannot be started is a complaint. */
#ifndef PHASEKIT_BASE_CHILD_H
#define PHASEKIT_BASE_CHILD_H

#include <stdbool.h>
#include <stdint.h>

typedef struct {
    char *const *argv;        /* the first is a path */
    const char *output, *log; /* files for standard output and standard error */
    uint64_t seconds;
} Child;

/* NULL if it exited with 0. Otherwise how it ended ("exited with status 3"), which the caller
 * frees. */
char *child_run(const Child *child, bool *timed_out);

#endif
