#include "server/site/course/csv.h"

#include <string.h>

#include "emu/base/memory.h"
#include "emu/base/reader.h"

struct scanner {
    const char *at;
    char separator;
    unsigned line;
};

static bool is_spacing(uint32_t character)
{
    return character <= ' ' || (character >= 0x7F && character <= 0xA0) || character == 0x202F ||
           character == 0x3000 || (character >= 0x2000 && character <= 0x200A);
}

/* The soft hyphen, the blank of no width, and what sets the direction of writing. */
static bool is_invisible(uint32_t character)
{
    return character == 0xAD || character == 0x200B || character == 0x200E || character == 0x200F ||
           (character >= 0x202A && character <= 0x202E) ||
           (character >= 0x2060 && character <= 0x2069);
}

static char *tidy(const struct buffer *raw)
{
    struct buffer text = {0};
    bool gap = false;
    for (struct reader in = reader_over(raw->data, raw->length); in.left;) {
        uint32_t character = reader_utf8(&in);
        if (is_spacing(character)) {
            gap = text.length > 0;
        } else if (!is_invisible(character)) {
            buffer_fill(&text, ' ', gap);
            buffer_add_utf8(&text, character);
            gap = false;
        }
    }
    return buffer_take(&text);
}

static bool take_quoted(struct scanner *scanner, struct buffer *raw, struct error *error)
{
    unsigned first_line = scanner->line;
    for (const char *at = scanner->at + 1; *at; at++) {
        if (*at == '"' && *++at != '"') {
            scanner->at = at;
            return true;
        }
        scanner->line += *at == '\n';
        buffer_add_byte(raw, (uint8_t)*at);
    }
    return error_set(error, "line %u opens a quotation mark that is never closed; remove it",
                     first_line);
}

/* Some exporters write ="0042", to keep the zeros. */
static bool take_cell(struct scanner *scanner, struct buffer *raw, struct error *error)
{
    scanner->at += strspn(scanner->at, " ");
    scanner->at += strncmp(scanner->at, "=\"", 2) == 0;
    if (*scanner->at == '"' && !take_quoted(scanner, raw, error))
        return false;
    size_t length = strcspn(scanner->at, (const char[]){'\n', scanner->separator, '\0'});
    buffer_add(raw, scanner->at, length);
    scanner->at += length;
    return true;
}

static void free_row(struct csv_row *row)
{
    for (size_t i = 0; i < row->count; i++)
        memory_free(row->cells[i]);
    memory_free(row->cells);
}

static bool take_row(struct scanner *scanner, struct csv *table, struct error *error)
{
    struct csv_row row = {.line = scanner->line};
    size_t capacity = 0;
    bool blank = true;
    bool sound = true;
    for (bool more = true; more && sound;) {
        struct buffer raw = {0};
        sound = take_cell(scanner, &raw, error);
        row.cells = memory_grow(row.cells, row.count, &capacity, sizeof *row.cells);
        row.cells[row.count] = tidy(&raw);
        blank &= !*row.cells[row.count++];
        buffer_free(&raw);
        more = *scanner->at && *scanner->at++ != '\n';
    }
    scanner->line++;
    if (blank) {
        free_row(&row);
    } else {
        table->rows = memory_grow(table->rows, table->count, &table->capacity, sizeof row);
        table->rows[table->count++] = row;
    }
    return sound;
}

bool csv_parse(const char *text, char separator, struct csv *table, struct error *error)
{
    struct scanner scanner = {text, separator, 1};
    *table = (struct csv){0};
    while (*scanner.at)
        if (!take_row(&scanner, table, error))
            return false;
    return true;
}

void csv_free(struct csv *table)
{
    for (size_t i = 0; i < table->count; i++)
        free_row(&table->rows[i]);
    memory_free(table->rows);
    *table = (struct csv){0};
}

static bool starts_formula(const char *text)
{
    text += strspn(text, " \t\r\n\"");
    return *text && strchr("=+-@", *text);
}

/* Where the comma is the decimal sign, a spreadsheet starts a cell at each semicolon. */
void csv_add_cell(struct buffer *out, const char *text, char end)
{
    bool quoted = strpbrk(text, ",;\"\t\r\n") != NULL;
    buffer_fill(out, '"', quoted);
    for (const char *at = text; *at; at++) {
        if ((at == text || strchr(";\t\r\n", at[-1])) && starts_formula(at))
            buffer_add_byte(out, '\'');
        buffer_fill(out, (uint8_t)*at, *at == '"' ? 2 : 1);
    }
    buffer_fill(out, '"', quoted);
    buffer_add_byte(out, (uint8_t)end);
}
