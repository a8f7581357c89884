/* Assembles the code that exported checkpoints add to a program, and counts it. None of it changes
 * the flags. Operands must fit their fields. */
#ifndef PHASEKIT_AARCH64_ASSEMBLER_H
#define PHASEKIT_AARCH64_ASSEMBLER_H

#include "common/guest/export/target.h"

/* With zeros for operands, on 64-bit registers. Register 31 is as the instruction has it. */
#define ASM_ADD 0x8b000000u /* the immediate is a left shift of m */
#define ASM_ADD_IMMEDIATE 0x91000000u
#define ASM_SUB_IMMEDIATE 0xd1000000u
#define ASM_LDR 0xf9400000u /* the immediates of accesses count their own size */
#define ASM_STR 0xf9000000u
#define ASM_LDR_Q 0x3dc00000u
#define ASM_BR 0xd61f0000u
#define ASM_B 0x14000000u
#define ASM_CBZ 0xb4000000u
#define ASM_CBNZ 0xb5000000u

enum { ASM_BYTES = 4, ASM_ZERO = 31 };

typedef struct {
    Section *code;
    uint64_t count; /* of instructions emitted */
} A64Assembler;

/* `immediate` goes to bit 10. Fields that the instruction lacks are 0. */
void a64_asm(A64Assembler *as, uint32_t opcode, unsigned d, unsigned n, uint64_t immediate);
void a64_asm_word(A64Assembler *as, uint32_t encoding);
/* B, CBZ or CBNZ. */
void a64_asm_branch(A64Assembler *as, uint32_t opcode, unsigned reg, uint64_t to);
/* Points a register at the page of an address within 4 GiB, and returns the offset left. */
uint64_t a64_asm_page(A64Assembler *as, unsigned reg, uint64_t address);
/* Always two instructions, so that it can be assembled again in place. */
void a64_asm_address(A64Assembler *as, unsigned reg, uint64_t address);
/* One instruction for each 16 bits that are not zero, or one in all. */
void a64_asm_constant(A64Assembler *as, unsigned reg, uint64_t value);

/* The target's emit_prelude(). */
uint64_t a64_emit_prelude(Arena *arena, const Visits *visits, size_t count, uint64_t then);

#endif
