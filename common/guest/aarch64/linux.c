/* What AArch64 Linux has of its own. */
#include <elf.h>

#include "common/guest/aarch64/aarch64.h"
#include "common/guest/aarch64/decode.h"
#include "common/guest/linux/state/isa_abi.h"

/* What the engine runs, as /proc/cpuinfo and AT_HWCAP give it. The ID registers say the same. */
/* clang-format off */
#define FEATURES(ROW) \
    ROW(fp, 0) ROW(asimd, 1) ROW(crc32, 7) ROW(atomics, 8) ROW(fphp, 9) ROW(asimdhp, 10) \
    ROW(cpuid, 11) ROW(asimdrdm, 12) ROW(lrcpc, 15) ROW(dcpop, 16) ROW(asimddp, 20)
/* clang-format on */
#define FEATURE_NAME(name, bit) " " #name
#define FEATURE_BIT(name, bit) | 1 << (bit)

static void name_unsupported(uint32_t bits, const char **kind, const char **extension)
{
    bool sets_mode = a64_decode(bits).operation == OP_WRITE_STATUS;
    *kind = sets_mode ? "floating-point control" : "vector";
    *extension = sets_mode ? "alternative half-precision" : a64_name(bits);
}

static void write_cpuinfo(FILE *text, unsigned processor)
{
    fprintf(text,
            "processor\t: %u\nBogoMIPS\t: 2000.00\nFeatures\t:%s\nCPU implementer\t: 0x00\n"
            "CPU architecture: 8\nCPU variant\t: 0x0\nCPU part\t: 0x000\nCPU revision\t: 0\n\n",
            processor, FEATURES(FEATURE_NAME));
}

enum { FPSIMD_MAGIC = 0x46508001, FPSIMD_BYTES = 528 };

/* What a signal handler finds on its stack: a siginfo, a ucontext, and a frame record. */
typedef struct {
    GuestSiginfo info;
    uint64_t flags, link;
    GuestStack stack;
    uint64_t mask;
    uint8_t padding1[128];
    uint64_t fault_address, x[A64_SP + 1], pc, pstate, padding2;
    uint32_t magic, bytes, fpsr, fpcr;
    A64Vector v[A64_VECTORS];
    uint8_t padding3[4096 - FPSIMD_BYTES];
    uint64_t frame_record[2];
} SignalFrame;

_Static_assert(sizeof(SignalFrame) == 4704, "Linux's layout");

static size_t frame_bytes(const Hart *hart)
{
    (void)hart;
    return sizeof(SignalFrame);
}

static void enter_handler(Hart *hart, const SignalEntry *entry, void *bytes)
{
    A64Registers *registers = a64_registers(hart);
    uint64_t *x = registers->x;
    int signal = entry->info->signal;
    bool faulted = (signal == SIGSEGV || signal == SIGBUS) && entry->info->code > 0;
    SignalFrame frame = {.info = *entry->info,
                         .stack = entry->stack,
                         .mask = entry->mask,
                         .fault_address = faulted ? entry->info->address : 0,
                         .pc = hart->pc,
                         .pstate = x[A64_NZCV] << NZCV_SHIFT,
                         .magic = FPSIMD_MAGIC,
                         .bytes = FPSIMD_BYTES,
                         .fpsr = (uint32_t)x[A64_FPSR],
                         .fpcr = (uint32_t)x[A64_FPCR],
                         .frame_record = {x[A64_FP], x[A64_LR]}};
    memcpy(frame.x, x, sizeof frame.x);
    memcpy(frame.v, registers->v, sizeof frame.v);
    memcpy(bytes, &frame, sizeof frame);

    x[0] = (uint64_t)signal;
    x[1] = entry->frame + offsetof(SignalFrame, info);
    x[2] = entry->frame + offsetof(SignalFrame, flags);
    x[A64_FP] = entry->frame + offsetof(SignalFrame, frame_record);
    x[A64_LR] = entry->restorer;
    x[A64_SP] = entry->frame;
    hart_jump(hart, entry->handler);
}

static uint64_t leave_handler(Hart *hart, const void *bytes)
{
    A64Registers *registers = a64_registers(hart);
    SignalFrame frame;
    memcpy(&frame, bytes, sizeof frame);
    memcpy(registers->x, frame.x, sizeof frame.x);
    memcpy(registers->v, frame.v, sizeof frame.v);
    registers->x[A64_NZCV] = frame.pstate >> NZCV_SHIFT & NZCV_MASK;
    registers->x[A64_FPSR] = frame.fpsr & FPSR_MASK;
    registers->x[A64_FPCR] = frame.fpcr & FPCR_MASK;
    hart_jump(hart, frame.pc);
    return frame.mask;
}

const LinuxAbi a64_abi = {
    .elf_machine = EM_AARCH64,
    .name = "AArch64",
    .machine = "aarch64",
    .triplet = "aarch64-linux-gnu",
    .build_advice = "build the program with -march=armv8.2-a+fp16+dotprod or less",
    .name_unsupported = name_unsupported,
    .hwcap = 0 FEATURES(FEATURE_BIT),
    .write_cpuinfo = write_cpuinfo,
    .stack_pointer = offsetof(A64Registers, x[A64_SP]),
    .thread_pointer = offsetof(A64Registers, x[A64_TPIDR]),
    .call_number = offsetof(A64Registers, x[8]),
    .call_arguments = offsetof(A64Registers, x[0]),
    .call_bytes = 4,
    .open_directory = 040000,
    .open_nofollow = 0100000,
    .has_restorer = true,
    .trampoline = {0xd2801168, 0xd4000001}, /* mov x8, #139; svc #0 */
    .frame_bytes = frame_bytes,
    .enter_handler = enter_handler,
    .leave_handler = leave_handler,
};
