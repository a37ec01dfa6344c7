/* The blank-separated words of a command or statement, and the numbers that they spell. */
#pragma once

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

enum {
    WORD_CAPACITY = 256,
};

struct words {
    const char *rest;
    char word[WORD_CAPACITY];
};

struct words words_of(const char *line);

/*
 * The next word, valid until the next call, or null at the end. words_next gives it in capitals.
 * A word too long to keep ends in "...", and so spells no keyword and no number.
 */
const char *words_next(struct words *words);
const char *words_next_as_typed(struct words *words);

/* What has not been taken yet, as typed, without its leading blanks. */
const char *words_rest(struct words *words);
bool words_ended(struct words *words);

/* Takes the next word only if it spells the keyword. */
bool words_accept(struct words *words, const char *keyword);

/* The keyword's leading capitals are its shortest form: "DETach" takes det, deta... detach. */
bool word_spells(const char *word, const char *keyword);

/* Each refuses a null or empty word, any stray character, and a value above `most`. */
bool word_hex(const char *word, uint64_t most, uint64_t *value);
bool word_decimal(const char *word, uint64_t most, uint64_t *value);
bool word_size(const char *word, uint64_t most, uint64_t *value); /* 768K, 2M, 1G */
