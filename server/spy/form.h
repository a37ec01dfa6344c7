/* The forms in which storage is shown, written as in a DC: XL8, 4F, CL20, PL3, 10I. */
#pragma once

#include "server/spy/place.h"

enum {
    FORM_LONGEST_ITEM = 256, /* ample but for X, C and I, which may be as long as storage */
};

/* A row of the table of forms. An architecture may add its own. */
struct form_type {
    char letter;
    uint32_t usual; /* length; if zero, `measure` finds it */
    uint32_t longest;
    bool takes_declared; /* with no length given, a symbol's own applies */
    void (*show)(const struct coupling *coupling, const uint8_t *bytes, size_t length,
                 struct buffer *out);

    /* If null, the bytes are an unsigned number. False if they hold none. */
    bool (*integer)(const uint8_t *bytes, size_t length, int64_t *value);
    uint32_t (*measure)(const struct machine *machine, struct place place);

    /*
     * Appends a constant, given what stands between its quotes, in `length` bytes or with zero in
     * as many as it takes. False if it is none, or does not fit. Null if the type has no constants.
     */
    bool (*encode)(const struct coupling *coupling, const char *text, size_t length,
                   struct buffer *out);
};

/* Null if there is no such type. */
const struct form_type *form_type_of(const struct coupling *coupling, char letter);

/* A form that is a word, as PSW or CCW: a structure that the architecture puts into words. */
struct named_form {
    const char *name;

    /* Takes the request's remaining words, checks the place, and replies or starts an activity. */
    void (*show)(struct request *request, struct place place);
};

/* The one that the word begins, or null if none or several do. */
const struct named_form *form_named(const struct coupling *coupling, const char *word);

struct form {
    char type;
    uint32_t length; /* of one item; an instruction has its own */
    uint32_t count;
};

/* False if the word is no form. It prints no message. */
bool form_parse(const struct coupling *coupling, const char *word, struct form *form);

/* What a symbol was declared as; with null, a word in hexadecimal. */
struct form form_of_symbol(const struct coupling *coupling, const struct symbol *symbol);

/* The last byte of the place's symbol, or else of the unit at its address. */
uint64_t place_last_byte(const struct coupling *coupling, struct place place);

/* The form that a word gives there; with null, the place's symbol's. It prints no message. */
bool form_for_place(const struct coupling *coupling, const char *word, const struct place *place,
                    struct form *form);

/* The next word if there is one, or else the place's own form. False after a refusal. */
bool request_form(struct request *request, const struct place *place, struct form *form);

/* Appends the value of one item: "-1234", "HELLO", "00000000 000121FE". */
void form_show(const struct coupling *coupling, char type, const uint8_t *bytes, size_t length,
               struct buffer *out);

/* Appends the text that goes beside hexadecimal: plain characters, and dots for all the others. */
void form_show_beside(const struct coupling *coupling, const uint8_t *bytes, size_t length,
                      struct buffer *out);

/* The item as an integer. False if it is none: too long, or invalid decimal data. */
bool form_integer(const struct coupling *coupling, char type, const uint8_t *bytes, size_t length,
                  int64_t *value);
