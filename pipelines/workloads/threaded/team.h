/* What the threaded workloads share. Each is run as NAME SCALE THREADS [VARIANT], does the same
 * work whatever the number of threads, and prints a checksum that does not depend on it. */
#ifndef PHASEKIT_WORKLOADS_TEAM_H
#define PHASEKIT_WORKLOADS_TEAM_H

#include <pthread.h>
#include <stdint.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

enum { MAX_THREADS = 64, LINE_BYTES = 64 };

static long scale, threads;

/* Returns whether the variant was asked for. */
static inline int team_parse(int argc, char **argv, const char *variant)
{
    scale = argc > 1 ? strtol(argv[1], NULL, 10) : 1;
    threads = argc > 2 ? strtol(argv[2], NULL, 10) : 4;
    if (scale < 1 || threads < 1 || threads > MAX_THREADS || argc > 4 ||
        (argc == 4 && strcmp(argv[3], variant) != 0)) {
        fprintf(stderr, "usage: %s [SCALE [THREADS [%s]]]\n", argv[0], variant);
        exit(2);
    }
    return argc == 4;
}

/* Calls `work` on every thread, the caller's included, with a pointer to the thread's number. */
static inline void team_run(void *(*work)(void *))
{
    static long numbers[MAX_THREADS];
    pthread_t ids[MAX_THREADS];
    long count = threads;
    for (long i = 1; i < count; i++) {
        numbers[i] = i;
        if (pthread_create(&ids[i], NULL, work, &numbers[i]) != 0) {
            fputs("cannot start a thread\n", stderr);
            exit(1);
        }
    }
    work(&numbers[0]);
    for (long i = 1; i < count; i++)
        pthread_join(ids[i], NULL);
}

/* Where a thread's share of `items` begins, and the share of the one before it ends. */
static inline long share_start(long items, long thread)
{
    return items * thread / threads;
}

static inline uint64_t scramble(uint64_t value)
{
    value = (value ^ value >> 29) * 0xd1342543de82ef95U + 1;
    return value ^ value >> 32;
}

#endif
