#include "common/jit/jit.h"
#pragma GCC diagnostic ignored "-Wunused-parameter"
Jit *jit_create(AddressSpace *space, Tally *tally, EngineKind kind)
{
    return NULL;
}
void jit_destroy(Jit *jit)
{
}
JitOutcome jit_run(Jit *jit, Run *run, Piece *piece)
{
    return JIT_DECLINED;
}
void jit_settle_counts(Jit *jit)
{
}
void jit_flush(Jit *jit)
{
}
TouchLog *jit_touch_log(Jit *jit)
{
    return NULL;
}
