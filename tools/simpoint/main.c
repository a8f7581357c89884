/* simpoint: SimPoint 3.2's command line and files, over phasekit's clustering. */
#include "common/base/output.h"
#include "tools/simpoint/save.h"
#include "tools/simpoint/vectors.h"

int main(int argc, char **argv)
{
    Settings settings;
    settings_parse(&settings, argc, argv);
    Matrix projection = {0};
    Dataset whole = dataset_new(vectors_load(&settings, &projection));

    Output *log = output_open(NULL, OUTPUT_TEXT);
    fprintf(output_file(log), "  Loaded the vectors (size: %zux%zu)\n", whole.vectors.rows,
            whole.vectors.columns);
    Runs runs = runs_make(&settings, &whole, output_file(log));
    output_commit(log);

    save_inputs(&settings.save, &whole.vectors, &projection);
    for (size_t i = 0; i < runs.count; i++)
        if (settings.save_all || i == runs.best)
            save_run(&settings, &whole, &runs.items[i], i + 1);

    runs_free(&runs);
    matrix_free(&projection);
    dataset_free(&whole);
    return 0;
}
