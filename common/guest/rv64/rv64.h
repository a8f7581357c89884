/* RVA23U64 with Zfh, Zvfh and Zbc, as an instruction set of the engine. */
#ifndef PHASEKIT_RV64_RV64_H
#define PHASEKIT_RV64_RV64_H

#include "common/guest/engine/isa/isa.h"

extern const Isa rv64_isa;
/* Its parts. */
extern const Lowering rv64_lowering;
extern const LinuxAbi rv64_abi;
extern const ExportTarget rv64_export_target;

#endif
