/* The RV64 Linux structures and constants that differ from a host's.
 *
 * Error and signal numbers, and the flags that are not named here, are the same on RV64, x86-64
 * and AArch64, so the kernel takes those from the host's headers. */
#ifndef PHASEKIT_LINUX_ABI_H
#define PHASEKIT_LINUX_ABI_H

#include <errno.h>
#include <fcntl.h>
#include <signal.h>
#include <stdint.h>

_Static_assert(ENOSYS == 38 && SIGUSR1 == 10 && O_CLOEXEC == 02000000 && O_CREAT == 0100,
               "the host's Linux ABI is not the generic one");

enum {
    GUEST_O_DIRECTORY = 0200000,
    GUEST_O_NOFOLLOW = 0400000,
    GUEST_O_TMPFILE = 020000000,
};

enum { GUEST_PID = 1000, GUEST_PARENT_PID = 999, GUEST_USER = 1000 };
enum { GUEST_SIGNALS = 64, GUEST_FIRST_QUEUED_SIGNAL = 32 };
enum { GUEST_SIG_DFL = 0, GUEST_SIG_IGN = 1 };
enum { ECALL_BYTES = 4, NAME_BYTES = 16, TICKS_PER_SECOND = 100 };

/* The extensions that the engine runs, as /proc/cpuinfo, AT_HWCAP and riscv_hwprobe() give them. */
#define GUEST_ISA "rv64imafdcb_zicntr_zicond_zicsr_zifencei_zba_zbb_zbs"
#define GUEST_HWCAP_LETTERS "IMAFDCB"
#define GUEST_HWPROBE_EXTENSIONS                                                                   \
    (1 /* F, D */ | 2 /* C */ | 7 << 3 /* Zba, Zbb, Zbs */ | UINT64_C(1) << 35 /* Zicond */)

/* The markers of phasekit_roi.h, which programs have compiled in. */
enum { GUEST_PR_MARK_REGION = 0x504b524f, GUEST_REGION_BEGIN = 1, GUEST_REGION_END = 2 };

#define NANOSECONDS UINT64_C(1000000000)
/* The guest's calendar starts at 2024-01-01 00:00 UTC, which is also the date of every file. */
#define GUEST_EPOCH (UINT64_C(1704067200) * NANOSECONDS)
#define GUEST_RAM_BYTES (UINT64_C(64) << 30)

/* A timespec or, with microseconds for the fraction, a timeval. */
typedef struct {
    int64_t seconds, fraction;
} GuestTime;

typedef struct {
    GuestTime interval, value;
} GuestTimerSetting;

typedef struct {
    uint64_t address, length;
} GuestIovec;

typedef struct {
    uint64_t device, inode;
    uint32_t mode, links, user, group;
    uint64_t special_device, padding1;
    int64_t size;
    int32_t block_size, padding2;
    int64_t blocks;
    GuestTime accessed, modified, changed;
    uint32_t padding3[2];
} GuestStat;

typedef struct {
    uint64_t handler, flags, mask;
} GuestSigaction;

typedef struct {
    uint64_t address;
    uint32_t flags, padding;
    uint64_t size;
} GuestStack;

typedef struct {
    int32_t signal, error, code, padding;
    union {
        uint64_t address; /* of a fault */
        struct {
            int32_t pid, user;
        };
        struct {
            int32_t timer, overruns;
        };
    };
    uint64_t value;
    uint8_t rest[96];
} GuestSiginfo;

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
} GuestSignalFrame;

typedef struct {
    uint64_t soft, hard;
} GuestLimit;

_Static_assert(sizeof(GuestStat) == 128 && sizeof(GuestSignalFrame) == 1088, "Linux's layouts");

#endif
