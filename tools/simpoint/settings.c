#include "tools/simpoint/settings.h"

#include <errno.h>
#include <string.h>

#include "common/base/alloc.h"
#include "common/base/number.h"
#include "common/base/options.h"
#include "common/sampling/cluster/projection.h"

enum { MAX_STARTS = 100000, MAX_ITERATIONS = 1000000, START_FURTHEST_FIRST = 1 };
/* SimPoint's own. */
enum { START_SEED = 493575226, PROJECTION_SEED = 2042712918, SAMPLE_SEED = 385089224 };

/* The options that need a second look, as they were typed. */
typedef struct {
    const char *k, *iterations, *dimensions, *sample_size;
    const char *kmeans_seed, *projection_seed, *sample_seed;
    uint64_t max_k, starts, jobs;
    int seeding, fixed_length;
    bool gzipped;
} Typed;

enum { NOT_GIVEN = -1, FIXED_ON, FIXED_OFF };

static const Option *find_option(const Option *options, const char *name)
{
    for (; options->name; options++)
        if (strcmp(options->name, name) == 0)
            return options;
    return NULL;
}

/* SimPoint's long options have one dash. The table parser wants two, and gets them in `spelt`,
 * which the parsed values do not point into. */
static void parse_one_dash(const Command *command, int argc, char **argv)
{
    Names spelt = {0};
    char **words = xmemdup(argv, (size_t)argc + 1, sizeof *argv);
    for (int i = 1; i < argc; i++) {
        const char *word = argv[i];
        if (word[0] != '-' || word[1] == '-' || !word[1])
            continue;
        const Option *option = find_option(command->options, word + 1);
        if (option || (strlen(word) > 2 && word[1] != 'j' && !strchr(word, '='))) {
            char *longer = xasprintf("-%s", word);
            size_t index = names_add(&spelt, longer);
            words[i] = spelt.items[index];
            free(longer);
        }
        i += option && !option->flag;
    }
    Operands operands = options_parse(command, argc, words);
    if (operands.file_count || operands.program)
        fail_usage("files are named by options; a profile follows -loadFVFile");
    free(words);
    names_free(&spelt);
}

