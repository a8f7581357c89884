/* stream-cat: shows, verifies, splits and joins streams. */
#include "common/base/alloc.h"
#include "common/base/options.h"
#include "common/base/output.h"
#include "tools/stream-cat/contents.h"
#include "tools/stream-cat/print.h"
#include "tools/stream-cat/shards.h"

typedef struct {
    bool verify, tsv, inputs, join;
    const char *split, *output;
    uint64_t shards;
} Request;

static void check_usage(const Request *request, size_t inputs)
{
    if (request->verify + request->tsv + request->inputs + request->join + !!request->split > 1)
        fail_usage("give only one of --verify, --tsv, --inputs, --split and --join");
    if (request->shards && !request->split)
        fail_usage("--shards goes with --split");
    if (request->output && (request->verify || request->split))
        fail_usage("--verify and --split write nothing to -o");
    if (inputs > 1 && (request->tsv || request->split))
        fail_usage("--tsv and --split take one stream; use --join first");
}

static void print_inputs(FILE *out, const Contents *contents)
{
    if (contents->kind != STREAM_PROFILE)
        fail(contents->name,
             "only a profile lists a run's inputs; give the one that bbv-profile wrote");
    for (size_t i = 0; i < contents->study.inputs.count; i++)
        fprintf(out, "%s\n", contents->study.inputs.items[i]);
}

static void print_each(const Request *request, const Names *paths)
{
    Output *output = request->verify ? NULL : output_open(request->output, OUTPUT_TEXT);
    for (size_t i = 0; i < paths->count; i++) {
        Contents contents = contents_read(input_open(paths->items[i]), request->verify);
        if (request->tsv) {
            print_table(output_file(output), &contents);
        } else if (request->inputs) {
            print_inputs(output_file(output), &contents);
        } else if (output) {
            fputs(i ? "\n" : "", output_file(output));
            print_summary(output_file(output), &contents);
        }
        contents_free(&contents);
    }
    if (output)
        output_commit(output);
}

int main(int argc, char **argv)
{
    Request request = {0};
    const Option options[] = {
        {"verify", 0, NULL, "check each stream, and print nothing", .flag = &request.verify},
        {"tsv", 0, NULL, "print a table: a row per interval, k, point or result",
         .flag = &request.tsv},
        {"inputs", 0, NULL, "list the files on which a profile's run depended",
         .flag = &request.inputs},
        {"split", 0, "DIR", "write shards to DIR: one per checkpoint, or per machine of results",
         .text = &request.split},
        {"shards", 0, "N", "spread the checkpoints over at most N shards", .count = &request.shards,
         .min = 1},
        {"join", 0, NULL, "join shards, or the results of several machines", .flag = &request.join},
        option_output(&request.output),
        {0},
    };
    const Command command = {"stream-cat", "[OPTION]... [STREAM]...",
                             "Shows, verifies, splits and joins phasekit streams.", options};
    Operands operands = options_parse(&command, argc, argv);
    Names paths = {0};
    for (size_t i = 0; i < operands.file_count; i++)
        names_add(&paths, operands.files[i]);
    for (size_t i = 0; i < operands.program_count; i++)
        names_add(&paths, operands.program[i]);
    if (paths.count == 0)
        names_add(&paths, "-");
    check_usage(&request, paths.count);

    if (request.join)
        shards_join(&paths, request.output);
    else if (request.split)
        shards_split(paths.items[0], request.split, request.shards);
    else
        print_each(&request, &paths);
    names_free(&paths);
    return EXIT_SUCCESS;
}
