#include "common/guest/linux/loader/elf.h"

#include <elf.h>
#include <limits.h>
#include <string.h>

#include "common/base/diag.h"
#include "common/base/number.h"
#include "common/guest/engine/space/space.h"

#define REBUILD "build it with %s-gcc"

typedef struct {
    const uint8_t *bytes;
    size_t size;
    const char *name;
} ElfFile;

static void require(const ElfFile *file, bool holds, const char *fault)
{
    if (!holds)
        fail(file->name, "damaged ELF file: %s; copy or build it again", fault);
}

static bool within(uint64_t start, uint64_t length, uint64_t limit)
{
    return start <= limit && length <= limit - start;
}

static const char *architecture_name(unsigned machine)
{
    switch (machine) {
    case EM_X86_64: return "x86-64";
    case EM_386: return "32-bit x86";
    case EM_AARCH64: return "AArch64";
    case EM_ARM: return "32-bit Arm";
    case EM_PPC:
    case EM_PPC64: return "PowerPC";
    case EM_MIPS: return "MIPS";
    case EM_S390: return "s390";
    case EM_RISCV: return "RISC-V";
    default: return "another architecture";
    }
}

static Elf64_Ehdr read_header(const ElfFile *file, const LinuxAbi *abi)
{
    if (file->size >= 2 && memcmp(file->bytes, "#!", 2) == 0)
        fail(file->name, "is a script, not an ELF executable; name the program that it runs");
    if (file->size < SELFMAG || memcmp(file->bytes, ELFMAG, SELFMAG) != 0)
        fail(file->name,
             "is %s an ELF executable; name a program for RV64, AArch64 or x86-64 Linux",
             file->size ? "not" : "empty, not");
    Elf64_Ehdr header;
    require(file, file->size >= sizeof header, "its header is cut short");
    memcpy(&header, file->bytes, sizeof header);

    bool big_endian = header.e_ident[EI_DATA] == ELFDATA2MSB;
    unsigned machine = big_endian ? __builtin_bswap16(header.e_machine) : header.e_machine;
    if (machine != abi->elf_machine || big_endian || header.e_ident[EI_CLASS] != ELFCLASS64)
        fail(file->name, "is a program for %s%s, not for %s; " REBUILD,
             machine == abi->elf_machine ? "32-bit or big-endian " : "", architecture_name(machine),
             abi->name, abi->triplet);
    if (header.e_type == ET_REL)
        fail(file->name, "is an object file, not an executable; link it first");
    if (header.e_type != ET_EXEC && header.e_type != ET_DYN)
        fail(file->name, "is an ELF file, but not an executable; " REBUILD, abi->triplet);
    require(file, header.e_phentsize == sizeof(Elf64_Phdr), "its program headers have a bad size");
    require(file, within(header.e_phoff, header.e_phnum * sizeof(Elf64_Phdr), file->size),
            "its program headers are cut short");
    return header;
}

static void add_segment(const ElfFile *file, const Elf64_Phdr *header, ElfImage *image)
{
    require(file, image->segment_count < ELF_MAX_SEGMENTS, "it has over 16384 segments");
    require(file, header->p_filesz == 0 || within(header->p_offset, header->p_filesz, file->size),
            "a segment is cut short");
    require(file, header->p_filesz <= header->p_memsz, "a segment is smaller than its contents");
    require(file, within(header->p_vaddr, header->p_memsz, SPACE_BYTES),
            "a segment lies beyond the 256 GiB address space");
    require(file,
            header->p_filesz == 0 || (header->p_vaddr - header->p_offset) % SPACE_PAGE_BYTES == 0,
            "a segment is not aligned with its place in the file");
    image->segments[image->segment_count++] = (ElfSegment){
        .address = header->p_vaddr,
        .memory_size = header->p_memsz,
        .offset = header->p_filesz ? header->p_offset : 0,
        .file_size = header->p_filesz,
        .protection = (header->p_flags & PF_R ? SPACE_READ : 0) |
                      (header->p_flags & PF_W ? SPACE_WRITE : 0) |
                      (header->p_flags & PF_X ? SPACE_EXECUTE : 0),
    };
    image->start = min_u64(image->start, header->p_vaddr);
    image->end = max_u64(image->end, header->p_vaddr + header->p_memsz);
}

static const char *interpreter_name(const ElfFile *file, const Elf64_Phdr *header)
{
    require(file,
            header->p_filesz >= 2 && header->p_filesz <= PATH_MAX &&
                within(header->p_offset, header->p_filesz, file->size) &&
                file->bytes[header->p_offset + header->p_filesz - 1] == '\0',
            "the name of its dynamic loader is broken");
    return (const char *)file->bytes + header->p_offset;
}

void elf_parse(const LinuxAbi *abi, const uint8_t *bytes, size_t size, const char *name,
               ElfImage *image)
{
    const ElfFile file = {bytes, size, name};
    Elf64_Ehdr header = read_header(&file, abi);
    *image = (ElfImage){.relocatable = header.e_type == ET_DYN,
                        .entry = header.e_entry,
                        .start = UINT64_MAX,
                        .header_count = header.e_phnum};
    for (size_t i = 0; i < header.e_phnum; i++) {
        Elf64_Phdr part;
        memcpy(&part, bytes + header.e_phoff + i * sizeof part, sizeof part);
        if (part.p_type == PT_LOAD && part.p_memsz > 0) {
            add_segment(&file, &part, image);
            if (header.e_phoff >= part.p_offset && header.e_phoff - part.p_offset < part.p_filesz)
                image->headers_address = part.p_vaddr + (header.e_phoff - part.p_offset);
        } else if (part.p_type == PT_INTERP) {
            image->interpreter = interpreter_name(&file, &part);
        } else if (part.p_type == PT_GNU_STACK) {
            image->executable_stack = part.p_flags & PF_X;
        }
    }
    require(&file, image->segment_count > 0, "it has nothing to load");
    if (image->relocatable && image->entry == 0)
        fail(name, "is a shared library, not an executable; name a program that uses it");
    require(&file, image->entry >= image->start && image->entry < image->end,
            "its entry point lies outside its segments");
    image->start &= -(uint64_t)SPACE_PAGE_BYTES;
    image->end = (image->end + SPACE_PAGE_BYTES - 1) & -(uint64_t)SPACE_PAGE_BYTES;
}
