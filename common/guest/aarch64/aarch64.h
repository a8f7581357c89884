/* AArch64, as phasekit-guest(7) describes it. */
#ifndef PHASEKIT_AARCH64_AARCH64_H
#define PHASEKIT_AARCH64_AARCH64_H

#include "common/guest/engine/isa/isa.h"

extern const Isa aarch64_isa;
/* Its parts. */
extern const Lowering a64_lowering;
extern const LinuxAbi a64_abi;
extern const ExportTarget a64_export_target;

#endif
