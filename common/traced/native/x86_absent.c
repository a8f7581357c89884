/* Takes the place of the decoder where host programs are not built in, so that the rest links. */
#include <stdlib.h>

#include "common/traced/native/x86.h"

const bool x86_is_built = false;

size_t x86_decode(const HostInstruction *instruction, uint64_t pc, Insn records[X86_MAX_RECORDS])
{
    (void)instruction, (void)pc, (void)records;
    abort();
}

X86String x86_decode_string(const HostInstruction *instruction, uint64_t pc)
{
    (void)instruction, (void)pc;
    abort();
}

char *x86_describe(const uint8_t code[MAX_CODE_BYTES])
{
    (void)code;
    abort();
}
