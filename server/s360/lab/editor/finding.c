/* FIND and CHANGE as ISPF has them, and LOCATE and CHANGE as XEDIT has them. */
#include <ctype.h>
#include <string.h>
#include <sys/param.h>

#include "emu/base/words.h"
#include "server/s360/lab/editor/private.h"

struct spot {
    unsigned line;
    unsigned column;
};

/* Which occurrences are meant. */
enum reach {
    REACH_NEXT,
    REACH_FIRST,
    REACH_LAST,
    REACH_ALL,
};

struct tally {
    unsigned changes;
    unsigned lines;
    unsigned too_wide;
};

static bool is_in_word(uint8_t character)
{
    return isalnum(character) || (character && strchr("$#@_", character));
}

static bool occurs_at(const struct search *search, const struct row *row, unsigned column)
{
    size_t length = strlen(search->text);
    if (column + length > LONGEST_LINE)
        return false;
    for (size_t at = 0; at < length; at++) {
        uint8_t wanted = (uint8_t)search->text[at];
        uint8_t there = row->text[column + at];
        if (search->exact_case ? wanted != there : capital_of(wanted) != capital_of(there))
            return false;
    }
    return !search->whole_word || ((column == 0 || !is_in_word(row->text[column - 1])) &&
                                   !is_in_word(row->text[column + length]));
}

/* The first occurrence from that column on, or going backward the last one up to it. */
static bool find_in_line(const struct xedit *xedit, struct spot *spot, long column)
{
    struct row row = text_row(&xedit->text, spot->line);
    long step = xedit->search.backward ? -1 : 1;
    if (xedit->search.backward)
        column = MIN(column, (long)row.length - 1);
    for (; column >= 0 && column < (long)row.length; column += step) {
        spot->column = (unsigned)column;
        if (occurs_at(&xedit->search, &row, spot->column))
            return true;
    }
    return false;
}

static void show_spot(struct xedit *xedit, struct spot spot, size_t length)
{
    show_place(xedit, spot.line, spot.column);
    xedit->found_line = spot.line;
    xedit->found_column = spot.column;
    xedit->found_length = (unsigned)length;
}

static bool refuse_as_absent(struct xedit *xedit)
{
    return refuse(xedit, "No line has '%s'.", xedit->search.text);
}

/* From that place on, and round the end of the file. */
static bool find_from(struct xedit *xedit, unsigned line, long column, struct spot *spot)
{
    unsigned ring = xedit->text.count + 1;
    bool backward = xedit->search.backward;
    bool wrapped = false;
    spot->line = line % ring;
    for (unsigned tried = 0; tried <= ring; tried++) {
        if (find_in_line(xedit, spot, column)) {
            if (wrapped)
                say(xedit, "Went on from the %s of the file.", backward ? "end" : "top");
            show_spot(xedit, *spot, strlen(xedit->search.text));
            return true;
        }
        spot->line = (spot->line + (backward ? ring - 1 : 1)) % ring;
        wrapped |= spot->line == 0;
        column = backward ? LONGEST_LINE : 0;
    }
    return refuse_as_absent(xedit);
}

/* `beyond` is 1 to pass over an occurrence at the cursor itself. */
static bool find_next(struct xedit *xedit, enum reach reach, long beyond, struct spot *spot)
{
    if (reach != REACH_NEXT)
        return find_from(xedit, 0, 0, spot);
    long column = (long)xedit->column + (xedit->search.backward ? -1 : beyond);
    return find_from(xedit, xedit->text.current, column, spot);
}

/* Changes up to `most` occurrences in one line. False if there is no room for that. */
static bool change_in_line(struct xedit *xedit, struct spot from, unsigned most,
                           struct tally *tally)
{
    const struct search *search = &xedit->search;
    struct row row = text_row(&xedit->text, from.line);
    unsigned length = (unsigned)strlen(search->text);
    unsigned added = (unsigned)strlen(search->replacement);
    struct spot last = from;
    unsigned changes = 0;
    for (unsigned column = from.column; changes < most && column < MAX(row.length, !length);) {
        if (!occurs_at(search, &row, column)) {
            column++;
            continue;
        }
        if (!splice_row(xedit, &row, column, length, search->replacement)) {
            tally->too_wide++;
            return true;
        }
        last.column = column;
        column += added;
        changes++;
    }
    if (changes == 0)
        return true;
    if (!put_line(xedit, from.line, &row))
        return false;
    tally->changes += changes;
    tally->lines++;
    show_spot(xedit, last, added);
    xedit->column = MIN(last.column + added, xedit->width);
    return true;
}

