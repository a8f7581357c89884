/* The table as other programs and plug-ins see it, through phasekit_table.h. */
#ifndef PHASEKIT_TABLE_PUBLIC_H
#define PHASEKIT_TABLE_PUBLIC_H

#include <phasekit_table.h>

#include "common/model/table/table.h"

struct PhasekitTable {
    Table inner;
};

#endif
