#include "common/guest/linux/loader/elf.h"
#include "common/guest/rv64/rv64.h"

#include <elf.h>
#include <stddef.h>

#include "common/guest/engine/space/space.h"
#include "tests/support/check.h"

typedef struct {
    Elf64_Ehdr header;
    Elf64_Phdr load, interpreter;
    char name[8];
} SmallFile;

static const SmallFile valid = {
    .header = {.e_ident = {ELFMAG0, ELFMAG1, ELFMAG2, ELFMAG3, ELFCLASS64, ELFDATA2LSB},
               .e_type = ET_EXEC,
               .e_machine = EM_RISCV,
               .e_entry = 0x10080,
               .e_phoff = offsetof(SmallFile, load),
               .e_phentsize = sizeof(Elf64_Phdr),
               .e_phnum = 2},
    .load = {.p_type = PT_LOAD,
             .p_flags = PF_R | PF_X,
             .p_vaddr = 0x10000,
             .p_filesz = sizeof(SmallFile),
             .p_memsz = 0x1001},
    .interpreter = {.p_type = PT_INTERP, .p_offset = offsetof(SmallFile, name), .p_filesz = 8},
    .name = "/lib/ld",
};

static ElfImage image;

TEST(reads_a_valid_file)
{
    elf_parse(&rv64_abi, (const uint8_t *)&valid, sizeof valid, "file", &image);
    CHECK_EQ(image.start, 0x10000);
    CHECK_EQ(image.end, 0x12000);
    CHECK_EQ(image.headers_address, 0x10040);
    CHECK_EQ(image.segment_count, 1);
    CHECK_EQ(image.segments[0].protection, SPACE_READ | SPACE_EXECUTE);
    CHECK_TEXT(image.interpreter, "/lib/ld");
}

static void check_cut_at(size_t size)
{
    CHECK_FAILS(elf_parse(&rv64_abi, (const uint8_t *)&valid, size, "file", &image),
                size < SELFMAG ? "not an ELF executable" : "cut short");
}

TEST(refuses_every_prefix)
{
    for (size_t size = 0; size < sizeof valid; size++)
        check_cut_at(size);
}

#define CHECK_REFUSED(field, value, fragment)                                                      \
    do {                                                                                           \
        SmallFile file = valid;                                                                    \
        file.field = (value);                                                                      \
        CHECK_FAILS(elf_parse(&rv64_abi, (const uint8_t *)&file, sizeof file, "file", &image),     \
                    fragment);                                                                     \
    } while (0)

TEST(names_each_fault)
{
    CHECK_REFUSED(header.e_machine, EM_AARCH64, "for AArch64");
    CHECK_REFUSED(header.e_ident[EI_CLASS], ELFCLASS32, "32-bit or big-endian RISC-V");
    CHECK_REFUSED(header.e_type, ET_CORE, "not an executable");
    CHECK_REFUSED(header.e_phoff, UINT64_MAX - 8, "program headers are cut short");
    CHECK_REFUSED(header.e_entry, 0x20000, "entry point");
    CHECK_REFUSED(load.p_type, PT_NOTE, "nothing to load");
    CHECK_REFUSED(load.p_offset, UINT64_MAX, "a segment is cut short");
    CHECK_REFUSED(load.p_memsz, 1, "smaller than its contents");
    CHECK_REFUSED(load.p_memsz, UINT64_MAX, "beyond the 256 GiB");
    CHECK_REFUSED(load.p_vaddr, 0x10008, "not aligned");
    CHECK_REFUSED(name[7], 'x', "dynamic loader is broken");
}
