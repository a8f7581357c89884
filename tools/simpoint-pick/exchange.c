#include "tools/simpoint-pick/exchange.h"

#include "common/base/diag.h"

bool exchange_imports(const Exchange *exchange)
{
    (void)exchange;
    return false;
}

void exchange_import(const Exchange *exchange, Study *study)
{
    (void)exchange, (void)study;
}

bool exchange_exports(const Exchange *exchange)
{
    return exchange->simpoints || exchange->weights;
}

void exchange_export(const Exchange *exchange, const Study *study)
{
    (void)study;
    if (exchange_exports(exchange))
        fail(NULL, "points files cannot be written yet");
}
