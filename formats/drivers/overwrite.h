/* Keeps a tool from writing over its own input, or two outputs over each other. */
#ifndef PHASEKIT_DRIVERS_OVERWRITE_H
#define PHASEKIT_DRIVERS_OVERWRITE_H

/* Wrong usage if both paths lead to one regular file or pipe, or would once it is made. An `output`
 * of NULL or "-" is standard output. `role` tells the user what `other` is. */
void refuse_overwriting(const char *output, const char *other, const char *role);

#endif
