#include "t/emu/s360/cpu/case.h"

#include <string.h>

#include "emu/base/file.h"
#include "emu/base/memory.h"
#include "emu/base/words.h"
#include "emu/s360/s360.h"
#include "t/support/scratch.h"
#include "t/support/suite.h"

#define BLANKS " \n"

enum {
    MOST_FILE_SIZE = 1 << 26,
    MOST_DEFINITIONS = 16,
};

static const char *const files[] = {
    "recorded/branch.txt",       "recorded/character.txt",
    "recorded/control.txt",      "recorded/fixed.txt",
    "recorded/floating.txt",     "recorded/packed.txt",
    "worked/models.txt",         "worked/model67.txt",
    "worked/model370.txt",       "worked/io.txt",
    "worked/sequences.txt",      "recorded/extensions.txt",
    "recorded/spaces.txt",       "worked/model370x.txt",
    "recorded/later_fixed.txt",  "recorded/later_branch.txt",
    "recorded/later_string.txt", "worked/later.txt",
};

_Static_assert(COUNT_OF(files) == CASE_FILES, "the tests read every file");

const char *const case_model_names[MODEL_COUNT] = {
    [MODEL_360] = "360",
    [MODEL_67] = "67",
    [MODEL_370] = "370",
    [MODEL_370X] = "370x",
};

struct parser {
    case_visitor *visit;
    void *context;
    const char *definitions[MOST_DEFINITIONS]; /* each is a name, and then its settings */
    size_t definition_count;
    struct snapshot initial;
    struct cpu_case item;
};

static _Noreturn void refuse(const struct parser *parser, const char *problem, const char *word)
{
    ck_abort_msg("%s:%u: %s: %.60s", parser->item.file, parser->item.line, problem, word);
    abort();
}

/* Returns how many bytes the digits spell. */
static size_t parse_bytes(const struct parser *parser, const char *digits, uint8_t *bytes,
                          size_t most)
{
    size_t length = 0;
    for (const char *at = digits; *at; at += 2) {
        uint64_t value;
        if (length == most || !at[1] || !word_hex((char[]){at[0], at[1], 0}, UINT8_MAX, &value))
            refuse(parser, "bad bytes", digits);
        bytes[length++] = (uint8_t)value;
    }
    return length;
}

static void apply_store(const struct parser *parser, const char *where, const char *digits,
                        struct snapshot *snapshot)
{
    uint64_t address;
    size_t length = strlen(digits) / 2;
    uint8_t *bytes =
        word_hex(where, UINT32_MAX, &address) ? snapshot_bytes_at(snapshot, address, length) : NULL;
    if (!bytes)
        refuse(parser, "not in an area", where);
    parse_bytes(parser, digits, bytes, length);
}

static void apply_setting(const struct parser *parser, char *setting, struct snapshot *snapshot)
{
    const char *name = strsep(&setting, "=");
    if (setting && name[0] == '@') {
        apply_store(parser, name + 1, setting, snapshot);
        return;
    }
    uint64_t *value = snapshot_value_named(snapshot, name);
    if (!value || !word_hex(setting, UINT64_MAX, value))
        refuse(parser, "bad setting", name);
}

static const char *definition_of(const struct parser *parser, const char *name)
{
    size_t length = strlen(name);
    for (size_t i = 0; i < parser->definition_count; i++) {
        const char *definition = parser->definitions[i];
        if (strncmp(definition, name, length) == 0 && definition[length] == ' ')
            return definition + length;
    }
    refuse(parser, "not defined", name);
}

static void apply_settings(const struct parser *parser, const char *settings,
                           struct snapshot *snapshot)
{
    char *copy = memory_string(settings);
    char *rest;
    for (char *word = strtok_r(copy, BLANKS, &rest); word; word = strtok_r(NULL, BLANKS, &rest)) {
        if (word[0] == '+')
            apply_settings(parser, definition_of(parser, word + 1), snapshot);
        else
            apply_setting(parser, word, snapshot);
    }
    memory_free(copy);
}

static void parse_code(struct parser *parser, const char *text)
{
    struct cpu_case *item = &parser->item;
    struct buffer digits = {0};
    for (; *text; text++) {
        if (*text == '*' && item->opcode)
            buffer_printf(&digits, "%02X", item->opcode->code);
        else if (*text != '.')
            buffer_add_byte(&digits, (uint8_t)*text);
    }
    item->length = parse_bytes(parser, buffer_text(&digits), item->code, sizeof item->code);
    buffer_free(&digits);
    for (size_t at = 0; at < item->length; at += instruction_length(item->code[at]))
        item->last = at;
    if (item->opcode && item->opcode != opcode_of(item->code + item->last, ON_ALL))
        refuse(parser, "the code does not end in", item->opcode->mnemonic);
}

