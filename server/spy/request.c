#include "server/spy/request.h"

#include <ctype.h>
#include <string.h>
#include <sys/param.h>

#include "emu/base/memory.h"
#include "server/spy/definitions.h"
#include "server/spy/operations.h"
#include "server/spy/script.h"
#include "server/spy/symbols/shelf.h"

enum {
    LONGEST_COMPARED = 16,
    LIKELY_SLIPS = 2,
};

static bool begins(const char *word, const char *keyword)
{
    return word && strncmp(keyword, word, strlen(word)) == 0;
}

static void add_candidate(struct buffer *list, const char *name)
{
    buffer_printf(list, "%s%s", list->length > 0 ? ", " : "", name);
}

bool request_gives_way(const struct request_type *type)
{
    static const char *const names[] = {"DEVICES", "FIND",      "PENDING",
                                        "TRACK",   "TRANSLATE", "WHERE"};

    for (size_t i = 0; i < COUNT_OF(names); i++)
        if (strcmp(type->name, names[i]) == 0)
            return true;
    return false;
}

/* Counts the requests that the word begins. One that it spells in full is the only one. */
static size_t match_among(const struct coupling *coupling, const char *word, bool all,
                          const struct request_type **found, struct buffer *names)
{
    const struct request_type *type;
    size_t count = 0;

    /* The thesis spells it both ways. */
    if (strcmp(word, "NUMINST") == 0)
        word = "NUMBINST";
    else if (strcmp(word, "?") == 0)
        word = "HELP";
    for (size_t i = 0; (type = &coupling->requests[i])->name; i++) {
        if (!begins(word, type->name) || (!all && request_gives_way(type)))
            continue;
        *found = type;
        if (strcmp(word, type->name) == 0)
            return 1;
        count++;
        if (names)
            add_candidate(names, type->name);
    }
    return count;
}

/* Each begins several requests, and stands for the commonest. C is as gdb's "continue". */
static const struct {
    const char *letter;
    const char *name;
} initials[] = {{"G", "GO"}, {"S", "STEP"}, {"B", "BREAK"}, {"C", "GO"}};

static size_t match(const struct coupling *coupling, const char *word,
                    const struct request_type **found, struct buffer *names)
{
    if (match_among(coupling, word, false, found, NULL) == 1)
        return 1;
    for (size_t i = 0; i < COUNT_OF(initials); i++)
        if (strcmp(word, initials[i].letter) == 0)
            return match_among(coupling, initials[i].name, false, found, NULL);
    return match_among(coupling, word, true, found, names);
}

const struct request_type *request_type_named(const struct coupling *coupling, const char *word)
{
    const struct request_type *type = NULL;

    return match(coupling, word, &type, NULL) == 1 ? type : NULL;
}

static bool refuse_ambiguous(struct coupling *coupling, const char *word)
{
    const struct request_type *type;
    struct buffer names = {0};
    bool ambiguous = match(coupling, word, &type, &names) > 1;

    if (ambiguous)
        spy_refuse(coupling, "%s IS AMBIGUOUS: TYPE MORE OF %s", word, buffer_text(&names));
    buffer_free(&names);
    return ambiguous;
}

/* The quote in 7' names a register, but that in CL8'A' opens a text. */
bool quote_opens(const char *line, const char *quote)
{
    const char *at = quote;

    while (at > line && isdigit((unsigned char)at[-1]))
        at--;
    return at == quote || (at > line && toupper((unsigned char)at[-1]) == 'L');
}

/* True if the word is a LAB command of the user's own, which goes before a newer request. */
static bool is_users_command(const struct coupling *coupling, const char *word)
{
    const struct request_type *type = request_type_named(coupling, word);

    return type && request_gives_way(type) && !coupling->capture && !coupling->in_subsystem &&
           shelf_has_command(coupling, word);
}

static bool is_for_spy(struct coupling *coupling, const char *line, size_t length)
{
    struct phrase start = phrase_of("%.*s", (int)length, line);
    struct words words = words_of(start.text);
    const struct request_type *type;
    const char *word = words_next(&words);

    return !word || (strcmp(word, "*") != 0 &&
                     (match(coupling, word, &type, NULL) > 0 || definitions_begin(coupling, word)));
}

const char *request_separator(struct coupling *coupling, const char *line)
{
    bool quoted = false;

    line += strspn(line, " \t");
    for (const char *at = line; *at; at++) {
        if (*at == '\'')
            quoted = !quoted && quote_opens(line, at);
        else if (*at == ';' && !quoted)
            return is_for_spy(coupling, line, (size_t)(at - line)) ? at : NULL;
    }
    return NULL;
}

