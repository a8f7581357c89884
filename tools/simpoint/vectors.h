/* The vectors to cluster: a profile, projected or not, or vectors from a file. */
#ifndef PHASEKIT_SIMPOINT_VECTORS_H
#define PHASEKIT_SIMPOINT_VECTORS_H

#include "tools/simpoint/settings.h"

/* The weights add up to 1. `projection` receives the matrix if it was loaded or is to be saved.
 * The caller frees both. Bad input fails the tool. */
Matrix vectors_load(const Settings *settings, Matrix *projection);

/* From whichever of the paths is given; an empty Matrix if none is. */
Matrix matrix_load(const char *const paths[MATRIX_FORMATS]);

#endif
