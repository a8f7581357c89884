#include "formats/kinds/results.h"

#include <math.h>

#include "common/base/alloc.h"
#include "common/base/number.h"

enum { ROWS_PER_FRAME = 1024 };

void results_write_head(StreamWriter *writer, const Study *study, const Results *results)
{
    study_write_run(writer, study);
    for (size_t i = 0; i < results->machine_count; i++) {
        const MachineResults *machine = &results->machines[i];
        Buffer out = {0};
        put_string(&out, machine->name);
        put_names(&out, &machine->settings);
        put_names(&out, &machine->columns);
        stream_write_buffer(writer, FRAME_MACHINE, &out);
    }
}

void results_write_rows(StreamWriter *writer, const Results *results)
{
    for (size_t i = 0; i < results->machine_count; i++) {
        const MachineResults *machine = &results->machines[i];
        for (size_t row = 0; row < machine->row_count;) {
            size_t end = min_u64(row + ROWS_PER_FRAME, machine->row_count);
            Buffer out = {0};
            put_varint(&out, i);
            for (; row < end; row++) {
                put_varint(&out, machine->intervals[row]);
                for (size_t column = 0; column < machine->columns.count; column++)
                    put_f64(&out, results_value(machine, row, column));
            }
            stream_write_buffer(writer, FRAME_ROWS, &out);
        }
    }
}

void results_write_end(StreamWriter *writer, const Study *study)
{
    study_write_population(writer, study);
    study_write_sample(writer, study);
    stream_finish(writer);
}

void results_write(StreamWriter *writer, const Study *study, const Results *results)
{
    results_write_head(writer, study, results);
    results_write_rows(writer, results);
    results_write_end(writer, study);
}

static void get_machine(Cursor *in, Results *results)
{
    char *name = get_string(in);
    cursor_require(in, !results_find_machine(results, name), "two machines have one name");
    MachineResults *machine = results_add_machine(results, name);
    free(name);
    get_names(in, &machine->settings, RESULTS_MAX_COLUMNS);
    get_names(in, &machine->columns, RESULTS_MAX_COLUMNS);
    cursor_require(in,
                   names_find(&machine->columns, "instructions") != NAME_ABSENT &&
                       names_find(&machine->columns, "cycles") != NAME_ABSENT,
                   "a machine has no instructions or cycles");
}

static void get_rows(Cursor *in, Results *results)
{
    MachineResults *machine =
        &results->machines[get_bounded(in, results->machine_count - 1, "a machine's number")];
    while (cursor_left(in)) {
        double *values = results_add_row(machine, get_varint(in));
        for (size_t column = 0; column < machine->columns.count; column++) {
            values[column] = get_f64(in);
            cursor_require(in, isfinite(values[column]), "a count is not finite");
        }
        results_shelve(machine);
    }
}

void results_read(StreamReader *reader, Study *study, Results *results)
{
    stream_require(reader, KIND_BIT(STREAM_RESULTS));
    study_read_run(reader, study);
    for (const Frame *frame; (frame = study_next(reader, study));) {
        Cursor in = stream_payload(reader);
        if (frame->type == FRAME_MACHINE)
            get_machine(&in, results);
        else if (frame->type == FRAME_ROWS && results->machine_count)
            get_rows(&in, results);
        else
            stream_misplaced(reader);
    }
    if (results->machine_count == 0)
        stream_misplaced(reader);
    for (size_t i = 0; i < results->machine_count; i++)
        results_sort_rows(&results->machines[i]);
}
