/* How a run's region of interest is told, on every instruction set: by markers, or by the entry of
 * named functions. This needs no C library, since the Valgrind tool is built with it too. */
#ifndef PHASEKIT_SOURCE_ROI_H
#define PHASEKIT_SOURCE_ROI_H

#include <stddef.h>
#include <stdint.h>

/* A marker is prctl(ROI_PRCTL, ROI_BEGIN or ROI_END), as pipelines/include/phasekit_roi.h has it.
 */
enum { ROI_PRCTL = 0x504b524f, ROI_BEGIN = 1, ROI_END = 2 };

/* Calls `found` with the offset in the file of each function of that name, perhaps more than once.
 * A C++ function outside any class or namespace also goes by its plain name. The file is aligned to
 * a word. One that is no sound little-endian ELF64 file has no functions. */
void roi_find_function(const void *bytes, size_t size, const char *name,
                       void (*found)(void *context, uint64_t offset), void *context);

#endif
