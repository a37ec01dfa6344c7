/*
 * A unit is one device and what stands behind it. It belongs to its set of devices, or, while it
 * is in none, to whoever made it or took it out. For this folder and the console functions.
 */
#pragma once

#include <time.h>

#include "server/cp/devices/specification.h"
#include "server/cp/devices/trail.h"
#include "server/site/images.h"
#include "server/site/spool.h"
#include "server/site/volumes.h"

enum {
    MOST_COPIES = 99,
    CONSOLE_CLASS = 'T',
};

/* These numbers are stored in hibernated machines. */
enum unit_kind {
    UNIT_CONSOLE,
    UNIT_SPECIAL,
    UNIT_SPOOLED,
    UNIT_MINIDISK,
    UNIT_DEDICATED,
    UNIT_OVERLAY,
    UNIT_TEMPORARY,
    UNIT_TAPE,
    UNIT_FILE, /* a disk that `espion run` was given */
};

/* A reader, punch or printer; or a console, whose file goes with the printer's. */
struct spooling {
    char class;
    char to[NAME_CAPACITY]; /* who gets its closed files, if not its own user */
    bool keeps;             /* a deck that has been read stays in the reader */
    bool continuous;
    uint8_t more_copies; /* of each closed file, beyond the first */
    bool recording;      /* a console, after START */
    bool silent;         /* a console, after NOTERM */
    size_t unclosable;   /* a console: the length of its open file, when closing that last failed */

    struct buffer output;   /* the open file, which is reserved unless empty */
    uint64_t serial;        /* of the open file, once a checkpoint holds part of it */
    bool complained;        /* the user knows that the open file can grow no more */
    uint32_t reading;       /* the id of the open deck, if the spool has it */
    struct blob *deck;      /* the open deck */
    struct blob_list ahead; /* decks to read before the spool's, the next one last */
    uint32_t lent;          /* the id of the deck that the guest is reading by DIAGNOSE */
    uint32_t taken_back;    /* likewise, but CLOSE has ended that */

    char *path; /* with no spool: the host file that gets its output */
    int descriptor;
    bool as_text;
};

struct unit {
    struct site *site;
    char user[NAME_CAPACITY];
    enum unit_kind kind;
    struct device_config config;

    struct spooling spooling;
    struct specification given; /* under `espion run`; otherwise all zero */
    struct trail *trail;        /* its user's, once it has been attached; may be null */

    struct cable *cable; /* of an adapter; null until it is first coupled */
    unsigned side;

    struct medium *medium;
    struct link link;
    char name[NAME_CAPACITY];  /* of the volume or tape */
    char owner[NAME_CAPACITY]; /* of the minidisk, overlay or tape; empty for a library tape.
                                  Of an adapter: the only other user who may be coupled to it */
    uint16_t owner_address;
    time_t quiet_until; /* no further fault of its image is reported before then */
    bool view;          /* an ESPION's look at its OBJET's disk, which counts as no link */
    bool stand_in;      /* for a disk that was withdrawn, while its machine is being restored */
    char password[NAME_CAPACITY]; /* the share password, if the link needed one */
    uint64_t writes_seen;         /* of its medium, by the latest checkpoint */
};

struct devices {
    struct site *site;
    char user[NAME_CAPACITY];
    struct machine *machine;
    struct device_host console;
    struct unit **units; /* in order of address */
    size_t count;
    struct trail *trail;
    bool holds_systems;
    unsigned wrong_share_passwords;
};

/* devices.c */

/* What a device of that type is, if nothing more is said. */
enum unit_kind unit_kind_of(const struct device_type *type);

struct unit *unit_create(struct site *site, const char *user, enum unit_kind kind, uint16_t address,
                         const struct device_type *type);

/* Accepts null. Unless it may block, an open spool file is given up. */
void unit_destroy(struct unit *unit, bool may_block);

/* These do not block. A unit that cannot be attached stays the caller's. */
bool devices_attach(struct devices *devices, struct unit *unit, struct error *error);
struct unit *devices_take(struct devices *devices, uint16_t address); /* null if there is none */
struct unit *devices_unit(const struct devices *devices, uint16_t address);

/* Puts a tape unit in the place of the drive at its address, which it returns; or null if none. */
struct unit *devices_change_tape(struct devices *devices, struct unit *unit);

bool devices_vacant(const struct devices *devices, uint16_t address, struct error *error);

