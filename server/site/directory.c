#include "server/site/directory.h"

#include <string.h>

#include "emu/base/file.h"
#include "emu/base/memory.h"
#include "emu/media/text.h"
#include "server/site/site_text.h"
#include "server/site/statements.h"

enum {
    MOST_LINK_STEPS = 8,
};

enum {
    SEQUENCE_COLUMN = 72, /* counting from 0 */
    SEQUENCE_DIGITS = 3,  /* at least so many end a card's sequence field */
    QUOTED_LENGTH = 40,
    MOST_INCLUDED_DEVICES = 2000000, /* in the whole directory */
};

struct directory {
    atomic_size_t references;
    struct directory_entry **entries;
    size_t count;
    size_t capacity;
    struct table by_name;
    struct buffer warnings;
};

/* Carried out at the end, so that a profile may follow its users. */
struct inclusion {
    struct directory_entry *entry;
    char profile[NAME_CAPACITY];
    unsigned line;
};

bool name_take(const char *word, char name[NAME_CAPACITY])
{
    static const char allowed[] = "ABCDEFGHIJKLMNOPQRSTUVWXYZabcdefghijklmnopqrstuvwxyz"
                                  "0123456789$#@_-+";
    size_t length = word ? strspn(word, allowed) : 0;
    if (length == 0 || length >= NAME_CAPACITY || word[length])
        return false;
    for (size_t i = 0; i <= length; i++)
        name[i] = (char)(word[i] >= 'a' ? word[i] - 'a' + 'A' : word[i]);
    return true;
}

void parser_warn(struct directory_parser *parser, const char *format, ...)
{
    va_list arguments;
    va_start(arguments, format);
    buffer_printf(parser->warnings, "%s:%u: warning: ", parser->path, parser->line);
    buffer_vprintf(parser->warnings, format, arguments);
    buffer_add_byte(parser->warnings, '\n');
    va_end(arguments);
}

bool parser_refuse(struct directory_parser *parser, const char *word, const char *expected)
{
    if (!word)
        return error_set(parser->error, "the statement ends too soon; add %s", expected);
    struct buffer harmless = {0};
    text_add_harmless(&harmless, word);
    error_format(parser->error, "\"%.*s\" is wrong here; write %s", QUOTED_LENGTH,
                 buffer_text(&harmless), expected);
    buffer_free(&harmless);
    return false;
}

static void entry_free(void *value)
{
    struct directory_entry *entry = value;
    buffer_free(&entry->commands);
    buffer_free(&entry->replies);
    memory_free(entry->devices);
    memory_free(entry->courses);
    for (size_t i = 0; i < PERSON_FACTS; i++)
        memory_free(entry->person[i]);
    memory_free(entry);
}

static bool begin_entry(struct directory_parser *parser, struct table *table, const char *kind)
{
    char name[NAME_CAPACITY];
    const char *word = words_next(&parser->words);
    if (!name_take(word, name))
        return parser_refuse(parser, word, "a name of 1 to 8 letters, digits or $#@_-+");
    const struct directory_entry *earlier = table_find(table, name);
    if (earlier)
        return error_set(parser->error, "%s %s is already on line %u; rename or remove one", kind,
                         name, earlier->line);
    parser->entry = memory_new(1, sizeof *parser->entry);
    parser->entry->line = parser->line;
    memcpy(parser->entry->name, name, strlen(name));
    table_add(table, name, parser->entry);
    return true;
}

static bool begin_user(struct directory_parser *parser)
{
    struct directory *directory = parser->directory;
    if (!begin_entry(parser, &directory->by_name, "user"))
        return false;
    directory->entries = memory_grow(directory->entries, directory->count, &directory->capacity,
                                     sizeof *directory->entries);
    directory->entries[directory->count++] = parser->entry;
    parser->in_profile = false;
    parser->entry->lower_case = !strpbrk(parser->text, "ABCDEFGHIJKLMNOPQRSTUVWXYZ");
    return statement_user(parser);
}

static bool begin_profile(struct directory_parser *parser)
{
    parser->in_profile = true;
    return begin_entry(parser, &parser->profiles, "profile");
}

static bool note_inclusion(struct directory_parser *parser)
{
    struct inclusion inclusion = {.entry = parser->entry, .line = parser->line};
    if (parser->in_profile)
        return error_set(parser->error, "a profile cannot include another; let each user "
                                        "include both");
    const char *word = words_next(&parser->words);
    if (!name_take(word, inclusion.profile))
        return parser_refuse(parser, word, "the name of a profile");
    parser->inclusions = memory_grow(parser->inclusions, parser->inclusion_count,
                                     &parser->inclusion_capacity, sizeof inclusion);
    parser->inclusions[parser->inclusion_count++] = inclusion;
    return true;
}

