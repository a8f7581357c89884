#include "tools/valgrind-tool/tool.h"

static Int descriptor = -1;
static ULong packet[PACKET_BYTES / sizeof(ULong)];
static SizeT packet_bytes;

void channel_restart(void)
{
    packet[0] = VG_(getpid)();
    packet_bytes = sizeof *packet;
}

ULong channel_sender(void)
{
    return packet[0];
}

void channel_open(void)
{
    descriptor = VG_(safe_fd)(settings.channel);
    channel_restart();
}

void channel_flush(void)
{
    while (packet_bytes > sizeof *packet) {
        Long written = own_call(__NR_write, descriptor, (Addr)packet, packet_bytes, 0);
        if (written > 0)
            packet_bytes = sizeof *packet;
        else if (written != -VKI_EINTR)
            VG_(exit)(1);
    }
}

static void append(const void *bytes, SizeT size)
{
    copy_bytes((UChar *)packet + packet_bytes, bytes, size);
    packet_bytes += VG_ROUNDUP(size, sizeof(ULong));
}

void channel_send(MessageType type, const void *payload, SizeT bytes)
{
    MessageHead head = {type, bytes};
    tl_assert(bytes <= MESSAGE_MAX_BYTES);
    if (descriptor < 0)
        return;
    if (packet_bytes + sizeof head + bytes > sizeof packet)
        channel_flush();
    append(&head, sizeof head);
    append(payload, bytes);
}

void channel_notice(Notice notice, const HChar *text)
{
    static NoticeMessage message;
    SizeT length = notice == NOTICE_UNDECODED ? MAX_CODE_BYTES
                                              : VG_MIN(VG_(strlen)(text), sizeof message.text - 1);
    message.notice = notice;
    copy_bytes(message.text, text, length);
    message.text[length] = '\0';
    channel_send(MESSAGE_NOTICE, &message, offsetof(NoticeMessage, text) + length + 1);
    channel_flush();
}

SizeT channel_receive(UChar received[PACKET_BYTES])
{
    Long size;
    do
        size = own_call(__NR_read, descriptor, (Addr)received, PACKET_BYTES, 0);
    while (size == -VKI_EINTR);
    return size > 0 ? size : 0;
}

void channel_abandon(void)
{
    if (descriptor >= 0)
        VG_(close)(descriptor);
    descriptor = -1;
    channel_restart();
}

/* Never as a standard stream, which the program may have closed. */
Int channel_duplicate(void)
{
    return VG_(fcntl)(descriptor, VKI_F_DUPFD, 3);
}
