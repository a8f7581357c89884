/* What RV64 Linux has of its own. */
#include <elf.h>

#include "common/guest/linux/calls/call.h"
#include "common/guest/linux/memory/usermem.h"
#include "common/guest/linux/state/isa_abi.h"
#include "common/guest/rv64/foreign.h"
#include "common/guest/rv64/rv64.h"
#include "common/guest/rv64/vector.h"

#define EXTENSION(letter) (1 << ((letter) - 'A'))

#define HWCAP                                                                                      \
    (EXTENSION('I') | EXTENSION('M') | EXTENSION('A') | EXTENSION('F') | EXTENSION('D') |          \
     EXTENSION('C') | EXTENSION('B') | EXTENSION('V'))

enum { NO_BIT = -1, CACHE_BLOCK_BYTES = 64 };

/* The extensions that the engine runs, in the order of /proc/cpuinfo, with their bits in
 * riscv_hwprobe(). */
static const struct {
    const char *name;
    int bit;
} extensions[] = {
    {"rv64imafd", 0},      {"cb", 1},           {"v", 2},
    {"_zicbom", 55},       {"_zicbop", NO_BIT}, {"_zicboz", 6},
    {"_zicntr", 50},       {"_zicond", 35},     {"_zicsr", NO_BIT},
    {"_zifencei", NO_BIT}, {"_zihintntl", 29},  {"_zihintpause", 36},
    {"_zihpm", 51},        {"_zimop", 42},      {"_zaamo", 56},
    {"_zalrsc", 57},       {"_zawrs", 48},      {"_zfa", 32},
    {"_zfh", 27},          {"_zfhmin", 28},     {"_zca", 43},
    {"_zcb", 44},          {"_zcd", 45},        {"_zcmop", 47},
    {"_zba", 3},           {"_zbb", 4},         {"_zbc", 7},
    {"_zbkc", 9},          {"_zbs", 5},         {"_zkt", 16},
    {"_zvbb", 17},         {"_zve32f", 38},     {"_zve32x", 37},
    {"_zve64d", 41},       {"_zve64f", 40},     {"_zve64x", 39},
    {"_zvfh", 30},         {"_zvfhmin", 31},    {"_zvkb", 19},
    {"_zvkt", 26},
};

static uint64_t hwprobe_extensions(void)
{
    uint64_t bits = 0;
    for (size_t i = 0; i < COUNT_OF(extensions); i++)
        bits |= extensions[i].bit == NO_BIT ? 0 : UINT64_C(1) << extensions[i].bit;
    return bits;
}

static void name_unsupported(uint32_t bits, const char **kind, const char **extension)
{
    *kind = rv64_foreign_extension(bits)->kind;
    *extension = rv64_foreign_extension(bits)->name;
}

static void write_cpuinfo(FILE *text, unsigned processor)
{
    fprintf(text, "processor\t: %u\nhart\t\t: %u\nisa\t\t: ", processor, processor);
    for (size_t i = 0; i < COUNT_OF(extensions); i++)
        fputs(extensions[i].name, text);
    fputs("\nmmu\t\t: sv39\n\n", text);
}

static void set_vector_bits(Hart *hart, unsigned bits)
{
    rv64_registers(hart)->setup.scale = (uint8_t)__builtin_ctz(bits / 8 / VECTOR_LEAST_BYTES);
}

/* Vectors are on, and Linux lets no thread turn them off again. The other bits are for exec(). */
static int64_t own_prctl(int option, uint64_t argument)
{
    enum { V_SET_CONTROL = 69, V_GET_CONTROL, V_OFF = 1, V_ON, V_STATE = 3, V_CONTROLS = 0x1f };
    if (option == V_GET_CONTROL)
        return V_ON;
    if (option != V_SET_CONTROL || argument > V_CONTROLS || (argument & V_STATE) == V_STATE ||
        (argument >> 2 & V_STATE) == V_STATE)
        return -EINVAL;
    return (argument & V_STATE) == V_OFF ? -EPERM : 0;
}

