/* For tests of the RV64 engine: an assembler, random instructions and operands, and a bare guest.
 */
#ifndef PHASEKIT_TESTS_RV64_FIXTURE_H
#define PHASEKIT_TESTS_RV64_FIXTURE_H

#include "common/base/rng.h"
#include "common/guest/engine/engine.h"
#include "common/guest/rv64/decode.h"
#include "common/guest/rv64/hart.h"
#include "common/guest/rv64/rv64.h"

#define ENGINE_KINDS (ENGINE_KIND_JIT_EAGER_BASELINE + 1)

/* The rows that Debian 12's qemu and binutils know. rva23.bats covers the rest. */
enum { RV_OLDER_INSTRUCTIONS = RV_FLH };

/* Of Zcb or Zcmop, if it is valid. */
static inline bool rv_is_newer_compressed(uint32_t bits)
{
    return (bits & 0xe003) == 0x8000 || (bits & 0xfc43) == 0x9c41 || (bits & 0xf8ff) == 0x6081;
}

/* A zeroed Assembly is empty. The caller frees `bytes`. */
typedef struct {
    uint8_t *bytes;
    size_t size, capacity;
} Assembly;

uint32_t rv_encode(Rv64Insn insn);
/* Appends a 16- or 32-bit encoding. */
void rv_emit_bits(Assembly *code, uint32_t bits);
void rv_emit(Assembly *code, InstructionId id, unsigned rd, unsigned rs1, unsigned rs2,
             int64_t immediate);
void rv_emit_constant(Assembly *code, unsigned rd, int32_t value);

/* Valid operands, with registers that often coincide. Offsets of jumps are left to the caller. */
Rv64Insn rv_random_instruction(Rng *rng, InstructionId id);
/* Emits one of the pairs that the JIT fuses, or a near miss, and writes only `rd`. */
void rv_emit_idiom(Assembly *code, Rng *rng, unsigned rd);
uint64_t rv_corner_integer(Rng *rng);
/* A register's contents: a double, or a boxed single. */
uint64_t rv_corner_float(Rng *rng, unsigned size);

/* RV64, but with the records that other instruction sets have: several to an instruction, a wide
 * store, and for an atomic operation a number that varies. It executes alike. */
const Isa *rv_with_several_records(void);

enum { BARE_CODE = 0x10000 };

typedef struct {
    AddressSpace *space;
    Engine *engine;
    Hart hart;
} BareGuest;

/* Maps the code at BARE_CODE, and points the hart at it. */
BareGuest bare_guest_create(EngineKind kind, const Assembly *code, unsigned protection);
void bare_guest_destroy(BareGuest *guest);

#endif
