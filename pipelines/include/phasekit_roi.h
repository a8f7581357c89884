/* Region-of-interest markers for programs that phasekit profiles: see phasekit-guest(7).
 *
 *     phasekit_roi_begin();
 *     solve();
 *     phasekit_roi_end();
 *
 * On RV64, AArch64 and x86-64 Linux a marker is a prctl() with an option that Linux does not have,
 * so a real kernel refuses it and carries on; errno is left alone. Elsewhere a marker does nothing.
 * This file may be copied into any program, in C or C++. */
#ifndef PHASEKIT_ROI_H
#define PHASEKIT_ROI_H

#define PHASEKIT_ROI_PRCTL 0x504b524f /* "PKRO" */
#define PHASEKIT_ROI_BEGIN 1
#define PHASEKIT_ROI_END 2

static __inline__ void phasekit_roi_mark(long marker)
{
#if defined(__riscv) && defined(__linux__)
    /* The memory clobber keeps the compiler from moving the region's work across the marker. */
    __asm__ __volatile__("mv a1, %0\n\tli a0, %1\n\tli a7, 167\n\tecall"
                         :
                         : "r"(marker), "i"(PHASEKIT_ROI_PRCTL)
                         : "a0", "a1", "a7", "memory");
#elif defined(__aarch64__) && defined(__linux__)
    __asm__ __volatile__("mov x1, %0\n\tmov x0, %1\n\tmov x8, 167\n\tsvc 0"
                         :
                         : "r"(marker), "r"((long)PHASEKIT_ROI_PRCTL)
                         : "x0", "x1", "x8", "memory");
#elif defined(__x86_64__) && defined(__linux__)
    long number = 157;
    __asm__ __volatile__("syscall"
                         : "+a"(number)
                         : "D"((long)PHASEKIT_ROI_PRCTL), "S"(marker)
                         : "rcx", "r11", "memory");
#else
    (void)marker;
#endif
}

static __inline__ void phasekit_roi_begin(void)
{
    phasekit_roi_mark(PHASEKIT_ROI_BEGIN);
}

static __inline__ void phasekit_roi_end(void)
{
    phasekit_roi_mark(PHASEKIT_ROI_END);
}

#endif