static bool pass_over(struct directory_parser *parser)
{
    parser_warn(parser, "the statement %s has no meaning here", parser->words.word);
    return true;
}

static const struct {
    const char *keyword;
    bool (*parse)(struct directory_parser *parser);
    bool stands_alone;
} statements[] = {
    {"User", begin_user, true},
    {"PROFile", begin_profile, true},
    {"DIRectory", pass_over, true},
    {"INClude", note_inclusion, false},
    {"Account", statement_account, false},
    {"Option", statement_option, false},
    {"Ipl", statement_ipl, false},
    {"Console", statement_console, false},
    {"Spool", statement_spool, false},
    {"SPEcial", statement_special, false},
    {"Mdisk", statement_mdisk, false},
    {"Link", statement_link, false},
    {"Dedicate", statement_dedicate, false},
    {"OVERlay", statement_overlay, false},
    {"TAPE", statement_tape, false},
    {"COMMAND", statement_command, false},
    {"REPLY", statement_reply, false},
    {"COURSE", statement_course, false},
    {"PERSON", statement_person, false},
    /* From later releases of VM. */
    {"IUCV", pass_over, false},
    {"SCREEN", pass_over, false},
    {"MACHine", pass_over, false},
    {"ACIGROUP", pass_over, false},
};

static bool parse_statement(struct directory_parser *parser, const char *text)
{
    parser->text = text;
    parser->words = words_of(text);
    const char *word = words_next(&parser->words);
    if (!word || word[0] == '*' || word[0] == '#')
        return true;
    for (size_t i = 0; i < COUNT_OF(statements); i++) {
        if (!word_spells(word, statements[i].keyword))
            continue;
        if (!parser->entry && !statements[i].stands_alone)
            return error_set(parser->error, "%s belongs to nobody; put a USER statement before it",
                             word);
        return statements[i].parse(parser);
    }
    return parser_refuse(parser, word,
                         "a statement: USER, ACCOUNT, OPTION, IPL, CONSOLE, SPOOL, MDISK, LINK, "
                         "DEDICATE, SPECIAL, OVERLAY, TAPE, COMMAND, REPLY, COURSE, PERSON, "
                         "PROFILE or INCLUDE");
}

/* A card image may carry a sequence number in columns 73 to 80. */
static void drop_sequence_number(struct buffer *line)
{
    const char *text = buffer_text(line);
    if (line->length == CARD_SIZE && text[SEQUENCE_COLUMN - 1] == ' ' &&
        !strchr(text + SEQUENCE_COLUMN, ' ') &&
        strspn(text + CARD_SIZE - SEQUENCE_DIGITS, "0123456789") == SEQUENCE_DIGITS)
        buffer_truncate(line, SEQUENCE_COLUMN);
}

static bool parse_statements(struct directory_parser *parser, const struct buffer *text)
{
    struct reader lines = reader_over(text->data, text->length);
    struct buffer line = {0};
    bool sound = true;
    while (sound && text_next_line(&lines, &line)) {
        parser->line++;
        drop_sequence_number(&line);
        sound = parse_statement(parser, buffer_text(&line));
    }
    buffer_free(&line);
    return sound;
}

/* What the user's own statements say holds over the profile's. */
static bool include(struct directory_parser *parser, const struct directory_entry *profile)
{
    struct directory_entry *entry = parser->entry;
    if (!exhibit_include(parser, profile) || !members_include(parser, profile))
        return false;
    if (!(entry->options & OPTION_MODEL))
        entry->model = profile->model;
    entry->options |= profile->options;
    identity_complete(&entry->identity, &profile->identity);
    if (!entry->cp_word.chosen[0])
        entry->cp_word = profile->cp_word;
    if (!entry->ipl[0]) {
        memcpy(entry->ipl, profile->ipl, sizeof entry->ipl);
        memcpy(entry->ipl_parm, profile->ipl_parm, sizeof entry->ipl_parm);
    }
    if (!entry->account[0]) {
        memcpy(entry->account, profile->account, sizeof entry->account);
        memcpy(entry->distribution, profile->distribution, sizeof entry->distribution);
    }
    for (size_t i = 0; i < profile->device_count; i++) {
        struct device_statement device = profile->devices[i];
        device.from_profile = true;
        if (!directory_device(entry, device.address) && !parser_add_device(parser, &device))
            return false;
    }
    return true;
}