/* A key that is not known is answered by -1 in its place. */
static int64_t sys_riscv_hwprobe(Call *call)
{
    enum { BASE_IS_IMA = 1, MISALIGNED_IS_FAST = 3 };
    const uint64_t values[] = {
        [3] = BASE_IS_IMA, /* after the vendor, architecture and implementation */
        hwprobe_extensions(),
        MISALIGNED_IS_FAST,
        CACHE_BLOCK_BYTES,
        SPACE_BYTES - 1,
        NANOSECONDS, /* the time counter's rate */
        MISALIGNED_IS_FAST,
        MISALIGNED_IS_FAST, /* for vectors */
        0,                  /* a vendor's extensions */
        CACHE_BLOCK_BYTES,
    };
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
    uint8_t padding2[260];
    uint32_t magic, vector_bytes; /* from the magic number to the end of the vector registers */
} SignalFrame;

_Static_assert(sizeof(SignalFrame) == 1088, "Linux's layout");

/* This follows if the thread has used vectors, and then their registers, and zeros for an end. */
typedef struct {
    uint64_t vstart, vl, vtype, vcsr, vlenb, registers_address;
} VectorFrame;

enum { VECTOR_MAGIC = 0x53465457, HEADER_BYTES = 8, END_BYTES = 16 };

static size_t frame_bytes(const Hart *hart)
{
    const Rv64Registers *registers = rv64_registers(hart);
    return sizeof(SignalFrame) +
           (vector_state_is_blank(registers)
                ? 0
                : sizeof(VectorFrame) + vector_file_bytes(registers) + END_BYTES);
}

static void save_vectors(const Rv64Registers *registers, uint64_t address, uint8_t *to)
{
    VectorFrame frame = {registers->vstart,
                         registers->setup.length,
                         setup_vtype_csr(registers->setup),
                         registers->vxrm << 1 | registers->vxsat,
                         setup_register_bytes(registers->setup),
                         address + sizeof frame};
    memcpy(to, &frame, sizeof frame);
    memcpy(to + sizeof frame, registers->v, vector_file_bytes(registers));
}

static void restore_vectors(Rv64Registers *registers, const uint8_t *from)
{
    VectorFrame frame;
    memcpy(&frame, from, sizeof frame);
    registers->setup = vector_set(registers->setup, frame.vtype, frame.vl);
    registers->vstart = (uint16_t)(frame.vstart % (8 * setup_register_bytes(registers->setup)));
    registers->vxrm = frame.vcsr >> 1 & 3;
    registers->vxsat = frame.vcsr & 1;
    memcpy(registers->v, from + sizeof frame, vector_file_bytes(registers));
}

static void enter_handler(Hart *hart, const SignalEntry *entry, void *bytes)
{
    Rv64Registers *registers = rv64_registers(hart);
    SignalFrame frame = {
        .info = *entry->info, .stack = entry->stack, .mask = entry->mask, .fcsr = registers->fcsr};
    memcpy(frame.x, registers->x, sizeof frame.x);
    memcpy(frame.f, registers->f, sizeof frame.f);
    frame.x[0] = hart->pc;
    if (!vector_state_is_blank(registers)) {
        frame.magic = VECTOR_MAGIC;
        frame.vector_bytes = HEADER_BYTES + sizeof(VectorFrame) + vector_file_bytes(registers);
        save_vectors(registers, entry->frame + sizeof frame, (uint8_t *)bytes + sizeof frame);
        registers->vstart = 0;
    }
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
    if (frame.magic == VECTOR_MAGIC)
        restore_vectors(registers, (const uint8_t *)bytes + sizeof frame);
    hart_jump(hart, frame.x[0]);
    return frame.mask;
}

const LinuxAbi rv64_abi = {
    .elf_machine = EM_RISCV,
    .name = "64-bit RISC-V",
    .machine = "riscv64",
    .triplet = "riscv64-linux-gnu",
    .build_advice = "build the program with -march=rv64gc or -march=rva23u64",
    .name_unsupported = name_unsupported,
    .hwcap = HWCAP,
    .write_cpuinfo = write_cpuinfo,
    .stack_pointer = offsetof(Rv64Registers, x[REG_SP]),
    .thread_pointer = offsetof(Rv64Registers, x[REG_TP]),
    .call_number = offsetof(Rv64Registers, x[REG_A7]),
    .call_arguments = offsetof(Rv64Registers, x[REG_A0]),
    .call_bytes = 4,
    .own_calls = own_calls,
    .own_prctl = own_prctl,
    .set_vector_bits = set_vector_bits,
    .open_directory = 0200000,
    .open_nofollow = 0400000,
    .trampoline = {0x08b00893, 0x00000073}, /* li a7, 139; ecall */
    .frame_bytes = frame_bytes,
    .enter_handler = enter_handler,
    .leave_handler = leave_handler,
};
