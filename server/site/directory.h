/*
 * The user directory: who has what. Once loaded it never changes, and any thread may hold a
 * reference. An entry lives as long as its directory. Names are kept in capitals.
 */
#pragma once

#include "emu/architecture.h"
#include "emu/base/buffer.h"
#include "emu/base/words.h"
#include "server/site/cp_word.h"

enum {
    NAME_CAPACITY = 9, /* of a user, volume, tape or saved system: 8 characters */
    PASSWORD_CAPACITY = 129,
    IPL_PARM_CAPACITY = 65,
    ENTRY_LEAST_STORAGE = 8 << 10,
    MOST_DEVICES = 1024,      /* of one machine */
    SCRIPT_MOST_BYTES = 4096, /* of an entry's COMMAND statements, and of its REPLY statements */
    DIRECTORY_MOST_BYTES = 32 << 20,
};

#define CLASS_BIT(letter) (1U << ((letter) - 'A'))

enum directory_option {
    OPTION_NOCLEAR = 1 << 16, /* an IPL keeps storage */
    OPTION_SPY = 1 << 0,
    OPTION_ECMODE = 1 << 1,
    OPTION_REALTIMER = 1 << 2,
    OPTION_ACCT = 1 << 3,
    OPTION_LNKNOPAS = 1 << 4, /* links without share passwords */
    OPTION_MODEL = 1 << 5,    /* the entry names its model */
    OPTION_AUTOLOG = 1 << 6,
    OPTION_REIPL = 1 << 10,  /* a machine that stops with no terminal is loaded again */
    OPTION_COURSE = 1 << 11, /* the entry stands for a course, and owns its disk */

    /* These tell that the entry gives the value. */
    OPTION_IDLE = 1 << 7,
    OPTION_SHARE = 1 << 8,
    OPTION_YEAR_OFFSET = 1 << 9,
};

/* What gives one user power over others. */
#define PRIVILEGED_CLASSES (CLASS_BIT('A') | CLASS_BIT('B') | CLASS_BIT('C'))
#define PRIVILEGED_OPTIONS (OPTION_SPY | OPTION_LNKNOPAS)

enum editing_character {
    EDIT_LINE_END,
    EDIT_LINE_DELETE,
    EDIT_CHARACTER_DELETE,
    EDIT_ESCAPE,
    EDIT_CHARACTERS,
};

enum link_mode {
    LINK_R,
    LINK_RR,
    LINK_W,
    LINK_WR,
    LINK_M,
    LINK_MR,
    LINK_MW
};

enum share_password {
    SHARE_READ,
    SHARE_WRITE,
    SHARE_MULTIPLE,
    SHARE_PASSWORDS
};

enum statement_kind {
    STATEMENT_CONSOLE,
    STATEMENT_SPOOL,
    STATEMENT_SPECIAL,
    STATEMENT_MDISK,
    STATEMENT_TDISK,
    STATEMENT_LINK,
    STATEMENT_DEDICATE,
    STATEMENT_OVERLAY,
    STATEMENT_TAPE,
};

struct device_statement {
    enum statement_kind kind;
    unsigned line;
    bool from_profile;
    const struct device_type *type; /* null for LINK and DEDICATE */
    uint16_t address;
    uint16_t linked_address;
    uint32_t first_cylinder;
    uint32_t cylinders;
    enum link_mode mode;
    char spool_class;
    char name[NAME_CAPACITY]; /* of the volume, the tape, or the user linked to */
    char passwords[SHARE_PASSWORDS][NAME_CAPACITY];
};

enum password_kind {
    PASSWORD_STORED, /* "*" */
    PASSWORD_CLEAR,
    PASSWORD_NOLOG,
};

/* What a roster has told of a user, so that the next roster finds them again. */
enum person_fact {
    PERSON_NAME,
    PERSON_ID,
    PERSON_LOGIN,
    PERSON_EMAIL,
    PERSON_FACTS
};

struct membership {
    char course[NAME_CAPACITY];
    bool teaches;
};

struct directory_entry {
    char name[NAME_CAPACITY];
    unsigned line;
    enum password_kind password_kind;
    char password[PASSWORD_CAPACITY];
    bool lower_case; /* the whole USER statement is, so the password may have been folded */
    uint32_t storage;
    uint32_t most_storage;
    uint32_t classes;                 /* CLASS_BITs */
    unsigned priority;                /* 1, the best, to 99 */
    uint8_t editing[EDIT_CHARACTERS]; /* Latin-1; zero for OFF */
    char account[NAME_CAPACITY];
    char distribution[NAME_CAPACITY];
    unsigned options;
    unsigned guests; /* how many throwaway machines it stands for; zero for an ordinary user */
    unsigned idle_seconds; /* zero for no limit */
    unsigned share;        /* in percent of one core; zero for no limit */
    int year_offset;
    const struct model *model;
    struct identity identity;
    struct cp_word cp_word;
    char ipl[NAME_CAPACITY]; /* a system's name, a device address, or empty */
    char ipl_parm[IPL_PARM_CAPACITY];
    struct buffer commands; /* console functions to come before the IPL, a line each */
    struct buffer replies;  /* two lines each: what the console shows, and what is then typed */
    struct device_statement *devices;
    size_t device_count;
    char *person[PERSON_FACTS]; /* each may be null */
    struct membership *courses;
    size_t course_count;
};

struct directory;

/* From a file's content, in any usual encoding. Null on any fault; errors start "path:line". */
struct directory *directory_parse(architecture_list architectures, const char *path,
                                  const void *bytes, size_t length, struct error *error);
struct directory *directory_load(architecture_list architectures, const char *path,
                                 struct error *error); /* blocks */

struct directory *directory_retain(struct directory *directory);
void directory_release(struct directory *directory);

/* By a name in either case; null if there is none. */
const struct directory_entry *directory_find(const struct directory *directory, const char *name);
const struct directory_entry *directory_at(const struct directory *directory, size_t index);
size_t directory_count(const struct directory *directory);

/* What was passed over as having no meaning here: a line for each, ending in a newline. */
const char *directory_warnings(const struct directory *directory);

const struct device_statement *directory_device(const struct directory_entry *entry,
                                                uint16_t address);

/* The MDISK statement behind a user's address, or null. LINK statements move `owner` along. */
const struct device_statement *directory_minidisk(const struct directory *directory,
                                                  const struct directory_entry **owner,
                                                  uint16_t address);

/* True of MDISK, DEDICATE and OVERLAY. */
bool statement_names_volume(const struct device_statement *statement);

/* Takes the next word if it is a share of the CPU, 1 to 100 with or without "%"; or OFF, for 0. */
bool words_accept_share(struct words *words, unsigned *share);

/* In either case. */
bool link_mode_named(const char *word, enum link_mode *mode);

/*
 * Copies a word in capitals if it is a name: 1 to 8 letters, digits or any of "$#@_-+". Only such
 * names ever become part of a host path. The word may be null.
 */
bool name_take(const char *word, char name[NAME_CAPACITY]);

/* Whether a machine of that architecture gets the device. One with no type is for the entry's own.
 */
bool statement_is_for(const struct directory_entry *entry, const struct device_statement *statement,
                      const struct architecture *architecture);
