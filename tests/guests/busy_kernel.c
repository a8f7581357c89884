/* busy_kernel INPUT JOURNAL: goes again and again through every way in which a kernel changes a
 * guest, and lets all that it reads decide which instructions follow. It appends one line to
 * JOURNAL. Every other round is a region of interest. */
#define _GNU_SOURCE
#include <fcntl.h>
#include <pthread.h>
#include <sched.h>
#include <setjmp.h>
#include <signal.h>
#include <stdatomic.h>
#include <stdint.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/mman.h>
#include <time.h>
#include <unistd.h>

#include "phasekit_roi.h"

enum { PAGE = 4096, ROUNDS = 8, READ_WRITE = PROT_READ | PROT_WRITE };

static volatile uint64_t digest = 1;
static sigjmp_buf recovery;
static _Atomic uint64_t shared;

static void absorb(uint64_t value)
{
    if (__builtin_parityll(value ^ digest))
        digest += 7;
    digest = digest * 31 + value;
}

/* The stride makes loads straddle words, lines and pages. */
static void absorb_bytes(const uint8_t *bytes, size_t size)
{
    for (size_t at = 0; at + 8 <= size; at += 61) {
        uint64_t value;
        __asm__ volatile("ld %0, 0(%1)" : "=r"(value) : "r"(bytes + at) : "memory");
        absorb(value);
    }
}

static void scribble(uint8_t *bytes, size_t size)
{
    for (size_t at = digest % 8; at + 16 <= size; at += 83) {
        __asm__ volatile("sd %0, 0(%1)" : : "r"(digest + at), "r"(bytes + at) : "memory");
        bytes[at + 11] = (uint8_t)at;
    }
}

static uint8_t *map(size_t size, int protection, int file)
{
    void *bytes =
        mmap(NULL, size, protection, MAP_PRIVATE | (file < 0 ? MAP_ANONYMOUS : 0), file, 0);
    if (bytes == MAP_FAILED)
        abort();
    return bytes;
}

static void read_file(int file, int round)
{
    static uint8_t buffer[600];
    for (int i = 0; i < 4; i++) {
        scribble(buffer, sizeof buffer);
        absorb((uint64_t)pread(file, buffer + 3 + i, 333, 97 * round + 13 * i));
        absorb_bytes(buffer, sizeof buffer);
    }
    uint8_t *mapped = map(PAGE, PROT_READ, file);
    absorb_bytes(mapped, PAGE);
    munmap(mapped, PAGE);
}

static void change_mappings(void)
{
    uint8_t *from = map(2 * PAGE, READ_WRITE, -1), *to = map(3 * PAGE, READ_WRITE, -1);
    scribble(from, 2 * PAGE);
    absorb_bytes(to, 3 * PAGE);
    if (mremap(from, 2 * PAGE, 3 * PAGE, MREMAP_MAYMOVE | MREMAP_FIXED, to) != to)
        abort();
    mprotect(to, PAGE, PROT_READ);
    absorb_bytes(to, 3 * PAGE);
    madvise(to + PAGE, PAGE, MADV_DONTNEED);
    absorb_bytes(to, 2 * PAGE);
    if (!sigsetjmp(recovery, 1))
        *(volatile uint8_t *)to = 1;
    munmap(to, 3 * PAGE);
}

static void recover(int signal)
{
    digest += (uint64_t)signal;
    siglongjmp(recovery, 1);
}

static void generate_code(uint32_t *code)
{
    for (int i = 0; i < 3; i++) {
        code[0] = 0x00000513 | (uint32_t)(digest % 2048) << 20; /* li a0, N */
        code[1] = 0x00008067;                                   /* ret */
        __builtin___clear_cache((char *)code, (char *)(code + 2));
        absorb(((uint64_t(*)(void))code)());
    }
}

static void *contend(void *unused)
{
    for (int i = 0; i < 20; i++) {
        uint64_t seen = atomic_fetch_add(&shared, 3);
        atomic_compare_exchange_strong(&shared, &(uint64_t){seen + 3}, seen * 5);
        if (i % 8 == 0)
            sched_yield();
    }
    return unused;
}

static void use_threads(void)
{
    pthread_t other;
    if (pthread_create(&other, NULL, contend, NULL) != 0)
        abort();
    contend(NULL);
    pthread_join(other, NULL);
    absorb(shared);
}

int main(int argc, char **argv)
{
    int input = argc == 3 ? open(argv[1], O_RDONLY) : -1;
    if (input < 0)
        return 3;
    signal(SIGSEGV, recover);
    uint32_t *code = (uint32_t *)map(PAGE, READ_WRITE | PROT_EXEC, -1);
    for (int round = 0; round < ROUNDS; round++) {
        if (round % 2)
            phasekit_roi_begin();
        read_file(input, round);
        change_mappings();
        generate_code(code);
        use_threads();
        absorb((uint64_t)clock());
        phasekit_roi_end();
    }
    FILE *journal = fopen(argv[2], "a");
    fprintf(journal, "%lx\n", digest);
    return fclose(journal);
}
