/* Writes an image as a static executable, which appears whole or not at all. */
#ifndef PHASEKIT_EXPORT_ELF_WRITER_H
#define PHASEKIT_EXPORT_ELF_WRITER_H

#include "common/guest/export/image.h"

void elf_write(const Isa *isa, const Image *image, uint64_t entry, const char *path);

#endif
