/* Keeps a file and all its mappings in agreement, although each mapping is a copy.
 *
 * A shared mapping is written back when something could tell: when the file is read or mapped, on
 * msync and munmap, and at exit. Where two mappings show the same page, that is too late. Such a
 * page is guarded against stores, and each store is let through alone and then copied to the
 * others. A page of a private mapping follows the file for as long as it equals it. Pages past a
 * file's end are inaccessible. A file that cannot be read or written back fails the tool. */
#ifndef PHASEKIT_LINUX_MAPPED_FILES_H
#define PHASEKIT_LINUX_MAPPED_FILES_H

#include "common/guest/linux/memory/mapping_list.h"

/* These take a mapping or a part of one. The first two do nothing for anonymous memory. */
void mapping_load(Process *process, const Mapping *part);
void mapping_store(Process *process, const Mapping *part);
/* Call after the list has changed, to protect each view of those bytes as it now needs. */
void mapping_review(const Mapping *part);

/* Before the bytes from `offset` to `end` are read from the host. */
void mapped_file_flush(const File *file, uint64_t offset, uint64_t end);
/* The way to write to a host file, mapped or not. */
int64_t mapped_file_write(File *file, const void *bytes, size_t size, uint64_t offset);
/* After a file has been cut or extended, and has only `kept` of its old bytes. */
void mapped_file_resized(Process *process, uint64_t inode, uint64_t kept);

/* Whether the guest may store to a page that the address space protects. */
bool mapped_files_guard(const Process *process, uint64_t address);
/* Lifts the guard from that page, if it has one, for the store of one instruction. */
bool mapped_files_admit_store(Process *process, uint64_t address);
/* Passes that store on, and puts the guards back. */
void mapped_files_publish_store(Process *process);

#endif