bool request_try(struct coupling *coupling, const char *line)
{
    struct request request = {coupling, coupling->objet->machine, NULL, words_of(line)};
    const char *word = words_next(&request.words);

    if (!word || strcmp(word, "*") == 0)
        return true;
    if (coupling->extension->find_symbols)
        coupling->extension->find_symbols(coupling->objet);
    if (request_separator(coupling, line)) {
        script_start_typed(coupling, line);
        return true;
    }
    request.type = request_type_named(coupling, word);
    bool gives_way = request.type && request_gives_way(request.type);
    bool in_full = request.type && !gives_way && strcmp(word, request.type->name) == 0;
    if (!in_full && definitions_call(coupling, word, false, words_rest(&request.words)))
        return true;
    if (gives_way && definitions_call(coupling, word, true, words_rest(&request.words)))
        return true;
    if (is_users_command(coupling, word))
        return false;
    if (request.type) {
        request.type->run(&request);
        return true;
    }
    return refuse_ambiguous(coupling, word) ||
           definitions_call(coupling, word, true, words_rest(&request.words));
}

void request_execute(struct coupling *coupling, const char *line)
{
    if (request_try(coupling, line))
        return;
    if (coupling->capture || coupling->in_subsystem)
        request_refuse_unknown(coupling, line);
    else
        operations_hand_over(coupling, line);
}

/* The letters to add, drop or change in the word for it to become the name. */
static size_t slips(const char *word, const char *name)
{
    size_t row[LONGEST_COMPARED + 1];
    size_t length = strnlen(name, LONGEST_COMPARED);

    for (size_t j = 0; j <= length; j++)
        row[j] = j;
    for (size_t i = 0; word[i]; i++) {
        size_t diagonal = row[0]++;
        for (size_t j = 1; j <= length; j++) {
            size_t changed = diagonal + (word[i] != name[j - 1]);
            size_t shorter = MIN(row[j], row[j - 1]);
            diagonal = row[j];
            row[j] = MIN(changed, shorter + 1);
        }
    }
    return row[length];
}

static void add_likely(const struct coupling *coupling, const char *word, struct buffer *names)
{
    const struct request_type *type;

    for (size_t allowed = 1; allowed <= LIKELY_SLIPS && names->length == 0; allowed++) {
        for (size_t i = 0; 2 * allowed < strlen(word) && (type = &coupling->requests[i])->name; i++)
            if (slips(word, type->name) <= allowed)
                add_candidate(names, type->name);
    }
    bool none = names->length == 0;
    for (size_t i = 0; none && (type = &coupling->requests[i])->name; i++)
        if (type->name[0] == word[0])
            add_candidate(names, type->name);
}

static bool is_console_function(const struct coupling *coupling, const char *word)
{
    const struct function *function;

    for (size_t i = 0; (function = function_at(coupling->espion, i)); i++) {
        struct words name = words_of(function->name);
        if (!function->classes && word_spells(word, words_next_as_typed(&name)))
            return true;
    }
    return false;
}

void request_refuse_unknown(struct coupling *coupling, const char *line)
{
    struct words words = words_of(line);
    const char *word = words_next(&words);
    struct buffer names = {0};

    if (!word || refuse_ambiguous(coupling, word))
        return;
    add_likely(coupling, word, &names);
    struct phrase needs_word = phrase_of("A CONSOLE FUNCTION NEEDS %s BEFORE IT",
                                         cp_word_text(&coupling->espion->user->options.cp_word));
    spy_refuse(coupling, "UNKNOWN REQUEST %s: %s%s%s%s", word,
               names.length > 0 ? "DID YOU MEAN " : "", buffer_text(&names),
               names.length > 0 ? "? " : "",
               is_console_function(coupling, word) ? needs_word.text : "HELP LISTS THEM ALL");
    buffer_free(&names);
}

bool request_bad_operand(struct request *request, const char *word, const char *wanted)
{
    const struct request_type *type = request->type;

    if (!word) {
        return spy_refuse(request->coupling, "%s NEEDS %s, AS IN: %s", type->name, wanted,
                          type->example);
    }
    return spy_refuse(request->coupling, "%s IS NOT %s. EXAMPLE: %s", word, wanted, type->example);
}

bool request_keyword(struct request *request, const char *const *keywords, unsigned *index)
{
    const char *word = words_next(&request->words);
    struct buffer all = {0};
    struct buffer begun = {0};
    size_t count = 0;

    buffer_add_text(&all, "ONE OF");
    for (unsigned i = 0; keywords[i]; i++) {
        if (*keywords[i])
            buffer_printf(&all, " %s", keywords[i]);
        if (begins(word, keywords[i])) {
            add_candidate(&begun, keywords[i]);
            *index = i;
            count++;
        }
    }
    if (count == 0) {
        request_bad_operand(request, word, buffer_text(&all));
    } else if (count > 1) {
        spy_refuse(request->coupling, "%s IS AMBIGUOUS: TYPE MORE OF %s", word,
                   buffer_text(&begun));
    }
    buffer_free(&all);
    buffer_free(&begun);
    return count == 1;
}

