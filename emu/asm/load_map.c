#include "emu/asm/load_map.h"

#include <ctype.h>
#include <stdio.h>
#include <string.h>

#include "emu/asm/records.h"
#include "emu/base/memory.h"
#include "emu/base/words.h"

enum {
    MOST_WORDS = 20,
    WORD_SIZE = 16,          /* a longer word is no name and no number */
    ENTRY_COLUMN = 20,       /* the linkage editor indents entries past this, and sections less */
    MOST_LINES_BETWEEN = 3,  /* more than these end a map that has no heading */
    LONGEST_GUESS = 0x10000, /* a section is not taken to reach a next one that is farther off */
    USUAL_GUESS = 0x1000,
};

/* Who printed the map. */
enum style {
    STYLE_NONE,
    STYLE_EDITOR, /* OS's linkage editor: "NAME origin length", and "NAME location" indented */
    STYLE_LISTER, /* its service aid LISTLOAD: "location NAME length SD", "location offset NAME" */
    STYLE_PHASES, /* DOS's and TOS's linkage editor: "CSECT NAME loaded factor", "ENTRY NAME at" */
    STYLE_AT,     /* VM/370's system loader, and SPY: "NAME AT address" */
    STYLE_PAIRS,  /* OS's loader and IPL, and CMS: "NAME SD address" or "NAME address" */
};

struct line {
    char words[MOST_WORDS][WORD_SIZE];
    size_t count;
    size_t indent;
};

struct name {
    char text[WORD_SIZE];
    uint64_t address;
    uint64_t length; /* zero if the map does not give it */
    bool is_section;
    size_t order;
};

struct scan {
    enum style heading; /* the lines that a heading has announced */
    enum style style;   /* of the map that is open */
    size_t line;
    size_t foreign_lines; /* since the latest name */
    size_t maps;

    struct load_map_summary *summaries;
    size_t room;

    size_t wanted;
    struct name *names;
    size_t count;
    size_t capacity;
    uint64_t total_length;
};

/* Takes a line off the text. A form feed, or a carriage control in column 1, is passed over. */
static void take_line(const char **text, struct line *line)
{
    const char *at = *text + strspn(*text, "\f");
    const char *end = at + strcspn(at, "\n\r\f");

    *text = *end ? end + 1 + (end[0] == '\r' && end[1] == '\n') : end;
    at += at < end && strchr("01+-", at[0]) && at[1] == ' ';
    line->indent = strspn(at, " \t");
    line->count = 0;
    for (at += line->indent; at < end && line->count < MOST_WORDS; at += strspn(at, " \t")) {
        size_t length = strcspn(at, " \t\n\r\f");
        char *word = line->words[line->count++];
        size_t kept = length < WORD_SIZE ? length : 0;

        kept -= kept > 1 && at[kept - 1] == '*'; /* marks what came from a library */
        for (size_t i = 0; i < kept; i++)
            word[i] = (char)toupper((unsigned char)at[i]);
        word[kept] = '\0';
        line->count -= line->count > 1 && strcmp(word, "*") == 0;
        at += length;
    }
}

static bool is(const struct line *line, size_t index, const char *word)
{
    return index < line->count && strcmp(line->words[index], word) == 0;
}

static bool has(const struct line *line, const char *first, const char *second)
{
    for (size_t i = 0; i < line->count; i++)
        if (is(line, i, first) && is(line, i + 1, second))
            return true;
    return false;
}

static bool is_number(const struct line *line, size_t index)
{
    uint64_t value;
    return index < line->count && word_hex(line->words[index], UINT32_MAX, &value);
}

/* Where there is no heading, only a number of this width is taken for an address. */
static bool is_address(const struct line *line, size_t index)
{
    return is_number(line, index) &&
           (strlen(line->words[index]) == 6 || strlen(line->words[index]) == 8);
}

static bool is_name(const struct line *line, size_t index)
{
    const char *word = index < line->count ? line->words[index] : "";

    return word[0] && !isdigit((unsigned char)word[0]) &&
           !word[strspn(word, "ABCDEFGHIJKLMNOPQRSTUVWXYZ0123456789$#@_")];
}

static uint64_t number(const struct line *line, size_t index)
{
    uint64_t value = 0;
    return index < line->count && word_hex(line->words[index], UINT32_MAX, &value) ? value : 0;
}

static void add(struct scan *scan, enum style style, const char *text, struct name name)
{
    if (style != scan->style || (style == STYLE_PAIRS && scan->foreign_lines > MOST_LINES_BETWEEN))
        scan->maps++;
    scan->style = style;
    scan->foreign_lines = 0;

    size_t index = scan->maps - 1;
    if (index < scan->room && scan->summaries[index].names++ == 0) {
        scan->summaries[index].line = scan->line;
        snprintf(scan->summaries[index].first, sizeof scan->summaries[index].first, "%s", text);
    }
    if (index == scan->wanted && scan->count <= LOAD_MAP_MOST_NAMES) {
        snprintf(name.text, sizeof name.text, "%s", text);
        name.order = scan->count;
        scan->names = memory_grow(scan->names, scan->count, &scan->capacity, sizeof name);
        scan->names[scan->count++] = name;
    }
}

