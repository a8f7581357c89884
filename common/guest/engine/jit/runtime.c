#include "common/guest/engine/jit/runtime.h"

#include <sys/mman.h>

#include "common/base/alloc.h"
#include "common/guest/engine/jit/host.h"
#include "common/guest/engine/space/reserve.h"

/* Every instruction of a slice may be a call. The rest is for C helpers and signal handlers. */
enum { RETURN_BYTES = 16, STACK_BYTES = JIT_SLICE_INSTRUCTIONS * RETURN_BYTES + (1 << 20) };

static const int8_t callee_saved[] = {RBX, RBP, R12, R13, R14, R15};

static Context *create_context(const Lowering *lowering, AddressSpace *space)
{
    Context *context = reserve_pages(sizeof *context, PROT_READ | PROT_WRITE, "the JIT's tables");
    if (space->backing.huge_pages)
        madvise(context, sizeof *context, MADV_HUGEPAGE);
    uint8_t *stack = reserve_pages(STACK_BYTES, PROT_READ | PROT_WRITE, "the JIT's stack");
    /* The zeros at the top are a predicted return that no tagged pc matches. */
    context->return_stack = stack + STACK_BYTES - RETURN_BYTES;
    context->memory = space->base;
    context->space_bytes = SPACE_BYTES;
    context->space = space;
    lowering->prepare(context);
    return context;
}

static void emit_enter(Runtime *runtime, Code *code)
{
    Assignment none = registers_none(runtime->isa->lowering);
    runtime->enter = code->at;
    for (size_t i = 0; i < COUNT_OF(callee_saved); i++)
        x86_push(code, in_register(callee_saved[i]));
    x86_op(code, X86_LEA, 8, HOST_CONTEXT, at_offset(RDI, CONTEXT_BIAS));
    x86_move(code, 8, in_register(RAX), in_register(RSI));
    x86_move(code, 8, CONTEXT_FIELD(host_stack), in_register(RSP));
    x86_move(code, 8, in_register(RSP), CONTEXT_FIELD(return_stack));
    x86_move(code, 8, in_register(HOST_MEMORY), CONTEXT_FIELD(memory));
    x86_move(code, 8, in_register(HOST_BUDGET), CONTEXT_FIELD(budget));
    x86_store_mxcsr(code, CONTEXT_FIELD(host_mxcsr));
    x86_load_mxcsr(code, CONTEXT_FIELD(mxcsr));
    registers_switch(code, &none, &runtime->standard);
    x86_jump_indirect(code, in_register(RAX));
}

static void emit_spill_for_c(const Runtime *runtime, Code *code)
{
    Assignment none = registers_none(runtime->isa->lowering);
    registers_switch(code, &runtime->standard, &none);
    if (runtime->modern)
        x86_zero_upper_vectors(code);
}

static void emit_leave(Runtime *runtime, Code *code)
{
    runtime->leave = code->at;
    emit_spill_for_c(runtime, code);
    x86_move(code, 8, CONTEXT_FIELD(budget), in_register(HOST_BUDGET));
    x86_fence_stores(code);
    x86_store_mxcsr(code, CONTEXT_FIELD(mxcsr));
    x86_load_mxcsr(code, CONTEXT_FIELD(host_mxcsr));
    x86_move(code, 8, in_register(RSP), CONTEXT_FIELD(host_stack));
    for (size_t i = COUNT_OF(callee_saved); i-- > 0;)
        x86_pop(code, callee_saved[i]);
    x86_move(code, 8, in_register(RDX), in_register(RCX));
    x86_return(code, 0);
}

static const uint8_t *emit_departure(const Runtime *runtime, Code *code, unsigned how)
{
    const uint8_t *start = code->at;
    x86_move(code, 4, in_register(RCX), immediate(how));
    x86_jump(code, ALWAYS, runtime->leave);
    return start;
}

Operand runtime_emit_look_up(const Runtime *runtime, Code *code, ObserveMode mode)
{
    size_t table = offsetof(Context, dispatch[mode]);
    unsigned scale = sizeof(DispatchSlot) / 2;
    x86_move(code, 4, in_register(RCX), in_register(RAX));
    x86_alu(code, ALU_AND, 4, in_register(RCX), immediate(2 * (int64_t)(DISPATCH_SLOTS - 1)));
    x86_alu(code, ALU_CMP, 8, in_register(RAX), in_context_indexed(table, RCX, scale));
    x86_jump(code, IF_NOT_EQUAL, runtime->leave_indirectly);
    return in_context_indexed(table + offsetof(DispatchSlot, code), RCX, scale);
}

static void emit_call_helper(Runtime *runtime, Code *code)
{
    Assignment none = registers_none(runtime->isa->lowering);
    runtime->call_helper = code->at;
    emit_spill_for_c(runtime, code);
    x86_op(code, X86_LEA, 8, RDI, in_context(0));
    x86_move(code, 8, in_register(RSI), in_register(RAX));
    x86_move(code, 8, in_register(RBX), in_register(RSP));
    x86_alu(code, ALU_AND, 8, in_register(RSP), immediate(-16));
    x86_call_indirect(code, in_register(RCX));
    x86_move(code, 8, in_register(RSP), in_register(RBX));
    registers_switch(code, &none, &runtime->standard);
    x86_return(code, 0);
}

void runtime_init(Runtime *runtime, CodeCache *cache, const Isa *isa, AddressSpace *space,
                  bool modern)
{
    *runtime = (Runtime){isa, create_context(isa->lowering, space), .modern = modern};
    runtime_restart(runtime, cache, registers_standard(isa->lowering, modern));
    host_catch_faults();
}

void runtime_restart(Runtime *runtime, CodeCache *cache, Assignment standard)
{
    runtime->standard = standard;
    code_cache_reset(cache);
    Code *code = &cache->hot;
    emit_enter(runtime, code);
    emit_leave(runtime, code);
    runtime->leave_by_link = emit_departure(runtime, code, DEPARTED_BY_LINK);
    runtime->leave_indirectly = emit_departure(runtime, code, DEPARTED_INDIRECTLY);
    for (ObserveMode mode = 0; mode < OBSERVE_MODES; mode++) {
        runtime->dispatch[mode] = code->at;
        x86_jump_indirect(code, runtime_emit_look_up(runtime, code, mode));
    }
    emit_call_helper(runtime, code);
    cache->first_hot = code->at;
}

void runtime_free(Runtime *runtime)
{
    munmap(runtime->context->return_stack + RETURN_BYTES - STACK_BYTES, STACK_BYTES);
    munmap(runtime->context, sizeof *runtime->context);
}

bool runtime_accepts(const Runtime *runtime, const Hart *hart)
{
    const Lowering *lowering = runtime->isa->lowering;
    uint64_t stack;
    memcpy(&stack,
           hart->registers + lowering->banks[BANK_GENERAL].offset +
               lowering->stack_register * sizeof stack,
           sizeof stack);
    return stack < SPACE_BYTES && lowering->accepts(hart);
}

Departure runtime_enter(const Runtime *runtime, const CodeCache *cache, const uint8_t *code)
{
    Departure (*enter)(Context *, const uint8_t *);
    memcpy(&enter, &runtime->enter, sizeof enter);

    Context *context = runtime->context;
    runtime->isa->lowering->enter(context);
    host_set_running(cache);
    Departure departure = enter(context, code);
    host_set_running(NULL);
    runtime->isa->lowering->leave(context);
    return departure;
}
