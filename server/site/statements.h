/* The directory's parser, shared by directory.c (users, profiles) and statements.c (devices). */
#pragma once

#include "emu/base/codepage.h"
#include "emu/base/words.h"
#include "server/site/directory.h"
#include "server/site/table.h"

struct directory_parser {
    architecture_list architectures;
    const char *path;
    unsigned line;
    const char *text; /* of the whole statement */
    struct words words;
    struct error *error;
    struct directory *directory;
    struct buffer *warnings;
    struct directory_entry *entry; /* the user or profile that is being read */
    bool in_profile;
    struct codepage codepage; /* loaded when first needed */
    struct table profiles;
    struct inclusion *inclusions;
    size_t inclusion_count;
    size_t inclusion_capacity;
};

void parser_warn(struct directory_parser *parser, const char *format, ...) PRINTF_LIKE(2);

/* Says that the word, which may be null, is not what was `expected`. Returns false. */
bool parser_refuse(struct directory_parser *parser, const char *word, const char *expected);

bool parser_add_device(struct directory_parser *parser, const struct device_statement *device);

/* Each parses the operands of one statement into the current entry. */
bool statement_console(struct directory_parser *parser);
bool statement_spool(struct directory_parser *parser);
bool statement_special(struct directory_parser *parser);
bool statement_mdisk(struct directory_parser *parser);
bool statement_link(struct directory_parser *parser);
bool statement_dedicate(struct directory_parser *parser);
bool statement_overlay(struct directory_parser *parser);
bool statement_tape(struct directory_parser *parser);

/* These are in entry.c. statement_user starts after the name. */
bool statement_user(struct directory_parser *parser);
bool statement_account(struct directory_parser *parser);
bool statement_option(struct directory_parser *parser);
bool statement_ipl(struct directory_parser *parser);

/* These are in exhibit.c. The options start after their keyword. */
bool option_guests(struct directory_parser *parser);
bool option_idle(struct directory_parser *parser);
bool option_share(struct directory_parser *parser);
bool option_year_offset(struct directory_parser *parser);
bool statement_command(struct directory_parser *parser);
bool statement_reply(struct directory_parser *parser);

/* Gives the current entry what the profile has of those. */
bool exhibit_include(struct directory_parser *parser, const struct directory_entry *profile);

/* When the current entry is whole: refuses what guests must not have, and adds what they need. */
bool exhibit_finish(struct directory_parser *parser);

/* These are in members.c. */
bool statement_course(struct directory_parser *parser);
bool statement_person(struct directory_parser *parser);
bool members_include(struct directory_parser *parser, const struct directory_entry *profile);
bool members_finish(struct directory_parser *parser);
