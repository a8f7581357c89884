/* Anonymous and file mappings, and code that the program writes itself. */
#include "show.h"

#include <stdint.h>
#include <sys/mman.h>

enum { PAGE = 4096, RW = PROT_READ | PROT_WRITE, PRIVATE = MAP_PRIVATE | MAP_ANONYMOUS };

static void anonymous(void)
{
    char *area = mmap(NULL, 8 * PAGE, RW, PRIVATE, -1, 0);
    memset(area, 7, 8 * PAGE);
    SHOW(munmap(area + 2 * PAGE, PAGE));
    SHOW(munmap(area + 1, PAGE));
    SHOW(mprotect(area, 4 * PAGE, RW));
    SHOW(madvise(area, PAGE, MADV_DONTNEED));
    SHOW(area[0] * 10 + area[PAGE]);
    SHOW(mremap(area, 2 * PAGE, 3 * PAGE, 0) == area);
    SHOW(area[2 * PAGE]);
    TRY(mremap(area, PAGE, 2 * PAGE, 0));
    char *moved = mremap(area, 2 * PAGE, 1000 * PAGE, MREMAP_MAYMOVE);
    SHOW(moved[PAGE] * 10 + moved[999 * PAGE]);
    SHOW(mremap(moved, 1000 * PAGE, 2 * PAGE, 0) == moved);
    SHOW(mremap(moved, 2 * PAGE, 2 * PAGE, MREMAP_MAYMOVE | MREMAP_FIXED, area) == area);
    SHOW(area[PAGE]);
    SHOW(mmap(area + PAGE, PAGE, RW, PRIVATE | MAP_FIXED, -1, 0) == area + PAGE);
    SHOW(area[PAGE]);
    TRY(mmap(NULL, 0, RW, PRIVATE, -1, 0));
    TRY(mmap(NULL, 1UL << 60, RW, PRIVATE, -1, 0));
    TRY(mmap(NULL, 1UL << 32, PROT_NONE, PRIVATE | MAP_NORESERVE, -1, 0));

    char *heap = sbrk(10 * PAGE);
    heap[5 * PAGE] = 1;
    sbrk(-10 * PAGE);
    SHOW(sbrk(10 * PAGE) == heap);
    SHOW(heap[5 * PAGE]);
}

static void files(void)
{
    char byte, last;
    int fd = open("mapped", O_RDWR | O_CREAT, 0600);
    pwrite(fd, "second page", 11, PAGE);
    char *private = mmap(NULL, PAGE, RW, MAP_PRIVATE, fd, PAGE);
    puts(private);
    private[0] = 'S';
    SHOW(madvise(private, PAGE, MADV_DONTNEED));
    puts(private);

    char *shared = mmap(NULL, 2 * PAGE, RW, MAP_SHARED, fd, 0);
    shared[1] = 'a';
    SHOW(pread(fd, &byte, 1, 1) == 1 ? byte : -1);
    pwrite(fd, "b", 1, 2);
    SHOW(shared[2]);
    SHOW(ftruncate(fd, 3 * PAGE));
    shared = mremap(shared, 2 * PAGE, 3 * PAGE, MREMAP_MAYMOVE);
    shared[3 * PAGE - 1] = 'c';
    SHOW(munmap(shared + PAGE, 2 * PAGE));
    SHOW(pread(fd, &last, 1, 3 * PAGE - 1) == 1 ? last : -1);
    close(fd);
    shared[0] = 'z'; /* reaches the file at exit */

    fd = open("mapped", O_RDONLY);
    TRY(mmap(NULL, PAGE, RW, MAP_SHARED, fd, 0));
    TRY(mmap(NULL, PAGE, RW, MAP_PRIVATE, fd, 1));
    TRY(mmap(NULL, PAGE, RW, MAP_PRIVATE, 99, 0));
}

static void generated_code(void)
{
    const uint32_t li_a0 = 0x00000513, ret = 0x00008067;
    uint32_t *code = mmap(NULL, PAGE, RW, PRIVATE, -1, 0);
    long sum = 0;
    for (uint32_t i = 0; i < 200; i++) {
        mprotect(code, PAGE, i < 100 ? RW : RW | PROT_EXEC);
        code[0] = li_a0 | i << 20;
        code[1] = ret;
        if (i < 100)
            mprotect(code, PAGE, PROT_READ | PROT_EXEC);
        __builtin___clear_cache((char *)code, (char *)(code + 2));
        for (int call = 0; call < 100; call++)
            sum += ((long (*)(void))code)();
    }
    SHOW(sum);
}

int main(void)
{
    anonymous();
    files();
    generated_code();
    return 0;
}
