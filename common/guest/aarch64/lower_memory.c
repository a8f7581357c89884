/* Loads and stores. A base register is known to be near the guest's space, or else the whole
 * address is checked. So each is a plain host access, and a fault in it leads to the instruction's
 * stop, which must find nothing changed. */
#include "common/guest/aarch64/lower.h"

bool a64_address_is_checked_whole(const A64Insn *insn)
{
    return insn->traits & RELATIVE || insn->operation == OP_ZERO_BLOCK ||
           (insn->m != A64_ZR && !(insn->traits & AFTERWARDS));
}

static int32_t offset_before(const A64Insn *insn)
{
    return insn->traits & AFTERWARDS ? 0 : (int32_t)insn->immediate;
}

Operand a64_lower_address(Translator *t, const void *decoded)
{
    const A64Insn *insn = decoded;
    if (insn->traits & RELATIVE) {
        translator_load(t, RAX, immediate((int64_t)t->pc + insn->immediate));
    } else if (insn->operation == OP_ZERO_BLOCK) {
        translator_load(t, RAX, x_value(t, insn->n));
        x86_alu(t->hot, ALU_AND, 8, in_register(RAX), immediate(-ZERO_BLOCK_BYTES));
    } else if (a64_address_is_checked_whole(insn)) {
        int index = a64_index(t, insn), base = a64_in_register(t, insn->n, RAX);
        if (insn->amount == 4) {
            x86_op(t->hot, X86_LEA, 8, RCX, at_indexed(index, index, 1, 0));
            index = RCX;
        }
        x86_op(t->hot, X86_LEA, 8, RAX,
               at_indexed(base, index, insn->amount == 4 ? 8 : 1u << insn->amount, 0));
    } else if (offset_before(insn) == 0) {
        return x_location(t, insn->n);
    } else {
        translator_sum_in_rax(t, insn->n, offset_before(insn));
    }
    return in_register(RAX);
}

Operand a64_lower_access(Translator *t, const void *decoded)
{
    const A64Insn *insn = decoded;
    Operand memory = at_indexed(HOST_MEMORY, RAX, 1, 0);
    if (a64_address_is_checked_whole(insn)) {
        x86_alu(t->hot, ALU_CMP, 8, a64_lower_address(t, insn), CONTEXT_FIELD(space_bytes));
        x86_jump(t->hot, IF_ABOVE_OR_EQUAL, translator_stop_here(t));
    } else {
        memory = at_indexed(HOST_MEMORY, a64_in_register(t, insn->n, RAX), 1, offset_before(insn));
    }
    code_cache_add_fault_site(t->cache, translator_stop_here(t));
    return memory;
}

static Operand beyond(Operand memory, unsigned bytes)
{
    memory.value += bytes;
    return memory;
}

static void load_general(Translator *t, const A64Insn *insn, Operand memory)
{
    bool is_signed = insn->traits & SIGNED, is_pair = insn->count == 2;
    unsigned last = is_pair ? insn->a : insn->d;
    int result = translator_result_register(t, last);
    if (is_pair)
        x86_extend(t->hot, insn->size, is_signed, RCX, memory);
    x86_extend(t->hot, insn->size, is_signed, result, beyond(memory, is_pair * insn->size));
    if (is_signed && insn->size_n == 4)
        x86_extend(t->hot, 4, false, result, in_register(result));
    if (is_pair && insn->d != last)
        translator_set_x(t, insn->d, in_register(RCX));
    a64_set_x(t, last, result);
}

static void store_general(Translator *t, unsigned size, Operand memory, unsigned reg)
{
    Operand value = x_value(t, reg);
    if (value.kind == OPERAND_MEMORY)
        value = in_register(translator_in_register(t, value, RCX));
    x86_move(t->hot, size, memory, value);
}