static void place_code(struct parser *parser)
{
    struct cpu_case *item = &parser->item;
    uint8_t *bytes = snapshot_bytes_at(&item->before, item->before.values[VALUE_IA], item->length);
    if (!bytes)
        refuse(parser, "not in an area", "ia");
    memcpy(bytes, item->code, item->length);
}

static void visit_case(struct parser *parser, const char *mnemonic, const char *code,
                       const char *settings, const char *changes)
{
    struct cpu_case *item = &parser->item;
    item->opcode = opcode_named(mnemonic);
    if (!item->opcode && strcmp(mnemonic, "-") != 0)
        refuse(parser, "no such instruction", mnemonic);
    parse_code(parser, code);
    item->before = parser->initial;
    apply_settings(parser, settings, &item->before);
    place_code(parser);
    item->expected = item->before;
    item->expected.values[VALUE_IA] += item->length;
    apply_settings(parser, changes, &item->expected);
    parser->visit(parser->context, item);
}

static void parse_case(struct parser *parser, const char *text)
{
    char *copy = memory_string(text);
    char *arrow = strstr(copy, "->");
    if (!arrow || !parser->item.models)
        refuse(parser, arrow ? "no models are named" : "no arrow", text);
    *arrow = '\0';
    char *settings;
    char *mnemonics = strtok_r(copy, BLANKS, &settings);
    const char *code = strtok_r(NULL, BLANKS, &settings);
    if (!code)
        refuse(parser, "no code", text);
    parser->item.text = text;
    while (mnemonics)
        visit_case(parser, strsep(&mnemonics, ","), code, settings ? settings : "", arrow + 2);
    memory_free(copy);
}

static void parse_models(struct parser *parser, const char *text)
{
    struct words words = words_of(text);
    parser->item.models = 0;
    for (unsigned model = 0; model < MODEL_COUNT; model++)
        parser->item.models |= (unsigned)words_accept(&words, case_model_names[model]) << model;
    if ((parser->item.models >> MODEL_370 & 1) && !words_accept(&words, "ONLY"))
        parser->item.models |= ON_370X;
    if (!words_ended(&words))
        refuse(parser, "bad list of models", text);
}

static void parse_statement(struct parser *parser, const char *text)
{
    if (strncmp(text, "on ", strlen("on ")) == 0) {
        parse_models(parser, text + strlen("on "));
    } else if (strncmp(text, "define ", strlen("define ")) == 0) {
        if (parser->definition_count == MOST_DEFINITIONS)
            refuse(parser, "too many definitions", text);
        parser->definitions[parser->definition_count++] = text + strlen("define ");
    } else if (text[0] && text[0] != '#') {
        parse_case(parser, text);
    }
}

static void parse_text(struct parser *parser, char *text)
{
    unsigned line = 1;
    parser->item.line = line;
    for (char *end = strchr(text, '\n'); end; end = strchr(end + 1, '\n')) {
        line++;
        *end = end[1] == ' ' ? ' ' : '\0';
        if (*end)
            continue;
        parse_statement(parser, text);
        text = end + 1;
        parser->item.line = line;
    }
    parse_statement(parser, text);
}

/* $ESPION_RECORDED may name a folder to be read in place of recorded/. */
static char *path_of(const char *file)
{
    const char *folder = getenv("ESPION_RECORDED");
    struct buffer path = {0};
    if (folder && strncmp(file, "recorded/", strlen("recorded/")) == 0) {
        buffer_printf(&path, "%s%s", folder, strchr(file, '/'));
    } else {
        char *here = source_path("t/emu/s360/cpu");
        buffer_printf(&path, "%s/%s", here, file);
        memory_free(here);
    }
    return buffer_take(&path);
}

void case_read_file(size_t number, case_visitor *visit, void *context)
{
    char *path = path_of(files[number]);
    struct buffer content = {0};
    struct error error;
    ck_assert_msg(file_read(path, MOST_FILE_SIZE, &content, &error), "cannot read %s", path);
    char *text = buffer_take(&content);
    struct parser parser = {.visit = visit, .context = context, .item.file = files[number]};
    snapshot_init(&parser.initial);
    parse_text(&parser, text);
    memory_free(text);
    memory_free(path);
}
