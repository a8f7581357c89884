/* Decodes x86-64 instructions into instruction records, by the rules of phasekit-native(7). */
#ifndef PHASEKIT_NATIVE_X86_H
#define PHASEKIT_NATIVE_X86_H

#include "common/source/insn.h"
#include "common/traced/native/protocol.h"

enum { X86_MAX_RECORDS = 3 };

/* False in a build without Zydis, where nothing below may be called. */
extern const bool x86_is_built;

/* Returns how many records it has filled. A memory record's `address` is its slot. */
size_t x86_decode(const HostInstruction *instruction, uint64_t pc, Insn records[X86_MAX_RECORDS]);

/* A REP instruction: one record for its registers, and its accesses to one line of each string. */
typedef struct {
    Insn head;
    Insn accesses[2]; /* their slots are STRING_RSI and STRING_RDI */
    size_t access_count;
    unsigned element_bytes;
} X86String;

X86String x86_decode_string(const HostInstruction *instruction, uint64_t pc);

/* Such as "vpaddd (AVX512EVEX)", or NULL for one that is meant to be undefined. The caller frees
 * it.
 */
char *x86_describe(const uint8_t code[MAX_CODE_BYTES]);

#endif
