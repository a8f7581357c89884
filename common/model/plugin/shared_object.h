/* Loads a shared object, or compiles a .c file to one with $CC and loads that. The compiler speaks
 * on standard error. A file that cannot be read, compiled or loaded fails the tool. */
#ifndef PHASEKIT_PLUGIN_SHARED_OBJECT_H
#define PHASEKIT_PLUGIN_SHARED_OBJECT_H

#include <stdint.h>

typedef struct {
    void *handle;  /* for dlsym(); it is never closed */
    uint64_t hash; /* of the file; for a source, also of the user's headers that it includes */
    /* NULL, or why its functions must not be called. Its data may still be read. */
    char *unresolved;
} SharedObject;

SharedObject shared_object_open(const char *path);

#endif
