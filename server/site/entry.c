/* The directory's statements that describe a user and their processor. */
#include <stdio.h>
#include <string.h>
#include <strings.h>

#include "emu/base/memory.h"
#include "server/site/statements.h"

enum {
    DEFAULT_STORAGE = 128 << 10,
    DEFAULT_MOST_STORAGE = 1 << 20,
    DEFAULT_PRIORITY = 50,
    WORST_PRIORITY = 99,
    CENT_SIGN = 0xA2,
};

static const struct {
    const char *keyword;
    unsigned bit; /* zero if it has no meaning here */
    bool has_operand;
} options[] = {
    {"SPY", OPTION_SPY, false},
    {"Ecmode", OPTION_ECMODE, false},
    {"Realtimer", OPTION_REALTIMER, false},
    {"Acct", OPTION_ACCT, false},
    {"LNKNOPAS", OPTION_LNKNOPAS, false},
    {"NOCLEAR", OPTION_NOCLEAR, false},
    {"AUTOLOG", OPTION_AUTOLOG, false},
    {"REIPL", OPTION_REIPL, false},
    {"COURSE", OPTION_COURSE, false},
    {"Isam", 0, false},
    {"Virt=real", 0, false},
    {"Svcoff", 0, false},
    {"BMX", 0, false},
    {"STFIRST", 0, false},
    {"AFFinity", 0, true},
};

static bool take_password(struct directory_parser *parser)
{
    struct directory_entry *entry = parser->entry;
    const char *word = words_next_as_typed(&parser->words);
    if (!word)
        return parser_refuse(parser, word, "a password, or * for one set by \"espion passwd\"");
    if (strlen(word) >= PASSWORD_CAPACITY)
        return error_set(parser->error, "the password is over %d bytes; shorten it",
                         PASSWORD_CAPACITY - 1);
    if (strcmp(word, "*") == 0) {
        entry->password_kind = PASSWORD_STORED;
    } else if (strcasecmp(word, "NOLOG") == 0) {
        entry->password_kind = PASSWORD_NOLOG;
    } else {
        entry->password_kind = PASSWORD_CLEAR;
        memcpy(entry->password, word, strlen(word) + 1);
    }
    return true;
}

static bool take_storage(struct directory_parser *parser, uint32_t *storage)
{
    const char *word = words_next(&parser->words);
    uint64_t size;
    if (!word)
        return true;
    if (!word_size(word, MACHINE_MOST_STORAGE, &size) || size < ENTRY_LEAST_STORAGE)
        return parser_refuse(parser, word, "a storage size from 8K to 16M");
    *storage = (uint32_t)(size + MACHINE_PAGE_SIZE - 1) / MACHINE_PAGE_SIZE * MACHINE_PAGE_SIZE;
    return true;
}

static bool take_sizes(struct directory_parser *parser)
{
    struct directory_entry *entry = parser->entry;
    entry->storage = DEFAULT_STORAGE;
    if (!take_storage(parser, &entry->storage))
        return false;
    entry->most_storage =
        entry->storage > DEFAULT_MOST_STORAGE ? entry->storage : DEFAULT_MOST_STORAGE;
    if (!take_storage(parser, &entry->most_storage))
        return false;
    if (entry->most_storage < entry->storage)
        return error_set(parser->error, "the storage, %uK, is above its maximum, %uK; swap them",
                         entry->storage >> 10, entry->most_storage >> 10);
    return true;
}

static bool take_classes(struct directory_parser *parser)
{
    const char *word = words_ended(&parser->words) ? "G" : words_next(&parser->words);
    for (const char *letter = word; *letter; letter++) {
        if (*letter < 'A' || *letter > 'Z')
            return parser_refuse(parser, word, "class letters, such as G or AB");
        parser->entry->classes |= CLASS_BIT(*letter);
    }
    return true;
}

static bool take_priority(struct directory_parser *parser)
{
    const char *word = words_next(&parser->words);
    uint64_t priority = DEFAULT_PRIORITY;
    if (word && (!word_decimal(word, WORST_PRIORITY, &priority) || priority == 0))
        return parser_refuse(parser, word, "a priority from 1 to 99");
    parser->entry->priority = (unsigned)priority;
    return true;
}

/* Two hex digits are an EBCDIC code, which a directory always gives in the default code page. */
static bool take_editing_character(struct directory_parser *parser, uint8_t *character)
{
    const char *word = words_next_as_typed(&parser->words);
    if (!word || strcasecmp(word, "ON") == 0)
        return true;
    struct reader text = reader_over(word, strlen(word));
    uint32_t first = reader_utf8(&text);
    uint64_t code;
    if (strcasecmp(word, "OFF") == 0) {
        *character = 0;
    } else if (text.left == 0 && first <= UINT8_MAX) {
        *character = (uint8_t)first;
    } else if (strlen(word) == 2 && word_hex(word, UINT8_MAX, &code)) {
        if (!parser->codepage.number &&
            !codepage_load(&parser->codepage, CODEPAGE_DEFAULT, parser->error))
            return false;
        *character = parser->codepage.to_latin1[code];
    } else {
        return parser_refuse(parser, word, "an editing character, its two hex digits, ON or OFF");
    }
    return true;
}

