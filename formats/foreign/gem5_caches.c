#include "formats/foreign/gem5_caches.h"

#include <ctype.h>
#include <string.h>

#include "common/base/alloc.h"
#include "common/base/number.h"

enum { NO_INDEX = -1 };

/* How many whole parts two paths begin with alike. */
static size_t shared_parts(const char *a, const char *b)
{
    for (size_t parts = 0;; parts++) {
        size_t length = strcspn(a, ".");
        if (!length || length != strcspn(b, ".") || strncmp(a, b, length) != 0)
            return parts;
        a += length + (a[length] == '.');
        b += length + (b[length] == '.');
    }
}

/* The number that ends one of the path's parts after the first `skip`: 1 for cpu1.dcache, for
 * l1d-cache-1 and for l21. The 2 of l2 is a level. */
static long index_in(const char *path, size_t skip)
{
    for (size_t length; *path; path += length + (path[length] == '.'), skip -= skip > 0) {
        size_t first = length = strcspn(path, ".");
        while (first && isdigit((unsigned char)path[first - 1]))
            first--;
        first += first && path[first - 1] == 'l' &&
                 (first == 1 || !isalpha((unsigned char)path[first - 2]));
        if (!skip && first < length)
            return strtol(path + first, NULL, 10);
    }
    return NO_INDEX;
}

/* A cache serves the cores that are nearest to it in the tree. Where it stands beside them, as in
 * the standard library or after a switch of CPUs, its index says whose it is, unless it counts the
 * banks of a shared level. */
static double share_of(const char *cache, const Gem5Cores *cores)
{
    if (cores->names.count == 1)
        return 1;
    size_t nearest = 0;
    for (size_t i = 0; i < cores->names.count; i++)
        nearest = max_u64(nearest, shared_parts(cache, cores->names.items[i]));
    bool banked = strstr(cache, "bank") || strstr(cache, "slice") || strstr(cache, "l3") ||
                  strstr(cache, "llc");
    long index = banked ? NO_INDEX : index_in(cache, nearest);
    double own = 0, all = 0;
    for (size_t i = 0; i < cores->names.count; i++) {
        const char *core = cores->names.items[i];
        long core_index = index_in(core, nearest);
        if (shared_parts(cache, core) != nearest ||
            (index != NO_INDEX && core_index != NO_INDEX && core_index != index))
            continue;
        all += cores->instructions[i];
        own += i == cores->chosen ? cores->instructions[i] : 0;
    }
    return own > 0 ? own / all : 0;
}

/* A cache is named by its path, less the system or board at its head. */
void gem5_adopt_caches(Printout *printout, const Gem5Cores *cores)
{
    static const char *const endings[][2] = {{".overallaccesses::total", "accesses"},
                                             {".overall_accesses::total", "accesses"},
                                             {".overallmisses::total", "misses"},
                                             {".overall_misses::total", "misses"}};
    for (size_t i = 0, count = printout->count; i < count; i++) {
        for (size_t j = 0; j < COUNT_OF(endings); j++) {
            Statistic statistic = printout->items[i];
            char *cache = printout_stem(statistic.name, endings[j][0]);
            const char *dot = cache ? strchr(cache, '.') : NULL;
            double share = cache ? share_of(cache, cores) : 0;
            if (share > 0)
                printout_add_standard(printout, dot ? dot + 1 : cache, endings[j][1],
                                      statistic.value * share, statistic.line);
            free(cache);
        }
    }
}
