#include "common/source/roi.h"

#include <elf.h>
#include <stdbool.h>

typedef struct {
    const char *bytes;
    size_t size;
} Span;

/* Empty unless all of it lies in the file, at a multiple of `alignment`. */
static Span part_of(Span file, uint64_t offset, uint64_t size, unsigned alignment)
{
    if (offset > file.size || size > file.size - offset || offset % alignment)
        return (Span){0};
    return (Span){file.bytes + offset, size};
}

static bool skip_text(Span *span, const char *text)
{
    size_t length = 0;
    for (; text[length]; length++)
        if (length == span->size || span->bytes[length] != text[length])
            return false;
    *span = (Span){span->bytes + length, span->size - length};
    return true;
}

/* `symbol` runs on to the end of its table. */
static bool is_named(Span symbol, const char *name)
{
    Span plain = symbol;
    if (skip_text(&plain, name))
        return plain.size && (*plain.bytes == '\0' || *plain.bytes == '@');
    if (!skip_text(&symbol, "_Z"))
        return false;
    skip_text(&symbol, "L"); /* static */
    size_t length = 0;
    for (; symbol.size && *symbol.bytes >= '0' && *symbol.bytes <= '9'; symbol.size--)
        length = length * 10 + (size_t)(*symbol.bytes++ - '0');
    const char *start = symbol.bytes;
    if (!skip_text(&symbol, name) || (size_t)(symbol.bytes - start) != length)
        return false;
    /* A suffix marks a part that the compiler has split off. */
    while (symbol.size && *symbol.bytes && *symbol.bytes != '.')
        symbol = (Span){symbol.bytes + 1, symbol.size - 1};
    return symbol.size && !*symbol.bytes;
}

void roi_find_function(const void *bytes, size_t size, const char *name,
                       void (*found)(void *context, uint64_t offset), void *context)
{
    Span file = {bytes, size}, magic = file;
    const Elf64_Ehdr *header = bytes;
    if (size < sizeof *header || !skip_text(&magic, ELFMAG "\2\1"))
        return;
    Span table = part_of(file, header->e_shoff, header->e_shnum * sizeof(Elf64_Shdr), 8);
    const Elf64_Shdr *sections = (const void *)table.bytes;
    size_t count = table.size / sizeof *sections;
    for (size_t i = 0; i < count; i++) {
        const Elf64_Shdr *section = &sections[i];
        if ((section->sh_type != SHT_SYMTAB && section->sh_type != SHT_DYNSYM) ||
            section->sh_link >= count)
            continue;
        const Elf64_Shdr *strings = &sections[section->sh_link];
        Span names = part_of(file, strings->sh_offset, strings->sh_size, 1);
        Span symbols = part_of(file, section->sh_offset, section->sh_size, 8);
        for (size_t k = 0; k < symbols.size / sizeof(Elf64_Sym); k++) {
            const Elf64_Sym *symbol = (const Elf64_Sym *)(const void *)symbols.bytes + k;
            if (ELF64_ST_TYPE(symbol->st_info) != STT_FUNC || symbol->st_shndx == SHN_UNDEF ||
                symbol->st_shndx >= count || symbol->st_name >= names.size ||
                !is_named((Span){names.bytes + symbol->st_name, names.size - symbol->st_name},
                          name))
                continue;
            const Elf64_Shdr *home = &sections[symbol->st_shndx];
            found(context, symbol->st_value - home->sh_addr + home->sh_offset);
        }
    }
}