/* As one store, so that it is made whole or not at all. */
static void store_general_pair(Translator *t, const A64Insn *insn, Operand memory)
{
    x86_vex(t->hot, X86_MOVD_TO_VECTOR | (insn->size == 8 ? VEX_WIDE : 0), XMM0, 0,
            x_location(t, insn->d));
    x86_vex_immediate(t->hot, x86_packed(PACKED_INSERT, insn->size), XMM0, XMM0,
                      x_location(t, insn->a), 1);
    x86_packed_store(t->hot, 2u * insn->size, memory, XMM0);
}

/* Ahead of several accesses, this faults if the last would. The first then faults by itself. */
static void probe_end(Translator *t, const A64Insn *insn, Operand memory)
{
    Operand last = beyond(memory, a64_access_bytes(insn) - 1);
    x86_extend(t->hot, 1, false, RCX, last);
    if (a64_writes_memory(insn))
        x86_move(t->hot, 1, last, in_register(RCX));
}

static void load_vectors(Translator *t, const A64Insn *insn, Operand memory)
{
    if (insn->count > 1)
        probe_end(t, insn, memory);
    for (unsigned i = 0; i < insn->count; i++) {
        unsigned reg = a64_data_register(insn, i);
        Operand to = v_location(t, reg);
        int host = is_register(to) && insn->size >= 4 ? to.reg : XMM0;
        x86_packed_load(t->hot, insn->size, host, beyond(memory, i * insn->size));
        a64_set_v(t, reg, in_register(host), 16);
    }
}

static void store_vectors(Translator *t, const A64Insn *insn, Operand memory)
{
    if (insn->count == 2) {
        int first = a64_in_vector(t, v_location(t, insn->d), XMM0);
        if (insn->size == 16)
            x86_vex_immediate(t->hot, X86_INSERTI128, XMM0, first, v_location(t, insn->a), 1);
        else
            x86_vex(t->hot, x86_packed(PACKED_UNPACK_LOW, insn->size), XMM0, first,
                    v_location(t, insn->a));
        x86_packed_store(t->hot, 2u * insn->size, memory, XMM0);
        return;
    }
    if (insn->count > 1)
        probe_end(t, insn, memory);
    for (unsigned i = 0; i < insn->count; i++)
        x86_packed_store(t->hot, insn->size, beyond(memory, i * insn->size),
                         a64_in_vector(t, v_location(t, a64_data_register(insn, i)), XMM0));
}

static void move_structure(Translator *t, const A64Insn *insn, Operand memory)
{
    if (insn->count > 1)
        probe_end(t, insn, memory);
    for (unsigned i = 0; i < insn->count; i++, memory.value += insn->size) {
        unsigned reg = a64_data_register(insn, i);
        if (insn->traits & ONE_N) {
            x86_vex(t->hot, x86_packed(PACKED_BROADCAST, insn->size), XMM0, 0, memory);
            a64_set_v(t, reg, in_register(XMM0), insn->size_n);
            continue;
        }
        int host = a64_in_vector(t, v_location(t, reg), XMM0);
        if (a64_writes_memory(insn)) {
            x86_vex_immediate(t->hot, x86_packed(PACKED_EXTRACT, insn->size), host, 0, memory,
                              insn->first_d);
        } else {
            x86_vex_immediate(t->hot, x86_packed(PACKED_INSERT, insn->size), host, host, memory,
                              insn->first_d);
            a64_set_v(t, reg, in_register(host), 16);
        }
    }
}

