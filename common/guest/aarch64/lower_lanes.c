/* Moves lanes into place. Every rearrangement is a map of bytes, for which the cheapest host
 * instruction is then found. */
#include "common/guest/aarch64/execute.h"
#include "common/guest/aarch64/lower.h"

int a64_in_vector(Translator *t, Operand value, int scratch)
{
    if (is_register(value))
        return value.reg;
    x86_packed_load(t->hot, 16, scratch, value);
    return scratch;
}

/* Whether byte i is to be byte `from`, or is free to be. */
static bool allows(const A64Vector *map, unsigned i, unsigned from)
{
    return map->bytes[i] == from || map->bytes[i] == BYTE_ANY;
}

static bool is_window(const A64Vector *map, unsigned first)
{
    for (unsigned i = 0; i < 16; i++)
        if (!allows(map, i, first + i))
            return false;
    return true;
}

static bool is_interleaving(const A64Vector *map, unsigned size, unsigned first)
{
    for (unsigned i = 0; i < 16; i++)
        if (!allows(map, i, i / size % 2 * 16 + first + i / size / 2 * size + i % size))
            return false;
    return true;
}

/* The immediate that picks words of four bytes: the first two from the first source, and the others
 * from the one that begins at byte `second`. Negative if that cannot give the map. */
static int word_selector(const A64Vector *map, unsigned second)
{
    int selector = 0;
    for (unsigned word = 0; word < 4; word++) {
        unsigned base = word < 2 ? 0 : second, picked = map->bytes[4 * word] / 4 % 4;
        for (unsigned i = 0; i < 4; i++)
            if (!allows(map, 4 * word + i, base + 4 * picked + i))
                return -1;
        selector |= (int)picked << 2 * word;
    }
    return selector;
}

static bool gather_in_one(Translator *t, const Operand *sources, const A64Vector *map, int to)
{
    int selector = word_selector(map, 0);
    if (selector >= 0) {
        x86_vex_immediate(t->hot, X86_PSHUFD, to, 0, sources[0], (unsigned)selector);
        return true;
    }
    bool has_second = false;
    for (unsigned i = 0; i < 16; i++)
        has_second |= map->bytes[i] / 16 == 1;
    if (!has_second)
        return false;
    if ((selector = word_selector(map, 16)) >= 0) {
        x86_vex_immediate(t->hot, X86_SHUFPS, to, a64_in_vector(t, sources[0], to), sources[1],
                          (unsigned)selector);
        return true;
    }
    if (map->bytes[0] < 16 && is_window(map, map->bytes[0])) {
        x86_vex_immediate(t->hot, X86_PALIGNR, to, a64_in_vector(t, sources[1], to), sources[0],
                          map->bytes[0]);
        return true;
    }
    for (unsigned size = 1; size <= 4; size *= 2)
        for (unsigned first = 0; first <= 8; first += 8)
            if (is_interleaving(map, size, first)) {
                x86_vex(t->hot, x86_packed(first ? PACKED_UNPACK_HIGH : PACKED_UNPACK_LOW, size),
                        to, a64_in_vector(t, sources[0], to), sources[1]);
                return true;
            }
    return false;
}

Operand a64_gather(Translator *t, const Operand *sources, A64Vector map, int scratch)
{
    if (is_window(&map, 0))
        return sources[0];
    if (gather_in_one(t, sources, &map, scratch))
        return in_register(scratch);
    int to = scratch;
    for (unsigned source = 0; source < 4; source++) {
        A64Vector part;
        bool used = false;
        for (unsigned i = 0; i < 16; i++) {
            used |= map.bytes[i] / 16 == source;
            part.bytes[i] = map.bytes[i] / 16 == source ? map.bytes[i] % 16 : BYTE_ZERO;
        }
        if (!used)
            continue;
        x86_vex(t->hot, X86_PSHUFB, to, a64_in_vector(t, sources[source], to),
                a64_constant(t, part));
        if (to != scratch)
            x86_vex(t->hot, X86_POR, scratch, scratch, in_register(to));
        to = XMM_SPARE;
    }
    return in_register(scratch);
}

typedef struct {
    unsigned reg, size, first, step;
    int scratch;
} Lanes;

static Operand fetch(Translator *t, const A64Insn *insn, Lanes lanes, bool fill)
{
    Operand sources[2];
    unsigned per_register = 16 / lanes.size;
    if (insn->traits & PAIRS) {
        lanes = (Lanes){insn->n, lanes.size, lanes.scratch == XMM1, 2, lanes.scratch};
        per_register = insn->lanes * insn->size / insn->size_n;
    }
    if (lanes.reg == A64_ZR)
        return TABLE_FIELD(zero);
    if (a64_is_vector(lanes.reg)) {
        sources[0] = v_location(t, lanes.reg);
    } else {
        x86_vex(t->hot, X86_MOVD_TO_VECTOR | VEX_WIDE, lanes.scratch, 0, x_location(t, lanes.reg));
        sources[0] = in_register(lanes.scratch);
    }
    sources[1] = v_location(t, insn->m);

    A64Vector map = a64_splat(BYTE_ANY, 1);
    for (unsigned byte = 0; byte < (fill ? 16 : insn->lanes * lanes.size); byte++) {
        unsigned lane = lanes.first + byte / lanes.size % insn->lanes * lanes.step;
        map.bytes[byte] = (uint8_t)(lane / per_register * 16 + lane % per_register * lanes.size +
                                    byte % lanes.size);
    }
    Operand value = a64_gather(t, sources, map, lanes.scratch);
    if (lanes.size >= insn->size || a64_group(insn) == A64_FLOAT)
        return value;
    x86_vex(t->hot, x86_packed_extension(lanes.size, insn->size, insn->traits & SIGNED),
            lanes.scratch, 0, value);
    return in_register(lanes.scratch);
}