static void read_command_line(Settings *settings, Typed *typed, int argc, char **argv)
{
    static const char *const seedings[] = {"samp", "ff", NULL}, *const on_off[] = {"on", "off",
                                                                                   NULL};
    LoadPaths *load = &settings->load;
    SavePaths *save = &settings->save;
    const Option options[] = {
        {"loadFVFile", 0, "FILE", "the profile, as .bb text", .text = &load->profile},
        {"inputVectorsGzipped", 0, NULL, "accepted; compression is told by content",
         .flag = &typed->gzipped},
        {"k", 0, "LIST", "search (the default), or values such as 5,8:12,20:10:100",
         .text = &typed->k},
        {"maxK", 0, "K", "the largest k of a search", .count = &typed->max_k, .min = 1,
         .max = CLUSTER_MAX_K},
        {"iters", 0, "N", "most iterations from a start, or off (100)", .text = &typed->iterations},
        {"dim", 0, "D", "dimensions to project to, or noProject (15)", .text = &typed->dimensions},
        {"numInitSeeds", 0, "N", "starts for each k (5)", .count = &typed->starts, .min = 1,
         .max = MAX_STARTS},
        {"initkm", 0, "HOW", "start from samples or furthest first (samp)",
         .choice = &typed->seeding, .choices = seedings},
        {"bicThreshold", 0, "T", "share of the range of scores to reach (0.9)",
         .real = &settings->threshold},
        {"coveragePct", 0, "P", "also save the largest clusters that reach this share (1)",
         .real = &settings->coverage},
        {"sampleSize", 0, "N", "find the centres from N vectors (all)",
         .text = &typed->sample_size},
        {"fixedLength", 0, "ON", "on: equal weights; off: by instructions (on)",
         .choice = &typed->fixed_length, .choices = on_off},
        {"seedkm", 0, "S", "seed of the starts", .text = &typed->kmeans_seed},
        {"seedproj", 0, "S", "seed of the projection", .text = &typed->projection_seed},
        {"seedsample", 0, "S", "seed of the sample", .text = &typed->sample_seed},
        {"numFVs", 0, "N", "check the number of intervals", .count = &settings->stated_vectors,
         .min = 1},
        {"FVDim", 0, "N", "check the largest block id", .count = &settings->stated_dimensions,
         .min = 1},
        {"verbose", 0, "LEVEL", "above 0, list the clusters", .count = &settings->verbosity},
        {"saveAll", 0, NULL, "save every run, as FILE.run_R_k_K", .flag = &settings->save_all},
        {"saveSimpoints", 0, "FILE", "each cluster's interval", .text = &save->points},
        {"saveSimpointWeights", 0, "FILE", "each cluster's weight", .text = &save->weights},
        {"saveLabels", 0, "FILE", "each interval's cluster and distance", .text = &save->labels},
        {"saveVectorWeights", 0, "FILE", "each interval's weight", .text = &save->vector_weights},
        {"loadVectorWeights", 0, "FILE", "take the weights from here",
         .text = &load->vector_weights},
        {"saveInitCtrs", 0, "FILE", "the centres at the start", .text = &save->first_centres},
        {"saveFinalCtrs", 0, "FILE", "the centres at the end", .text = &save->final_centres},
        {"loadInitCtrs", 0, "FILE", "start from these centres", .text = &load->centres},
        {"loadInitLabels", 0, "FILE", "start from these labels", .text = &load->labels},
        {"saveVectorsTxtFmt", 0, "FILE", "the projected vectors, as text",
         .text = &save->vectors[MATRIX_TEXT]},
        {"saveVectorsBinFmt", 0, "FILE", "the same, in binary",
         .text = &save->vectors[MATRIX_BINARY]},
        {"loadVectorsTxtFmt", 0, "FILE", "cluster these vectors, not a profile",
         .text = &load->vectors[MATRIX_TEXT]},
        {"loadVectorsBinFmt", 0, "FILE", "the same, in binary",
         .text = &load->vectors[MATRIX_BINARY]},
        {"saveProjMatrixTxtFmt", 0, "FILE", "the projection matrix, as text",
         .text = &save->projection[MATRIX_TEXT]},
        {"saveProjMatrixBinFmt", 0, "FILE", "the same, in binary",
         .text = &save->projection[MATRIX_BINARY]},
        {"loadProjMatrixTxtFmt", 0, "FILE", "project with this matrix",
         .text = &load->projection[MATRIX_TEXT]},
        {"loadProjMatrixBinFmt", 0, "FILE", "the same, in binary",
         .text = &load->projection[MATRIX_BINARY]},
        option_jobs(&typed->jobs),
        {0},
    };
    const Command command = {"simpoint", "-loadFVFile FILE -maxK K [OPTION]...",
                             "Stands in for SimPoint 3.2. Options take one dash or two.", options};
    parse_one_dash(&command, argc, argv);
}

static void forbid(bool both, const char *first, const char *second)
{
    if (both)
        fail_usage("%s cannot be combined with %s", first, second);
}

static void check_sources(const Settings *settings, const Typed *typed)
{
    const LoadPaths *load = &settings->load;
    const SavePaths *save = &settings->save;
    bool loads_matrix = load->projection[MATRIX_TEXT] || load->projection[MATRIX_BINARY];
    bool saves_matrix = save->projection[MATRIX_TEXT] || save->projection[MATRIX_BINARY];
    bool projects = loads_matrix || saves_matrix || typed->projection_seed;
    if (!!load->profile + !!load->vectors[MATRIX_TEXT] + !!load->vectors[MATRIX_BINARY] != 1)
        fail_usage("give exactly one of -loadFVFile, -loadVectorsTxtFmt and -loadVectorsBinFmt");
    forbid(!load->profile && (projects || typed->dimensions || settings->stated_vectors ||
                              settings->stated_dimensions),
           "vectors that are already projected", "-dim, -seedproj, -numFVs, -FVDim or a matrix");
    forbid(!settings->dimensions && projects, "-dim noProject", "-seedproj or a projection matrix");
    forbid(loads_matrix && typed->projection_seed, "a loaded matrix", "-seedproj");
    forbid(load->projection[MATRIX_TEXT] && load->projection[MATRIX_BINARY],
           "-loadProjMatrixTxtFmt", "-loadProjMatrixBinFmt");
    if (!load->profile && typed->fixed_length == NOT_GIVEN && !load->vector_weights)
        fail_usage("say whether the vectors' own weights count: -fixedLength off, or on");
}

