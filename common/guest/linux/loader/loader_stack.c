#include "common/guest/linux/loader/loader_stack.h"

#include "common/guest/linux/memory/mappings.h"

#include <elf.h>

enum { RANDOM_BYTES = 16, STACK_ALIGNMENT = 16 };

static uint64_t push(Process *process, uint64_t *top, const void *bytes, size_t size)
{
    *top -= size;
    if (size > 0)
        effects_write(process->effects, *top, bytes, size);
    return *top;
}

/* Pushes the strings next to each other, and adds their addresses and a null to `table`. */
static void push_strings(Process *process, uint64_t *top, char *const *strings, Buffer *table)
{
    Buffer text = {0};
    for (char *const *string = strings; string && *string; string++)
        put_bytes(&text, *string, strlen(*string) + 1);
    uint64_t address = push(process, top, text.data, text.size);
    for (char *const *string = strings; string && *string; string++) {
        put_u64(table, address);
        address += strlen(*string) + 1;
    }
    put_u64(table, 0);
    buffer_free(&text);
}

static void put_auxiliary_vector(Buffer *vector, const LinuxAbi *abi, const LoadedProgram *program,
                                 uint64_t name, uint64_t random)
{
    const uint64_t entries[][2] = {
        {AT_HWCAP, abi->hwcap},
        {AT_PAGESZ, SPACE_PAGE_BYTES},
        {AT_CLKTCK, TICKS_PER_SECOND},
        {AT_PHDR, program->headers_address},
        {AT_PHENT, sizeof(Elf64_Phdr)},
        {AT_PHNUM, program->header_count},
        {AT_BASE, program->interpreter_base},
        {AT_FLAGS, 0},
        {AT_ENTRY, program->entry},
        {AT_UID, GUEST_USER},
        {AT_EUID, GUEST_USER},
        {AT_GID, GUEST_USER},
        {AT_EGID, GUEST_USER},
        {AT_SECURE, 0},
        {AT_RANDOM, random},
        {AT_EXECFN, name},
        {AT_NULL, 0},
    };
    if (abi->hwcap2) {
        put_u64(vector, AT_HWCAP2);
        put_u64(vector, abi->hwcap2);
    }
    put_bytes(vector, entries, sizeof entries);
}

uint64_t loader_build_stack(Process *process, const LoadedProgram *program)
{
    const Launch *launch = process->launch;
    uint64_t top = process->mappings.stack_end - sizeof(uint64_t), count = 0;
    while (launch->argv[count])
        count++;
    Buffer table = {0}, environment = {0};
    put_u64(&table, count);
    uint64_t name = push(process, &top, process->name, strlen(process->name) + 1);
    push_strings(process, &top, process->environment.items, &environment);
    push_strings(process, &top, launch->argv, &table);
    put_bytes(&table, environment.data, environment.size);

    uint8_t random[RANDOM_BYTES];
    process_random_bytes(process, random, sizeof random);
    Buffer *vector = &process->auxiliary_vector;
    put_auxiliary_vector(vector, process->abi, program, name,
                         push(process, &top, random, sizeof random));
    put_bytes(&table, vector->data, vector->size);

    top -= (top - table.size) % STACK_ALIGNMENT;
    push(process, &top, table.data, table.size);
    buffer_free(&table);
    buffer_free(&environment);
    return top;
}
