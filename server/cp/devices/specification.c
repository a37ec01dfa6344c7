/* A specification as a value, and as a --device flag spells it. */
#include "server/cp/devices/specification.h"

#include <string.h>
#include <strings.h>

#include "emu/base/memory.h"
#include "emu/base/words.h"

#define CLASS(name) (1U << DEVICE_##name)
#define OVERLAY_PATH "overlay="
#define SHADOW_PATH "sf="

static const struct {
    const char *name;
    enum file_option option;
    unsigned classes;
} options[] = {
    {"ebcdic", FILE_EBCDIC, CLASS(READER) | CLASS(PUNCH)},
    {"text", FILE_TEXT, CLASS(READER) | CLASS(PUNCH) | CLASS(PRINTER)},
    {"ro", FILE_READ_ONLY, CLASS(READER) | CLASS(DISK) | CLASS(TAPE)},
    {"overlay", FILE_OVERLAY, CLASS(DISK)},
    {"scratch", FILE_SCRATCH, CLASS(DISK)},
    {"trunc", FILE_TRUNCATE, CLASS(READER)},
    {"autopad", FILE_PAD, CLASS(READER)},
    {"intrq", FILE_INTERVENTION, CLASS(READER)},
    {"crlf", FILE_CRLF, CLASS(PUNCH) | CLASS(PRINTER)},
    {"noclear", FILE_APPEND, CLASS(PUNCH) | CLASS(PRINTER)},
    {"sockdev", FILE_SOCKET, CLASS(READER) | CLASS(PUNCH) | CLASS(PRINTER)},
};

void specification_add_file(struct specification *specification, const char *path)
{
    specification->files =
        memory_resize(specification->files, specification->file_count + 1, sizeof(char *));
    specification->files[specification->file_count++] = memory_string(path);
}

void specification_drop_files(struct specification *specification)
{
    while (specification->file_count > 0)
        memory_free(specification->files[--specification->file_count]);
    memory_free(specification->files);
    specification->files = NULL;
}

static char *copy_of(const char *text)
{
    return text ? memory_string(text) : NULL;
}

struct specification specification_copy(const struct specification *specification)
{
    struct specification copy = *specification;
    copy.files = NULL;
    copy.file_count = 0;
    for (size_t i = 0; i < specification->file_count; i++)
        specification_add_file(&copy, specification->files[i]);
    copy.overlay_file = copy_of(specification->overlay_file);
    copy.shadow_files = copy_of(specification->shadow_files);
    copy.own_port = copy_of(specification->own_port);
    return copy;
}

void specification_free(struct specification *specification)
{
    specification_drop_files(specification);
    memory_free(specification->overlay_file);
    memory_free(specification->shadow_files);
    memory_free(specification->own_port);
    *specification = (struct specification){0};
}

static bool has_both(const struct specification *specification, unsigned both)
{
    return (specification->options & both) == both;
}

bool specification_check(const struct specification *specification, struct error *error)
{
    if (has_both(specification, FILE_EBCDIC | FILE_TEXT) ||
        has_both(specification, FILE_OVERLAY | FILE_SCRATCH) ||
        has_both(specification, FILE_END_OF_FILE | FILE_INTERVENTION))
        return error_set(error, "its options contradict each other; keep one");
    return !(specification->options & FILE_SOCKET) || specification->file_count == 1 ||
           error_set(error, "sockdev takes one port in place of a file, such as 3505");
}

static bool take_path(const char *word, const char *lead, char **path)
{
    if (strncasecmp(word, lead, strlen(lead)) != 0 || !word[strlen(lead)])
        return false;
    memory_free(*path);
    *path = memory_string(word + strlen(lead));
    return true;
}

static bool parse_option(struct specification *specification, const char *word, struct error *error)
{
    if (take_path(word, OVERLAY_PATH, &specification->overlay_file))
        word = "overlay";
    if (specification->type->class == DEVICE_DISK &&
        take_path(word, SHADOW_PATH, &specification->shadow_files))
        return true;
    for (size_t i = 0; i < COUNT_OF(options); i++) {
        if (strcasecmp(word, options[i].name) != 0)
            continue;
        specification->options |= options[i].option;
        return options[i].classes & (1U << specification->type->class) ||
               error_set(error, "a %s does not take the option %s; leave it out",
                         specification->type->name, options[i].name);
    }
    return error_set(error,
                     "\"%s\" is no option; they are ebcdic, text, ro, overlay and scratch, and "
                     "Hercules's trunc, autopad, intrq, crlf, noclear, sockdev and sf=",
                     word);
}

static bool parse_type(struct specification *specification, const struct architecture *architecture,
                       const char *word, struct error *error)
{
    struct buffer names = {0};
    const struct device_type *type;
    for (size_t i = 0; (type = architecture->devices.type_at(i)); i++) {
        if (word && strcasecmp(word, type->name) == 0)
            specification->type = type;
        buffer_printf(&names, " %s", type->name);
    }
    error_format(error, "after the address comes \":\" and one of%s", buffer_text(&names));
    buffer_free(&names);
    return specification->type != NULL;
}

static struct phrase example(const struct architecture *architecture)
{
    const struct device_type *reader = device_type_of_class(architecture, DEVICE_READER);
    const struct device_type *disk = device_type_of_class(architecture, DEVICE_DISK);
    return phrase_of("%s:%s:FILE", device_address_text(architecture, reader ? 0x00C : 0x400).text,
                     reader ? reader->name
                     : disk ? disk->name
                            : "TYPE");
}

/* The text is cut up. */
static bool parse(struct specification *specification, const struct architecture *architecture,
                  char *text, struct error *error)
{
    static const unsigned with_files =
        CLASS(READER) | CLASS(PUNCH) | CLASS(PRINTER) | CLASS(DISK) | CLASS(TAPE);
    if (!device_address_read(architecture, strsep(&text, ":"), &specification->address))
        return error_set(error, "it starts with an address from %s to %X, as in %s",
                         device_address_text(architecture, 0).text,
                         device_last_address(architecture), example(architecture).text);
    if (!parse_type(specification, architecture, strsep(&text, ":"), error))
        return false;
    const char *file = strsep(&text, ":");
    if (file && *file)
        specification_add_file(specification, file);
    while (text)
        if (!parse_option(specification, strsep(&text, ":"), error))
            return false;
    if (specification->file_count && !(with_files & (1U << specification->type->class)))
        return error_set(error, "a %s takes no file; leave it out", specification->type->name);
    return specification_check(specification, error);
}

bool specification_parse(struct specification *specification,
                         const struct architecture *architecture, const char *text,
                         struct error *error)
{
    char *copy = memory_string(text);
    *specification = (struct specification){0};
    bool parsed = parse(specification, architecture, copy, error);
    memory_free(copy);
    return parsed;
}
