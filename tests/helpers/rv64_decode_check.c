/* Checks the decoder against binutils.
 *
 *     rv64_decode_check list    prints assembly for every 16-bit encoding and many 32-bit ones
 *     rv64_decode_check         reads `objdump -d -M no-aliases,numeric`, and prints disagreements
 */
#include <ctype.h>
#include <inttypes.h>
#include <stdio.h>

#include "common/base/alloc.h"
#include "common/guest/engine/float/softfloat.h"
#include "tests/guest/rv64_fixture.h"

/* A pattern has a letter for each operand that objdump prints: d, s, t and r are rd, rs1, rs2 and
 * rs3; D is both rd and rs1; i is the immediate, u its upper part and p the pc that it leads to. */
typedef struct {
    const char *compressed, *mnemonic, *pattern;
} Expansion;

static const Expansion expansions[] = {
    {"addi4spn", "addi", "dsi"}, {"fld", "fld", "dis"},      {"lw", "lw", "dis"},
    {"ld", "ld", "dis"},         {"fsd", "fsd", "tis"},      {"sw", "sw", "tis"},
    {"sd", "sd", "tis"},         {"addi", "addi", "Di"},     {"addiw", "addiw", "Di"},
    {"li", "addi", "di"},        {"addi16sp", "addi", "Di"}, {"lui", "lui", "du"},
    {"srli", "srli", "Di"},      {"srai", "srai", "Di"},     {"slli", "slli", "Di"},
    {"srli64", "srli", "D"},     {"srai64", "srai", "D"},    {"slli64", "slli", "D"},
    {"andi", "andi", "Di"},      {"sub", "sub", "Dt"},       {"xor", "xor", "Dt"},
    {"or", "or", "Dt"},          {"and", "and", "Dt"},       {"subw", "subw", "Dt"},
    {"addw", "addw", "Dt"},      {"j", "jal", "p"},          {"beqz", "beq", "sp"},
    {"bnez", "bne", "sp"},       {"fldsp", "fld", "dis"},    {"lwsp", "lw", "dis"},
    {"ldsp", "ld", "dis"},       {"fsdsp", "fsd", "tis"},    {"swsp", "sw", "tis"},
    {"sdsp", "sd", "tis"},       {"jr", "jalr", "s"},        {"jalr", "jalr", "s"},
    {"mv", "add", "dt"},         {"add", "add", "Dt"},       {"ebreak", "ebreak", ""},
};

static const char *pattern_of(const InstructionInfo *info)
{
    OperationGroup group = rv64_operations[info->operation].group;
    const FormatInfo *format = &rv64_formats[info->format];
    if (group == GROUP_MEMORY || info->operation == OP_JALR)
        return format->rd ? "dis" : "tis";
    switch (info->format) {
    case FORMAT_B: return "stp";
    case FORMAT_U: return "du";
    case FORMAT_J: return "dp";
    case FORMAT_AMO: return "dts";
    case FORMAT_CSR:
    case FORMAT_CSR_I: return "dis";
    case FORMAT_FENCE: return "";
    case FORMAT_FFFF_RM: return "dstri";
    default: return format->rs2 ? "dsti" : "dsi";
    }
}

static int64_t operand_value(const char *text, int base)
{
    static const struct {
        const char *name;
        int64_t value;
    } names[] = {{"rne", 0},  {"rtz", 1},       {"rdn", 2},      {"rup", 3},
                 {"rmm", 4},  {"dyn", 7},       {"fflags", 1},   {"frm", 2},
                 {"fcsr", 3}, {"cycle", 0xc00}, {"time", 0xc01}, {"instret", 0xc02}};
    for (size_t i = 0; i < COUNT_OF(names); i++)
        if (strcmp(text, names[i].name) == 0)
            return names[i].value;
    bool is_register = base != 16 && (*text == 'x' || *text == 'f');
    return (int64_t)strtoull(text + is_register, NULL, base);
}

static void read_operands(Rv64Insn *insn, const char *pattern, char *operands, uint64_t pc)
{
    char *rest, *text = strtok_r(operands, ",() \n", &rest);
    for (; *pattern && text && *text != '#'; pattern++, text = strtok_r(NULL, ",() \n", &rest)) {
        int64_t value = operand_value(text, *pattern == 'p' ? 16 : 0);
        switch (*pattern) {
        case 'D': insn->rd = insn->rs1 = (uint8_t)value; break;
        case 'd': insn->rd = (uint8_t)value; break;
        case 's': insn->rs1 = (uint8_t)value; break;
        case 't': insn->rs2 = (uint8_t)value; break;
        case 'r': insn->rs3 = (uint8_t)value; break;
        case 'u': insn->immediate = (int32_t)((uint64_t)value << 12); break;
        case 'p': insn->immediate = (int32_t)((uint64_t)value - pc); break;
        default: insn->immediate = (int32_t)value;
        }
    }
}

static InstructionId find_mnemonic(const char *mnemonic)
{
    const char *ordering =
        strstr(mnemonic, ".aq") ? strstr(mnemonic, ".aq") : strstr(mnemonic, ".rl");
    size_t length = ordering ? (size_t)(ordering - mnemonic) : strlen(mnemonic);
    for (unsigned id = 0; id < RV_OLDER_INSTRUCTIONS; id++)
        if (*rv64_instructions[id].mnemonic == *mnemonic &&
            strlen(rv64_instructions[id].mnemonic) == length &&
            strncmp(rv64_instructions[id].mnemonic, mnemonic, length) == 0)
            return id;
    return RV_ILLEGAL;
}

