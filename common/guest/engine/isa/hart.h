/* The state of one hardware thread. It is plain data: copy it to switch threads. A zeroed hart
 * after hart_jump() is ready to run. */
#ifndef PHASEKIT_ISA_HART_H
#define PHASEKIT_ISA_HART_H

#include <stdint.h>

/* Room for 64 scalar registers, and 32 vector registers of 1,024 bits. */
enum { HART_REGISTER_BYTES = 5 << 10 };

typedef struct {
    uint64_t pc;
    uint64_t block_pc; /* where the basic block that holds pc was entered */
    /* Rises by one per instruction. The guest's counters and timers all read it, so the kernel
     * may set it between runs to keep them in step with its clock. */
    uint64_t counter;
    /* A conditional store succeeds if its address is the last exclusive load's and still holds
     * what that read, so harts may be interleaved anywhere. Address 0 means no reservation. */
    uint64_t reserved_address, reserved_value[2];
    _Alignas(16) uint8_t registers[HART_REGISTER_BYTES]; /* laid out by the instruction set */
} Hart;

/* Sets the pc from outside (program entry, a signal, its return), which starts a basic block. */
static inline void hart_jump(Hart *hart, uint64_t pc)
{
    hart->pc = hart->block_pc = pc & ~(uint64_t)1;
    hart->reserved_address = 0;
}

#endif
