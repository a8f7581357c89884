/* Tells the host which files a process has read, made or looked for. */
#include "tools/valgrind-tool/tool.h"

enum { NO_FOLDER = -1 };

/* The calls that name a path, and the arguments that hold its folder and its text. Those that open
 * it are told apart by their flags. */
static const struct {
    UInt number;
    Int folder, path;
    FileUse use;
} calls[] = {
    {__NR_open, NO_FOLDER, 0, FILE_READ},    {__NR_openat, 0, 1, FILE_READ},
    {__NR_stat, NO_FOLDER, 0, FILE_SOUGHT},  {__NR_lstat, NO_FOLDER, 0, FILE_SOUGHT},
    {__NR_newfstatat, 0, 1, FILE_SOUGHT},    {__NR_statx, 0, 1, FILE_SOUGHT},
    {__NR_faccessat, 0, 1, FILE_SOUGHT},     {__NR_access, NO_FOLDER, 0, FILE_SOUGHT},
    {__NR_faccessat2, 0, 1, FILE_SOUGHT},    {__NR_execve, NO_FOLDER, 0, FILE_SOUGHT},
    {__NR_creat, NO_FOLDER, 0, FILE_MADE},   {__NR_mkdir, NO_FOLDER, 0, FILE_MADE},
    {__NR_mkdirat, 0, 1, FILE_MADE},         {__NR_rename, NO_FOLDER, 1, FILE_MADE},
    {__NR_renameat, 2, 3, FILE_MADE},        {__NR_renameat2, 2, 3, FILE_MADE},
    {__NR_link, NO_FOLDER, 1, FILE_MADE},    {__NR_linkat, 2, 3, FILE_MADE},
    {__NR_symlink, NO_FOLDER, 1, FILE_MADE}, {__NR_symlinkat, 1, 2, FILE_MADE},
};

const HChar *path_of_descriptor(Int descriptor)
{
    static HChar path[PATH_BYTES];
    HChar link[32] = "/proc/self/cwd";
    if (descriptor != VKI_AT_FDCWD)
        VG_(sprintf)(link, "/proc/self/fd/%d", descriptor);
    SSizeT length = VG_(readlink)(link, path, sizeof path - 1);
    path[length > 0 ? length : 0] = '\0';
    return path;
}

static void report_in(Int folder, const HChar *path, FileUse use)
{
    static FileMessage file;
    struct vg_stat status;
    VG_(snprintf)
    (file.path, sizeof file.path, "%s%s%s", *path == '/' ? "" : path_of_descriptor(folder),
     *path == '/' ? "" : "/", path);
    if (file.path[0] != '/')
        return;
    Bool is_regular = (use == FILE_READ || use == FILE_MAPPED) &&
                      !sr_isError(VG_(stat)(file.path, &status)) && VKI_S_ISREG(status.mode);
    file.size = is_regular ? status.size : 0;
    file.modified = is_regular ? status.mtime * 1000000000 + status.mtime_nsec : 0;
    file.use = use;
    channel_send(MESSAGE_FILE, &file, offsetof(FileMessage, path) + VG_(strlen)(file.path) + 1);
    /* Another process may use it next, and the host must hear of that second. */
    if (use == FILE_MADE)
        channel_flush();
}

void files_report(const HChar *path, FileUse use)
{
    report_in(VKI_AT_FDCWD, path, use);
}

/* A file that is opened to be updated is an input, unless it is new. */
static FileUse use_of_opened(Int descriptor, UWord flags)
{
    struct vg_stat status;
    if ((flags & VKI_O_ACCMODE) == VKI_O_WRONLY)
        return FILE_MADE;
    if (VG_(fstat)(descriptor, &status) != 0 || VKI_S_ISDIR(status.mode))
        return FILE_SOUGHT;
    return flags & (VKI_O_CREAT | VKI_O_TRUNC) && status.size == 0 ? FILE_MADE : FILE_READ;
}

void files_after_call(const Call *call)
{
    const UWord *arguments = call->arguments;
    UWord error = sr_isError(call->result) ? sr_Err(call->result) : 0;
    if (call->number == __NR_mmap && !error && !(arguments[3] & VKI_MAP_ANONYMOUS))
        files_report(path_of_descriptor(arguments[4]), FILE_MAPPED);
    if (call->number == __NR_getdents64 && !error)
        files_report(path_of_descriptor(arguments[0]), FILE_READ);
    for (SizeT i = 0; i < COUNT_OF(calls); i++) {
        if (calls[i].number != call->number || (error && error != VKI_ENOENT))
            continue;
        const HChar *path = (const HChar *)arguments[calls[i].path];
        FileUse use = error ? FILE_SOUGHT : calls[i].use;
        if (use == FILE_READ)
            use = use_of_opened(sr_Res(call->result), arguments[calls[i].path + 1]);
        if (VG_(am_is_valid_for_client)((Addr)path, 1, VKI_PROT_READ) && *path)
            report_in(calls[i].folder == NO_FOLDER ? VKI_AT_FDCWD : (Int)arguments[calls[i].folder],
                      path, use);
    }
}