/* Attaches the unit or destroys it, and so may block. A null unit is a failure, already told. */
bool devices_adopt(struct devices *devices, struct unit *unit, struct error *error);

/* Blocks. A statement of the entry's, as at login. */
struct unit *unit_from_statement(struct site *site, const char *user,
                                 const struct device_statement *statement, struct error *error);

void unit_describe(const struct devices *devices, const struct unit *unit, struct buffer *out);

/* permit.c */

enum share_password share_level(enum link_mode mode);

/* Blocks count towards the quota as cylinders of about a 3350's size. */
unsigned quota_cylinders(const struct device_type *type, unsigned size);

/* The entry's statement that gives the minidisk, in that mode or a stronger one; or null. */
const struct device_statement *entry_grant(const struct directory *directory,
                                           const struct directory_entry *entry,
                                           const struct device_statement *minidisk,
                                           enum link_mode mode);

/*
 * Whether today's directory lets a saved unit join the set. Its link's mode is weakened if need be.
 * With `any_password`, its user is taken to know the share passwords.
 */
bool unit_permitted(struct unit *unit, const struct devices *devices, bool any_password,
                    struct error *error);

/* state.c */

/* Names become parts of paths, so one that is loaded is checked. */
void unit_name_state(struct state *state, char name[NAME_CAPACITY]);

/* Blocks. Checks a saved track of a temporary disk, and writes it. */
bool disk_restore_track(const struct unit *unit, uint64_t track, const uint8_t *bytes,
                        size_t length, struct error *error);

/* spooled.c */

void spooled_prepare(struct unit *unit); /* also a console */
/* Blocks. What the file holds is erased, unless it is kept. */
bool spooled_open_file(struct unit *unit, const char *path, bool keep, struct error *error);
void spooled_push_deck(struct unit *unit, struct blob *deck); /* takes the reference */
void spooled_restart_deck(struct unit *unit); /* the open deck is to be read again */
enum spool_queue spooled_queue(const struct unit *unit);
struct spool_file spooled_heading(const struct unit *unit); /* that its open file would get */

/* Adds to the open file, if the quota allows. It blocks only if there is no spool. */
bool spooled_put(struct unit *unit, const struct buffer *bytes, struct error *error);

/* Saves or restores the options that saved machines have had since version 2. */
void spooled_options_state(struct unit *unit, struct state *state);

/* Blocks. Closes a punch's or printer's open file; `id` is 0 if no spool file came of it. */
bool spooled_close_output(struct unit *unit, const char *name, uint32_t *id, struct error *error);
void spooled_close_reader(struct devices *devices, struct unit *unit, bool keep); /* blocks */

/* Before a reader is taken off its machine: a deck with no card left is not read again. */
void spooled_end_spent_deck(struct devices *devices, struct unit *unit);
void spooled_discard_output(struct unit *unit);
void spooled_finish(struct unit *unit, bool may_block);

/* disks.c; all block but disk_view. Each fills a unit that unit_create made. */

/* Opens the volume that the unit's kind, name, owner and link ask for. */
bool disk_open(struct unit *unit, struct error *error);
bool disk_volume_exists(const struct unit *unit);
bool disk_open_temporary(struct unit *unit, unsigned cylinders, struct error *error);

/* Takes the reference to the medium, and checks it against the unit's type and cylinders. */
bool disk_use(struct unit *unit, struct medium *medium, struct error *error);

struct unit *disk_link(struct site *site, const char *user, const char *owner,
                       const struct device_statement *minidisk, uint16_t address,
                       enum link_mode mode, struct error *error);
struct unit *disk_view(const struct unit *disk, const char *user, uint16_t address);

/* tapes.c; all block. */

enum mount_wish {
    MOUNT_AS_ALLOWED, /* a library tape read-only, or the user's own for writing */
    MOUNT_READ_ONLY,
    MOUNT_ANY, /* as allowed; failing that, a new one of their own */
    MOUNT_OWN, /* the user's own, made blank if there is none such */
    MOUNT_LIBRARY_WRITABLE,
};

/* Puts a tape on a drive that has none. */
bool drive_mount(struct unit *unit, const char *name, enum mount_wish wish, struct error *error);
bool own_tape_exists(const struct unit *unit); /* of the unit's name */
bool drive_use(struct unit *unit, const char *path, bool writable, struct error *error);
bool tapes_erase(struct site *site, const char *user, const char *name, struct error *error);
