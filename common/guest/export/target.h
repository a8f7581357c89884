/* What an instruction set must supply so that its checkpoints can leave as executables: export.h
 * explains the terms. Each emitter appends to its sections, and cannot fail. */
#ifndef PHASEKIT_EXPORT_TARGET_H
#define PHASEKIT_EXPORT_TARGET_H

#include "common/base/bytes.h"
#include "common/guest/engine/isa/isa.h"
#include "common/source/instruction.h"

/* A bit for each register that records number below 64. Our code may spoil those, so we follow
 * which of them a leg reads. All *other state*, such as flags, control registers and vectors, it
 * must leave alone, but for a stub's setting what differs between its two harts. */
typedef uint64_t RegisterSet;
enum { REGISTER_SET_BITS = 64 };

static inline RegisterSet register_bit(unsigned number)
{
    return number < REGISTER_SET_BITS ? UINT64_C(1) << number : 0;
}

typedef struct {
    uint64_t address;
    Buffer bytes;
} Section;

static inline uint64_t section_end(const Section *section)
{
    return section->address + section->bytes.size;
}

/* Code that may lie far from the program, and its constants, which it can always address. */
typedef struct {
    Section code, data;
} Arena;

typedef enum {
    ROLE_ORDINARY,
    /* Its result comes from outside, or differs between machines: a system call, a read of a
     * counter. Its first record must be an INSN_SERIALIZE. */
    ROLE_OUTSIDE,
    ROLE_RESERVES,
    ROLE_STORES_IF_RESERVED,
} Role;

enum { JUMP_BYTES = 4, SHORT_JUMP_BYTES = 2, CELL_BYTES = 32 };

typedef enum {
    COUNT_NOTHING,
    COUNT_IN_REGISTER, /* the gate's register is unused throughout the leg */
    COUNT_IN_CELL,     /* its instruction overwrites the register without reading it */
} Counting;

/* It leads to the stub that its cell names. One that counts first lets the program pass a number of
 * times, by executing `insn` in place of the original. */
typedef struct {
    uint64_t cell;
    Counting counting;
    unsigned free_register;
    Insn insn;
    uint8_t encoding[JUMP_BYTES];
} Gate;

typedef struct {
    unsigned per_pass, on_arrival; /* instructions executed in the gate */
    RegisterSet spoiled;
} GateCost;

/* A word of memory that a stub sets. */
typedef struct {
    uint64_t address, value;
} Fill;

/* How many of them, from the first on, are of neighbouring words. */
static inline size_t fills_in_a_row(const Fill *fills, size_t count)
{
    size_t run = 1;
    while (run < count && fills[run].address == fills->address + run * sizeof fills->value)
        run++;
    return run;
}

typedef enum { MARK_WARMUP = 1, MARK_REGION = 2, MARK_END = 4 } Mark; /* by m5ops */
enum { MARK_COUNT = 3 };

/* The m5op for a mark's bit: work_begin, reset_stats or exit. */
static inline uint32_t m5_function(unsigned bit)
{
    return (const uint32_t[]){0x5a, 0x40, 0x21}[bit];
}

/* All that must be done before a leg. */
typedef struct {
    const Hart *before; /* at the end of the last leg; NULL if there was none */
    const Hart *after;  /* at this one's start */
    const Fill *fills;  /* by rising address */
    size_t fill_count;
    bool changes_code;
    unsigned marks;
    RegisterSet live;          /* the leg reads these before it writes them */
    bool uses_other_registers; /* whose numbers are too high for a RegisterSet */
    const Gate *gate;          /* that ends the leg */
    uint64_t passes;
    /* The leg's first conditional store, unless the leg reserves first. Machines differ in what
     * ends a reservation, so the stub must make one or end it. */
    const Insn *conditional;
    bool conditional_succeeds;
    uint64_t landing, landing_cell; /* 0 unless all the carriers are taken */
} Stub;

/* Lines that the prelude touches alike. An address in a line of code is that of a return. */
typedef enum { VISIT_READ, VISIT_WRITE, VISIT_CALL, VISIT_KINDS } VisitKind;
typedef struct {
    VisitKind kind;
    const uint64_t *addresses; /* rising */
    size_t count;
} Visits;

struct ExportTarget {
    uint32_t elf_flags;
    RegisterSet counters; /* that can count passes */
    RegisterSet carriers; /* that can take a stub back to the program */
    uint64_t jump_reach, short_jump_reach,
        cell_reach; /* in bytes, either way; the second may be 0 */
    unsigned return_bytes;
    uint8_t return_encoding[JUMP_BYTES];

    unsigned (*length)(const uint8_t *encoding);
    Role (*role)(const uint8_t *encoding);
    /* NULL, or for an instruction set whose instructions are aligned words of four bytes: one that
     * has the same records, and does on every machine what the given one does here. */
    uint32_t (*portable)(uint32_t encoding);
    /* Of any number below 64: 0 for one that is unused, or that is treated as other state. */
    uint64_t (*register_value)(const Hart *hart, unsigned number);
    /* Where one of the counters lies. NULL if long loops are not to be cut off. */
    uint64_t *(*counter)(Hart *hart, unsigned number);

    /* Gives a zeroed hart the vector length of another. NULL if that is fixed. */
    void (*match_machine)(Hart *hart, const Hart *other);

    /* Of JUMP_BYTES or SHORT_JUMP_BYTES. */
    void (*emit_jump)(Section *code, uint64_t to, unsigned bytes);
    GateCost (*emit_gate)(Section *code, const Gate *gate);
    /* Frees a stub's last carrier, and goes on at `pc`. */
    void (*emit_landing)(Section *code, uint64_t cell, uint64_t pc);
    /* The next three return the instructions that they execute, with any landing's or system call.
     * `right` is the registers that hold the program's values, before the stub and after it. The
     * gate leads to whatever is emitted next. */
    uint64_t (*emit_stub)(Arena *arena, const Stub *stub, RegisterSet *right);
    uint64_t (*emit_exit)(Arena *arena, unsigned marks);
    uint64_t (*emit_prelude)(Arena *arena, const Visits *visits, size_t count, uint64_t then);
};

static inline RegisterSet registers_read(Instruction instruction)
{
    RegisterSet set = 0;
    for (const Insn *insn = instruction.first; insn < instruction.end; insn++)
        for (size_t i = 0; i < INSN_SOURCES; i++)
            set |= register_bit(insn->sources[i]);
    return set & ~register_bit(INSN_NO_REGISTER);
}

static inline RegisterSet registers_written(Instruction instruction)
{
    RegisterSet set = 0;
    for (const Insn *insn = instruction.first; insn < instruction.end; insn++)
        set |= register_bit(insn->destinations[0]) | register_bit(insn->destinations[1]);
    return set & ~register_bit(INSN_NO_REGISTER);
}

#endif
