#include "emu/asm/listing.h"

#include <string.h>

#include "emu/asm/character.h"
#include "emu/asm/directive.h"
#include "emu/asm/expression.h"
#include "emu/asm/instruction_set.h"
#include "emu/asm/punch.h"
#include "emu/asm/scan.h"
#include "emu/asm/section.h"

enum {
    PAGE_LINES = 56,
    CODE_PER_LINE = 8,
    MOST_CODE_SHOWN = 4096, /* of one statement, under PRINT DATA */
    USUAL_LONGEST = 6,      /* bytes in an instruction */
    ADDRESS_DIGITS = 6,
    VALUE_DIGITS = 8, /* for an EQU or USING that needs more */
    NUMBER_WIDTH = 7,
    PAGE_COLUMN = 100,
};

struct print_options {
    bool on;
    bool generated;
    bool data;
};

/* What will be printed for a statement, or for one literal of its pool. */
struct entry {
    bool located;
    uint32_t location;
    bool has_address[2];
    uint32_t addresses[2];
    struct buffer code;
    const char *literal;
    size_t literal_length;
};

/* Where the parts of a line start. */
struct columns {
    size_t code;
    size_t addresses;
    size_t address_width; /* with a blank */
    size_t number;
    size_t source;
};

struct printer {
    struct columns columns;
    struct phrase source_heading;
    struct print_options options;
    struct print_options pushed[ASM_MOST_PUSHES];
    size_t push_count;
    struct buffer title;
    const char *heading;
    unsigned page;
    unsigned lines_left;
    bool hidden; /* the statement at hand controls the listing, and is not part of it */
    struct entry entry;
    struct buffer line;
};

static bool is_printing(const struct assembly *as)
{
    return as->final && as->request->wants_listing;
}

static void pad_to(struct buffer *line, size_t column)
{
    if (line->length < column)
        buffer_fill(line, ' ', column - line->length);
}

static void add_hex(struct buffer *line, uint32_t value, unsigned digits)
{
    while (digits-- > 0)
        buffer_add_byte(line, (uint8_t) "0123456789ABCDEF"[value >> (4 * digits) & 0xF]);
}

static void start_page(struct assembly *as)
{
    struct printer *printer = as->printer;
    struct buffer line = {0};
    if (printer->title.length)
        asm_add_shown(&line, buffer_text(&printer->title), printer->title.length);
    else
        text_add_harmless(&line, as->request->name);
    pad_to(&line, PAGE_COLUMN);
    printer->page++;
    buffer_printf(&as->result->listing, "%s%s PAGE %4u\n\n%s\n\n", printer->page > 1 ? "\f" : "",
                  buffer_text(&line), printer->page, printer->heading);
    printer->lines_left = PAGE_LINES;
    buffer_free(&line);
}

void asm_list_heading(struct assembly *as, const char *heading)
{
    as->printer->heading = heading;
    as->printer->lines_left = 0;
}

void asm_list_text(struct assembly *as, struct buffer *line)
{
    size_t before = as->result->listing.length;
    if (!as->printer->lines_left)
        start_page(as);
    as->printer->lines_left--;
    size_t length = line->length;
    while (length && line->data[length - 1] == ' ')
        length--;
    buffer_add(&as->result->listing, line->data, length);
    buffer_add_byte(&as->result->listing, '\n');
    buffer_truncate(line, 0);
    asm_hold(as, as->result->listing.length - before);
}

static struct columns columns_for(const struct instruction_set *set)
{
    size_t longest = set->longest_instruction ? set->longest_instruction : USUAL_LONGEST;
    size_t groups = set->longest_instruction ? longest / set->listing_group : longest / HALFWORD;
    struct columns columns = {.address_width =
                                  (set->address_text ? set->address_width : ADDRESS_DIGITS) + 1};
    columns.code = columns.address_width;
    columns.addresses = columns.code + 2 * longest + groups;
    columns.number = columns.addresses + 2 * columns.address_width;
    columns.source = columns.number + NUMBER_WIDTH;
    return columns;
}

void asm_start_listing(struct assembly *as)
{
    as->printer = asm_allocate(as, sizeof *as->printer);
    as->printer->options = (struct print_options){.on = true, .generated = true};
    struct columns columns = as->printer->columns = columns_for(as->set);
    int width = (int)columns.address_width;
    as->printer->source_heading = phrase_of("%*s  %-*s%*s %*s   STMT SOURCE STATEMENT", width - 2,
                                            "LOC", (int)(columns.addresses - columns.code),
                                            "OBJECT CODE", width - 1, "ADDR1", width - 1, "ADDR2");
    asm_list_heading(as, as->printer->source_heading.text);
}

