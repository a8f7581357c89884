/* The files on which a run depends: those that it read, mapped or executed, the folders that it
 * listed, and the paths that it examined or looked for in vain; not what it made itself.
 *
 * A zeroed Inputs is empty. Nothing fails. */
#ifndef PHASEKIT_SOURCE_INPUTS_H
#define PHASEKIT_SOURCE_INPUTS_H

#include "common/base/map.h"
#include "common/base/names.h"

/* The first READ or MADE of a path is final, so it is the same whether or not an output is left
 * over from an earlier run. */
typedef enum { INPUT_SOUGHT = 1, INPUT_READ, INPUT_MADE } InputUse;

typedef struct {
    Names paths;
    Map uses; /* by the hash of a path */
} Inputs;

/* `path` is absolute. */
void inputs_note(Inputs *inputs, const char *path, InputUse use);
/* Sorted; those in the tool's current folder are relative to it, so that the list does not depend
 * on where a study lies. The caller frees it. */
Names inputs_list(const Inputs *inputs);
void inputs_free(Inputs *inputs);

#endif