bool request_accept(struct request *request, const char *keyword)
{
    struct words ahead = request->words;

    if (!begins(words_next(&ahead), keyword))
        return false;
    request->words = ahead;
    return true;
}

static bool keyword_follows(const struct request *request, const char *const *keywords)
{
    struct words ahead = request->words;
    const char *word = words_next(&ahead);

    while (*keywords && !begins(word, *keywords))
        keywords++;
    return *keywords != NULL;
}

bool request_choice(struct request *request, const char *const *keywords, unsigned *index)
{
    do {
        if (!request_keyword(request, keywords, index))
            return false;
    } while (keyword_follows(request, keywords));
    return true;
}

bool request_on_or_off(struct request *request, bool *on)
{
    unsigned index = 0;

    if (!request_choice(request, (const char *const[]){"ON", "OFF", NULL}, &index))
        return false;
    *on = index == 0;
    return true;
}

bool request_decimal(struct request *request, uint64_t least, uint64_t most, uint64_t *value)
{
    const char *word = words_next(&request->words);
    struct error wanted;

    if (word_decimal(word, most, value) && *value >= least)
        return true;
    if (most == INT64_MAX)
        error_format(&wanted, "A DECIMAL NUMBER FROM %" PRIu64 " UP", least);
    else
        error_format(&wanted, "A DECIMAL NUMBER FROM %" PRIu64 " TO %" PRIu64, least, most);
    return request_bad_operand(request, word, wanted.message);
}

bool request_count_or(struct request *request, const char *keyword, uint64_t least, uint64_t *count)
{
    do {
        *count = 0;
        if (!request_accept(request, keyword) && !request_decimal(request, least, INT64_MAX, count))
            return false;
    } while (!words_ended(&request->words));
    return true;
}

bool request_hex(struct request *request, uint64_t most, uint64_t *value)
{
    const char *word = words_next(&request->words);
    struct error wanted;

    if (word_hex(word, most, value))
        return true;
    error_format(&wanted, "A HEXADECIMAL NUMBER UP TO %" PRIX64, most);
    return request_bad_operand(request, word, wanted.message);
}

bool register_named(const struct register_set *set, const char *word, unsigned *number)
{
    const char *prefix = set->role == ROLE_GENERAL ? set->prefix : "R";

    if (word && strncmp(word, prefix, strlen(prefix)) == 0)
        word += strlen(prefix);
    return register_number_read(set, word, number);
}

bool request_register(struct request *request, const struct register_set *set, unsigned *number)
{
    const char *word = words_next(&request->words);
    /* If the numbers have gaps, request_has_register will list the right ones. */
    unsigned last = set->step == 1 ? set->last : 0xF;

    return register_named(set, word, number) ||
           request_bad_operand(request, word,
                               phrase_of("A REGISTER FROM %u TO %s", set->first,
                                         register_number_text(set, last).text)
                                   .text);
}

bool request_has_registers(struct request *request, unsigned set)
{
    struct buffer others = {0};

    if (machine_has_registers(request->machine, set))
        return true;
    for (const struct model *each = machine_architecture(request->machine)->models; each->name;
         each++)
        if (!(each->lacks_registers & 1U << set))
            buffer_printf(&others, "%s%s", others.length > 0 ? " OR " : "", each->name);
    spy_refuse(request->coupling, "A MODEL %s HAS NO %s: THEY NEED MODEL %s",
               machine_configuration(request->machine)->model->name,
               register_set_at(request->machine, set)->title, buffer_text(&others));
    buffer_free(&others);
    return false;
}

bool request_has_register(struct request *request, const struct register_set *set, unsigned number)
{
    struct buffer all = {0};

    if (register_set_has(set, number))
        return true;
    for (unsigned n = set->first; n <= set->last; n += set->step)
        buffer_printf(&all, "%s%u", n == set->first ? "" : n == set->last ? " AND " : ", ", n);
    spy_refuse(request->coupling, "THERE IS NO %s %u: THEY ARE %s", set->name, number,
               buffer_text(&all));
    buffer_free(&all);
    return false;
}

bool request_ended(struct request *request)
{
    const char *word = words_next(&request->words);

    return !word || spy_refuse(request->coupling, "%s IS ONE OPERAND TOO MANY: TYPE %s %s", word,
                               request->type->name, request->type->operands);
}