void asm_finish_listing(struct assembly *as)
{
    struct printer *printer = as->printer;
    if (is_printing(as)) {
        if (!as->abandoned)
            asm_list_tables(as);
        const struct asm_result *result = as->result;
        asm_list_text(as, &printer->line);
        buffer_printf(&printer->line, "%u ERROR%s, %u WARNING%s", result->errors,
                      result->errors == 1 ? "" : "S", result->warnings,
                      result->warnings == 1 ? "" : "S");
        asm_list_text(as, &printer->line);
    }
    buffer_free(&printer->title);
    buffer_free(&printer->entry.code);
    buffer_free(&printer->line);
}

static void add_address(struct assembly *as, size_t column, uint32_t address)
{
    struct buffer *line = &as->printer->line;
    if (as->set->address_text) {
        pad_to(line, column);
        buffer_printf(line, "%*s ", (int)as->set->address_width,
                      as->set->address_text(address).text);
        return;
    }
    unsigned digits = address >> 4 * ADDRESS_DIGITS ? VALUE_DIGITS : ADDRESS_DIGITS;
    pad_to(line, column + ADDRESS_DIGITS > digits ? column + ADDRESS_DIGITS - digits : 0);
    add_hex(line, address, digits);
}

static size_t code_per_line(const struct assembly *as)
{
    size_t longest = as->set->longest_instruction;
    return asm_is_instruction(as->now.operation) && longest > CODE_PER_LINE ? longest
                                                                            : CODE_PER_LINE;
}

/* With a blank after each `group` bytes. */
static void add_code(struct assembly *as, size_t first, size_t group)
{
    struct printer *printer = as->printer;
    const struct entry *entry = &printer->entry;
    if (entry->located)
        add_address(as, 0, (entry->location + (uint32_t)first) >> as->unit_shift);
    pad_to(&printer->line, printer->columns.code);
    for (size_t i = first; i < entry->code.length && i < first + code_per_line(as); i++) {
        if (i > first && i % group == 0)
            buffer_add_byte(&printer->line, ' ');
        add_hex(&printer->line, entry->code.data[i], 2);
    }
}

static void add_addresses(struct assembly *as)
{
    const struct printer *printer = as->printer;
    for (size_t i = 0; i < COUNT_OF(printer->entry.addresses); i++) {
        if (printer->entry.has_address[i])
            add_address(as, printer->columns.addresses + i * printer->columns.address_width,
                        printer->entry.addresses[i]);
    }
}

static void print_source(struct assembly *as, const struct statement *statement)
{
    struct buffer *line = &as->printer->line;
    pad_to(line, as->printer->columns.number);
    buffer_printf(line, "%6zu%c", statement->index + 1, statement->model ? '+' : ' ');
    const char *text = statement->line->cards && !statement->model ? statement->line->cards
                                                                   : statement->line->text;

    /* A sequence symbol is not generated. */
    size_t skipped = statement->model && text[0] == '.' ? strcspn(text, " ") : 0;
    text += skipped;
    for (bool more = true; more; skipped = 0) {
        size_t length = strcspn(text, "\n");
        pad_to(line, as->printer->columns.source + skipped);
        asm_add_shown(line, text, length);
        asm_list_text(as, line);
        more = text[length] != '\0';
        text += length + more;
    }
}

static bool is_shown(const struct printer *printer, const struct statement *statement)
{
    bool is_note = statement->operation && statement->operation->perform == asm_do_mnote;
    return statement->messages || (printer->options.on && !printer->hidden &&
                                   (printer->options.generated || !statement->macro || is_note));
}

static void print_entry(struct assembly *as)
{
    struct printer *printer = as->printer;
    struct entry *entry = &printer->entry;
    const struct statement *statement = &as->statements[as->index];
    const struct operation *operation = statement->operation;
    if (entry->literal ? printer->options.on : is_shown(printer, statement)) {
        bool grouped = asm_is_instruction(operation) || as->unit_shift;
        size_t group = grouped ? as->set->listing_group : CODE_PER_LINE;
        add_code(as, 0, group);
        add_addresses(as);
        if (entry->literal) {
            pad_to(&printer->line, printer->columns.source + strlen("         "));
            asm_add_shown(&printer->line, entry->literal, entry->literal_length);
            asm_list_text(as, &printer->line);
        } else {
            print_source(as, statement);
        }
        for (size_t i = code_per_line(as); i < entry->code.length; i += code_per_line(as)) {
            add_code(as, i, group);
            asm_list_text(as, &printer->line);
        }
    }
    buffer_truncate(&entry->code, 0);
    *entry = (struct entry){.code = entry->code};
}

void asm_list_begin(struct assembly *as)
{
    as->printer->hidden = false;
}

void asm_list_end(struct assembly *as)
{
    asm_punch_line_end(as);
    const struct message *messages = as->statements[as->index].messages;
    if (!is_printing(as) || (as->abandoned && !messages))
        return;
    print_entry(as);
    for (const struct message *message = messages; message; message = message->next) {
        buffer_printf(&as->printer->line, "   *** %s", message->summary);
        asm_list_text(as, &as->printer->line);
    }
}