bool statement_user(struct directory_parser *parser)
{
    static const uint8_t usual[EDIT_CHARACTERS] = {'#', CENT_SIGN, '@', '"'};
    if (!take_password(parser) || !take_sizes(parser) || !take_classes(parser) ||
        !take_priority(parser))
        return false;
    for (size_t i = 0; i < EDIT_CHARACTERS; i++) {
        parser->entry->editing[i] = usual[i];
        if (!take_editing_character(parser, &parser->entry->editing[i]))
            return false;
    }
    return true;
}

static bool take_label(struct directory_parser *parser, char label[NAME_CAPACITY])
{
    const char *word = words_next(&parser->words);
    if (!word || strlen(word) >= NAME_CAPACITY)
        return parser_refuse(parser, word, "an account or distribution code of up to 8 characters");
    struct buffer harmless = {0};
    text_add_harmless(&harmless, word);
    (void)snprintf(label, NAME_CAPACITY, "%s", buffer_text(&harmless));
    buffer_free(&harmless);
    return true;
}

bool statement_account(struct directory_parser *parser)
{
    return take_label(parser, parser->entry->account) &&
           (words_ended(&parser->words) || take_label(parser, parser->entry->distribution));
}

static bool take_model(struct directory_parser *parser)
{
    const char *name = words_next(&parser->words);
    parser->entry->model = model_named(parser->architectures, name);
    if (!parser->entry->model) {
        struct phrase names = model_names(parser->architectures, ", ", " or ");
        return parser_refuse(parser, name, phrase_of("a model: %s", names.text).text);
    }
    parser->entry->options |= OPTION_MODEL;
    return true;
}

static bool take_identity(struct directory_parser *parser, enum identity_part part)
{
    const char *word = words_next(&parser->words);
    return identity_choose(&parser->entry->identity, part, word) ||
           parser_refuse(parser, word,
                         phrase_of("up to %u hexadecimal digits", identity_digits(part)).text);
}

/* VM/370's name for the serial. A directory that gives it a wrong value still loads. */
static bool take_cpuid(struct directory_parser *parser)
{
    const char *word = words_next(&parser->words);
    if (word && !identity_choose(&parser->entry->identity, IDENTITY_SERIAL, word))
        parser_warn(parser, "OPTION CPUID takes up to 6 hexadecimal digits, so it is left out");
    return word || parser_refuse(parser, NULL, "the option's value");
}

static bool take_cp_word(struct directory_parser *parser)
{
    const char *word = words_next(&parser->words);
    return cp_word_choose(&parser->entry->cp_word, word) ||
           parser_refuse(parser, word, CP_WORD_RULE);
}

static const struct {
    const char *keyword;
    bool (*parse)(struct directory_parser *parser);
} options_with_values[] = {
    {"MODEL", take_model},   {"GUESTS", option_guests},           {"IDLE", option_idle},
    {"SHARE", option_share}, {"YEAR_OFFSET", option_year_offset},
};

static bool take_option(struct directory_parser *parser)
{
    for (size_t i = 0; i < COUNT_OF(options_with_values); i++)
        if (words_accept(&parser->words, options_with_values[i].keyword))
            return options_with_values[i].parse(parser);
    if (words_accept(&parser->words, "CPUMODEL"))
        return take_identity(parser, IDENTITY_MODEL);
    if (words_accept(&parser->words, "CPUSERIAL"))
        return take_identity(parser, IDENTITY_SERIAL);
    if (words_accept(&parser->words, "CPUVERID"))
        return take_identity(parser, IDENTITY_VERSION);
    if (words_accept(&parser->words, "CPUID"))
        return take_cpuid(parser);
    if (words_accept(&parser->words, "CPWORD"))
        return take_cp_word(parser);
    const char *word = words_next(&parser->words);
    for (size_t i = 0; word && i < COUNT_OF(options); i++) {
        if (!word_spells(word, options[i].keyword))
            continue;
        parser->entry->options |= options[i].bit;
        if (!options[i].bit)
            parser_warn(parser, "OPTION %s has no meaning here", word);
        return !options[i].has_operand || words_next(&parser->words) ||
               parser_refuse(parser, NULL, "the option's value");
    }
    return parser_refuse(parser, word,
                         "an option: MODEL, ECMODE, SPY, AUTOLOG, GUESTS, IDLE, SHARE, "
                         "YEAR_OFFSET, ACCT or another of VM/370");
}

bool statement_option(struct directory_parser *parser)
{
    do {
        if (!take_option(parser))
            return false;
    } while (!words_ended(&parser->words));
    return true;
}

bool statement_ipl(struct directory_parser *parser)
{
    struct directory_entry *entry = parser->entry;
    if (entry->ipl[0])
        return error_set(parser->error, "%s has two IPL statements; remove one", entry->name);
    const char *word = words_next(&parser->words);
    if (!name_take(word, entry->ipl))
        return parser_refuse(parser, word, "a system's name or a device address");
    if (!words_accept(&parser->words, "PARM"))
        return true;
    size_t length = 0;
    while ((word = words_next(&parser->words))) {
        length += (size_t)snprintf(entry->ipl_parm + length, IPL_PARM_CAPACITY - length, "%s%s",
                                   length ? " " : "", word);
        if (length >= IPL_PARM_CAPACITY)
            return error_set(parser->error, "the text after PARM is over %d bytes; shorten it",
                             IPL_PARM_CAPACITY - 1);
    }
    return true;
}
