#include "tools/valgrind-tool/tool.h"

#include <pub_tool_libcfile.h>

/* Of Valgrind's core: moves a descriptor out of the program's sight, and closes it on exec. */
extern Int VG_(safe_fd)(Int descriptor);

static Int descriptor = -1;
static UChar waiting[MESSAGE_MAX_BYTES + sizeof(MessageHead)];
static SizeT waiting_bytes;

void channel_open(void)
{
    descriptor = VG_(safe_fd)(settings.channel);
}

void channel_flush(void)
{
    for (SizeT done = 0; done < waiting_bytes;) {
        Int written = VG_(write)(descriptor, waiting + done, waiting_bytes - done);
        if (written < 0 && written != -VKI_EINTR)
            VG_(exit)(1);
        done += written > 0 ? written : 0;
    }
    waiting_bytes = 0;
}

/* Steps pass through here by the gigabyte, and Valgrind's memcpy is a plain loop. */
static void append(const void *bytes, SizeT size)
{
    UChar *to = waiting + waiting_bytes;
    waiting_bytes += VG_ROUNDUP(size, sizeof(ULong));
    __asm__ volatile("rep movsb" : "+D"(to), "+S"(bytes), "+c"(size) : : "memory");
}

void channel_send(MessageType type, const void *payload, SizeT bytes)
{
    MessageHead head = {type, bytes};
    tl_assert(bytes <= MESSAGE_MAX_BYTES);
    if (descriptor < 0)
        return;
    if (waiting_bytes + sizeof head + bytes > sizeof waiting)
        channel_flush();
    append(&head, sizeof head);
    append(payload, bytes);
}

void channel_abandon(void)
{
    if (descriptor >= 0)
        VG_(close)(descriptor);
    descriptor = -1;
    waiting_bytes = 0;
}

Int channel_duplicate(void)
{
    SysRes copy = VG_(dup)(descriptor);
    return sr_isError(copy) ? -1 : (Int)sr_Res(copy);
}
