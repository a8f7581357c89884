/* A simulated machine, read from an INI file: see phasekit-machine(5).
 *
 * A Machine is plain data, which may be copied and needs no freeing. Every fault in a file or a
 * setting ends the tool through fail(), naming the place. */
#ifndef PHASEKIT_MACHINE_MACHINE_H
#define PHASEKIT_MACHINE_MACHINE_H

#include "common/base/input.h"
#include "common/base/names.h"
#include "common/model/branch/config.h"
#include "common/model/machine/core_config.h"
#include "common/model/memory/config.h"

enum { MACHINE_NAME_BYTES = 128 };

typedef struct {
    char name[MACHINE_NAME_BYTES]; /* the file's name, without its folder and ".ini" */
    CoreConfig core;
    BranchConfig branch;
    MemoryConfig memory;
} Machine;

/* Nameless, with every key at its default. */
Machine machine_defaults(void);
/* Reads a file, or else the shipped machine of that name. Keys left out have their defaults. */
void machine_load(Machine *machine, const char *file_or_name);
/* As machine_load, from an open input, which it borrows. */
void machine_read(Machine *machine, Input *input);
/* Applies "SECTION.KEY=VALUE". A fault in it is wrong usage. */
void machine_set(Machine *machine, const char *setting);
/* Checks what single keys cannot show, such as a cache's geometry. Call it after the settings. */
void machine_validate(const Machine *machine);
bool machine_uses(const Machine *machine, const Plugin *plugin);
/* Appends every key as "SECTION.KEY=VALUE", in a fixed order and spelling, and then
 * "plugin.NAME=HASH" for each plug-in that it uses. */
void machine_list_settings(const Machine *machine, Names *settings);

#endif