static void add_section(struct scan *scan, enum style style, const char *text, uint64_t address,
                        uint64_t length)
{
    add(scan, style, text, (struct name){.address = address, .length = length, .is_section = true});
}

static void add_entry(struct scan *scan, enum style style, const char *text, uint64_t address)
{
    add(scan, style, text, (struct name){.address = address});
}

static void take_editor_line(struct scan *scan, const struct line *line)
{
    if (line->indent < ENTRY_COLUMN) {
        if (is_name(line, 0) && is_number(line, 1) && is_number(line, 2))
            add_section(scan, STYLE_EDITOR, line->words[0], number(line, 1), number(line, 2));
        return;
    }
    for (size_t i = 0; line->count % 2 == 0 && is_name(line, i) && is_number(line, i + 1); i += 2)
        add_entry(scan, STYLE_EDITOR, line->words[i], number(line, i + 1));
}

static bool is_section_type(const struct line *line, size_t index)
{
    return is(line, index, "SD") || is(line, index, "PC") || is(line, index, "CM");
}

static void take_lister_line(struct scan *scan, const struct line *line)
{
    if (is_number(line, 0) && is_name(line, 1) && is_number(line, 2) && is_section_type(line, 3))
        add_section(scan, STYLE_LISTER, line->words[1], number(line, 0), number(line, 2));
    else if (line->count == 3 && is_number(line, 0) && is_number(line, 1) && is_name(line, 2))
        add_entry(scan, STYLE_LISTER, line->words[2], number(line, 0));
}

static void take_phase_line(struct scan *scan, const struct line *line)
{
    for (size_t i = 0; i < line->count; i++) {
        if (!is_name(line, i + 1) || !is_address(line, i + 2))
            continue;
        if (is(line, i, "CSECT"))
            add_section(scan, STYLE_PHASES, line->words[i + 1], number(line, i + 2), 0);
        else if (is(line, i, "ENTRY"))
            add_entry(scan, STYLE_PHASES, line->words[i + 1], number(line, i + 2));
    }
}

static bool take_at_line(struct scan *scan, const struct line *line)
{
    if (!is_name(line, 0) || !is(line, 1, "AT") || !is_address(line, 2))
        return false;
    if (is(line, 3, "LENGTH") || is(line, 3, "MODULE"))
        add_section(scan, STYLE_AT, line->words[0], number(line, 2),
                    number(line, is(line, 3, "LENGTH") ? 4 : 6));
    else
        add_entry(scan, STYLE_AT, line->words[0], number(line, 2));
    return true;
}

/* The words that a name and its address take from `index` on, or zero. */
static size_t pair_length(const struct line *line, size_t index)
{
    bool typed = is_section_type(line, index + 1) || is(line, index + 1, "LR");

    /* A line of a dump may begin with what looks like a name. */
    if (!is_name(line, index) || (!typed && is_address(line, index)))
        return 0;
    if (typed)
        return is_number(line, index + 2) ? 3 : 0;
    return is_address(line, index + 1) && line->indent <= 2 ? 2 : 0;
}

static bool take_pairs(struct scan *scan, const struct line *line)
{
    size_t end = 0;

    while (pair_length(line, end) > 0)
        end += pair_length(line, end);
    if (end < line->count)
        return false;
    for (size_t i = 0; i < end; i += pair_length(line, i)) {
        uint64_t address = number(line, i + pair_length(line, i) - 1);
        if (is_section_type(line, i + 1))
            add_section(scan, STYLE_PAIRS, line->words[i], address, 0);
        else
            add_entry(scan, STYLE_PAIRS, line->words[i], address);
    }
    return true;
}

static bool take_heading(struct scan *scan, const struct line *line)
{
    if (is(line, 0, "NAME") && is(line, 1, "ORIGIN") && is(line, 2, "LENGTH")) {
        scan->heading = STYLE_EDITOR;
    } else if (is(line, 1, "LOC") && is(line, 2, "NAME") && is(line, 3, "LENGTH")) {
        scan->heading = STYLE_LISTER;
    } else if (has(line, "PHASE", "XFR-AD")) {
        scan->heading = STYLE_PHASES;
    } else if (is(line, 0, "LOCATION") && is(line, 1, "REFERS")) {
        scan->heading = STYLE_NONE;
    } else if (has(line, "TOTAL", "LENGTH") || has(line, "LENGTH", "OF") ||
               has(line, "ALPHABETICAL", "MAP") || is(line, 0, "//") || is(line, 0, "EOJ")) {
        if (is(line, 0, "TOTAL") && scan->style == STYLE_PAIRS && scan->maps - 1 == scan->wanted)
            scan->total_length = number(line, 2);
        scan->heading = scan->style = STYLE_NONE;
    } else {
        return false;
    }
    return true;
}

