#include "common/base/caveats.h"

#include <pthread.h>
#include <stdlib.h>
#include <string.h>

static pthread_mutex_t lock = PTHREAD_MUTEX_INITIALIZER;
static Names caveats;

bool caveats_add(const char *text)
{
    pthread_mutex_lock(&lock);
    bool fresh = caveats.count < CAVEATS_MAX && names_find(&caveats, text) == NAME_ABSENT;
    if (fresh)
        names_add(&caveats, text);
    pthread_mutex_unlock(&lock);
    return fresh;
}

static int compare_texts(const void *a, const void *b)
{
    return strcmp(*(char *const *)a, *(char *const *)b);
}

Names caveats_list(void)
{
    Names list = {0};
    pthread_mutex_lock(&lock);
    for (size_t i = 0; i < caveats.count; i++)
        names_add(&list, caveats.items[i]);
    pthread_mutex_unlock(&lock);
    if (list.count)
        qsort(list.items, list.count, sizeof *list.items, compare_texts);
    return list;
}

void caveats_clear(void)
{
    pthread_mutex_lock(&lock);
    names_free(&caveats);
    pthread_mutex_unlock(&lock);
}
