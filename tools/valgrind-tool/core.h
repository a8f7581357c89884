/* Valgrind's headers, and the parts of its core that it does not declare for tools. */
#ifndef PHASEKIT_VALGRIND_CORE_H
#define PHASEKIT_VALGRIND_CORE_H

#include <pub_tool_basics.h>
#include <pub_tool_xarray.h>

#include <libvex_guest_amd64.h>
#include <libvex_trc_values.h>
#include <pub_tool_aspacemgr.h>
#include <pub_tool_clientstate.h>
#include <pub_tool_libcassert.h>
#include <pub_tool_libcbase.h>
#include <pub_tool_libcfile.h>
#include <pub_tool_libcprint.h>
#include <pub_tool_libcproc.h>
#include <pub_tool_libcsetjmp.h>
#include <pub_tool_machine.h>
#include <pub_tool_mallocfree.h>
#include <pub_tool_options.h>
#include <pub_tool_threadstate.h>
#include <pub_tool_tooliface.h>
#include <pub_tool_vkiscnums.h>

/* Why translated code has returned to the scheduler, besides the VEX_TRC_JMP reasons. */
enum {
    TRC_BORING = 29,
    TRC_FAST_MISS = 37,
    TRC_TIME_SLICE = 41,
    TRC_CHAIN_SLOW = 49,
    TRC_CHAIN_FAST = 51,
};

enum { MADV_DONTNEED = 4, MADV_FREE = 8, MADV_REMOVE = 9, MADV_DONTNEED_LOCKED = 24 };

extern Bool VG_(clo_trace_children); /* whether exec starts the tool again */
extern VexControl vex_control;       /* the translator's own copy of its settings */

/* Moves a descriptor out of the program's sight, and closes it on exec. */
Int VG_(safe_fd)(Int descriptor);
Int VG_(fcntl)(Int descriptor, Int command, Addr argument);
Int VG_(sigaction)(Int signal, const vki_sigaction_toK_t *action, vki_sigaction_fromK_t *old);
SysRes VG_(do_syscall)(UWord number, UWord, UWord, UWord, UWord, UWord, UWord, UWord, UWord);
void VG_(discard_translations)(Addr start, ULong bytes, const HChar *reason);
/* These tell the core of a change, and return whether translations must be discarded. */
Bool VG_(am_notify_client_mmap)(Addr start, SizeT bytes, UInt protection, UInt flags,
                                Int descriptor, Off64T offset);
Bool VG_(am_notify_mprotect)(Addr start, SizeT bytes, UInt protection);
Bool VG_(am_notify_munmap)(Addr start, SizeT bytes);
Bool VG_(am_create_reservation)(Addr start, SizeT bytes, ShrinkMode mode, SSizeT extra);
SysRes VG_(am_mmap_file_float_valgrind)(SizeT bytes, UInt protection, Int descriptor,
                                        Off64T offset);

/* The linker sends the core's calls of this to start.c (--wrap in tool.mk). It runs translated code
 * until that needs the scheduler, and leaves the reason in `why`. */
void __real_vgPlain_disp_run_translations(HWord why[2], VexGuestAMD64State *state, Addr code);

/* A system call of the tool's own. Returns the negated errno on failure. */
static inline Long own_call(UWord number, UWord a, UWord b, UWord c, UWord d)
{
    SysRes result = VG_(do_syscall)(number, a, b, c, d, -1, 0, 0, 0);
    return sr_isError(result) ? -(Long)sr_Err(result) : (Long)sr_Res(result);
}

/* Valgrind's memcpy is a plain loop. */
static inline void copy_bytes(void *to, const void *from, SizeT bytes)
{
    __asm__ volatile("rep movsb" : "+D"(to), "+S"(from), "+c"(bytes) : : "memory");
}

#endif