static bool include_profiles(struct directory_parser *parser)
{
    size_t included = 0;
    for (size_t i = 0; i < parser->inclusion_count; i++) {
        const struct inclusion *inclusion = &parser->inclusions[i];
        const struct directory_entry *profile = table_find(&parser->profiles, inclusion->profile);
        parser->line = inclusion->line;
        if (!profile)
            return error_set(parser->error, "there is no profile %s; add \"PROFILE %s\"",
                             inclusion->profile, inclusion->profile);
        included += profile->device_count;
        if (included > MOST_INCLUDED_DEVICES)
            return error_set(parser->error, "profiles give over %d devices in all; shorten them",
                             MOST_INCLUDED_DEVICES);
    }
    for (size_t i = 0; i < parser->inclusion_count; i++) {
        const struct inclusion *inclusion = &parser->inclusions[i];
        parser->line = inclusion->line;
        parser->entry = inclusion->entry;
        if (!include(parser, table_find(&parser->profiles, inclusion->profile)))
            return false;
    }
    return true;
}

static bool finish_entries(struct directory_parser *parser)
{
    for (size_t i = 0; i < parser->directory->count; i++) {
        parser->entry = parser->directory->entries[i];
        if (!exhibit_finish(parser) || !members_finish(parser))
            return false;
    }
    return true;
}

static void choose_models(architecture_list architectures, struct directory *directory)
{
    for (size_t i = 0; i < directory->count; i++) {
        struct directory_entry *entry = directory->entries[i];
        if (!(entry->options & OPTION_MODEL))
            entry->model = entry->options & OPTION_ECMODE ? model_named(architectures, "370")
                                                          : model_at(architectures, 0);
    }
}

struct directory *directory_parse(architecture_list architectures, const char *path,
                                  const void *bytes, size_t length, struct error *error)
{
    struct buffer text = {0};
    if (!site_text_decode(path, bytes, length, &text, error))
        return NULL;
    struct directory *directory = memory_new(1, sizeof *directory);
    directory->references = 1;
    struct directory_parser parser = {
        .architectures = architectures,
        .path = path,
        .error = error,
        .directory = directory,
        .warnings = &directory->warnings,
    };
    if (parse_statements(&parser, &text) && include_profiles(&parser) && finish_entries(&parser)) {
        choose_models(architectures, directory);
        if (directory->count == 0)
            parser_warn(&parser, "there is no USER statement, so nobody can log in");
    } else {
        error_prefix(error, "%s:%u", path, parser.line);
        directory_release(directory);
        directory = NULL;
    }
    table_free(&parser.profiles, entry_free);
    memory_free(parser.inclusions);
    buffer_free(&text);
    return directory;
}

struct directory *directory_load(architecture_list architectures, const char *path,
                                 struct error *error)
{
    struct buffer content = {0};
    struct directory *directory = NULL;
    if (file_read(path, DIRECTORY_MOST_BYTES, &content, error))
        directory =
            directory_parse(architectures, path, buffer_text(&content), content.length, error);
    buffer_free(&content);
    return directory;
}

struct directory *directory_retain(struct directory *directory)
{
    directory->references++;
    return directory;
}

void directory_release(struct directory *directory)
{
    if (!directory || --directory->references > 0)
        return;
    table_free(&directory->by_name, entry_free);
    memory_free(directory->entries);
    buffer_free(&directory->warnings);
    memory_free(directory);
}

const struct directory_entry *directory_find(const struct directory *directory, const char *name)
{
    char capitals[NAME_CAPACITY];
    return name_take(name, capitals) ? table_find(&directory->by_name, capitals) : NULL;
}

const struct directory_entry *directory_at(const struct directory *directory, size_t index)
{
    return index < directory->count ? directory->entries[index] : NULL;
}

size_t directory_count(const struct directory *directory)
{
    return directory->count;
}

const char *directory_warnings(const struct directory *directory)
{
    return buffer_text(&directory->warnings);
}

const struct device_statement *directory_device(const struct directory_entry *entry,
                                                uint16_t address)
{
    for (size_t i = 0; i < entry->device_count; i++)
        if (entry->devices[i].address == address)
            return &entry->devices[i];
    return NULL;
}

const struct device_statement *directory_minidisk(const struct directory *directory,
                                                  const struct directory_entry **owner,
                                                  uint16_t address)
{
    for (int step = 0; *owner && step < MOST_LINK_STEPS; step++) {
        const struct device_statement *statement = directory_device(*owner, address);
        if (!statement || statement->kind != STATEMENT_LINK)
            return statement && statement->kind == STATEMENT_MDISK ? statement : NULL;
        address = statement->linked_address;
        if (statement->name[0] != '*')
            *owner = directory_find(directory, statement->name);
    }
    return NULL;
}

bool statement_is_for(const struct directory_entry *entry, const struct device_statement *statement,
                      const struct architecture *architecture)
{
    return statement->type ? device_type_belongs(statement->type, architecture)
                           : architecture == entry->model->architecture;
}
