/* One use of a CMS disk. conf/lab/layouts.copy has the same layouts for LAB. */
#pragma once

#include "emu/media/cms/cms.h"

enum {
    LABEL_BLOCK = 3,
    MASTER_BLOCK = 4,
    MOST_BLOCKS = 65535,

    /* The master file directory starts with the directory's blocks, and a mark that ends them. */
    MOST_DIRECTORY_BLOCKS = 170,
    MARK_MAP_FOLLOWS = 0xFFFD,
    MARK_ANCIENT = 0xFFFE,
    MARK_END = 0xFFFF,
    MASTER_BLOCKS = 364,
    MASTER_USED = 368,
    MASTER_LEFT = 372,
    MASTER_HIGHEST = 376,
    MASTER_CYLINDERS = 380,
    MASTER_MAP = 384,
    MASTER_MAP_SIZE = 215,
    MASTER_UNIT = 599,
    MASTER_SPARE = 600,

    ENTRIES_PER_BLOCK = CMS_BLOCK / CMS_ENTRY_SIZE,
    FST_TYPE = 8,
    FST_DATE = 16,
    FST_WRITE = 20,
    FST_READ = 22,
    FST_MODE = 24,
    FST_RECORDS = 26,
    FST_CHAIN = 28,
    FST_FORMAT = 30,
    FST_WIDTH = 32,
    FST_BLOCKS = 36,
    FST_YEAR = 38,

    /* A file's first chain link names its further links, and then its first blocks of data. */
    FURTHER_LINKS = 40,
    DIRECT_BLOCKS = 60,
    FIRST_LINK_SIZE = 2 * (FURTHER_LINKS + DIRECT_BLOCKS),
    BLOCKS_PER_LINK = CMS_BLOCK / 2,
    MOST_FILE_BLOCKS = DIRECT_BLOCKS + FURTHER_LINKS * BLOCKS_PER_LINK,
};

/* How blocks lie on a type of disk. */
struct cms_shape {
    const char *type;
    uint8_t unit; /* as the master directory names the type */
    bool paired;  /* a group is two tracks, and its middle block lies on both */
    unsigned group;
    unsigned per_cylinder;
    unsigned most_cylinders;
};

struct mount {
    const struct cms_disk *disk;
    const struct cms_shape *shape;
    struct error *error;

    uint8_t *image; /* of the track last used */
    unsigned track;
    bool loaded;
    bool changed;

    bool formatted;
    unsigned blocks;
    unsigned directory_blocks;
    uint8_t master[CMS_BLOCK];
};

/* blocks.c. Blocks count from 1. Each call that fails has set the mount's error. */

bool mount_begin(struct mount *mount, const struct cms_disk *disk, struct error *error);
void mount_end(struct mount *mount); /* also after a failure; it drops what is not flushed */
bool mount_read(struct mount *mount, unsigned block, uint8_t data[CMS_BLOCK]);
bool mount_write(struct mount *mount, unsigned block, const uint8_t data[CMS_BLOCK]);
bool mount_flush(struct mount *mount);

/* Writes every track with blank blocks. Until it gets a label, the disk still counts as empty. */
bool mount_lay_out_tracks(struct mount *mount);
bool mount_write_label(struct mount *mount);

/* directory.c */

bool mount_list(struct mount *mount, struct cms_listing *listing);
const struct cms_entry *listing_find(const struct cms_listing *listing, const struct cms_name *id);
void cms_say_absent(const struct cms_name *id, struct error *error);

/*
 * Calls `look` until it has not been disturbed by a writer. It returns a digest of what it saw, or
 * 0 after a failure, and frees whatever it gave the time before.
 */
typedef uint64_t cms_look(struct mount *mount, void *context);
bool cms_look_steadily(const struct cms_disk *disk, cms_look *look, void *context,
                       struct error *error);

/* reading.c */

/* The block that holds the file's first chain link. */
unsigned chain_block(const struct mount *mount, const struct cms_entry *entry);
bool chain_read(struct mount *mount, const struct cms_entry *entry, uint8_t link[FIRST_LINK_SIZE]);

/* file.c */

uint64_t cms_digest(uint64_t digest, const void *bytes, size_t length); /* never 0 */
