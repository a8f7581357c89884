/* Where the files that ship with the tools lie. They are found from the running executable, so a
 * build tree and an installed tree both work wherever they are moved. The caller frees results. */
#ifndef PHASEKIT_BASE_PATHS_H
#define PHASEKIT_BASE_PATHS_H

/* PREFIX/share/phasekit/`relative`, such as "machines/small.ini". It may not exist. */
char *data_path(const char *relative);
/* PREFIX/libexec/phasekit/`relative`, for programs that only the tools run. */
char *libexec_path(const char *relative);
/* The folder of our installed headers. The caller frees it. */
char *include_path(void);

/* The part of `path` after its last slash. */
const char *path_base(const char *path);

#endif