/* What objdump's text says that the decoder should give. */
static Rv64Insn expected_from(const char *mnemonic, char *operands, uint64_t pc, uint32_t bits)
{
    Rv64Insn insn = {.id = find_mnemonic(mnemonic), .length = (uint8_t)decode_length(bits)};
    const char *pattern = pattern_of(decoded_info(&insn));
    for (size_t i = 0; strncmp(mnemonic, "c.", 2) == 0 && i < COUNT_OF(expansions); i++)
        if (strcmp(mnemonic + 2, expansions[i].compressed) == 0) {
            insn.id = find_mnemonic(expansions[i].mnemonic);
            pattern = expansions[i].pattern;
        }
    if (strcmp(mnemonic, "c.jalr") == 0)
        insn.rd = REG_RA;
    /* objdump leaves the mode out when it is dynamic, or when the conversion is exact. */
    if (decoded_format(&insn)->immediate == IMMEDIATE_ROUNDING)
        insn.immediate = bit_field(bits, 12, 3) == ROUND_DYNAMIC ? ROUND_DYNAMIC : 0;
    read_operands(&insn, pattern, operands, pc);
    return insn;
}

/* Where the specification is on our side, or binutils 2.40 does not speak for user mode. */
static bool known_difference(Rv64Insn ours, Rv64Insn theirs, uint32_t bits)
{
    Rv64Operation operation = decoded_info(&ours)->operation;
    if (theirs.id == RV_ILLEGAL) {
        bool exact = decoded_info(&ours)->size == 8 &&
                     (operation == OP_W_TO_F || operation == OP_WU_TO_F || operation == OP_F_TO_F);
        return ours.id >= RV_OLDER_INSTRUCTIONS || rv_is_newer_compressed(bits) ||
               decoded_group(&ours) == GROUP_FENCE || /* reserved fields must be ignored */
               exact ||                               /* it knows one rounding mode for these */
               operation == OP_CZERO_EQZ || operation == OP_CZERO_NEZ;
    }
    if (decoded_group(&ours) == GROUP_CSR && ours.id == theirs.id) /* it names the newer ones */
        return ours.immediate > CSR_FCSR &&
               (ours.immediate < CSR_CYCLE || ours.immediate > CSR_INSTRET);
    if (ours.id < RV_REAL_INSTRUCTIONS)
        return false;
    if (decoded_group(&theirs) == GROUP_CSR) /* all but the three floating-point ones */
        return bits >> 20 < CSR_FFLAGS || bits >> 20 > CSR_FCSR;
    if (decoded_format(&theirs)->immediate == IMMEDIATE_ROUNDING)
        return bit_field(bits, 12, 3) == 5 || bit_field(bits, 12, 3) == 6;
    return bits == 0x6101; /* C.ADDI16SP of 0 is reserved */
}

static bool agree(Rv64Insn ours, Rv64Insn theirs)
{
    return ours.id == theirs.id &&
           (ours.id >= RV_REAL_INSTRUCTIONS ||
            (ours.rd == theirs.rd && ours.rs1 == theirs.rs1 && ours.rs2 == theirs.rs2 &&
             ours.rs3 == theirs.rs3 && ours.immediate == theirs.immediate));
}

static int check_listing(void)
{
    char line[1024], mnemonic[32];
    uint64_t pc, checked = 0, wrong = 0;
    while (fgets(line, sizeof line, stdin)) {
        uint32_t bits;
        int end;
        if (sscanf(line, " %" SCNx64 ":\t%" SCNx32 " %31s%n", &pc, &bits, mnemonic, &end) != 3 ||
            !isspace((unsigned char)*line))
            continue;
        Rv64Insn ours = rv64_decode(bits);
        Rv64Insn theirs = expected_from(mnemonic, line + end + 1, pc, bits);
        checked++;
        if (!agree(ours, theirs) && !known_difference(ours, theirs, bits) && wrong++ < 20)
            printf("%08" PRIx32 " is %s; we have %s, rd %u, rs1 %u, rs2 %u, immediate %" PRId32
                   "\n",
                   bits, mnemonic, decoded_info(&ours)->mnemonic, ours.rd, ours.rs1, ours.rs2,
                   ours.immediate);
    }
    printf("%" PRIu64 " checked, %" PRIu64 " wrong\n", checked, wrong);
    return wrong != 0;
}

/* Each row's encodings, and their neighbours one bit away, which find a mask that is too loose. */
static void list_encodings(void)
{
    Rng rng = rng_seeded(1, 0);
    for (uint32_t bits = 0; bits <= UINT16_MAX; bits++)
        if (decode_length(bits) == 2)
            printf(".insn 2, %#" PRIx32 "\n", bits);
    for (unsigned id = 0; id < RV_OLDER_INSTRUCTIONS; id++)
        for (unsigned i = 0; i < 256; i++) {
            uint32_t free_bits = ~rv64_formats[rv64_instructions[id].format].mask;
            uint32_t bits = rv64_instructions[id].match | ((uint32_t)rng_next(&rng) & free_bits);
            bits ^= i % 2 ? 1u << i / 2 % 32 : 0;
            if (decode_length(bits) == 4 && (bits & 0x1f) != 0x1f) /* or it would be longer */
                printf(".insn 4, %#" PRIx32 "\n", bits);
        }
}

int main(int argc, char **argv)
{
    if (argc == 1)
        return check_listing();
    if (strcmp(argv[1], "list") != 0)
        fail(NULL, "the only argument is `list`");
    list_encodings();
    return 0;
}
