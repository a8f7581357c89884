/* The prefetching that a wrong path does, worked out from the right one.
 *
 * While a branch waits for a cache miss, the core runs on down the path that it guessed, and often
 * starts the very loads that the right path will want. Sources give no wrong paths, so a load that
 * soon follows a slow misprediction is taken to have started early if its address would have been
 * the same on either path: if it walks a steady stride, or is computed from loads that do. Loads
 * that the branch really steers, as in a search or a tree walk, get no such start.
 *
 * Plain data, all zero at first. Nothing fails. */
#ifndef PHASEKIT_TIMING_WRONG_PATH_H
#define PHASEKIT_TIMING_WRONG_PATH_H

#include "common/model/timing/model.h"

#define NEVER UINT64_MAX

enum {
    WRONG_PATH_STRIDES = 512,
    WRONG_PATH_SHORTEST = 12, /* cycles; a branch that resolves sooner waited for no miss */
};

typedef struct {
    uint64_t address, stride;
} Stride;

typedef struct {
    uint64_t left;                 /* instructions that it reached, and that have yet to come */
    uint64_t end;                  /* the cycle in which the branch resolves */
    uint64_t cycle;                /* in which it dispatched the instruction in hand */
    uint64_t slots, width;         /* used in that cycle, and in all */
    uint64_t load_start;           /* of the load in hand; 0 if it gets no early start */
    uint64_t ready[UINT8_MAX + 1]; /* by register, on the wrong path; 0 if from before it */
    Stride strides[WRONG_PATH_STRIDES]; /* by load */
} WrongPath;

/* A branch that dispatched in cycle `start` is found in `end` to be mispredicted. */
void wrong_path_begin(WrongPath *path, const CoreConfig *config, uint64_t start, uint64_t end);
/* Call before each instruction while any are `left`. `ready` is the right path's, by register. */
void wrong_path_follow(WrongPath *path, const uint64_t *ready, const Insn *insn);
/* Performs a load that has a load_start, and that the right path issues in `cycle`. */
MemoryResult wrong_path_load(WrongPath *path, MemoryPort *port, const Insn *load, uint64_t cycle);

HOT Stride *wrong_path_stride(WrongPath *path, uint64_t pc)
{
    return &path->strides[pc / 2 % WRONG_PATH_STRIDES];
}

/* Call after every load. */
HOT void wrong_path_note_load(WrongPath *path, const Insn *load)
{
    Stride *last = wrong_path_stride(path, load->pc);
    last->stride = load->address - last->address;
    last->address = load->address;
}

#endif