static void check_choice_of_k(const Settings *settings, const Typed *typed)
{
    const LoadPaths *load = &settings->load;
    bool given_start = load->centres || load->labels;
    forbid(load->centres && load->labels, "-loadInitCtrs", "-loadInitLabels");
    forbid(given_start && (typed->k || typed->max_k || typed->starts || typed->kmeans_seed ||
                           typed->seeding != NOT_GIVEN),
           "a start from a file", "-k, -maxK, -numInitSeeds, -seedkm or -initkm");
    forbid(settings->list.count && typed->max_k, "a list of k", "-maxK");
    if (!given_start && !settings->list.count && !typed->max_k)
        fail_usage("a search needs -maxK; or list values with -k");
}

/* A count up to `max`, or the word that stands for `special`. */
static uint64_t count_or_word(const char *option, const char *text, uint64_t max, const char *word,
                              uint64_t special)
{
    uint64_t value;
    if (strcmp(text, word) == 0)
        return special;
    if (!parse_count(text, &value) || value < 1 || value > max)
        fail_usage("%s takes %s or a number from 1 to %llu, not '%s'", option, word,
                   (unsigned long long)max, text);
    return value;
}

static int64_t seed_from(const char *option, const char *text, int64_t otherwise)
{
    if (!text)
        return otherwise;
    char *end;
    errno = 0;
    long long seed = strtoll(text, &end, 10);
    if (end == text || *end || errno)
        fail_usage("%s takes a whole number, not '%s'", option, text);
    return seed;
}

static void convert(Settings *settings, const Typed *typed)
{
    if (typed->k && strcmp(typed->k, "search") != 0 && !k_list_parse(typed->k, &settings->list))
        fail_usage("-k takes search, or values from 1 to %d as in 5,8:12,20:10:100, not '%s'",
                   CLUSTER_MAX_K, typed->k);
    settings->max_k = (uint32_t)typed->max_k;
    settings->starts = typed->starts ? (unsigned)typed->starts : KMEANS_DEFAULT_STARTS;
    settings->threads = (unsigned)typed->jobs;
    settings->furthest_first = typed->seeding == START_FURTHEST_FIRST;
    if (typed->iterations)
        settings->iterations = (unsigned)count_or_word("-iters", typed->iterations, MAX_ITERATIONS,
                                                       "off", MAX_ITERATIONS);
    if (typed->dimensions)
        settings->dimensions =
            count_or_word("-dim", typed->dimensions, CLUSTER_MAX_DIMENSIONS, "noProject", 0);
    if (typed->sample_size && strcmp(typed->sample_size, "0") != 0)
        settings->sample_size =
            count_or_word("-sampleSize", typed->sample_size, UINT32_MAX, "-1", 0);
    settings->start_seed = seed_from("-seedkm", typed->kmeans_seed, START_SEED);
    settings->projection_seed = seed_from("-seedproj", typed->projection_seed, PROJECTION_SEED);
    settings->sample_seed = seed_from("-seedsample", typed->sample_seed, SAMPLE_SEED);
    settings->equal_weights = typed->fixed_length != FIXED_OFF && !settings->load.vector_weights;
}

void settings_parse(Settings *settings, int argc, char **argv)
{
    *settings = (Settings){.dimensions = PROJECTION_DEFAULT_DIMENSIONS,
                           .iterations = KMEANS_DEFAULT_ITERATIONS,
                           .threshold = SEARCH_DEFAULT_THRESHOLD,
                           .coverage = 1};
    Typed typed = {.seeding = NOT_GIVEN, .fixed_length = NOT_GIVEN};
    read_command_line(settings, &typed, argc, argv);
    convert(settings, &typed);
    if (settings->threshold < 0 || settings->threshold > 1)
        fail_usage("-bicThreshold takes a number from 0 to 1");
    if (settings->coverage <= 0 || settings->coverage > 1)
        fail_usage("-coveragePct takes a share above 0 and up to 1, such as 0.9");
    check_sources(settings, &typed);
    check_choice_of_k(settings, &typed);
}
