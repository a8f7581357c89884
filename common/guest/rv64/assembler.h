/* Assembles the RV64G code that exported checkpoints add to a program, and counts it. Operands must
 * fit their fields. */
#ifndef PHASEKIT_RV64_ASSEMBLER_H
#define PHASEKIT_RV64_ASSEMBLER_H

#include "common/guest/export/target.h"
#include "common/guest/rv64/table.h"

enum { INSTRUCTION_BYTES = 4 };

typedef struct {
    Section *code, *data; /* `data` takes large constants, and may be NULL if there are none */
    uint64_t count;       /* of instructions emitted */
    /* A register that is known to hold an address, if it is not 0. */
    unsigned base;
    uint64_t base_value;
} Assembler;

void asm_word(Assembler *as, uint32_t encoding);
/* Fields that the format lacks are 0. The immediate of a branch or jal is an address. */
void asm_insn(Assembler *as, InstructionId id, unsigned rd, unsigned rs1, unsigned rs2,
              int64_t immediate);
/* At most two instructions. */
void asm_constant(Assembler *as, unsigned rd, uint64_t value);
/* Points a register near an address, unless it does so already, and returns the offset left. */
int64_t asm_reach(Assembler *as, unsigned base, uint64_t address);
/* Always auipc and addi, so that it can be assembled again in place. */
void asm_address(Assembler *as, unsigned rd, uint64_t address);
/* Adds a word to the data, and returns its address. */
uint64_t asm_literal(Assembler *as, uint64_t value);

#endif
