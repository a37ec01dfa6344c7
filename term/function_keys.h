/* What a terminal's PF keys stand for. All zero is the usual setting. */
#pragma once

#include <stdbool.h>

enum {
    FUNCTION_KEY_COUNT = 24,
};

enum function_key_action {
    FUNCTION_KEY_UNDEFINED,
    FUNCTION_KEY_IMMEDIATE, /* enters the text */
    FUNCTION_KEY_DELAYED,   /* puts the text on the input line */
    FUNCTION_KEY_RETRIEVE,  /* recalls an earlier line */
    FUNCTION_KEY_BACKWARD,  /* these two page through a 3270's earlier output */
    FUNCTION_KEY_FORWARD,
};

struct function_key {
    enum function_key_action action;
    const char *text; /* never null */
};

struct function_keys {
    struct function_key *changed; /* null until a key is set */
};

/* Keys are numbered from 1. The text is copied. */
struct function_key function_keys_get(const struct function_keys *keys, unsigned number);
void function_keys_set(struct function_keys *keys, unsigned number, struct function_key key);
void function_keys_free(struct function_keys *keys);