static bool report(struct xedit *xedit, const struct tally *tally)
{
    if (tally->too_wide)
        return refuse(xedit, "%u changed. %u line%s would be too wide, and %s left alone.",
                      tally->changes, tally->too_wide, tally->too_wide == 1 ? "" : "s",
                      tally->too_wide == 1 ? "is" : "are");
    say(xedit, "%u changed, in %u line%s.", tally->changes, tally->lines,
        tally->lines == 1 ? "" : "s");
    return true;
}

static bool change_lines(struct xedit *xedit, unsigned first, unsigned count, unsigned most)
{
    struct tally tally = {0};
    unsigned last = MIN(xedit->text.count, first + count - 1);
    for (unsigned line = first; line <= last; line++)
        if (!change_in_line(xedit, (struct spot){line, 0}, xedit->search.text[0] ? most : 1,
                            &tally))
            return false;
    if (tally.changes || tally.too_wide)
        return report(xedit, &tally);
    if (first == 1 && last == xedit->text.count)
        return refuse_as_absent(xedit);
    return refuse(xedit, "'%s' is not there. Go to its line, or add * for all the later lines.",
                  xedit->search.text);
}

static bool change_next(struct xedit *xedit, enum reach reach)
{
    struct spot spot;
    struct tally tally = {0};
    return find_next(xedit, reach, 0, &spot) && change_in_line(xedit, spot, 1, &tally) &&
           report(xedit, &tally);
}

/* Reading the operands. */

/* Up to the delimiter or the end, and past that delimiter. */
static const char *take_until(const char *from, char delimiter, char text[LONGEST_LINE + 1])
{
    size_t length = strcspn(from, (char[]){delimiter, '\0'});
    memcpy(text, from, length);
    text[length] = '\0';
    return from + length + (from[length] != '\0');
}

/* A word, or text in quotes. C'A' and X'40' are words, as they are constants in a source. */
static const char *take_string(const char *from, char text[LONGEST_LINE + 1])
{
    from += strspn(from, " ");
    if (*from == '\'' || *from == '"')
        return take_until(from + 1, *from, text);
    return take_until(from, ' ', text);
}

static bool take_keywords(struct xedit *xedit, const char *operands, struct search *search,
                          enum reach *reach)
{
    struct words words = words_of(operands);
    *reach = REACH_NEXT;
    for (const char *word; (word = words_next(&words));) {
        if (word_spells(word, "WORD"))
            search->whole_word = true;
        else if (word_spells(word, "ALL"))
            *reach = REACH_ALL;
        else if (word_spells(word, "FIRST"))
            *reach = REACH_FIRST;
        else if (word_spells(word, "LAST"))
            *reach = REACH_LAST;
        else if (word_spells(word, "PREV"))
            search->backward = true;
        else if (!word_spells(word, "NEXT"))
            return refuse(xedit,
                          "%s is not ALL, WORD, NEXT, PREV, FIRST or LAST. Put a text that "
                          "has blanks in quotes.",
                          word);
    }
    search->backward = *reach == REACH_NEXT ? search->backward : *reach == REACH_LAST;
    return true;
}

static void count_occurrences(struct xedit *xedit)
{
    unsigned count = 0;
    for (struct spot spot = {1, 0}; spot.line <= xedit->text.count; spot.line++)
        for (long from = 0; find_in_line(xedit, &spot, from); from = spot.column + 1)
            count++;
    say(xedit, "'%s' occurs %u time%s.", xedit->search.text, count, count == 1 ? "" : "s");
}

