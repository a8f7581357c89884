/* gem5 gives every page of every segment a frame at once, in the order of the file, whereas the
 * program may have mapped far more than it uses. So segments cover little but the image's pages.
 * Small gaps are covered too: that keeps pages as far apart in a physically indexed cache as they
 * were, and the segments few. Every page allows everything, since stubs write to code. */
#include "common/guest/export/elf_writer.h"

#include <elf.h>
#include <string.h>
#include <sys/stat.h>

#include "common/base/alloc.h"
#include "common/base/number.h"
#include "common/base/output.h"
#include "common/guest/linux/state/isa_abi.h"

enum { SMALL_GAP = 16 << 20, PADDING_ALLOWED = 64 << 20 };
/* Each costs an emulator up to two of the 65530 mappings that Linux allows it. */
enum { MOST_SEGMENTS = 16384 };

typedef struct {
    uint64_t size;
    size_t page; /* that follows it */
} Gap;

static int compare_gaps(const void *left, const void *right)
{
    const Gap *a = left, *b = right;
    return a->size != b->size ? compare_u64(&a->size, &b->size)
                              : (a->page > b->page) - (a->page < b->page);
}

/* For each page, whether it shares a segment with the one before. */
static bool *choose_joins(const uint64_t *pages, size_t count)
{
    bool *joined = xcalloc(count, sizeof *joined);
    Gap *gaps = xcalloc(count, sizeof *gaps);
    for (size_t i = 1; i < count; i++)
        gaps[i - 1] = (Gap){pages[i] - pages[i - 1] - SPACE_PAGE_BYTES, i};
    qsort(gaps, count - 1, sizeof *gaps, compare_gaps);
    uint64_t padding = 0;
    for (size_t i = 0; i + 1 < count; i++) {
        padding += gaps[i].size;
        joined[gaps[i].page] =
            (gaps[i].size <= SMALL_GAP && padding <= PADDING_ALLOWED) || count - i > MOST_SEGMENTS;
    }
    free(gaps);
    return joined;
}

static const ImagePage *stored_page(const Image *image, uint64_t address)
{
    static const uint8_t zeros[SPACE_PAGE_BYTES];
    const ImagePage *page = image_find(image, address);
    return page && memcmp(page->loaded, zeros, sizeof zeros) != 0 ? page : NULL;
}

static size_t plan_segments(const Image *image, const uint64_t *pages, Elf64_Phdr *segments)
{
    bool *joined = choose_joins(pages, image->pages.count);
    size_t count = 0;
    for (size_t i = 0; i < image->pages.count; i++) {
        if (!joined[i])
            segments[count++] = (Elf64_Phdr){.p_type = PT_LOAD,
                                             .p_flags = PF_R | PF_W | PF_X,
                                             .p_vaddr = pages[i],
                                             .p_paddr = pages[i],
                                             .p_align = SPACE_PAGE_BYTES};
        Elf64_Phdr *segment = &segments[count - 1];
        segment->p_memsz = pages[i] + SPACE_PAGE_BYTES - segment->p_vaddr;
        /* Some loaders mishandle a segment that has nothing in the file. */
        if (!joined[i] || stored_page(image, pages[i]))
            segment->p_filesz = segment->p_memsz;
    }
    free(joined);
    uint64_t offset = page_of(sizeof(Elf64_Ehdr) + count * sizeof *segments) + SPACE_PAGE_BYTES;
    for (size_t i = 0; i < count; offset += segments[i++].p_filesz)
        segments[i].p_offset = offset;
    return count;
}

/* Leaves a hole where the file can have one. */
static void write_zeros(Output *output, uint64_t count)
{
    static const uint8_t zeros[SPACE_PAGE_BYTES];
    if (count > sizeof zeros && fseeko(output_file(output), (off_t)count - 1, SEEK_CUR) == 0)
        count = 1;
    for (; count; count -= min_u64(count, sizeof zeros))
        output_write(output, zeros, min_u64(count, sizeof zeros));
}

static void allow_execution(Output *output)
{
    struct stat status;
    int file = fileno(output_file(output));
    if (fstat(file, &status) == 0 && S_ISREG(status.st_mode) &&
        fchmod(file, status.st_mode | (status.st_mode & 0444) >> 2))
        fail_errno(output_name(output), "cannot make the file executable");
}

void elf_write(const Isa *isa, const Image *image, uint64_t entry, const char *path)
{
    uint64_t *pages = image_addresses(image);
    Elf64_Phdr *segments = xcalloc(MOST_SEGMENTS, sizeof *segments);
    size_t count = plan_segments(image, pages, segments);
    Elf64_Ehdr header = {
        .e_ident = {ELFMAG0, ELFMAG1, ELFMAG2, ELFMAG3, ELFCLASS64, ELFDATA2LSB, EV_CURRENT,
                    ELFOSABI_LINUX},
        .e_type = ET_EXEC,
        .e_machine = (uint16_t)isa->abi->elf_machine,
        .e_version = EV_CURRENT,
        .e_entry = entry,
        .e_phoff = sizeof header,
        .e_flags = isa->export_target->elf_flags,
        .e_ehsize = sizeof header,
        .e_phentsize = sizeof *segments,
        .e_phnum = (uint16_t)count,
        .e_shentsize = sizeof(Elf64_Shdr),
    };
    Output *output = output_open(path, OUTPUT_BINARY);
    allow_execution(output);
    output_write(output, &header, sizeof header);
    output_write(output, segments, count * sizeof *segments);
    uint64_t written = sizeof header + count * sizeof *segments;
    const Elf64_Phdr *segment = segments;
    for (size_t i = 0; i < image->pages.count; i++) {
        segment += pages[i] >= segment->p_vaddr + segment->p_memsz;
        const ImagePage *page = stored_page(image, pages[i]);
        if (!page)
            continue;
        uint64_t offset = segment->p_offset + pages[i] - segment->p_vaddr;
        write_zeros(output, offset - written);
        output_write(output, page->loaded, SPACE_PAGE_BYTES);
        written = offset + SPACE_PAGE_BYTES;
    }
    write_zeros(output, segment->p_offset + segment->p_filesz - written);
    output_commit(output);
    free(segments);
    free(pages);
}
