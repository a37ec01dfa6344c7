#include "server/site/settings.h"

#include <ctype.h>
#include <ini.h>
#include <inttypes.h>
#include <stdio.h>
#include <string.h>
#include <strings.h>

#include "emu/base/codepage.h"
#include "emu/base/file.h"
#include "emu/base/memory.h"
#include "emu/base/words.h"
#include "emu/media/text.h"
#include "server/host/network.h"
#include "server/site/folder.h"
#include "server/site/site_text.h"

#define KILO UINT64_C(1024)
#define MEGA (KILO * KILO)
#define GIGA (KILO * MEGA)
#define MILLION 1000000

enum {
    MOST_FILE_BYTES = 1 << 20,
    QUOTED_LENGTH = 40,
};

struct setting;
typedef bool value_parser(const struct setting *setting, const char *value, void *field,
                          struct error *error);

struct setting {
    const char *name;
    size_t offset;
    size_t size;
    value_parser *parse;
    const char *usual;
    uint64_t least;
    uint64_t most;
};

static bool parse_text(const struct setting *setting, const char *value, void *field,
                       struct error *error)
{
    (void)setting;
    if (strlen(value) >= SETTING_TEXT_CAPACITY)
        return error_set(error, "write at most %d bytes", SETTING_TEXT_CAPACITY - 1);
    memcpy(field, value, strlen(value) + 1);
    return true;
}

static bool parse_hosts(const struct setting *setting, const char *value, void *field,
                        struct error *error)
{
    for (const char *at = value; *at; at++)
        if (!isalnum((uint8_t)*at) && !strchr("-._, \t", *at))
            return error_set(error, "write names alone, such as espion.example.org");
    return parse_text(setting, value, field, error);
}

static bool parse_networks(const struct setting *setting, const char *value, void *field,
                           struct error *error)
{
    char *list = memory_string(value);
    struct network network;
    bool sound = true;
    for (char *item, *rest = list; sound && (item = strtok_r(rest, " ,\t", &rest));)
        sound = network_parse(item, &network, error);
    memory_free(list);
    return sound && parse_text(setting, value, field, error);
}

static bool parse_count(const struct setting *setting, const char *value, void *field,
                        struct error *error)
{
    uint64_t count;
    if (!word_decimal(value, setting->most, &count) || count < setting->least)
        return error_set(error, "write a number from %" PRIu64 " to %" PRIu64, setting->least,
                         setting->most);
    *(unsigned *)field = (unsigned)count;
    return true;
}

static bool parse_signed(const struct setting *setting, const char *value, void *field,
                         struct error *error)
{
    uint64_t size;
    if (!word_decimal(value + (*value == '-' || *value == '+'), setting->most, &size))
        return error_set(error, "write a number from -%" PRIu64 " to %" PRIu64, setting->most,
                         setting->most);
    *(int *)field = *value == '-' ? -(int)size : (int)size;
    return true;
}

static bool parse_size(const struct setting *setting, const char *value, void *field,
                       struct error *error)
{
    uint64_t size = 0;
    if ((strcmp(value, "0") != 0 && !word_size(value, setting->most, &size)) ||
        size < setting->least)
        return error_set(error, "write a size with K, M or G, from %" PRIu64 "K to %" PRIu64 "G",
                         setting->least / KILO, setting->most / GIGA);
    *(uint64_t *)field = size;
    return true;
}

static bool parse_budget(const struct setting *setting, const char *value, void *field,
                         struct error *error)
{
    bool automatic = strcasecmp(value, "auto") == 0 || strcmp(value, "0") == 0;
    if (automatic)
        *(uint64_t *)field = 0;
    return automatic || parse_size(setting, value, field, error) ||
           error_set(error, "write auto, or a size with K, M or G of at least %" PRIu64 "M",
                     setting->least / MEGA);
}

/* A number with at most one decimal, kept in tenths. */
static bool parse_tenths(const struct setting *setting, const char *value, void *field,
                         struct error *error)
{
    char whole[WORD_CAPACITY];
    int length = (int)strcspn(value, ".");
    uint64_t units;
    uint64_t tenths = 0;
    (void)snprintf(whole, sizeof whole, "%.*s", length, value);
    if (!word_decimal(whole, setting->most, &units) ||
        (value[length] &&
         (strlen(value + length) != 2 || !word_decimal(value + length + 1, 9, &tenths))))
        return error_set(error, "write a number up to %" PRIu64 " with at most one decimal",
                         setting->most);
    *(unsigned *)field = (unsigned)(units * 10 + tenths);
    return true;
}

static bool parse_switch(const struct setting *setting, const char *value, void *field,
                         struct error *error)
{
    static const char *const spellings[] = {"no", "yes", "off", "on", "false", "true", "0", "1"};
    (void)setting;
    for (size_t i = 0; i < COUNT_OF(spellings); i++) {
        if (strcasecmp(value, spellings[i]) == 0) {
            *(bool *)field = i % 2;
            return true;
        }
    }
    return error_set(error, "write yes or no");
}

