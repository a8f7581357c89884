/* x86-64 instructions as records. The encodings are those that GNU as gives. */
#include <stdio.h>
#include <string.h>

#include "common/base/alloc.h"
#include "common/traced/native/x86.h"
#include "tests/support/check.h"

enum { RAX = 1, RCX, RDX, RBX, RSP, RBP, RSI, RDI, XMM0 = 17, XMM1, XMM2, ST = 57, FLAGS, TEMP };

typedef struct {
    InsnKind kind;
    uint8_t size, destinations[INSN_DESTINATIONS], sources[INSN_SOURCES];
} Expected;

static const struct {
    const char *text, *code;
    size_t count;
    Expected records[X86_MAX_RECORDS];
} cases[] = {
    {"add rax, rbx", "\x48\x01\xd8", 1, {{INSN_INT, 0, {RAX, FLAGS}, {RAX, RBX}}}},
    {"adc eax, ebx", "\x11\xd8", 1, {{INSN_INT, 0, {RAX, FLAGS}, {RAX, RBX, FLAGS}}}},
    {"xor eax, eax", "\x31\xc0", 1, {{INSN_INT, 0, {RAX, FLAGS}, {0}}}},
    {"mov al, bl", "\x88\xd8", 1, {{INSN_INT, 0, {RAX}, {RAX, RBX}}}},
    {"cmove eax, ebx", "\x0f\x44\xc3", 1, {{INSN_INT, 0, {RAX}, {RAX, RBX, FLAGS}}}},
    {"lea rax, [rbx+rcx]", "\x48\x8d\x04\x0b", 1, {{INSN_INT, 0, {RAX}, {RBX, RCX}}}},
    {"nop [rax]", "\x0f\x1f\x00", 1, {{INSN_INT, 0, {0}, {0}}}},
    {"imul eax, ebx", "\x0f\xaf\xc3", 1, {{INSN_INT_MUL, 0, {RAX, FLAGS}, {RAX, RBX}}}},
    {"div rbx", "\x48\xf7\xf3", 1, {{INSN_INT_DIV, 0, {RAX, RDX}, {RBX, RAX, RDX}}}},
    {"movzx eax, byte [rbx]", "\x0f\xb6\x03", 1, {{INSN_LOAD, 1, {RAX}, {RBX}}}},
    {"mov [rbx], eax", "\x89\x03", 1, {{INSN_STORE, 4, {0}, {RAX, RBX}}}},
    {"mov byte [rbx], 1", "\xc6\x03\x01", 1, {{INSN_STORE, 1, {0}, {0, RBX}}}},
    {"push rbx", "\x53", 1, {{INSN_STORE, 8, {0}, {RBX, RSP}}}},
    {"pop rbx", "\x5b", 1, {{INSN_LOAD, 8, {RBX}, {RSP}}}},
    {"xchg [rbx], eax", "\x87\x03", 1, {{INSN_ATOMIC, 4, {RAX}, {RAX, RBX}}}},
    {"add [rbx], eax",
     "\x01\x03",
     3,
     {{INSN_LOAD, 4, {TEMP}, {RBX}},
      {INSN_INT, 0, {TEMP, FLAGS}, {TEMP, RAX}},
      {INSN_STORE, 4, {0}, {TEMP, RBX}}}},
    {"jne", "\x75\x02", 1, {{INSN_BRANCH, 0, {0}, {FLAGS}}}},
    {"jmp rax", "\xff\xe0", 1, {{INSN_JUMP_INDIRECT, 0, {0}, {RAX}}}},
    {"call", "\xe8\x01", 2, {{INSN_STORE, 8, {0}, {0, RSP}}, {INSN_CALL, 0, {0}, {0}}}},
    {"ret", "\xc3", 2, {{INSN_LOAD, 8, {TEMP}, {RSP}}, {INSN_RETURN, 0, {0}, {TEMP}}}},
    {"addsd xmm0, xmm1", "\xf2\x0f\x58\xc1", 1, {{INSN_FP_ADD, 0, {XMM0}, {XMM0, XMM1}}}},
    {"ucomisd xmm0, xmm1", "\x66\x0f\x2e\xc1", 1, {{INSN_FP_COMPARE, 0, {FLAGS}, {XMM0, XMM1}}}},
    {"vdivps ymm0, ymm1, ymm2", "\xc5\xf4\x5e\xc2", 1, {{INSN_FP_DIV, 0, {XMM0}, {XMM1, XMM2}}}},
    {"vfmadd231pd ymm0, ymm1, ymm2",
     "\xc4\xe2\xf5\xb8\xc2",
     1,
     {{INSN_FP_FUSED, 0, {XMM0}, {XMM0, XMM1, XMM2}}}},
    {"vpcmpeqb ymm0, ymm1, [rdi]",
     "\xc5\xf5\x74\x07",
     2,
     {{INSN_LOAD, 32, {TEMP}, {RDI}}, {INSN_VECTOR, 0, {XMM0}, {TEMP, XMM1}}}},
    {"fmulp", "\xde\xc9", 1, {{INSN_FP_MUL, 0, {ST}, {ST}}}},
    {"mfence", "\x0f\xae\xf0", 1, {{INSN_FENCE, 0, {0}, {0}}}},
    {"no instruction", "\x06", 1, {{INSN_INT, 0, {0}, {0}}}},
};

TEST(instructions_decode_to_their_kinds_and_registers)
{
    if (!x86_is_built) {
        puts("# host programs are not built in");
        return;
    }
    for (size_t i = 0; i < COUNT_OF(cases); i++) {
        HostInstruction instruction = {.length = 4, .load_slot = 0, .store_slot = 1};
        memcpy(instruction.code, cases[i].code, strlen(cases[i].code));
        Insn records[X86_MAX_RECORDS];
        CHECK_THAT(x86_decode(&instruction, 64, records) == cases[i].count, "%s", cases[i].text);
        for (size_t k = 0; k < cases[i].count; k++) {
            const Expected *expected = &cases[i].records[k];
            const Insn *got = &records[k];
            CHECK_THAT(got->kind == expected->kind && got->access_size == expected->size &&
                           !memcmp(got->destinations, expected->destinations, INSN_DESTINATIONS) &&
                           !memcmp(got->sources, expected->sources, INSN_SOURCES) &&
                           got->flags == (k ? INSN_CONTINUES : 0),
                       "%s, record %zu", cases[i].text, k);
        }
    }
}
