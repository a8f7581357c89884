/* Files, links and directories, in the working directory. */
#include "show.h"

#include <dirent.h>
#include <sys/resource.h>
#include <sys/sendfile.h>
#include <sys/stat.h>
#include <sys/uio.h>

static char text[4096];
static struct stat status, other;

static void read_and_write(void)
{
    int fd = open("data", O_RDWR | O_CREAT | O_EXCL, 0666);
    SHOW(open("data", O_RDWR | O_CREAT | O_EXCL, 0666));
    SHOW(write(fd, "hello, world", 12));
    SHOW(pwrite(fd, "W", 1, 7));
    SHOW(lseek(fd, -5, SEEK_END));
    SHOW(read(fd, text, 100));
    SHOW(lseek(fd, -50, SEEK_CUR));
    SHOW(writev(fd, (struct iovec[]){{"ab", 2}, {NULL, 0}, {"cd", 2}}, 3));
    SHOW(preadv(fd, (struct iovec[]){{text + 5, 3}, {text + 8, 100}}, 2, 1));
    puts(text);
    int copy = dup(fd);
    SHOW(lseek(copy, 0, SEEK_CUR));
    SHOW(dup3(fd, 40, O_CLOEXEC));
    SHOW(fcntl(40, F_GETFD));
    SHOW(fcntl(fd, F_DUPFD, 40));
    SHOW(ftruncate(fd, 5));
    SHOW(fcntl(fd, F_SETFL, O_APPEND));
    SHOW(write(copy, "!", 1));
    SHOW(fstat(fd, &status) ? -1 : status.st_size);
    SHOW(isatty(fd));
    SHOW(close(fd));
    SHOW(close(fd));
    SHOW(write(open("data", O_RDONLY), "x", 1));
    SHOW(sendfile(creat("copy", 0600), open("data", O_RDONLY), NULL, 100));
    SHOW(fcntl(copy, F_SETLK, &(struct flock){.l_type = F_WRLCK}));
}

static void transfer_much(void)
{
    enum { SIZE = 3000000 };
    char *out = malloc(SIZE), *in = malloc(SIZE + 1);
    for (int i = 0; i < SIZE; i += 997)
        out[i] = (char)i;
    FILE *file = tmpfile();
    SHOW(write(fileno(file), out, SIZE));
    SHOW(pread(fileno(file), in, SIZE + 1, 0));
    SHOW(memcmp(in, out, SIZE));
    fclose(file);
    free(in);
    free(out);
}

static void links(void)
{
    SHOW(symlink("data", "soft"));
    SHOW(symlink("loop", "loop"));
    SHOW(symlink("absent", "dangling"));
    SHOW(link("data", "hard"));
    SHOW(readlink("soft", text, 3));
    SHOW(readlink("data", text, 3));
    SHOW(open("loop", O_RDONLY));
    SHOW(open("soft", O_RDONLY | O_NOFOLLOW));
    SHOW(lstat("soft", &status) ? -1 : S_ISLNK(status.st_mode));
    SHOW(stat("soft", &status) || stat("hard", &other) ? -1 : status.st_ino == other.st_ino);
    SHOW(status.st_nlink);
    SHOW(stat("copy", &other) ? -1 : status.st_ino == other.st_ino);
    SHOW(stat("dangling", &status));
    TRY(creat("dangling", 0600));
    SHOW(access("absent", F_OK));
    SHOW(stat("data/", &status));
    SHOW(stat("nowhere/../data", &status));
    SHOW(stat("", &status));
    SHOW(utimensat(AT_FDCWD, "data", (struct timespec[]){{5, 0}, {12345, 0}}, 0));
    SHOW(stat("data", &status) ? -1 : status.st_mtime);
    SHOW(chmod("data", 0640) || stat("data", &status) ? -1 : status.st_mode & 0777);
}

static void directories(void)
{
    umask(077);
    SHOW(mkdir("tree", 0777) || stat("tree", &status) ? -1 : status.st_mode & 0777);
    SHOW(mkdir("tree", 0777));
    int tree = open("tree", O_RDONLY | O_DIRECTORY);
    SHOW(open("data", O_RDONLY | O_DIRECTORY));
    SHOW(read(tree, text, 1));
    for (int i = 0; i < 1200; i++) {
        snprintf(text, sizeof text, "a-name-that-fills-the-buffer-%d", i);
        close(openat(tree, text, O_CREAT | O_WRONLY, 0600));
    }
    SHOW(rmdir("tree"));
    DIR *listing = fdopendir(tree);
    int removed = 0;
    for (struct dirent *entry; (entry = readdir(listing));)
        removed += entry->d_type == DT_REG && unlinkat(tree, entry->d_name, 0) == 0;
    SHOW(removed);
    SHOW(rmdir("tree/."));
    SHOW(chdir("tree/"));
    puts(strrchr(getcwd(text, sizeof text), '/'));
    SHOW(rename("../copy", "moved"));
    SHOW(chdir("moved"));
    SHOW(chdir(".."));
    SHOW(unlink("tree/moved"));
    SHOW(unlink("tree"));
    SHOW(rmdir("tree"));
    closedir(listing);
}

static void special_files(const char *program)
{
    SHOW(read(open("/dev/null", O_RDONLY), text, 10));
    SHOW(read(open("/dev/urandom", O_RDONLY), text, 10));
    SHOW(write(open("/dev/full", O_WRONLY), text, 10));
    SHOW(read(open("/proc/self/cmdline", O_RDONLY), text, 999) == (long)strlen(program) + 1);
    SHOW(read(open("/proc/self/exe", O_RDONLY), text, 4) == 4 && memcmp(text, "\177ELF", 4) == 0);
    SHOW(dup2(open("data", O_RDONLY), 77));
    SHOW(read(open("/dev/fd/77", O_RDONLY), text, 99));
    unsigned long start, end, here = (unsigned long)&start;
    int stacks = 0;
    FILE *maps = fopen("/proc/self/maps", "r");
    while (fgets(text, sizeof text, maps)) {
        char *rest;
        start = strtoul(text, &rest, 16);
        end = strtoul(rest + 1, NULL, 16);
        stacks += start <= here && here < end && strstr(text, "[stack]");
    }
    fclose(maps);
    SHOW(stacks);
    SHOW(setrlimit(RLIMIT_NOFILE, &(struct rlimit){4, 4}));
    SHOW(open("data", O_RDONLY));
}

int main(int argc, char **argv)
{
    (void)argc;
    read_and_write();
    transfer_much();
    links();
    directories();
    special_files(argv[0]);
    return 0;
}
