/* The instructions whose results come from outside the program. */
#include "tools/valgrind-tool/emit.h"

/* The linker sends the core's calls here (--wrap in tool.mk). */
void __real_vgPlain_machine_get_VexArchInfo(VexArch *arch, VexArchInfo *info);
void __wrap_vgPlain_machine_get_VexArchInfo(VexArch *arch, VexArchInfo *info);

/* Valgrind's CPUID always claims RDTSCP, and Go believes it; yet Valgrind decodes it only where the
 * host has it, which many virtual machines do not. */
void __wrap_vgPlain_machine_get_VexArchInfo(VexArch *arch, VexArchInfo *info)
{
    __real_vgPlain_machine_get_VexArchInfo(arch, info);
    if (info)
        info->hwcaps |= VEX_HWCAPS_AMD64_RDTSCP;
}

static void read_counter_and_processor(VexGuestAMD64State *state)
{
    ULong ticks = __builtin_ia32_rdtsc();
    state->guest_RAX = (UInt)ticks;
    state->guest_RDX = ticks >> 32;
    state->guest_RCX = 0;
}

static Bool comes_from_outside(const IRDirty *call)
{
    static const HChar *const helpers[] = {"_RDTSC", "_CPUID", "_RDRAND", "_RDSEED"};
    for (SizeT i = 0; i < COUNT_OF(helpers); i++)
        if (VG_(strstr)(call->cee->name, helpers[i]))
            return True;
    return False;
}

static IRTemp through_log(IRTemp result, IRExpr *value)
{
    void *function = settings.mode == MODE_REPLAY ? replay_value : record_value;
    emit(IRStmt_Dirty(unsafeIRDirty_1_N(result, 0, "value", function, mkIRExprVec_1(value))));
    return result;
}

void emit_original(IRStmt *statement)
{
    if (statement->tag != Ist_Dirty || !comes_from_outside(statement->Ist.Dirty.details)) {
        emit(statement);
        return;
    }
    IRDirty *call = statement->Ist.Dirty.details;
    if (VG_(strstr)(call->cee->name, "_RDTSCP"))
        call->cee = mkIRCallee(0, "rdtscp", read_counter_and_processor);
    IRTemp result = call->tmp;
    if (result != IRTemp_INVALID)
        call->tmp = newIRTemp(out->tyenv, Ity_I64);
    emit(statement);
    if (result != IRTemp_INVALID)
        through_log(result, IRExpr_RdTmp(call->tmp));
    for (Int i = 0; i < call->nFxState; i++) {
        Int offset = call->fxState[i].offset;
        IRTemp logged = through_log(newIRTemp(out->tyenv, Ity_I64), get(offset));
        emit(IRStmt_Put(offset, IRExpr_RdTmp(logged)));
    }
}
