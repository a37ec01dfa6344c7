#include "server/site/directory_edit.h"

#include <string.h>

#include "emu/base/words.h"
#include "emu/media/text.h"

enum {
    MOST_LINES_NAMED = 8,
};

static bool starts_with(const char *line, const char *keyword)
{
    struct words words = words_of(line);
    return words_accept(&words, keyword);
}

static bool is_statement(const char *line)
{
    struct words words = words_of(line);
    const char *word = words_next(&words);
    return word && *word != '*' && *word != '#' && !word_spells(word, "DIRectory");
}

/* Comments after its last statement are taken to be about what follows. */
static unsigned last_line_of(const struct buffer *text, const struct directory_entry *entry)
{
    struct reader lines = reader_over(text->data, text->length);
    struct buffer line = {0};
    unsigned last = entry->line;
    for (unsigned number = 1; text_next_line(&lines, &line); number++) {
        const char *statement = buffer_text(&line);
        if (number <= entry->line || !is_statement(statement))
            continue;
        if (starts_with(statement, "User") || starts_with(statement, "PROFile"))
            break;
        last = number;
    }
    buffer_free(&line);
    return last;
}

static bool links_to(const char *line, const char *name)
{
    struct words words = words_of(line);
    bool names_user = words_accept(&words, "Link") || words_accept(&words, "COURSE");
    const char *owner = names_user ? words_next(&words) : NULL;
    return owner && strcmp(owner, name) == 0;
}

static void note_link(struct directory_cut *cut, unsigned number)
{
    if (++cut->links <= MOST_LINES_NAMED)
        buffer_printf(&cut->lines, "%s%u", cut->links > 1 ? ", " : "", number);
    else if (cut->links == MOST_LINES_NAMED + 1)
        buffer_add_text(&cut->lines, ", ...");
    buffer_add_byte(&cut->text, '*');
}

struct directory_cut directory_cut(const struct buffer *text, const struct directory_entry *entry)
{
    struct directory_cut cut = {.last_line = last_line_of(text, entry)};
    struct reader lines = reader_over(text->data, text->length);
    struct buffer line = {0};
    unsigned kept = 0;
    for (unsigned number = 1; text_next_line(&lines, &line); number++) {
        const char *statement = buffer_text(&line);
        bool inside = number >= entry->line && number <= cut.last_line;
        if ((inside && !starts_with(statement, "DIRectory")) ||
            (number + 1 == entry->line && line.length == 0)) /* as adduser leaves before it */
            continue;
        kept++;
        if (links_to(statement, entry->name))
            note_link(&cut, kept);
        buffer_printf(&cut.text, "%s\n", statement);
    }
    buffer_free(&line);
    return cut;
}

void directory_cut_free(struct directory_cut *cut)
{
    buffer_free(&cut->text);
    buffer_free(&cut->lines);
}
