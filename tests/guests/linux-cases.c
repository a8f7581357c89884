/* One behaviour for each argument: ways to fail, and what a guest sees of its surroundings. */
#include "show.h"

#include <phasekit_roi.h>
#include <pthread.h>
#include <signal.h>
#include <sys/mman.h>
#include <sys/random.h>
#include <sys/socket.h>
#include <sys/stat.h>
#include <sys/syscall.h>
#include <sys/time.h>
#include <time.h>

#define SCRATCH 0x4000

__attribute__((noinline)) static void store_wildly(void)
{
    __asm__ volatile("li t0, -4096\n.globl wild_store\nwild_store: sd zero, 0(t0)" ::: "t0");
}

static void jump_wildly(void)
{
    __asm__ volatile("li t0, 0x123456780\njr t0" ::: "t0");
}

static void use_vectors(void)
{
    __asm__ volatile(".globl vector\nvector: .word 0x0d0572d7"); /* vsetvli */
}

static void overflow_signal_stack(void)
{
    static char stack[8192];
    sigaltstack(&(stack_t){.ss_sp = stack, .ss_size = sizeof stack}, NULL);
    struct sigaction again = {.sa_handler = (void (*)(int))store_wildly,
                              .sa_flags = SA_ONSTACK | SA_NODEFER};
    sigaction(SIGSEGV, &again, NULL);
    store_wildly();
}

static void *join_first(void *first)
{
    pthread_join(*(pthread_t *)first, NULL);
    return NULL;
}

/* The timer keeps running, but can wake nobody. */
static void deadlock(void)
{
    static pthread_t first, second;
    signal(SIGALRM, SIG_IGN);
    ualarm(1000, 1000);
    first = pthread_self();
    pthread_create(&second, NULL, join_first, &first);
    pause();
}

static void ask_too_much(void)
{
    for (int i = 0; i < 2; i++) {
        SHOW(fork());
        SHOW(execl("/bin/true", "true", NULL));
        SHOW(socket(AF_UNIX, SOCK_STREAM, 0));
        SHOW(syscall(499));
        SHOW(syscall(SYS_write, 1, 16, 10));
    }
}

static void describe(const char *name, int descriptor)
{
    struct stat status;
    fstat(descriptor, &status);
    printf("%s: mode %o inode %lu device %lu time %ld tty %d\n", name, status.st_mode,
           status.st_ino, status.st_dev, status.st_mtime, isatty(descriptor));
}

static void look_around(void)
{
    char input[64];
    struct timespec now;
    unsigned long random;
    describe("output", STDOUT_FILENO);
    describe("errors", STDERR_FILENO);
    describe("new file", creat("made", 0600));
    printf("input %ld\n", read(STDIN_FILENO, input, sizeof input));
    sleep(3600);
    clock_gettime(CLOCK_REALTIME, &now);
    getrandom(&random, sizeof random, 0);
    printf("time %ld.%09ld random %lx\n", now.tv_sec, now.tv_nsec, random);
    printf("pid %d cpus %ld\n", getpid(), sysconf(_SC_NPROCESSORS_ONLN));
    for (char **variable = environ; *variable; variable++)
        printf("variable %s\n", *variable);
    fflush(stdout);
    symlink("/dev/stdout", "link");
    dprintf(open("link", O_WRONLY), "through a link\n");
}

static void mark_region(void)
{
    errno = 0;
    phasekit_roi_begin();
    __asm__ volatile("li t0, 500\n1: addi t0, t0, -1\nbnez t0, 1b" ::: "t0");
    phasekit_roi_end();
    printf("errno %d\n", errno);
}

static void *count_far(void *unused)
{
    for (volatile int i = 0; i < 300000; i++)
        continue;
    return unused;
}

static void work_in_parallel(void)
{
    pthread_t threads[4];
    for (int i = 0; i < 4; i++)
        pthread_create(&threads[i], NULL, count_far, NULL);
    for (int i = 0; i < 4; i++)
        pthread_join(threads[i], NULL);
}

static void span_many_gigabytes(void)
{
    const size_t size = 12UL << 30, step = 1UL << 30;
    char *area = malloc(size);
    long sum = 0;
    for (size_t i = 0; i < size; i += step)
        ((volatile char *)area)[i] = (char)(i / step);
    for (size_t i = 0; i < size; i += step)
        sum += ((volatile char *)area)[i];
    SHOW(sum);
    free(area);
}

/* As a compiler does that never makes one page both writable and executable. */
static void write_code_through_alias(void)
{
    int file = memfd_create("code", 0);
    ftruncate(file, 4096);
    unsigned *data = mmap(NULL, 4096, PROT_READ | PROT_WRITE, MAP_SHARED, file, 0);
    char *code = mmap(NULL, 4096, PROT_READ | PROT_EXEC, MAP_SHARED, file, 0);
    for (unsigned i = 1; i <= 3; i++) {
        data[0] = 0x00000513 | i << 20; /* li a0, i */
        data[1] = 0x00008067;           /* ret */
        __builtin___clear_cache(code, code + 8);
        printf("%d", ((int (*)(void))code)());
    }
}

/* Calls that would end the program, or take away the timer that interrupts every wait. */
static int is_spared(long number)
{
    return number == SYS_exit || number == SYS_exit_group || number == SYS_clone ||
           number == SYS_clone3 || number == SYS_setitimer || number == SYS_timer_settime ||
           (number >= SYS_kill && number <= SYS_rt_sigreturn) || number == SYS_rt_tgsigqueueinfo;
}

/* The only valid pointer is to a page below the program, which holds a name in the working
 * directory. No argument is long enough for a mapping call to reach the program from there. */
static void call_wildly(void)
{
    enum { CALLS = 20000 };
    static const long values[] = {
        0,        0,     1,        2,    3,         4,         8,       16,
        0x42,     -1,    -100,     4096, SCRATCH,   SCRATCH,   SCRATCH, 0x4ffc,
        1L << 38, -4096, 1L << 62, -8,   ~0UL >> 1, 1UL << 63,
    };
    close_range(0, 2, 0);
    sigaction(SIGALRM, &(struct sigaction){.sa_handler = (void (*)(int))getpid}, NULL);
    ualarm(100000, 100000);
    for (int i = 0; i < CALLS; i++) {
        long number = random() % 450, a[6];
        for (int j = 0; j < 6; j++)
            a[j] = values[random() % (sizeof values / sizeof *values)];
        if (is_spared(number) || (a[0] == 0 && a[1] == 1L << 38))
            continue;
        *(char *)mmap((void *)SCRATCH, 4096, PROT_READ | PROT_WRITE,
                      MAP_PRIVATE | MAP_ANONYMOUS | MAP_FIXED, -1, 0) = 'a';
        syscall(number, a[0], a[1], a[2], a[3], a[4], a[5]);
    }
}

int main(int argc, char **argv)
{
    static const struct {
        const char *name;
        void (*run)(void);
    } cases[] = {
        {"store", store_wildly},
        {"jump", jump_wildly},
        {"vector", use_vectors},
        {"abort", abort},
        {"deadlock", deadlock},
        {"nested-faults", overflow_signal_stack},
        {"refused", ask_too_much},
        {"look", look_around},
        {"region", mark_region},
        {"parallel", work_in_parallel},
        {"wild", call_wildly},
        {"large", span_many_gigabytes},
        {"alias", write_code_through_alias},
    };
    for (size_t i = 0; argc == 2 && i < sizeof cases / sizeof *cases; i++) {
        if (strcmp(argv[1], cases[i].name) == 0) {
            cases[i].run();
            return 0;
        }
    }
    return 3;
}
