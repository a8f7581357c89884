/* Reads the headers of a guest's executable from memory.
 * Any other file, or a damaged one, fails the tool with a message that says which it is. */
#ifndef PHASEKIT_LINUX_ELF_H
#define PHASEKIT_LINUX_ELF_H

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

#include "common/guest/linux/state/isa_abi.h"

enum { ELF_MAX_SEGMENTS = 16384 };

/* It lies inside the file and the address space, and is congruent in both modulo a page. */
typedef struct {
    uint64_t address, memory_size, offset, file_size;
    unsigned protection; /* SPACE_ bits */
} ElfSegment;

typedef struct {
    bool relocatable, executable_stack;
    uint64_t entry, start, end; /* as linked; start and end are on page boundaries */
    uint64_t headers_address, header_count;
    const char *interpreter; /* points into the file; NULL for a static program */
    ElfSegment segments[ELF_MAX_SEGMENTS];
    size_t segment_count;
} ElfImage;

/* `name` is for messages. Allocates nothing. */
void elf_parse(const LinuxAbi *abi, const uint8_t *bytes, size_t size, const char *name,
               ElfImage *image);

#endif
