#include "tools/estimate/foreign.h"

#include "formats/foreign/results_table.h"

void foreign_sample(const Foreign *foreign, Study *study, bool have_study)
{
    if (!have_study)
        study->population.interval_length = foreign->interval_length;
}

void foreign_results(const Foreign *foreign, const Study *study, Input **inputs, size_t count,
                     const Names *wanted_columns, Results *results)
{
    (void)foreign, (void)study, (void)wanted_columns;
    for (size_t i = 0; i < count; i++)
        results_table_read(inputs[i], results);
}
