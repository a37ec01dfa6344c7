#include "emu/base/words.h"

#include <ctype.h>
#include <string.h>
#include <strings.h>

static const char blanks[] = " \t";

struct words words_of(const char *line)
{
    return (struct words){.rest = line};
}

const char *words_rest(struct words *words)
{
    words->rest += strspn(words->rest, blanks);
    return words->rest;
}

bool words_ended(struct words *words)
{
    return !*words_rest(words);
}

const char *words_next_as_typed(struct words *words)
{
    const char *start = words_rest(words);
    size_t length = strcspn(start, blanks);
    if (!length)
        return NULL;
    words->rest += length;
    if (length < WORD_CAPACITY) {
        memcpy(words->word, start, length);
        words->word[length] = 0;
    } else {
        memcpy(words->word, start, 16);
        memcpy(words->word + 16, "...", 4);
    }
    return words->word;
}

const char *words_next(struct words *words)
{
    if (!words_next_as_typed(words))
        return NULL;
    for (char *at = words->word; *at; at++)
        if (*at >= 'a' && *at <= 'z')
            *at = (char)(*at - 'a' + 'A');
    return words->word;
}

bool words_accept(struct words *words, const char *keyword)
{
    struct words ahead = words_of(words->rest);
    if (!word_spells(words_next(&ahead), keyword))
        return false;
    words->rest = ahead.rest;
    return true;
}

bool word_spells(const char *word, const char *keyword)
{
    if (!word)
        return false;
    size_t length = strlen(word);
    size_t shortest = strcspn(keyword, "abcdefghijklmnopqrstuvwxyz");
    return length && length >= shortest && strncasecmp(word, keyword, length) == 0;
}

static bool number(const char *digits, size_t count, unsigned base, uint64_t most, uint64_t *value)
{
    static const char alphabet[] = "0123456789ABCDEF";
    uint64_t sum = 0;
    for (size_t i = 0; i < count; i++) {
        const char *digit = memchr(alphabet, toupper((unsigned char)digits[i]), base);
        if (!digit || __builtin_mul_overflow(sum, base, &sum) ||
            __builtin_add_overflow(sum, (uint64_t)(digit - alphabet), &sum))
            return false;
    }
    if (!count || sum > most)
        return false;
    *value = sum;
    return true;
}

bool word_hex(const char *word, uint64_t most, uint64_t *value)
{
    return word && number(word, strlen(word), 16, most, value);
}

bool word_decimal(const char *word, uint64_t most, uint64_t *value)
{
    return word && number(word, strlen(word), 10, most, value);
}

bool word_size(const char *word, uint64_t most, uint64_t *value)
{
    static const char units[] = "KMG";
    if (!word || !*word)
        return false;
    size_t digits = strlen(word) - 1;
    const char *unit = strchr(units, toupper((unsigned char)word[digits]));
    if (!unit)
        return false;
    int shift = 10 * (int)(unit - units + 1);
    if (!number(word, digits, 10, most >> shift, value))
        return false;
    *value <<= shift;
    return true;
}
