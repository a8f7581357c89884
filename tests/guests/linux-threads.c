/* Threads that lock, wait, spin, time out and get cancelled. */
#include "show.h"

#include <pthread.h>
#include <semaphore.h>
#include <signal.h>
#include <stdatomic.h>
#include <time.h>

enum { THREADS = 4, ROUNDS = 3000, TURNS = 12 };

static pthread_mutex_t plain = PTHREAD_MUTEX_INITIALIZER, inheriting, robust;
static pthread_cond_t changed = PTHREAD_COND_INITIALIZER;
static pthread_barrier_t barrier;
static long locked_sum, inherited_sum, arrived;
static atomic_long added, swapped, turn;
static _Thread_local long mine = 100;

static void count_in_every_way(long id)
{
    for (long i = 0; i < ROUNDS; i++) {
        pthread_mutex_lock(&plain);
        locked_sum += i;
        pthread_mutex_unlock(&plain);
        atomic_fetch_add(&added, id);
        long seen = swapped;
        while (!atomic_compare_exchange_weak(&swapped, &seen, seen + 1))
            continue;
        mine += id;
    }
    for (int i = 0; i < 10; i++) {
        pthread_mutex_lock(&inheriting);
        long seen = inherited_sum;
        sched_yield();
        inherited_sum = seen + 1;
        pthread_mutex_unlock(&inheriting);
    }
}

static void *work(void *argument)
{
    long id = *(long *)argument;
    pthread_barrier_wait(&barrier);
    count_in_every_way(id);
    for (long next = id; next < TURNS; next += THREADS) {
        while (turn != next) /* no system call helps this loop along */
            continue;
        turn++;
    }
    pthread_mutex_lock(&plain);
    arrived++;
    pthread_cond_broadcast(&changed);
    while (arrived < THREADS)
        pthread_cond_wait(&changed, &plain);
    pthread_mutex_unlock(&plain);
    *(long *)argument = mine;
    return NULL;
}

static void cooperate(void)
{
    pthread_mutexattr_t attributes;
    pthread_mutexattr_init(&attributes);
    pthread_mutexattr_setprotocol(&attributes, PTHREAD_PRIO_INHERIT);
    pthread_mutex_init(&inheriting, &attributes);
    pthread_barrier_init(&barrier, NULL, THREADS);
    pthread_t threads[THREADS];
    long values[THREADS];
    for (long i = 0; i < THREADS; i++) {
        values[i] = i;
        pthread_create(&threads[i], NULL, work, &values[i]);
    }
    for (long i = 0; i < THREADS; i++)
        SHOW(pthread_join(threads[i], NULL) + values[i]);
    printf("%ld %ld %ld %ld %ld\n", locked_sum, inherited_sum, added, swapped, turn);
}

static void time_out(void)
{
    sem_t never;
    struct timespec until, after;
    sem_init(&never, 0, 0);
    clock_gettime(CLOCK_REALTIME, &until);
    until.tv_nsec += until.tv_nsec < 990000000 ? 5000000 : 0;
    SHOW(sem_timedwait(&never, &until));
    clock_gettime(CLOCK_REALTIME, &after);
    SHOW(after.tv_sec > until.tv_sec || after.tv_nsec >= until.tv_nsec);
}

static void *sleep_long(void *unused)
{
    pthread_cleanup_push((void (*)(void *))puts, "cleaned up");
    sleep(1000);
    pthread_cleanup_pop(0);
    return unused;
}

static void cancel(void)
{
    pthread_t thread;
    void *result;
    pthread_create(&thread, NULL, sleep_long, NULL);
    usleep(1000);
    pthread_cancel(thread);
    SHOW(pthread_join(thread, &result) == 0 && result == PTHREAD_CANCELED);
}

static atomic_bool interrupted;

static void *spin_until_interrupted(void *unused)
{
    while (!interrupted)
        continue;
    return unused;
}

static void prefer_first_thread(void)
{
    pthread_t thread;
    signal(SIGALRM, (void (*)(int))getpid);
    pthread_create(&thread, NULL, spin_until_interrupted, NULL);
    ualarm(2000, 2000);
    SHOW(pause());
    ualarm(0, 0);
    interrupted = 1;
    pthread_join(thread, NULL);
}

static void *die_holding_lock(void *unused)
{
    pthread_mutex_lock(&robust);
    return unused;
}

/* qemu has no robust locks, so this part has its own run. */
static int abandon_lock(void)
{
    pthread_t thread;
    pthread_mutexattr_t attributes;
    pthread_mutexattr_init(&attributes);
    pthread_mutexattr_setrobust(&attributes, PTHREAD_MUTEX_ROBUST);
    pthread_mutex_init(&robust, &attributes);
    pthread_create(&thread, NULL, die_holding_lock, NULL);
    pthread_join(thread, NULL);
    return pthread_mutex_lock(&robust) != EOWNERDEAD;
}

static void name_another(pthread_t thread)
{
    char name[16] = "";
    SHOW(pthread_setname_np(thread, "worker"));
    SHOW(pthread_getname_np(thread, name, sizeof name));
    puts(name);
}

static void *outlive(void *first)
{
    pthread_join(*(pthread_t *)first, NULL);
    puts("outlived the first thread");
    return NULL;
}

int main(int argc, char **argv)
{
    static pthread_t first, last;
    if (argc > 1 && strcmp(argv[1], "robust") == 0)
        return abandon_lock();
    cooperate();
    time_out();
    cancel();
    prefer_first_thread();
    first = pthread_self();
    pthread_create(&last, NULL, outlive, &first);
    name_another(last);
    pthread_exit(NULL);
}
