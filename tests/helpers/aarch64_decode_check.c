/* Checks the AArch64 decoder against `objdump -d -M no-aliases`, whose listing is standard input.
 *
 * What we decode must have its mnemonic and its registers. What binutils decodes and we do not is
 * printed, for the caller to judge. With an argument, this writes random encodings instead. */
#include <ctype.h>
#include <fnmatch.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "common/base/rng.h"
#include "common/guest/aarch64/operands.h"
#include "common/guest/aarch64/table.h"

/* Each row's, with one bit in two changed. */
static void list_encodings(unsigned per_row)
{
    Rng rng = rng_seeded(1, 0);
    for (size_t i = 0; i < a64_row_count * per_row; i++) {
        uint32_t bits = (uint32_t)rng_next(&rng), bit = 1u << 31;
        for (const char *at = a64_rows[i / per_row].pattern; *at; bit >>= *at++ != ' ')
            bits = *at == '0' ? bits & ~bit : *at == '1' ? bits | bit : bits;
        printf(".inst 0x%08x\n", bits ^ (uint32_t)(i % 2) << rng_below(&rng, 32));
    }
}

static uint64_t bit_of(unsigned reg)
{
    return reg <= A64_SP ? UINT64_C(1) << reg : a64_is_vector(reg) ? UINT64_C(1) << (reg - 32) : 0;
}

static uint64_t our_registers(const A64Insn *insn)
{
    A64Operands operands = a64_operands(insn);
    uint64_t set = bit_of(insn->m);
    for (unsigned i = 0; i < operands.read.count; i++)
        set |= bit_of(operands.read.registers[i]);
    for (unsigned i = 0; i < operands.written.count; i++)
        set |= bit_of(operands.written.registers[i]);
    return set;
}

static uint64_t named_registers(const char *text)
{
    uint64_t set = strstr(text, "sp") ? bit_of(A64_SP) : 0;
    unsigned last = 0;
    for (const char *at = text; *at && *at != '/'; at++) {
        if ((at > text && !strchr(" [{-", at[-1])) || !strchr("xwvbhsdq", *at) || !isdigit(at[1]))
            continue;
        unsigned reg = (unsigned)strtoul(at + 1, NULL, 10) + (strchr("xw", *at) ? 0 : A64_V0);
        for (; at > text && at[-1] == '-' && last != reg; last = a64_vector_after(last, 1))
            set |= bit_of(last);
        set |= bit_of(last = reg);
    }
    return set;
}

static bool has_name(const char *pattern, char *mnemonic)
{
    size_t last = strlen(mnemonic) - 1;
    if (fnmatch(pattern, mnemonic, 0) != 0 && mnemonic[last] == '2') /* on the upper half */
        mnemonic[last] = '\0';
    return fnmatch(pattern, mnemonic, 0) == 0 && strcmp(mnemonic, ".inst") != 0;
}

/* Binutils refuses some encodings whose effect is the implementation's choice. */
static bool is_loose(const A64Insn *insn)
{
    bool overlaps = insn->d == insn->a ||
                    (insn->traits & WRITES_BACK && (insn->n == insn->d || insn->n == insn->a));
    return a64_group(insn) == A64_MEMORY &&
           (insn->traits & ALIGNED || (insn->count == 2 && overlaps));
}

int main(int argc, char **argv)
{
    char line[512], mnemonic[32];
    unsigned checked = 0, wrong = 0, bits;
    if (argc > 1)
        list_encodings((unsigned)strtoul(argv[1], NULL, 10));
    while (argc == 1 && fgets(line, sizeof line, stdin)) {
        int rest = 0;
        if (sscanf(line, "%*x:%x %31s %n", &bits, mnemonic, &rest) != 2)
            continue;
        checked++;
        A64Insn insn = a64_decode(bits);
        bool undefined = strcmp(mnemonic, ".inst") == 0;
        if (insn.operation <= OP_UNSUPPORTED) {
            if (!undefined && insn.operation == OP_ILLEGAL)
                printf("%s %s", mnemonic, line[rest] ? line + rest : "\n");
            continue;
        }
        bool has_plain_operands = a64_group(&insn) > A64_CONTROL && bits >> 24 != 0xd5 &&
                                  insn.operation != OP_ADDRESS && !(insn.traits & RELATIVE);
        if ((undefined && is_loose(&insn)) ||
            (has_name(a64_name(bits), mnemonic) &&
             (!has_plain_operands || our_registers(&insn) == named_registers(line + rest))))
            continue;
        fprintf(stderr, "not %s: %s", a64_name(bits), line);
        wrong++;
    }
    if (argc == 1)
        fprintf(stderr, "%u checked, %u wrong\n", checked, wrong);
    return wrong > 0;
}
