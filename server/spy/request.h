/* Requests. Each is a row of the table in requests/table.c, which also gives HELP. */
#pragma once

#include "server/spy/coupling.h"

struct request {
    struct coupling *coupling;
    struct machine *machine; /* the OBJET's */
    const struct request_type *type;
    struct words words; /* the operands */
};

/* What is long starts an activity, and returns. */
typedef void request_handler(struct request *request);

struct request_type {
    const char *name;
    request_handler *run;
    const char *operands;
    const char *summary;
    const char *example;
    const char *details; /* further lines for HELP, or null */
};

/* The table with the rows of the OBJET's architecture, ended by one with no name. Free it. */
struct request_type *request_table_create(const struct coupling *coupling);

/* Carries out a line. One that it does not know goes to the subsystem, if that is free. */
void request_execute(struct coupling *coupling, const char *line);

/* The same, but for an unknown one it only returns false. */
bool request_try(struct coupling *coupling, const char *line);
void request_refuse_unknown(struct coupling *coupling, const char *line);

/*
 * The semicolon that ends the line's first request, or null. A comment, and a line that is for the
 * subsystem, take in all the rest.
 */
const char *request_separator(struct coupling *coupling, const char *line);

/* Of a quote in the line, outside any text: true if a text begins there. */
bool quote_opens(const char *line, const char *quote);

/* The request that a word begins, or null if none or several do. */
const struct request_type *request_type_named(const struct coupling *coupling, const char *word);

/*
 * True of the requests that are newer than some users' habits. Such a one takes no abbreviation
 * from the others, and a defined request may have its name.
 */
bool request_gives_way(const struct request_type *type);

/* Operands. Each of these refuses, and returns false, if the next word is not what it takes. */

/* Refuses the word, or its absence if null, as not being `wanted`: "a register". */
bool request_bad_operand(struct request *request, const char *word, const char *wanted);

/* An unambiguous beginning of one of the keywords, which end with a null. Any may be empty. */
bool request_keyword(struct request *request, const char *const *keywords, unsigned *index);

/* One or more of such keywords, which are contrary: the last holds. */
bool request_choice(struct request *request, const char *const *keywords, unsigned *index);
bool request_on_or_off(struct request *request, bool *on);

/* The rest of the line: a count, or the keyword that stands for zero. The last holds. */
bool request_count_or(struct request *request, const char *keyword, uint64_t least,
                      uint64_t *count);

bool request_decimal(struct request *request, uint64_t least, uint64_t most, uint64_t *value);
bool request_hex(struct request *request, uint64_t most, uint64_t *value);
bool request_register(struct request *request, const struct register_set *set, unsigned *number);
bool request_ended(struct request *request);

/* Refuses, and returns false, unless the OBJET has that set; or the set has that number. */
bool request_has_registers(struct request *request, unsigned set);
bool request_has_register(struct request *request, const struct register_set *set, unsigned number);

/* "12", "R12" or "C", which the set need not have. The word may be null. It prints no message. */
bool register_named(const struct register_set *set, const char *word, unsigned *number);

/* Takes the next word only if it begins the keyword. */
bool request_accept(struct request *request, const char *keyword);