/* A map that was copied from a page or a screen may have spaces that do not break, or colours. */
static char *plain_copy(const char *text)
{
    struct buffer plain = {0};

    while (*text) {
        if (text[0] == '\033' && text[1] == '[') {
            text += 2 + strspn(text + 2, "0123456789;");
            text += *text == 'm';
        } else if (text[0] == '\xC2' && text[1] == '\xA0') {
            buffer_add_byte(&plain, ' ');
            text += 2;
        } else {
            buffer_add_byte(&plain, (uint8_t)*text++);
        }
    }
    return buffer_take(&plain);
}

static void scan_text(struct scan *scan, const char *original)
{
    char *plain = plain_copy(original);
    const char *text = plain;
    struct line line;

    while (*text) {
        take_line(&text, &line);
        scan->line++;
        if (line.count == 0 || has(&line, "INVALID", "CARD") || has(&line, "CONTROL", "CARD") ||
            take_heading(scan, &line))
            continue;
        if (scan->heading == STYLE_EDITOR)
            take_editor_line(scan, &line);
        else if (scan->heading == STYLE_LISTER)
            take_lister_line(scan, &line);
        else if (scan->heading == STYLE_PHASES)
            take_phase_line(scan, &line);
        else if (!take_at_line(scan, &line) && !take_pairs(scan, &line))
            scan->foreign_lines++;
    }
    memory_free(plain);
}

size_t load_map_survey(const char *text, struct load_map_summary *summaries, size_t room)
{
    struct scan scan = {.summaries = summaries, .room = room, .wanted = SIZE_MAX};

    memset(summaries, 0, room * sizeof *summaries);
    scan_text(&scan, text);
    return scan.maps;
}

static int by_address(const void *a, const void *b)
{
    const struct name *first = a;
    const struct name *second = b;

    if (first->address != second->address)
        return first->address < second->address ? -1 : 1;
    if (first->is_section != second->is_section)
        return first->is_section ? -1 : 1;
    return first->order < second->order ? -1 : 1;
}

/* The names are sorted. In a map that tells no sections from entries, all are sections. */
static void settle_sections(struct scan *scan)
{
    size_t kept = 0;
    bool any = false;

    for (size_t i = 0; i < scan->count; i++)
        any |= scan->names[i].is_section;
    for (size_t i = 0; i < scan->count; i++) {
        struct name name = scan->names[i];
        const struct name *last = kept ? &scan->names[kept - 1] : NULL;
        name.is_section |= !any || !last;
        if (!last || last->address != name.address || strcmp(last->text, name.text) != 0)
            scan->names[kept++] = name;
    }
    scan->count = kept;
}

static uint64_t guess_length(const struct scan *scan, size_t index)
{
    uint64_t start = scan->names[index].address;
    uint64_t end = scan->names[0].address + scan->total_length;
    uint64_t last_entry = start;

    for (size_t next = index + 1; next < scan->count; next++) {
        if (scan->names[next].is_section) {
            end = scan->names[next].address;
            break;
        }
        last_entry = scan->names[next].address;
    }
    return end >= last_entry && end - last_entry <= LONGEST_GUESS &&
                   (end > start || index + 1 < scan->count)
               ? end - start
               : last_entry - start + USUAL_GUESS;
}

static struct symbols *table_of(const struct scan *scan, unsigned unit)
{
    struct buffer records = {0};

    for (size_t i = 0; i < scan->count; i++) {
        const struct name *name = &scan->names[i];
        struct symbol symbol = {name->text,
                                .kind = SYMBOL_LABEL,
                                .type = 'U',
                                .value = name->address * unit,
                                .length = sizeof(uint32_t),
                                .count = 1};
        if (name->is_section) {
            records_add_program(&records, name->text);
            symbol.kind = SYMBOL_SECTION;
            symbol.length =
                (uint32_t)((name->length ? name->length : guess_length(scan, i)) * unit);
        }
        records_add_symbol(&records, &symbol);
    }
    struct symbols *symbols = symbols_from_records(records.data, records.length);
    buffer_free(&records);
    return symbols;
}

struct symbols *load_map_read(const char *text, size_t index, unsigned unit, struct error *error)
{
    struct scan scan = {.wanted = index};
    struct symbols *symbols = NULL;

    scan_text(&scan, text);
    if (scan.count == 0 || scan.count > LOAD_MAP_MOST_NAMES) {
        error_format(error, "a map must have from 1 to %d names; cut out what is not needed",
                     LOAD_MAP_MOST_NAMES);
    } else {
        qsort(scan.names, scan.count, sizeof *scan.names, by_address);
        settle_sections(&scan);
        symbols = table_of(&scan, unit);
    }
    memory_free(scan.names);
    return symbols;
}
