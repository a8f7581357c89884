/* ChampSim's trace record, and the rule by which ChampSim tells a branch's kind from registers. */
#ifndef PHASEKIT_CHAMPSIM_RECORD_H
#define PHASEKIT_CHAMPSIM_RECORD_H

#include "common/source/insn.h"

enum { CHAMPSIM_RECORD_BYTES = 64, CHAMPSIM_STORES = 2, CHAMPSIM_LOADS = 4 };
enum { CHAMPSIM_SP = 6, CHAMPSIM_FLAGS = 25, CHAMPSIM_IP = 26 };

/* Zero marks an unused register or address. */
typedef struct {
    uint64_t ip;
    uint8_t is_branch, taken;
    uint8_t destinations[INSN_DESTINATIONS], sources[INSN_SOURCES];
    uint64_t stores[CHAMPSIM_STORES], loads[CHAMPSIM_LOADS];
} ChampsimRecord;

_Static_assert(sizeof(ChampsimRecord) == CHAMPSIM_RECORD_BYTES, "laid out as in a file");

/* From the host's byte order to the file's, or back. */
void champsim_swap_order(ChampsimRecord *record);
/* INSN_INT for what is no branch. ChampSim's "other" branches are INSN_BRANCH. */
InsnKind champsim_branch_kind(const ChampsimRecord *record);

#endif