Operand a64_lanes_of_n(Translator *t, const A64Insn *insn, bool fill)
{
    return fetch(t, insn,
                 (Lanes){insn->n, insn->size_n, insn->first_n, !(insn->traits & ONE_N), XMM0},
                 fill);
}

Operand a64_lanes_of_m(Translator *t, const A64Insn *insn, bool fill)
{
    if (insn->traits & IMMEDIATE)
        return a64_constant(t, a64_splat((uint64_t)insn->immediate, insn->size_m));
    return fetch(t, insn,
                 (Lanes){insn->m, insn->size_m, insn->first_m, !(insn->traits & ONE_M), XMM1},
                 fill);
}

void a64_set_v(Translator *t, unsigned reg, Operand value, unsigned bytes)
{
    Operand to = v_location(t, reg);
    int host = is_register(to) ? to.reg : XMM0;
    if (bytes < 16)
        x86_vex(t->hot, X86_ANDPS, host, a64_in_vector(t, value, host),
                TABLE_FIELD(lowest[__builtin_ctz(bytes)]));
    else if (!is_register(to))
        host = a64_in_vector(t, value, host);
    else if (!same_operand(value, to))
        x86_packed_load(t->hot, 16, host, value);
    if (!is_register(to))
        x86_packed_store(t->hot, 16, to, host);
}

void a64_set_lanes(Translator *t, const A64Insn *insn, Operand value)
{
    unsigned bytes = insn->traits & ACROSS ? insn->size : insn->lanes * insn->size;
    if (!a64_is_vector(insn->d)) {
        int result = translator_result_register(t, insn->d);
        x86_vex(t->hot, X86_MOVD_FROM_VECTOR | (bytes == 8 ? VEX_WIDE : 0),
                a64_in_vector(t, value, XMM0), 0, in_register(result));
        if (bytes == 2)
            x86_extend(t->hot, 2, false, result, in_register(result));
        translator_set_x(t, insn->d, in_register(result));
        return;
    }
    if (insn->traits & KEEPS) {
        A64Vector map;
        unsigned first = insn->first_d * insn->size;
        for (unsigned i = 0; i < 16; i++)
            map.bytes[i] = (uint8_t)(i - first < bytes ? 16 + i - first : i);
        value = a64_gather(t, (Operand[]){v_location(t, insn->d), value}, map, XMM1);
        bytes = 16;
    }
    a64_set_v(t, insn->d, value, bytes);
}

void a64_lower_permutation(Translator *t, const A64Insn *insn)
{
    A64Vector map = a64_splat(BYTE_ANY, 1);
    for (unsigned i = 0; i < insn->lanes * insn->size; i++)
        map.bytes[i] = (uint8_t)a64_permuted_byte(insn, i);
    Operand sources[] = {v_location(t, insn->n), v_location(t, insn->m)};
    a64_set_lanes(t, insn, a64_gather(t, sources, map, XMM0));
}

/* A saturating sum sets the top bit of an index beyond a register, and the host then gives zero. */
void a64_lower_look_up(Translator *t, const A64Insn *insn)
{
    Operand spare = in_register(XMM_SPARE);
    if (insn->traits & MERGES) {
        int indexes = a64_in_vector(t, v_location(t, insn->m), XMM1);
        x86_vex(t->hot, x86_packed(PACKED_MAXU, 1), XMM0, indexes,
                a64_constant(t, a64_splat(16u * insn->count, 1)));
        x86_vex(t->hot, x86_packed(PACKED_EQUAL, 1), XMM0, XMM0, in_register(indexes));
        x86_vex(t->hot, X86_PAND, XMM0, XMM0, v_location(t, insn->d));
    }
    for (unsigned i = 0; i < insn->count; i++) {
        bool is_first = i == 0 && !(insn->traits & MERGES);
        int indexes = a64_in_vector(t, v_location(t, insn->m), XMM1);
        if (i > 0)
            x86_vex(t->hot, x86_packed(PACKED_SUB, 1), XMM1, indexes,
                    a64_constant(t, a64_splat(16u * i, 1)));
        x86_vex(t->hot, x86_packed(PACKED_ADD_SATURATEU, 1), XMM1, i > 0 ? XMM1 : indexes,
                a64_constant(t, a64_splat(BYTE_ZERO - 16, 1)));
        x86_vex(t->hot, X86_PSHUFB, is_first ? XMM0 : XMM_SPARE,
                a64_in_vector(t, v_location(t, a64_vector_after(insn->n, i)), XMM_SPARE),
                in_register(XMM1));
        if (!is_first)
            x86_vex(t->hot, X86_POR, XMM0, XMM0, spare);
    }
    a64_set_lanes(t, insn, in_register(XMM0));
}
