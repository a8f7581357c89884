#include "common/source/inputs.h"

#include <string.h>
#include <xxhash.h>

#include "common/base/alloc.h"

void inputs_note(Inputs *inputs, const char *path, InputUse use)
{
    size_t length = strlen(path);
    length -= length > 1 && path[length - 1] == '/';
    uint64_t *known = map_insert(&inputs->uses, XXH3_64bits(path, length));
    if (!*known)
        names_take(&inputs->paths, xstrndup(path, length));
    if (*known <= INPUT_SOUGHT)
        *known = use;
}

/* Itself, or a folder above it. */
static bool was_made(const Inputs *inputs, const char *path)
{
    for (size_t length = 0; path[length];) {
        length += 1 + strcspn(path + length + 1, "/");
        const uint64_t *use = map_find(&inputs->uses, XXH3_64bits(path, length));
        if (use && *use == INPUT_MADE)
            return true;
    }
    return false;
}

static const char *relative_to(const char *folder, const char *path)
{
    size_t length = strlen(folder);
    if (strncmp(path, folder, length) != 0)
        return path;
    return !path[length] ? "." : path[length] == '/' ? path + length + 1 : path;
}

static int compare_paths(const void *left, const void *right)
{
    return strcmp(*(char *const *)left, *(char *const *)right);
}

Names inputs_list(const Inputs *inputs)
{
    Names list = {0};
    char *folder = realpath(".", NULL);
    for (size_t i = 0; i < inputs->paths.count; i++) {
        const char *path = inputs->paths.items[i];
        if (!was_made(inputs, path))
            names_add(&list, folder ? relative_to(folder, path) : path);
    }
    free(folder);
    if (list.count)
        qsort(list.items, list.count, sizeof *list.items, compare_paths);
    return list;
}

void inputs_free(Inputs *inputs)
{
    names_free(&inputs->paths);
    map_free(&inputs->uses);
}
