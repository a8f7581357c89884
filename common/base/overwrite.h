/* Keeps a tool from writing over its own input, or two outputs over each other.
 *
 * input_open() and output_open() make their claims themselves; other code claims only the files
 * that it opens in other ways. NULL and "-" are the standard streams. Devices may be shared. A
 * clash ends the tool as wrong usage. Any thread may call these. */
#ifndef PHASEKIT_BASE_OVERWRITE_H
#define PHASEKIT_BASE_OVERWRITE_H

void claim_input(const char *path);
/* Lasts until release_output(). */
void claim_output(const char *path);
void release_output(const char *path);

#endif
