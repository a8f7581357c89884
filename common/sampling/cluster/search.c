#include "common/sampling/cluster/search.h"

#include <ctype.h>
#include <math.h>
#include <stdlib.h>

static void add_once(KList *list, uint32_t k)
{
    for (size_t i = 0; i < list->count; i++)
        if (list->values[i] == k)
            return;
    list->values[list->count++] = k;
}

static bool is_k(long value)
{
    return value >= 1 && value <= CLUSTER_MAX_K;
}

/* Returns what follows the item, or NULL. A range may fall, and its step's sign is ignored. */
static const char *parse_item(const char *text, KList *list)
{
    long parts[3];
    size_t count = 0;
    do {
        char *end;
        text += count > 0;
        if (!isdigit((unsigned char)text[*text == '-']))
            return NULL;
        parts[count++] = strtol(text, &end, 10);
        text = end;
    } while (count < 3 && *text == ':');
    long first = parts[0], last = parts[count - 1], step = count == 3 ? parts[1] : 1;
    if (!is_k(first) || !is_k(last) || step < -CLUSTER_MAX_K || !is_k(labs(step)))
        return NULL;
    for (long offset = 0; offset <= labs(last - first); offset += labs(step))
        add_once(list, (uint32_t)(first < last ? first + offset : first - offset));
    return text;
}

bool k_list_parse(const char *text, KList *list)
{
    list->count = 0;
    while ((text = parse_item(text, list)) && *text == ',')
        text++;
    return text && !*text;
}

void search_bisect(uint32_t max_k, double threshold, TryK try_k, void *context)
{
    uint32_t low = 1, high = max_k;
    double first = try_k(context, &low);
    if (high == 1)
        return;
    double last = try_k(context, &high), worst = fmin(first, last), best = fmax(first, last);
    while (high - low > 1) {
        uint32_t middle = (low + high) / 2, found = middle;
        double score = try_k(context, &found);
        worst = fmin(worst, score);
        best = fmax(best, score);
        double wanted = worst + threshold * (best - worst);
        if (score < wanted && first < wanted)
            low = middle;
        else
            high = middle;
    }
}

unsigned search_most_tries(uint32_t max_k)
{
    return max_k == 1 ? 1 : 2 + (unsigned)ceil(log2(max_k - 1));
}