/* Each register, or each piece of memory that is as long, is gathered from all of the others. */
static void move_structures(Translator *t, const A64Insn *insn, Operand memory)
{
    unsigned size = insn->size, bytes = insn->size_n, count = insn->count;
    bool stores = a64_writes_memory(insn);
    Operand sources[4];
    if (stores)
        probe_end(t, insn, memory);
    for (unsigned i = 0; i < count; i++) {
        sources[i] = stores ? v_location(t, a64_data_register(insn, i)) : TABLE_FIELD(staged[i]);
        if (!stores) {
            x86_packed_load(t->hot, bytes, XMM0, beyond(memory, i * bytes));
            x86_packed_store(t->hot, 16, sources[i], XMM0);
        }
    }
    for (unsigned i = 0; i < count; i++) {
        A64Vector map = a64_splat(BYTE_ANY, 1);
        for (unsigned byte = 0; byte < bytes; byte++) {
            unsigned element = stores ? (i * bytes + byte) / size : byte / size * count + i;
            unsigned from = stores ? element % count * 16 + element / count * size
                                   : element * size / bytes * 16 + element * size % bytes;
            map.bytes[byte] = (uint8_t)(from + byte % size);
        }
        Operand value = a64_gather(t, sources, map, XMM0);
        if (stores)
            x86_packed_store(t->hot, bytes, beyond(memory, i * bytes),
                             a64_in_vector(t, value, XMM0));
        else
            a64_set_v(t, a64_data_register(insn, i), value, bytes);
    }
}

/* No lock is needed: one host thread runs all the harts of a space. */
static void update(Translator *t, const A64Insn *insn, Operand memory)
{
    Operand held = CONTEXT_FIELD(spare), rcx = in_register(RCX);
    unsigned size = insn->size;
    x86_extend(t->hot, size, false, RCX, memory);
    x86_move(t->hot, 8, held, rcx);
    if (insn->operation == OP_COMPARE_SWAP) {
        x86_alu(t->hot, ALU_CMP, size, rcx, x_location(t, insn->s));
        x86_move_if(t->hot, IF_EQUAL, RCX, x_location(t, insn->d));
    } else if (insn->variant == V_ADD) {
        x86_alu(t->hot, ALU_ADD, size, rcx, x_location(t, insn->s));
    } else {
        translator_load(t, RCX, x_value(t, insn->s));
    }
    x86_move(t->hot, size, memory, rcx);
    translator_set_x(t, insn->operation == OP_ATOMIC ? insn->d : insn->s, held);
}

static bool is_lowered(const A64Insn *insn)
{
    if (insn->operation == OP_COMPARE_SWAP || insn->operation == OP_ATOMIC)
        return insn->size >= 4 && insn->count == 1 &&
               (insn->operation != OP_ATOMIC || insn->variant == V_ADD || insn->variant == V_MOVE);
    /* What a load into its own base leaves there is the implementation's choice. */
    bool loads_base = !a64_writes_memory(insn) && (insn->d == insn->n || insn->a == insn->n);
    return insn->operation != OP_LOAD_EXCLUSIVE && insn->operation != OP_STORE_EXCLUSIVE &&
           insn->operation != OP_ZERO_BLOCK && !(insn->traits & WRITES_BACK && loads_base);
}

bool a64_lower_memory(Translator *t, const A64Insn *insn)
{
    if (!is_lowered(insn))
        return false;
    Operand memory = a64_lower_access(t, insn);
    if (insn->traits & ALIGNED && insn->size > 1) {
        x86_move(t->hot, 4, in_register(RCX), immediate(insn->size - 1));
        x86_op(t->hot, X86_TEST, 4, RCX, in_register(memory.index));
        x86_jump(t->hot, IF_NOT_EQUAL, translator_stop_here(t));
    }
    switch (insn->operation) {
    case OP_LOAD: (a64_is_vector(insn->d) ? load_vectors : load_general)(t, insn, memory); break;
    case OP_STORE:
        if (a64_is_vector(insn->d) || insn->count == 2)
            (a64_is_vector(insn->d) ? store_vectors : store_general_pair)(t, insn, memory);
        else
            store_general(t, insn->size, memory, insn->d);
        break;
    case OP_LOAD_LANES:
    case OP_STORE_LANES:
        (insn->lanes == 1 ? move_structure : move_structures)(t, insn, memory);
        break;
    default: update(t, insn, memory); break;
    }
    if (insn->traits & WRITES_BACK)
        x86_alu(t->hot, ALU_ADD, 8, x_location(t, insn->n),
                insn->m == A64_ZR ? immediate(insn->immediate)
                                  : in_register(a64_in_register(t, insn->m, RCX)));
    return true;
}
