/* Handlers, masks, faults that are repaired or left by longjmp, and timers. */
#include "show.h"

#include <fenv.h>
#include <setjmp.h>
#include <signal.h>
#include <sys/mman.h>
#include <sys/time.h>
#include <time.h>

static volatile sig_atomic_t count, last_code, last_value, on_own_stack;
static char own_stack[65536], *guarded;
static sigjmp_buf escape;
static int ends[2];

static void note(int signal, siginfo_t *info, void *context)
{
    char local;
    (void)signal, (void)context;
    on_own_stack = (unsigned long)(&local - own_stack) < sizeof own_stack;
    last_code = info->si_code;
    last_value = info->si_value.sival_int;
    fesetround(FE_UPWARD); /* returning undoes this */
    count++;
}

static void catch (int signal, void (*handler)(int, siginfo_t *, void *), int flags)
{
    sigaction(signal, &(struct sigaction){.sa_sigaction = handler, .sa_flags = SA_SIGINFO | flags},
              NULL);
    count = 0;
}

static void masks(void)
{
    sigset_t set, none, pending;
    sigemptyset(&none);
    set = none;
    sigaddset(&set, SIGUSR1);
    sigaddset(&set, SIGRTMIN);
    sigaltstack(&(stack_t){.ss_sp = own_stack, .ss_size = sizeof own_stack}, NULL);
    catch (SIGUSR1, note, SA_ONSTACK);
    catch (SIGRTMIN, note, 0);
    SHOW(raise(SIGUSR1) + count * 10 + on_own_stack);
    SHOW(fegetround() == FE_TONEAREST);
    SHOW(sigaction(SIGKILL, &(struct sigaction){.sa_handler = SIG_IGN}, NULL));
    SHOW(raise(SIGWINCH));

    sigprocmask(SIG_BLOCK, &set, NULL);
    for (int i = 0; i < 3; i++) {
        kill(getpid(), SIGUSR1);
        sigqueue(getpid(), SIGRTMIN, (union sigval){i + 40});
    }
    SHOW(sigpending(&pending) + sigismember(&pending, SIGUSR1));
    sigprocmask(SIG_UNBLOCK, &set, NULL);
    SHOW(count);

    sigprocmask(SIG_BLOCK, &set, NULL);
    raise(SIGUSR1);
    SHOW(sigsuspend(&none));
    SHOW(sigprocmask(SIG_BLOCK, NULL, &pending) + sigismember(&pending, SIGUSR1));
    raise(SIGUSR1);
    SHOW(sigtimedwait(&set, NULL, &(struct timespec){1, 0}));
    SHOW(sigtimedwait(&set, NULL, &(struct timespec){0, 1000}));
    sigprocmask(SIG_UNBLOCK, &set, NULL);
}

static void repair(int signal, siginfo_t *info, void *context)
{
    (void)signal, (void)context;
    last_code = info->si_code;
    last_value = (int)((char *)info->si_addr - guarded);
    mprotect(guarded, 4096, PROT_READ | PROT_WRITE);
}

static void skip_instruction(int signal, siginfo_t *info, void *context)
{
    (void)signal, (void)info;
    ((ucontext_t *)context)->uc_mcontext.__gregs[REG_PC] += 4;
    count++;
}

static void leave(int signal, siginfo_t *info, void *context)
{
    (void)signal, (void)context;
    siglongjmp(escape, info->si_code);
}

static void faults(void)
{
    guarded = mmap(NULL, 4096, PROT_READ, MAP_PRIVATE | MAP_ANONYMOUS, -1, 0);
    catch (SIGSEGV, repair, 0);
    *(volatile char *)(guarded + 9) = 5;
    printf("repaired %d %d %d\n", guarded[9], last_code, last_value);
    munmap(guarded, 4096);
    catch (SIGSEGV, leave, 0);
    for (volatile int i = 0; i < 2; i++) {
        int code = sigsetjmp(escape, 1);
        printf("read %d\n", code ? -code : *(volatile char *)guarded);
    }
    catch (SIGILL, skip_instruction, 0);
    __asm__ volatile(".word 0xc0001073"); /* unimp */
    SHOW(count);
}

static void feed_pipe(int signal, siginfo_t *info, void *context)
{
    (void)signal, (void)info, (void)context;
    count += write(ends[1], "x", 1) == 1;
}

static void set_timer(int which, long first, long then)
{
    setitimer(which, &(struct itimerval){{0, then}, {0, first}}, NULL);
}

static void timers(void)
{
    char byte;
    struct timespec left;
    SHOW(pipe(ends));
    catch (SIGALRM, note, 0);
    set_timer(ITIMER_REAL, 1000, 1000);
    while (count < 2)
        continue;
    SHOW(read(ends[0], &byte, 1));
    SHOW(nanosleep(&(struct timespec){100, 0}, &left));
    SHOW(left.tv_sec > 50);
    set_timer(ITIMER_REAL, 0, 0);
    catch (SIGALRM, feed_pipe, SA_RESTART);
    set_timer(ITIMER_REAL, 2000, 0);
    SHOW(read(ends[0], &byte, 1));

    catch (SIGPROF, note, 0);
    set_timer(ITIMER_PROF, 500, 0);
    while (count < 1)
        continue;

    timer_t timer;
    struct sigevent event = {.sigev_notify = SIGEV_SIGNAL, .sigev_signo = SIGUSR2};
    event.sigev_value.sival_int = 77;
    catch (SIGUSR2, note, 0);
    SHOW(timer_create(CLOCK_MONOTONIC, &event, &timer));
    SHOW(timer_settime(timer, 0, &(struct itimerspec){.it_value.tv_nsec = 1000000}, NULL));
    while (count < 1)
        usleep(300);
    printf("timer %d %d\n", last_code, last_value);
    SHOW(timer_delete(timer));

    catch (SIGPIPE, note, 0);
    close(ends[0]);
    SHOW(write(ends[1], "x", 1));
    SHOW(count);
}

int main(void)
{
    masks();
    faults();
    timers();
    return 0;
}
