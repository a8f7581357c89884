/* Reports what decides whether a run can be repeated, and follows the program through exec and
 * through the faults that it handles. */
#include "tools/valgrind-tool/tool.h"

#include <pub_tool_xarray.h>

#include <pub_tool_clientstate.h>
#include <pub_tool_libcfile.h>
#include <pub_tool_libcprint.h>
#include <pub_tool_libcproc.h>
#include <pub_tool_vkiscnums.h>

/* Of Valgrind's core: whether exec starts the tool again; the translator's own copy of its
 * settings; and the way to drop translations during a system call. */
extern Bool VG_(clo_trace_children);
extern VexControl vex_control;
extern void VG_(discard_translations)(Addr start, ULong bytes, const HChar *reason);

static Int descriptor_for_exec = -1;

static void thread_created(ThreadId parent, ThreadId child)
{
    if (parent != 0)
        channel_send(MESSAGE_THREAD, NULL, 0);
}

static void forked_in_parent(ThreadId thread)
{
    channel_send(MESSAGE_CHILD, NULL, 0);
}

/* A child is neither counted nor stopped, and leaves Valgrind if it calls exec. */
static void forked_in_child(ThreadId thread)
{
    channel_abandon();
    settings.end = ~0ULL >> 1;
    VG_(clo_trace_children) = False;
}

/* Valgrind passes its options on to the new program, and the later of two options wins. */
static void prepare_exec(void)
{
    static HChar options[2][48];
    if (!options[0][0])
        for (Int i = 0; i < 2; i++)
            VG_(addToXA)(VG_(args_for_valgrind), &(HChar *){options[i]});
    descriptor_for_exec = channel_duplicate();
    VG_(sprintf)(options[0], "--executed=%lld", counter_flush());
    VG_(sprintf)(options[1], "--channel=%d", descriptor_for_exec);
}

static void report_file(Int descriptor, UWord flags)
{
    static FileMessage file;
    struct vg_stat status;
    HChar link[32];
    if (VG_(fstat)(descriptor, &status) != 0 || !VKI_S_ISREG(status.mode))
        return;
    VG_(sprintf)(link, "/proc/self/fd/%d", descriptor);
    SSizeT length = VG_(readlink)(link, file.path, sizeof file.path - 1);
    if (length <= 0)
        return;
    file.path[length] = '\0';
    file.size = status.size;
    file.modified = status.mtime * 1000000000 + status.mtime_nsec;
    file.for_writing = (flags & VKI_O_ACCMODE) != VKI_O_RDONLY;
    channel_send(MESSAGE_FILE, &file, offsetof(FileMessage, path) + length + 1);
}

/* By inode, since the program may read a copy of the descriptor, or open /dev/stdin. */
static Bool is_piped_input(Int descriptor)
{
    struct vg_stat status;
    return settings.input_inode && VG_(fstat)(descriptor, &status) == 0 &&
           !VKI_S_ISREG(status.mode) && status.ino == (ULong)settings.input_inode;
}

static void report_input(const struct vki_iovec *parts, SizeT bytes)
{
    for (; bytes; parts++) {
        SizeT size = VG_MIN(bytes, parts->iov_len);
        for (SizeT done = 0; done < size; done += MESSAGE_MAX_BYTES)
            channel_send(MESSAGE_INPUT, (const UChar *)parts->iov_base + done,
                         VG_MIN(size - done, MESSAGE_MAX_BYTES));
        bytes -= size;
    }
}

static Bool sets_fault_handler(const UWord *arguments)
{
    const vki_sigaction_toK_t *action = (const vki_sigaction_toK_t *)arguments[1];
    return (arguments[0] == VKI_SIGSEGV || arguments[0] == VKI_SIGBUS) && action &&
           action->ksa_handler != VKI_SIG_DFL && action->ksa_handler != VKI_SIG_IGN;
}

/* By default most registers are stale at a memory access. A handler that repairs a fault and
 * returns, as a garbage collector's does, would then compute wrongly or never end. Exact registers
 * cost time, so only programs that have a handler pay. */
static void keep_registers_exact(void)
{
    if (vex_control.iropt_register_updates_default == VexRegUpdAllregsAtMemAccess)
        return;
    vex_control.iropt_register_updates_default = VexRegUpdAllregsAtMemAccess;
    VG_(discard_translations)(VKI_PAGE_SIZE, ~0ULL >> 1, "a handler of faults");
}

static Bool is_exec(UInt number)
{
    return number == __NR_execve || number == __NR_execveat;
}

static void before_call(ThreadId thread, UInt number, UWord *arguments, UInt count)
{
    if (is_exec(number) && VG_(clo_trace_children))
        prepare_exec();
}

static void after_call(ThreadId thread, UInt number, UWord *arguments, UInt count, SysRes result)
{
    if (is_exec(number) && descriptor_for_exec >= 0) {
        VG_(close)(descriptor_for_exec);
        descriptor_for_exec = -1;
    }
    if (sr_isError(result))
        return;
    if (number == __NR_open)
        report_file(sr_Res(result), arguments[1]);
    else if (number == __NR_openat)
        report_file(sr_Res(result), arguments[2]);
    else if (number == __NR_rt_sigaction && sets_fault_handler(arguments))
        keep_registers_exact();
    else if (number == __NR_read && is_piped_input(arguments[0]))
        report_input(&(struct vki_iovec){(void *)arguments[1], arguments[2]}, sr_Res(result));
    else if (number == __NR_readv && is_piped_input(arguments[0]))
        report_input((const struct vki_iovec *)arguments[1], sr_Res(result));
}

void events_watch(void)
{
    VG_(track_pre_thread_ll_create)(thread_created);
    VG_(atfork)(NULL, forked_in_parent, forked_in_child);
    VG_(needs_syscall_wrapper)(before_call, after_call);
}
