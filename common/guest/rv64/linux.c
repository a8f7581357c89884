/* What RV64 Linux has of its own. */
#include <elf.h>

#include "common/guest/linux/calls/call.h"
#include "common/guest/linux/memory/usermem.h"
#include "common/guest/linux/state/isa_abi.h"
#include "common/guest/rv64/hart.h"
#include "common/guest/rv64/rv64.h"

#define EXTENSION(letter) (1 << ((letter) - 'A'))

/* The extensions that the engine runs, as /proc/cpuinfo, AT_HWCAP and riscv_hwprobe() give them. */
#define ISA_STRING "rv64imafdcb_zicntr_zicond_zicsr_zifencei_zba_zbb_zbs"
#define HWCAP                                                                                      \
    (EXTENSION('I') | EXTENSION('M') | EXTENSION('A') | EXTENSION('F') | EXTENSION('D') |          \
     EXTENSION('C') | EXTENSION('B'))
#define HWPROBE_EXTENSIONS                                                                         \
    (1 /* F, D */ | 2 /* C */ | 7 << 3 /* Zba, Zbb, Zbs */ | UINT64_C(1) << 35 /* Zicond */)

static void name_unsupported(uint32_t bits, const char **kind, const char **extension)
{
    (void)bits;
    *kind = "vector";
    *extension = "V";
}

static void write_cpuinfo(FILE *text, unsigned processor)
{
    fprintf(text,
            "processor\t: %u\nhart\t\t: %u\nisa\t\t: " ISA_STRING "\n"
            "mmu\t\t: sv39\n\n",
            processor, processor);
}

/* A key that is not known is answered by -1 in its place. */
static int64_t sys_riscv_hwprobe(Call *call)
{
    enum { BASE_IS_IMA = 1, MISALIGNED_IS_FAST = 3 };
    static const uint64_t values[] = {0,
                                      0,
                                      0, /* vendor, architecture, implementation */
                                      BASE_IS_IMA,
                                      HWPROBE_EXTENSIONS,
                                      MISALIGNED_IS_FAST,
                                      0, /* no Zicboz */
                                      SPACE_BYTES - 1,
                                      NANOSECONDS, /* the time counter's rate */
                                      MISALIGNED_IS_FAST};
    if (call_int(call, 4))
        return -EINVAL;
    for (uint64_t i = 0, pair[2]; i < call->arg[1]; i++) {
        uint64_t address = call->arg[0] + i * sizeof pair;
        if (user_read(call->process, address, pair, sizeof pair))
            return -EFAULT;
        bool known = pair[0] < COUNT_OF(values);
        pair[1] = known ? values[pair[0]] : 0;
        pair[0] = known ? pair[0] : UINT64_MAX;
        if (user_write(call->process, address, pair, sizeof pair))
            return -EFAULT;
    }
    return 0;
}

static const Syscall own_calls[] = {
    {258, 0, "riscv_hwprobe", sys_riscv_hwprobe},
    {259, 0, "riscv_flush_icache", syscall_succeed}, /* the engine sees new code by itself */
    {0},
};

/* What a signal handler finds on its stack: a siginfo, then a ucontext. */
typedef struct {
    GuestSiginfo info;
    uint64_t flags, link;
    GuestStack stack;
    uint64_t mask;
    uint8_t padding1[128];
    uint64_t x[32]; /* with the pc in place of x0 */
    uint64_t f[32];
    uint32_t fcsr;
    uint8_t padding2[268];
} SignalFrame;

_Static_assert(sizeof(SignalFrame) == 1088, "Linux's layout");

static size_t frame_bytes(const Hart *hart)
{
    (void)hart;
    return sizeof(SignalFrame);
}

static void enter_handler(Hart *hart, const SignalEntry *entry, void *bytes)
{
    Rv64Registers *registers = rv64_registers(hart);
    SignalFrame frame = {
        .info = *entry->info, .stack = entry->stack, .mask = entry->mask, .fcsr = registers->fcsr};
    memcpy(frame.x, registers->x, sizeof frame.x);
    memcpy(frame.f, registers->f, sizeof frame.f);
    frame.x[0] = hart->pc;
    memcpy(bytes, &frame, sizeof frame);

    registers->x[REG_RA] = entry->restorer;
    registers->x[REG_SP] = entry->frame;
    registers->x[REG_A0] = (uint64_t)entry->info->signal;
    registers->x[REG_A1] = entry->frame + offsetof(SignalFrame, info);
    registers->x[REG_A2] = entry->frame + offsetof(SignalFrame, flags);
    hart_jump(hart, entry->handler);
}

static uint64_t leave_handler(Hart *hart, const void *bytes)
{
    Rv64Registers *registers = rv64_registers(hart);
    SignalFrame frame;
    memcpy(&frame, bytes, sizeof frame);
    memcpy(registers->x, frame.x, sizeof frame.x);
    memcpy(registers->f, frame.f, sizeof frame.f);
    registers->x[REG_ZERO] = 0;
    registers->fcsr = frame.fcsr & FCSR_MASK;
    hart_jump(hart, frame.x[0]);
    return frame.mask;
}

const LinuxAbi rv64_abi = {
    .elf_machine = EM_RISCV,
    .name = "64-bit RISC-V",
    .machine = "riscv64",
    .triplet = "riscv64-linux-gnu",
    .build_advice = "build the program with -march=rv64gc or -march=rv64gc_zba_zbb_zbs",
    .name_unsupported = name_unsupported,
    .hwcap = HWCAP,
    .write_cpuinfo = write_cpuinfo,
    .stack_pointer = offsetof(Rv64Registers, x[REG_SP]),
    .thread_pointer = offsetof(Rv64Registers, x[REG_TP]),
    .call_number = offsetof(Rv64Registers, x[REG_A7]),
    .call_arguments = offsetof(Rv64Registers, x[REG_A0]),
    .call_bytes = 4,
    .own_calls = own_calls,
    .open_directory = 0200000,
    .open_nofollow = 0400000,
    .trampoline = {0x08b00893, 0x00000073}, /* li a7, 139; ecall */
    .frame_bytes = frame_bytes,
    .enter_handler = enter_handler,
    .leave_handler = leave_handler,
};