void asm_list_location(struct assembly *as)
{
    if (!as->final)
        return;
    struct entry *entry = &as->printer->entry;
    entry->located = true;
    entry->location = asm_section(as)->origin + asm_section(as)->location;
    buffer_truncate(&entry->code, 0);
    asm_punch_line_start(as);
}

void asm_list_code(struct assembly *as, const uint8_t *bytes, size_t length)
{
    if (!is_printing(as))
        return;
    struct buffer *code = &as->printer->entry.code;
    bool is_instruction = asm_is_instruction(as->now.operation) && !as->printer->entry.literal;
    bool whole = as->printer->options.data || is_instruction;
    size_t most = whole ? MOST_CODE_SHOWN : code_per_line(as);
    size_t room = most > code->length ? most - code->length : 0;
    buffer_add(code, bytes, length < room ? length : room);
}

void asm_list_address(struct assembly *as, unsigned column, uint32_t address)
{
    if (is_printing(as)) {
        as->printer->entry.has_address[column] = true;
        as->printer->entry.addresses[column] = address;
    }
}

void asm_list_literal(struct assembly *as, const char *text, size_t length)
{
    if (!is_printing(as))
        return;
    print_entry(as);
    as->printer->entry.literal = text;
    as->printer->entry.literal_length = length;
    as->printer->entry.located = true;
    as->printer->entry.location = as->section->origin + as->section->location;
}

void asm_list_added(struct assembly *as, const char *text)
{
    if (!is_printing(as))
        return;
    struct entry *entry = &as->printer->entry;
    entry->literal = text;
    entry->literal_length = strlen(text);
    print_entry(as);
    entry->located = true;
    entry->location = as->section->origin + as->section->location;
}

bool asm_push_or_pop_print(struct assembly *as, bool push)
{
    struct printer *printer = as->printer;
    if (printer->push_count == (push ? ASM_MOST_PUSHES : 0))
        return false;
    if (push)
        printer->pushed[printer->push_count++] = printer->options;
    else
        printer->options = printer->pushed[--printer->push_count];
    return true;
}

static bool controls_listing(struct assembly *as)
{
    if (!as->final)
        return false;
    const struct print_options *options = &as->printer->options;
    as->printer->hidden = true;
    return is_printing(as) && options->on && (options->generated || !as->now.macro);
}

void asm_do_eject(struct assembly *as)
{
    if (controls_listing(as))
        as->printer->lines_left = 0;
}

/* A new page, unless so many lines are left on this one. */
void asm_do_ceject(struct assembly *as)
{
    int32_t lines = INT32_MAX;
    if (controls_listing(as) &&
        (!asm_is_self_defining(as, as->at, &lines) || lines > (int32_t)as->printer->lines_left))
        as->printer->lines_left = 0;
}

/* What is not a number is taken as remarks. */
void asm_do_space(struct assembly *as)
{
    int32_t lines = 1;
    if (!controls_listing(as))
        return;
    if (!asm_is_self_defining(as, as->at, &lines))
        lines = 1;
    for (; lines > 0 && as->printer->lines_left; lines--)
        asm_list_text(as, &as->printer->line);
}

void asm_set_title(struct assembly *as, const char *title)
{
    if (!as->final)
        return;
    asm_do_eject(as);
    buffer_truncate(&as->printer->title, 0);
    buffer_add(&as->printer->title, title, strnlen(title, PAGE_COLUMN));
}

void asm_do_title(struct assembly *as)
{
    struct buffer title = {0};
    if (as->final)
        (void)asm_take_string(as, &title);
    asm_set_title(as, buffer_text(&title));
    buffer_free(&title);
}

void asm_do_print(struct assembly *as)
{
    if (!as->final)
        return;
    struct print_options *options = &as->printer->options;
    do {
        const char *start = as->at;
        const struct name *name = asm_take_name(as);
        if (!name)
            return;
        const char *word = name->text;
        bool negated = !strncmp(word, "NO", 2);
        if (!strcmp(word, "ON") || !strcmp(word, "OFF"))
            options->on = !strcmp(word, "ON");
        else if (!strcmp(word + (negated ? 2 : 0), "GEN"))
            options->generated = !negated;
        else if (!strcmp(word + (negated ? 2 : 0), "DATA"))
            options->data = !negated;
        else if (!strstr(" MCALL MSOURCE UHEAD PRINT ",
                         phrase_of(" %s ", word + (negated ? 2 : 0)).text))
            asm_report(as, ASM_WARNING, start, "PRINT takes ON, OFF, GEN, NOGEN, DATA or NODATA");
    } while (asm_accept(as, ','));
}
