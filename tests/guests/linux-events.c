/* Pipes and event files, under poll, select and epoll. */
#include "show.h"

#include <poll.h>
#include <pthread.h>
#include <signal.h>
#include <sys/epoll.h>
#include <sys/eventfd.h>
#include <sys/ioctl.h>
#include <sys/signalfd.h>
#include <sys/timerfd.h>

static char bytes[300000];
static int ends[2];

static void *produce(void *unused)
{
    static char out[sizeof bytes];
    for (size_t i = 0; i < sizeof out; i += 101)
        out[i] = (char)i;
    SHOW(write(ends[1], out, sizeof out));
    close(ends[1]);
    return unused;
}

static void blocking_pipe(void)
{
    pthread_t producer;
    unsigned long total = 0, hash = 0;
    SHOW(pipe(ends));
    pthread_create(&producer, NULL, produce, NULL);
    for (long got; (got = read(ends[0], bytes + total, 5003)) > 0;)
        total += got;
    pthread_join(producer, NULL);
    for (size_t i = 0; i < total; i += 101)
        hash = hash * 31 + bytes[i];
    printf("%lu bytes, hash %lu\n", total, hash);
    struct pollfd request = {ends[0], POLLIN, 0};
    SHOW(poll(&request, 1, -1) * 100 + request.revents);
    close(ends[0]);
    SHOW(poll(&request, 1, -1) * 100 + request.revents);
}

static void selecting(void)
{
    fd_set readers, writers;
    int unread;
    SHOW(pipe2(ends, O_NONBLOCK));
    SHOW(read(ends[0], bytes, 1));
    SHOW(lseek(ends[0], 0, SEEK_SET));
    FD_ZERO(&readers);
    FD_SET(ends[0], &readers);
    SHOW(select(64, &readers, NULL, NULL, &(struct timeval){0, 1000}));
    SHOW(write(ends[1], bytes, sizeof bytes));
    SHOW(write(ends[1], bytes, 1));
    SHOW(ioctl(ends[0], FIONREAD, &unread) ? -1 : unread);
    writers = readers;
    FD_SET(ends[0], &readers);
    FD_SET(ends[1], &writers);
    SHOW(select(64, &readers, &writers, NULL, NULL));
    SHOW(FD_ISSET(ends[0], &readers) * 10 + FD_ISSET(ends[1], &writers));
    SHOW(read(ends[0], bytes, sizeof bytes));
}

static long next_event(int set, int timeout)
{
    struct epoll_event event;
    return epoll_wait(set, &event, 1, timeout) == 1 ? (long)event.data.u64 * 100 + event.events : 0;
}

static int watch(int set, int operation, int file, unsigned events, uint64_t tag)
{
    return epoll_ctl(set, operation, file, &(struct epoll_event){events, {.u64 = tag}});
}

static void epolling(void)
{
    uint64_t value;
    int set = epoll_create1(0), counter = eventfd(2, EFD_SEMAPHORE | EFD_NONBLOCK);
    SHOW(watch(set, EPOLL_CTL_ADD, ends[0], EPOLLIN | EPOLLET, 1));
    SHOW(watch(set, EPOLL_CTL_ADD, ends[0], EPOLLIN, 1));
    SHOW(watch(set, EPOLL_CTL_MOD, counter, EPOLLIN, 2));
    SHOW(watch(set, EPOLL_CTL_ADD, creat("regular", 0600), EPOLLIN, 2));
    SHOW(next_event(set, 1));
    SHOW(write(ends[1], "x", 1));
    SHOW(next_event(set, -1));
    SHOW(next_event(set, 0));
    SHOW(watch(set, EPOLL_CTL_ADD, counter, EPOLLIN | EPOLLONESHOT, 2));
    SHOW(next_event(set, 0));
    SHOW(next_event(set, 0));
    SHOW(watch(set, EPOLL_CTL_MOD, counter, EPOLLIN, 3));
    SHOW(next_event(set, 0) + next_event(set, 0));
    SHOW(eventfd_read(counter, &value) ? -1 : (long)value);
    close(counter);
    SHOW(next_event(set, 0));

    int timer = timerfd_create(CLOCK_MONOTONIC, 0);
    SHOW(watch(set, EPOLL_CTL_ADD, timer, EPOLLIN, 4));
    SHOW(timerfd_settime(timer, 0, &(struct itimerspec){.it_value.tv_nsec = 2000000}, NULL));
    SHOW(next_event(set, -1));
    SHOW(read(timer, &value, sizeof value) + value);
}

static void signal_file(void)
{
    sigset_t set;
    struct signalfd_siginfo info;
    sigemptyset(&set);
    sigaddset(&set, SIGALRM);
    sigprocmask(SIG_BLOCK, &set, NULL);
    ualarm(1000, 0);
    SHOW(read(signalfd(-1, &set, 0), &info, sizeof info) + info.ssi_signo);
}

int main(void)
{
    blocking_pipe();
    selecting();
    epolling();
    signal_file();
    return 0;
}
