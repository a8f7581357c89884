#include "common/guest/engine/jit/host.h"

static _Thread_local const CodeCache *running;

void host_set_running(const CodeCache *cache)
{
    running = cache;
}

#ifdef __x86_64__

#include <cpuid.h>
#include <pthread.h>
#include <signal.h>

static HostLevel level;
static struct sigaction earlier_actions[2]; /* of SIGSEGV and SIGFPE */

static void detect_level(void)
{
    unsigned eax, ebx, ecx, edx;
    bool modern = __get_cpuid(0x80000001, &eax, &ebx, &ecx, &edx) && ecx & bit_LZCNT &&
                  __get_cpuid(1, &eax, &ebx, &ecx, &edx) && ecx & bit_F16C &&
                  __builtin_cpu_supports("avx2") && __builtin_cpu_supports("fma") &&
                  __builtin_cpu_supports("bmi") && __builtin_cpu_supports("bmi2") &&
                  __builtin_cpu_supports("popcnt");
    level = modern ? HOST_MODERN : HOST_BASELINE;
}

HostLevel host_level(void)
{
    static pthread_once_t once = PTHREAD_ONCE_INIT;
    pthread_once(&once, detect_level);
    return level;
}

static void on_fault(int signal, siginfo_t *info, void *interrupted)
{
    greg_t *rip = &((ucontext_t *)interrupted)->uc_mcontext.gregs[REG_RIP];
    bool sent = info->si_code <= 0; /* by kill(), and so not to be repeated by returning */
    const uint8_t *recovery =
        running && !sent ? code_cache_find_recovery(running, (uintptr_t)*rip) : NULL;
    if (recovery) {
        *rip = (greg_t)recovery;
        return;
    }
    sigaction(signal, &earlier_actions[signal == SIGFPE], NULL);
    if (sent)
        raise(signal);
}

static void install_handler(void)
{
    struct sigaction action = {.sa_sigaction = on_fault, .sa_flags = SA_SIGINFO};
    sigaction(SIGSEGV, &action, &earlier_actions[0]);
    sigaction(SIGFPE, &action, &earlier_actions[1]);
}

void host_catch_faults(void)
{
    static pthread_once_t once = PTHREAD_ONCE_INIT;
    pthread_once(&once, install_handler);
}

#else

HostLevel host_level(void)
{
    return HOST_FOREIGN;
}

void host_catch_faults(void)
{
}

#endif
