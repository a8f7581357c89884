/* The structures and constants of generic 64-bit Linux that may differ from a host's. What differs
 * among guests is in isa_abi.h.
 *
 * Error and signal numbers, and the flags that are not named here, are the same on RISC-V, x86-64
 * and AArch64, so the kernel takes those from the host's headers. */
#ifndef PHASEKIT_LINUX_ABI_H
#define PHASEKIT_LINUX_ABI_H

#include <errno.h>
#include <fcntl.h>
#include <signal.h>
#include <stdint.h>

_Static_assert(ENOSYS == 38 && SIGUSR1 == 10 && O_CLOEXEC == 02000000 && O_CREAT == 0100,
               "the host's Linux ABI is not the generic one");

enum { GUEST_O_TMPFILE = 020000000, GUEST_SA_RESTORER = 0x04000000 };

enum { GUEST_PID = 1000, GUEST_PARENT_PID = 999, GUEST_USER = 1000 };
enum { GUEST_SIGNALS = 64, GUEST_FIRST_QUEUED_SIGNAL = 32 };
enum { GUEST_SIG_DFL = 0, GUEST_SIG_IGN = 1 };
enum { NAME_BYTES = 16, TICKS_PER_SECOND = 100 };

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
    uint64_t handler, flags, restorer, mask; /* not every guest's has the third */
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

typedef struct {
    uint64_t soft, hard;
} GuestLimit;

_Static_assert(sizeof(GuestStat) == 128 && sizeof(GuestSiginfo) == 128, "Linux's layouts");

#endif
