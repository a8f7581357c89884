#include "common/base/progress.h"

#include <stdatomic.h>
#include <stdbool.h>
#include <stdio.h>
#include <time.h>
#include <unistd.h>

#include "common/base/diag.h"
#include "common/base/number.h"

enum { FIRST_SHOWN_MS = 1000, REFRESH_MS = 250 };

static struct {
    bool enabled;
    const char *unit;
    uint64_t total, started_ms;
    _Atomic uint64_t done, due_ms;
} stage;

static uint64_t now_ms(void)
{
    struct timespec now;
    clock_gettime(CLOCK_MONOTONIC_COARSE, &now);
    return (uint64_t)now.tv_sec * 1000 + (uint64_t)now.tv_nsec / 1000000;
}

void progress_begin(const char *unit, uint64_t total)
{
    stage.enabled = isatty(STDERR_FILENO);
    stage.unit = unit;
    stage.total = total;
    stage.started_ms = now_ms();
    stage.done = 0;
    stage.due_ms = stage.started_ms + FIRST_SHOWN_MS;
}

static void show(uint64_t done, double seconds)
{
    double rate = (double)done / seconds;
    char outlook[64] = "";
    if (done && stage.total >= done) {
        unsigned long left = (unsigned long)((double)(stage.total - done) / rate + 0.5);
        snprintf(outlook, sizeof outlook, ", %.0f%%, %lu:%02lu left",
                 100.0 * (double)done / (double)stage.total, left / 60, left % 60);
    }
    fprintf(stderr, "\r\033[K%s: %s %s, %s/s%s", diag_tool(), short_count((double)done).text,
            stage.unit, short_count(rate).text, outlook);
}

void progress_advance(uint64_t amount)
{
    if (!stage.enabled)
        return;
    uint64_t done = atomic_fetch_add(&stage.done, amount) + amount;
    uint64_t now = now_ms(), due = atomic_load(&stage.due_ms);
    if (now >= due && atomic_compare_exchange_strong(&stage.due_ms, &due, now + REFRESH_MS))
        show(done, (double)(now - stage.started_ms) / 1000);
}

void progress_end(void)
{
    if (stage.enabled && stage.due_ms > stage.started_ms + FIRST_SHOWN_MS)
        fputs("\r\033[K", stderr);
    stage.enabled = false;
}
