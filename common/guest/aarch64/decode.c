/* Finds an encoding's row. */
#include "common/guest/aarch64/decode.h"

#include <pthread.h>

#include "common/base/invariant.h"
#include "common/guest/aarch64/table.h"

/* Rows are indexed by the bits that tell most of them apart. */
enum { KEY_LOW = 21, KEY_BITS = 9, KEYS = 1 << KEY_BITS, MAX_CANDIDATES = 6000 };

typedef struct {
    uint32_t mask, match;
    const A64Row *row;
} Candidate;

static Candidate candidates[MAX_CANDIDATES];
static uint16_t first_candidate[KEYS + 1];

static Candidate compile(const A64Row *row)
{
    Candidate candidate = {.row = row};
    uint32_t bit = 1u << 31;
    for (const char *at = row->pattern; *at; at++) {
        INVARIANT(bit != 0);
        candidate.mask |= *at == '0' || *at == '1' ? bit : 0;
        candidate.match |= *at == '1' ? bit : 0;
        bit >>= *at != ' ';
    }
    return candidate;
}

static void build_index(void)
{
    Candidate all[a64_row_count];
    uint16_t count = 0;
    for (size_t i = 0; i < a64_row_count; i++)
        all[i] = compile(&a64_rows[i]);
    for (uint32_t key = 0; key < KEYS; key++) {
        for (size_t i = 0; i < a64_row_count; i++)
            if ((key & all[i].mask >> KEY_LOW) == bit_field(all[i].match, KEY_LOW, KEY_BITS)) {
                INVARIANT(count < MAX_CANDIDATES);
                candidates[count++] = all[i];
            }
        first_candidate[key + 1] = count;
    }
}

/* Three classes of SIMD instructions have a twin class for half precision. This gives the encoding
 * of the twin for singles, or else the same bits. */
static uint32_t single_twin(uint32_t bits)
{
    if ((bits & 0x50000000) == 0x10000000) /* not SIMD */
        return bits;
    if ((bits & 0x8f60c400) == 0x0e400400) /* three operands */
        return bits ^ 0x0060c000;
    if ((bits & 0x8f7e0c00) == 0x0e780800) /* two */
        return bits ^ 0x00580000;
    return (bits & 0x8fc03400) == 0x0f001000 ? bits | 0x00800000 : bits; /* by element */
}

static A64Insn blank(uint32_t bits)
{
    return (A64Insn){
        .bits = bits, .d = A64_ZR, .n = A64_ZR, .m = A64_ZR, .a = A64_ZR, .lanes = 1, .count = 1};
}

static bool try_row(const A64Row *row, uint32_t bits, bool halves, A64Insn *insn)
{
    *insn = blank(bits);
    insn->operation = row->operation;
    insn->variant = (uint8_t)(row->details >> ROW_VARIANT_SHIFT);
    insn->traits = (uint32_t)row->details | (halves ? ENCODES_HALVES : 0);
    if (insn->traits & SIGNED_UNLESS_U && !a64_field(insn, 29, 1))
        insn->traits |= SIGNED;
    if ((halves && a64_group(insn) != A64_FLOAT) ||
        !row->form(insn, (uint8_t)(row->details >> ROW_SIZES_SHIFT)))
        return false;
    if (insn->traits & REVERSED) {
        uint8_t n = insn->n;
        insn->n = insn->m;
        insn->m = n;
    }
    return true;
}

static const A64Row *find_row(uint32_t encoding, A64Insn *insn)
{
    static pthread_once_t once = PTHREAD_ONCE_INIT;
    pthread_once(&once, build_index);
    uint32_t bits = single_twin(encoding), key = bit_field(bits, KEY_LOW, KEY_BITS);
    for (unsigned i = first_candidate[key]; i < first_candidate[key + 1]; i++)
        if ((bits & candidates[i].mask) == candidates[i].match &&
            try_row(candidates[i].row, bits, bits != encoding, insn)) {
            insn->bits = encoding;
            return candidates[i].row;
        }
    *insn = blank(encoding);
    return NULL;
}

A64Insn a64_decode(uint32_t bits)
{
    A64Insn insn;
    find_row(bits, &insn);
    return insn;
}

const char *a64_name(uint32_t bits)
{
    A64Insn insn;
    const A64Row *row = find_row(bits, &insn);
    return row ? row->name : NULL;
}
