/*
 * The files that LAB's user has, as CP reaches them without LAB's help: for the workbench, file
 * transfer, the full-screen editor and a program's data sets. LAB trusts nothing that it knows of
 * a disk beyond one command, and says in its storage which disks it has accessed and whether it is
 * using one just now. So these work at its prompt, in an editor, during a program and under SPY.
 *
 * They are for whoever has the crew, on a worker or in a chore, as they read and write volumes.
 * `vm` is any machine of the crew: an ESPION stands for the machine at the bottom, read-only.
 * Pass `user->base` for the user's own. With no LAB loaded, A is 191, D is 192 and E 193.
 */
#pragma once

#include "emu/media/cms/cms.h"

struct vm;

enum {
    LAB_MODES = 26,
    LAB_OWN_MODE = 'A',
    LAB_EXAMPLES_MODE = 'S',
    LAB_ANY_MODE = '*', /* A, the other disks in the order of their letters, and the examples */
};

enum lab_result {
    LAB_DONE,
    LAB_ABSENT,    /* no such file */
    LAB_NO_DISK,   /* none has that mode */
    LAB_READ_ONLY, /* also while a system other than LAB may be using the disk */
    LAB_BUSY,      /* LAB is in the middle of a command; try again in a moment */
    LAB_FULL,
    LAB_FAILED,
};

struct lab_disk {
    struct cms_disk cms;
    uint16_t address;
    bool read_only;
};

/* False if no disk has that mode, as the examples have none. It does not block. */
bool lab_disk(const struct vm *vm, char mode, struct lab_disk *disk);

/* The files of one mode, which may be the examples'. The caller frees `listing->entries`. */
enum lab_result lab_list(const struct vm *vm, char mode, struct cms_listing *listing,
                         struct error *error);

/* If `*mode` is LAB_ANY_MODE, it gets the mode of the file that is found. */
enum lab_result lab_read(const struct vm *vm, const struct cms_name *id, char *mode,
                         struct cms_file *file, struct error *error);

/* As LAB_ANY_MODE, but without the examples. */
enum cms_result lab_search_disks(const struct vm *vm, const struct cms_name *id,
                                 struct cms_file *file, struct error *error);

/* Whether the next two would be let at that disk. It does not block. */
enum lab_result lab_may_write(const struct vm *vm, char mode, struct error *error);

/* Makes or replaces the file, and formats a disk that is empty. */
enum lab_result lab_write(const struct vm *vm, const struct cms_name *id, char mode,
                          const struct cms_file *file, struct error *error);
enum lab_result lab_erase(const struct vm *vm, const struct cms_name *id, char mode,
                          struct error *error);

/* True only while LAB reads a command at its own prompt. A LAB of the first release never tells. */
bool lab_awaits_command(const struct vm *vm);

/* The time as the user's machines have it, for gmtime_r. */
time_t lab_local_time(const struct vm *vm);
