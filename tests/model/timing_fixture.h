/* Synthetic instruction streams for the tests of timing models and predictors. */
#ifndef PHASEKIT_TESTS_TIMING_FIXTURE_H
#define PHASEKIT_TESTS_TIMING_FIXTURE_H

#include "common/base/rng.h"
#include "common/model/timing/simulator.h"

enum { CODE_START = 0x10000, DATA_START = 0x10000000 };

/* Emits instructions into a simulator, one after another in memory. */
typedef struct {
    Simulator *simulator;
    uint64_t pc;
    uint64_t step; /* how many times the kernel has been called before */
    Rng rng;
} Emitter;

typedef void Kernel(Emitter *emitter);

/* A shipped machine with settings, separated by spaces, applied. */
Machine machine_with(const char *name, const char *settings);
uint64_t counter_of(const Simulator *simulator, const char *name);

/* Registers are numbers from 1, or 0 for none. */
void emit(Emitter *emitter, InsnKind kind, uint8_t destination, uint8_t source);
void emit_load(Emitter *emitter, uint8_t destination, uint8_t base, uint64_t address, uint8_t size);
void emit_store(Emitter *emitter, uint8_t data, uint8_t base, uint64_t address, uint8_t size);
/* The records of one instruction. */
void emit_records(Emitter *emitter, Insn *records, size_t count);
/* A branch is taken unless the target is 0. */
void emit_transfer(Emitter *emitter, InsnKind kind, uint8_t source, uint64_t target);

/* How much a counter grows with each call of a kernel, once it has settled. Every call starts at
 * CODE_START, without a jump. */
double per_step(const Machine *machine, const char *model, Kernel *kernel, const char *counter);

/* A seeded jumble of every kind of record, with some locality. The caller frees it. */
Insn *random_records(uint64_t seed, size_t count);

#endif
