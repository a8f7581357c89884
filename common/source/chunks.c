#include "common/source/chunks.h"

void chunk_list_add(ChunkList *list, const void *bytes, size_t size)
{
    put_varint(&list->bytes, size);
    put_bytes(&list->bytes, bytes, size);
}

static void write_chunk(void *list, const void *bytes, size_t size)
{
    chunk_list_add(list, bytes, size);
}

ChunkWriter chunk_list_writer(ChunkList *list)
{
    return (ChunkWriter){list, write_chunk};
}

static bool read_chunk(void *list, Cursor *chunk)
{
    Cursor *unread = &((ChunkList *)list)->unread;
    if (cursor_left(unread) == 0)
        return false;
    size_t size = get_varint(unread);
    *chunk = cursor_over(get_bytes(unread, size), size, unread->origin);
    return true;
}

ChunkReader chunk_list_reader(ChunkList *list, const char *origin)
{
    list->unread = cursor_over(list->bytes.data, list->bytes.size, origin);
    return (ChunkReader){list, read_chunk};
}