static bool parse_clock(const struct setting *setting, const char *value, void *field,
                        struct error *error)
{
    (void)setting;
    bool real = strcasecmp(value, "real") == 0;
    if (!real && strcasecmp(value, "counted") != 0)
        return error_set(error, "write real or counted");
    *(enum clock_kind *)field = real ? CLOCK_KIND_REAL : CLOCK_KIND_COUNTED;
    return true;
}

static bool parse_native(const struct setting *setting, const char *value, void *field,
                         struct error *error)
{
    (void)setting;
    return native_use_named(value, field) || error_set(error, "write auto, always or never");
}

static bool parse_code_page(const struct setting *setting, const char *value, void *field,
                            struct error *error)
{
    uint64_t number;
    struct codepage codepage;
    if (!word_decimal(value, setting->most, &number) ||
        !codepage_load(&codepage, (unsigned)number, error))
        return error_set(error, "write 037, 297, 500 or 1047");
    *(unsigned *)field = (unsigned)number;
    return true;
}

#define PLACE(field) offsetof(struct settings, field), sizeof(((struct settings *)NULL)->field)
#define FIELD(name) #name, PLACE(name)

/* conf/espion.conf explains each of these, and a test holds it to the defaults given here. */
static const struct setting table[] = {
    {FIELD(listen), parse_text, "127.0.0.1:6767", 0, 0},
    {FIELD(tls_listen), parse_text, "", 0, 0},
    {FIELD(web_listen), parse_text, "127.0.0.1:6780", 0, 0},
    {FIELD(web_hosts), parse_hosts, "", 0, 0},
    {FIELD(web_proxy), parse_networks, "", 0, 0},
    {FIELD(tls_certificate), parse_text, "", 0, 0},
    {FIELD(tls_key), parse_text, "", 0, 0},
    {FIELD(clear_passwords), parse_switch, "yes", 0, 0},
    {FIELD(most_connections), parse_count, "20000", 1, MILLION},
    {FIELD(most_anonymous), parse_count, "4000", 1, MILLION},
    {FIELD(most_anonymous_per_address), parse_count, "1000", 1, MILLION},
    {FIELD(most_visitors_per_address), parse_count, "0", 0, MILLION},
    {FIELD(login_seconds), parse_count, "120", 1, MILLION},
    {FIELD(wrong_passwords), parse_count, "5", 1, 1000},
    {FIELD(line_length), parse_count, "1024", 80, 64 * KILO},
    {FIELD(record_length), parse_count, "32768", 4 * KILO, MEGA},
    {FIELD(output_backlog), parse_size, "4M", 128 * KILO, GIGA},
    {"line_speed", PLACE(line_speed_tenths), parse_tenths, "0", 0, MILLION},
    {FIELD(code_page), parse_code_page, "037", 0, UINT16_MAX},
    {FIELD(year_offset), parse_signed, "0", 0, 120},
    {FIELD(clock), parse_clock, "real", 0, 0},
    {FIELD(native), parse_native, "auto", 0, 0},
    {FIELD(workers), parse_count, "0", 0, 256},
    {FIELD(most_users), parse_count, "15000", 1, MILLION},
    {FIELD(disconnect_seconds), parse_count, "3600", 0, 100 * MILLION},
    {FIELD(checkpoint_seconds), parse_count, "60", 0, MILLION},
    {FIELD(tell_spied_user), parse_switch, "no", 0, 0},
    {FIELD(memory), parse_budget, "auto", 16 * MEGA, 65536 * GIGA},
    {FIELD(user_memory), parse_budget, "auto", MEGA, 65536 * GIGA},
    {FIELD(history_quota), parse_size, "64M", MEGA, 64 * GIGA},
    {FIELD(spool_quota), parse_size, "32M", KILO, 2 * GIGA},
    {FIELD(most_spool_files), parse_count, "10000", 1, MILLION},
    {FIELD(system_quota), parse_size, "20M", 0, 64 * GIGA},
    {FIELD(most_systems), parse_count, "16", 0, 1000},
    {FIELD(temporary_cylinders), parse_count, "203", 0, 2000},
    {FIELD(check_seconds), parse_count, "30", 1, 3600},
    {FIELD(work_quota), parse_size, "8M", 4 * KILO, 64 * GIGA},
    {FIELD(tape_size), parse_size, "64M", 64 * KILO, 64 * GIGA},
    {FIELD(most_tapes), parse_count, "8", 0, 1000},
};

struct settings settings_default(void)
{
    struct settings settings = {.code_page = CODEPAGE_DEFAULT};
    struct error ignored;
    for (size_t i = 0; i < COUNT_OF(table); i++)
        table[i].parse(&table[i], table[i].usual, (char *)&settings + table[i].offset, &ignored);
    native_use_named(getenv("ESPION_NATIVE"), &settings.native);
    return settings;
}