bool verb_find(struct xedit *xedit, const char *operands)
{
    struct search search = {.exact_case = xedit->respects_case};
    enum reach reach;
    struct spot spot;
    operands = take_string(operands, search.text);
    if (!search.text[0])
        return refuse(xedit, "Say what to find, as in FIND TOTAL or /TOTAL/.");
    if (!take_keywords(xedit, operands, &search, &reach))
        return false;
    xedit->search = search;
    if (!find_next(xedit, reach, 0, &spot))
        return false;
    if (reach == REACH_ALL)
        count_occurrences(xedit);
    return true;
}

bool verb_find_again(struct xedit *xedit, const char *operands)
{
    struct spot spot;
    if (!xedit->search.text[0])
        return refuse(xedit, "Nothing has been looked for yet. Type /TEXT/ on the command line.");
    return no_operands(xedit, operands) && find_next(xedit, REACH_NEXT, 1, &spot);
}

bool verb_locate(struct xedit *xedit, const char *operands)
{
    operands += strspn(operands, " ");
    char sign = *operands;
    operands += sign == '+' || sign == '-' || sign == ':';
    if (isdigit((unsigned char)*operands) || *operands == '*') {
        unsigned count = 0;
        if (!take_count(xedit, operands, &count))
            return false;
        long from = sign == '+' || sign == '-' ? xedit->text.current : 0;
        show_place(xedit, (unsigned)MAX(from + (sign == '-' ? -1L : 1L) * count, 0), 0);
        return true;
    }
    struct search search = {.exact_case = xedit->respects_case, .backward = sign == '-'};
    if (*operands && !isalpha((unsigned char)*operands))
        operands = take_until(operands + 1, *operands, search.text);
    if (!search.text[0])
        return refuse(xedit, "Give a line's number, or a text as in /TOTAL/.");
    if (!no_operands(xedit, operands))
        return false;
    xedit->search = search;
    return verb_find_again(xedit, "");
}

/* /old/new/ lines occurrences */
static bool change_delimited(struct xedit *xedit, const char *operands, struct search *search)
{
    char delimiter = *operands++;
    if (!strchr(operands, delimiter))
        return refuse(xedit, "The form is CHANGE /old/new/, or CHANGE old new.");
    operands = take_until(operands, delimiter, search->text);
    struct words words = words_of(take_until(operands, delimiter, search->replacement));
    unsigned lines = 1;
    unsigned most = 1;
    const char *word = words_next(&words);
    if (word && !take_count(xedit, word, &lines))
        return false;
    if (words_accept(&words, "G"))
        most = ALL_THE_REST;
    if (!take_count(xedit, words_rest(&words), &most))
        return false;
    xedit->search = *search;
    return change_lines(xedit, MAX(xedit->text.current, 1), lines, most);
}

bool verb_change(struct xedit *xedit, const char *operands)
{
    struct search search = {.exact_case = xedit->respects_case, .replaces = true};
    char typed[LONGEST_LINE + 1] = "";
    for (size_t at = 0; operands[at]; at++)
        typed[at] = (char)(xedit->capitals ? capital_of((uint8_t)operands[at]) : operands[at]);
    operands = typed + strspn(typed, " ");
    if (*operands && strchr("/\\|!?:;~^%", *operands))
        return change_delimited(xedit, operands, &search);

    enum reach reach;
    operands = take_string(operands, search.text);
    if (!search.text[0] || !operands[strspn(operands, " ")])
        return refuse(xedit, "The form is CHANGE /old/new/, or CHANGE old new.");
    operands = take_string(operands, search.replacement);
    if (!take_keywords(xedit, operands, &search, &reach))
        return false;
    xedit->search = search;
    return reach == REACH_ALL ? change_lines(xedit, 1, ALL_THE_REST, ALL_THE_REST)
                              : change_next(xedit, reach);
}

bool verb_change_again(struct xedit *xedit, const char *operands)
{
    if (!xedit->search.replaces || !xedit->search.text[0])
        return refuse(xedit, "There is no CHANGE to repeat.");
    return no_operands(xedit, operands) && change_next(xedit, REACH_NEXT);
}
