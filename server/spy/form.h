/* The forms in which storage is shown, written as in a DC: XL8, 4F, CL20, PL3, 10I. */
#pragma once

#include "server/spy/place.h"

enum {
    FORM_LONGEST_ITEM = 256, /* ample but for X, C and I, which may be as long as storage */
};

struct form {
    char type;
    uint32_t length; /* of one item; an instruction has its own */
    uint32_t count;
};

/* False, having said nothing, if the word is no form. */
bool form_parse(const char *word, struct form *form);

/* What a symbol was declared as; with null, XL4. */
struct form form_of_symbol(const struct symbol *symbol);

/* The form that a word, or with null the place's symbol, gives there. It says nothing. */
bool form_for_place(const struct machine *machine, const char *word, const struct place *place,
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
bool form_integer(char type, const uint8_t *bytes, size_t length, int64_t *value);

/* Appends the low `count` bits as ones and zeros. */
void add_bits(struct buffer *out, uint64_t value, unsigned count);