const char *settings_name_at(size_t index)
{
    return index < COUNT_OF(table) ? table[index].name : NULL;
}

bool settings_differ_at(const struct settings *one, const struct settings *other, size_t index)
{
    const struct setting *setting = &table[index];
    const char *a = (const char *)one + setting->offset;
    const char *b = (const char *)other + setting->offset;
    return (setting->size == SETTING_TEXT_CAPACITY ? strcmp(a, b) : memcmp(a, b, setting->size)) !=
           0;
}

/* Letter case does not count, and "-" is "_". */
static const struct setting *find_setting(const char *name)
{
    char plain[WORD_CAPACITY];
    (void)snprintf(plain, sizeof plain, "%s", name);
    for (char *dash = plain; (dash = strchr(dash, '-'));)
        *dash = '_';
    for (size_t i = 0; i < COUNT_OF(table); i++)
        if (strcasecmp(plain, table[i].name) == 0)
            return &table[i];
    return NULL;
}

bool settings_set(struct settings *settings, const char *name, const char *value,
                  struct error *error)
{
    const struct setting *setting = find_setting(name);
    if (setting && setting->parse(setting, value, (char *)settings + setting->offset, error))
        return true;
    struct buffer harmless = {0};
    text_add_harmless(&harmless, setting ? value : name);
    if (setting)
        error_prefix(error, "%s cannot be \"%.*s\"", setting->name, QUOTED_LENGTH,
                     buffer_text(&harmless));
    else
        error_format(error, "there is no setting \"%.*s\"; a new site's espion.conf lists them all",
                     QUOTED_LENGTH, buffer_text(&harmless));
    buffer_free(&harmless);
    return false;
}

struct settings_parser {
    struct settings settings;
    struct reader text;
    struct buffer line;
    unsigned line_number;
    unsigned set_on_line[COUNT_OF(table)];
    struct error *error;
    bool failed;
};

/* Cuts the line at a "#" or ";" that starts it or follows a blank. */
static void drop_comment(struct buffer *line)
{
    for (size_t i = 0; i < line->length; i++)
        if ((line->data[i] == '#' || line->data[i] == ';') &&
            (i == 0 || isblank(line->data[i - 1])))
            buffer_truncate(line, i);
}

/* inih would split a long line, and take an indented one as more of the value before it. */
static char *give_line(char *out, int capacity, void *stream)
{
    struct settings_parser *parser = stream;
    if (parser->failed || !text_next_line(&parser->text, &parser->line))
        return NULL;
    parser->line_number++;
    drop_comment(&parser->line);
    const char *text = buffer_text(&parser->line);
    if (snprintf(out, (size_t)capacity, "%s\n", text + strspn(text, " \t")) < capacity)
        return out;
    error_format(parser->error, "the line is over %d bytes; shorten it", capacity - 2);
    parser->failed = true;
    return NULL;
}

static int take_setting(void *context, const char *section, const char *name, const char *value)
{
    struct settings_parser *parser = context;
    (void)section;
    size_t length = strlen(value);
    size_t quotes = length >= 2 && strchr("\"'", *value) && value[length - 1] == *value;
    char bare[SETTING_TEXT_CAPACITY + 1];
    (void)snprintf(bare, sizeof bare, "%.*s", (int)(length - 2 * quotes), value + quotes);
    if (!settings_set(&parser->settings, name, bare, parser->error)) {
        parser->failed = true;
        return true;
    }
    unsigned *set_on_line = &parser->set_on_line[find_setting(name) - table];
    if (*set_on_line) {
        error_format(parser->error, "%s is already set on line %u; remove one", name, *set_on_line);
        parser->failed = true;
    }
    *set_on_line = parser->line_number;
    return true;
}

bool settings_parse(struct settings *settings, const char *path, const void *bytes, size_t length,
                    struct error *error)
{
    struct buffer text = {0};
    if (!site_text_decode(path, bytes, length, &text, error))
        return false;
    struct settings_parser parser = {
        .settings = *settings,
        .text = reader_over(text.data, text.length),
        .error = error,
    };
    int malformed_line = ini_parse_stream(give_line, &parser, take_setting, &parser);
    if (malformed_line)
        error_format(error,
                     "%s:%d: this is not a setting; write \"name = value\", or start a "
                     "comment with #",
                     path, malformed_line);
    else if (parser.failed)
        error_prefix(error, "%s:%u", path, parser.line_number);
    else
        *settings = parser.settings;
    buffer_free(&parser.line);
    buffer_free(&text);
    return !malformed_line && !parser.failed;
}

bool settings_load(struct settings *settings, const char *path, struct error *error)
{
    struct buffer content = {0};
    bool loaded = !path_exists(path) ||
                  (file_read(path, MOST_FILE_BYTES, &content, error) &&
                   settings_parse(settings, path, buffer_text(&content), content.length, error));
    buffer_free(&content);
    return loaded;
}
