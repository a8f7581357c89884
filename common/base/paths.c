#include "common/base/paths.h"

#include <libgen.h>
#include <string.h>

#include "common/base/alloc.h"

static char *under_prefix(const char *folder, const char *relative)
{
    char *executable = realpath("/proc/self/exe", NULL);
    if (!executable)
        fail_errno("/proc/self/exe", "cannot find where phasekit is installed");
    char *path = xasprintf("%s/%s%s", dirname(dirname(executable)), folder, relative);
    free(executable);
    return path;
}

char *data_path(const char *relative)
{
    return under_prefix("share/phasekit/", relative);
}

char *libexec_path(const char *relative)
{
    return under_prefix("libexec/phasekit/", relative);
}

char *include_path(void)
{
    return under_prefix("include", "");
}

const char *path_base(const char *path)
{
    const char *slash = strrchr(path, '/');
    return slash ? slash + 1 : path;
}
