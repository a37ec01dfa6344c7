#include "server/s360/lab/indfile/command.h"

#include <ctype.h>
#include <stdio.h>
#include <string.h>

#include "emu/base/memory.h"
#include "emu/base/words.h"
#include "server/s360/lab/names.h"

static const char *const allocations[] = {"BLKSIZE", "SPACE", "AVBLOCK", "TRACKS", "CYLINDERS"};
static const char *const other_options[] = {"ASCII",  "BINARY", "CRLF",  "NOCRLF",
                                            "APPEND", "RECFM",  "LRECL", "CP037"};

static bool is_among(const char *word, const char *const *list, size_t count)
{
    size_t length = strcspn(word, "(");
    for (size_t i = 0; i < count; i++)
        if (strlen(list[i]) == length && strncmp(word, list[i], length) == 0)
            return true;
    return false;
}

static bool refuse_name(struct error *error)
{
    return error_set(error, "TRANS17 Give the host file a name and a type of up to 8 letters or "
                            "digits each, as SUM ASSEMBLE or SUM.ASM");
}

/* Of 'ANN.SUM.ASM' the last two parts count, and of ANN.ASM(SUM) the member and the last part. */
static bool read_data_set(const char *word, struct cms_name *id, struct error *error)
{
    char name[WORD_CAPACITY];
    word += *word == '\'';
    snprintf(name, sizeof name, "%.*s", (int)strcspn(word, "')"), word);
    char *member = strchr(name, '(');
    if (member)
        *member++ = '\0';
    char *dot = strrchr(name, '.');
    if (dot)
        *dot = '\0';
    const char *type = dot ? dot + 1 : member ? name : "";
    const char *first = strrchr(name, '.') ? strrchr(name, '.') + 1 : name;
    first = member ? member : first;
    char whole[2 * WORD_CAPACITY];
    snprintf(whole, sizeof whole, "%s.%s", first, type);
    return (strlen(first) <= CMS_WORD && strlen(type) <= CMS_WORD &&
            lab_name_from_host(whole, id)) ||
           refuse_name(error);
}

/* VM's options follow a parenthesis. TSO has none, and there the first option ends the name. */
static bool read_name(struct words *words, struct indfile_command *command, struct error *error)
{
    char parts[3][WORD_CAPACITY];
    size_t count = 0;
    bool has_parenthesis = strstr(words->rest, " (") != NULL;
    for (; count < COUNT_OF(parts); count++) {
        struct words ahead = *words;
        const char *word = words_next(&ahead);
        if (!word || *word == '(' ||
            (count > 0 && !has_parenthesis &&
             (is_among(word, allocations, COUNT_OF(allocations)) ||
              is_among(word, other_options, COUNT_OF(other_options)))))
            break;
        snprintf(parts[count], sizeof parts[count], "%s", word);
        *words = ahead;
    }
    if (count == 3 && strlen(parts[2]) > 2)
        return error_set(error, "TRANS17 %s is not a mode, as A is", parts[2]);
    command->mode = (char)(count == 3 ? parts[2][0] : '*');
    if (count == 1)
        return read_data_set(parts[0], &command->id, error);
    return (count > 1 && cms_name_make(parts[0], parts[1], &command->id, error)) ||
           refuse_name(error);
}

static bool read_format(struct words *words, struct indfile_command *command, struct error *error)
{
    const char *word = words_next(words);
    if (!word || !strchr("FVU", word[0]) || word[1 + strspn(word + 1, "BA")])
        return error_set(error, "TRANS18 RECFM takes F or V");
    command->format = word[0] == 'F' ? 'F' : 'V';
    return true;
}

static bool read_width(struct words *words, struct indfile_command *command, struct error *error)
{
    uint64_t width = 0;
    if (!word_decimal(words_next(words), UINT16_MAX, &width) || width == 0)
        return error_set(error, "TRANS18 LRECL takes a number from 1 to %d", UINT16_MAX);
    command->width = (unsigned)width;
    return true;
}

static bool read_option(const char *word, struct words *words, struct indfile_command *command,
                        struct error *error)
{
    if (strcmp(word, "RECFM") == 0)
        return read_format(words, command, error);
    if (strcmp(word, "LRECL") == 0)
        return read_width(words, command, error);
    if (strcmp(word, "ASCII") == 0 || strcmp(word, "BINARY") == 0)
        command->translates = word[0] == 'A';
    else if (strcmp(word, "CRLF") == 0 || strcmp(word, "NOCRLF") == 0)
        command->has_line_ends = word[0] == 'C';
    else if (strcmp(word, "APPEND") == 0)
        command->appends = true;
    else if (strcmp(word, "CP037") == 0)
        command->brackets_of_037 = true;
    else if (is_among(word, allocations, COUNT_OF(allocations)))
        command->allocates = true;
    else if (!command->allocates || !isdigit((unsigned char)word[0]))
        return error_set(error,
                         "TRANS28 %s is not an option; use ASCII, CRLF, APPEND, RECFM or "
                         "LRECL",
                         word);
    return true;
}

bool indfile_command_read(const char *text, struct indfile_command *command, struct error *error)
{
    *command = (struct indfile_command){0};
    struct words words = words_of(text);
    command->is_upload = words_accept(&words, "PUT");
    if (!command->is_upload && !words_accept(&words, "GET"))
        return error_set(error, "TRANS16 IND$FILE takes GET or PUT");
    if (!read_name(&words, command, error))
        return false;
    char options[WORD_CAPACITY];
    snprintf(options, sizeof options, "%s", words_rest(&words));
    for (char *at = options; (at = strpbrk(at, "(),"));)
        *at = ' ';
    words = words_of(options);
    for (const char *word; (word = words_next(&words));)
        if (!read_option(word, &words, command, error))
            return false;
    if (!command->is_upload && (command->appends || command->format || command->width))
        return error_set(error, "TRANS29 APPEND, RECFM and LRECL are for sending to the host");
    return true;
}
