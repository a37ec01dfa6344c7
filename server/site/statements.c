/* The directory's statements that give a machine a device. */
#include "server/site/statements.h"

#include <ctype.h>
#include <stdio.h>
#include <string.h>
#include <strings.h>

#include "emu/base/memory.h"
#include "emu/media/volume.h"

/* Types that real directories name, and what stands in for each. */
static const struct {
    const char *name;
    const char *ours;
} stand_ins[] = {
    {"3210", "3215"}, {"2501", "2540R"}, {"3505", "2540R"}, {"3525", "2540P"}, {"1443", "1403"},
    {"2319", "2314"}, {"2701", "2703"},  {"3277", "3270"},  {"3278", "3270"},  {"FB-512", "3370"},
};

bool link_mode_named(const char *word, enum link_mode *mode)
{
    static const char *const names[] = {"R", "RR", "W", "WR", "M", "MR", "MW"};
    for (size_t i = 0; word && i < COUNT_OF(names); i++) {
        if (strcasecmp(word, names[i]) == 0) {
            *mode = (enum link_mode)i;
            return true;
        }
    }
    return false;
}

bool parser_add_device(struct directory_parser *parser, const struct device_statement *device)
{
    struct directory_entry *entry = parser->entry;
    const struct device_statement *earlier = directory_device(entry, device->address);
    if (earlier)
        return error_set(parser->error,
                         "%s already has a device at %03X, from line %u; choose another address",
                         entry->name, device->address, earlier->line);
    if (entry->device_count == MOST_DEVICES)
        return error_set(parser->error, "%s has more than %d devices; remove some", entry->name,
                         MOST_DEVICES);
    entry->devices = memory_resize(entry->devices, entry->device_count + 1, sizeof *device);
    entry->devices[entry->device_count++] = *device;
    return true;
}

static bool take_address(struct directory_parser *parser, uint16_t *address)
{
    const struct model *model = parser->entry->model;
    const struct architecture *architecture =
        model ? model->architecture : parser->architectures[0];
    const char *word = words_next(&parser->words);
    struct phrase expected =
        phrase_of("a device address from %s to %X", device_address_text(architecture, 0).text,
                  device_last_address(architecture));
    return device_address_read(architecture, word, address) ||
           parser_refuse(parser, word, expected.text);
}

static bool begin(struct directory_parser *parser, enum statement_kind kind,
                  struct device_statement *device)
{
    *device = (struct device_statement){.kind = kind, .line = parser->line};
    return take_address(parser, &device->address);
}

static bool find_type(struct directory_parser *parser, const char *word, unsigned classes,
                      const char *expected, struct device_statement *device)
{
    const char *name = word;
    for (size_t i = 0; word && i < COUNT_OF(stand_ins); i++)
        if (strcmp(word, stand_ins[i].name) == 0)
            name = stand_ins[i].ours;
    device->type = name ? device_type_among(parser->architectures, name) : NULL;
    if (!device->type || !(classes & (1U << device->type->class)))
        return parser_refuse(parser, word, expected);
    return true;
}

static bool take_disk_type(struct directory_parser *parser, struct device_statement *device)
{
    return find_type(parser, words_next(&parser->words), 1U << DEVICE_DISK,
                     "a disk type, such as 2314, 3330, 3350, 3380, 3390 or 3370", device);
}

static bool take_volser(struct directory_parser *parser, struct device_statement *device)
{
    const char *word = words_next(&parser->words);
    if (!name_take(word, device->name) || strlen(device->name) > VOLSER_LENGTH)
        return parser_refuse(parser, word, "a volume serial of 1 to 6 letters or digits");
    return true;
}

/* Of an FBA disk, blocks. */
static bool take_cylinders(struct directory_parser *parser, const struct device_type *type,
                           unsigned least, uint32_t *cylinders)
{
    const struct disk_geometry *geometry = device_type_geometry(type);
    const char *word = words_next(&parser->words);
    unsigned most = geometry_most_cylinders(geometry);
    uint64_t value;
    if (word_decimal(word, most, &value) && value >= least) {
        *cylinders = (uint32_t)value;
        return true;
    }
    char expected[64];
    (void)snprintf(expected, sizeof expected,
                   least ? "a number of %ss from 1 to %u" : "a first %s from 0 to %u",
                   geometry_is_fixed_block(geometry) ? "block" : "cylinder", most);
    return parser_refuse(parser, word, expected);
}

/* Later VMs let a minidisk be placed or sized by a word. */
static const char *later_placement(const struct directory_parser *parser)
{
    static const char *const placements[] = {"DEVNO", "V-DISK", "END"};
    for (size_t i = 0; i < COUNT_OF(placements); i++) {
        struct words ahead = parser->words;
        if (words_accept(&ahead, placements[i]) ||
            (words_next(&ahead) && words_accept(&ahead, placements[i])))
            return placements[i];
    }
    return NULL;
}

/* A trailing V asks for reserve and release, which no guest can tell from the lack of them. */
static bool take_mode(struct directory_parser *parser, enum link_mode *mode)
{
    const char *word = words_next(&parser->words);
    if (!word)
        return true;
    char name[WORD_CAPACITY];
    int length = (int)strlen(word);
    (void)snprintf(name, sizeof name, "%.*s", length - (word[length - 1] == 'V'), word);
    return link_mode_named(name, mode) ||
           parser_refuse(parser, word, "a mode: R, RR, W, WR, M, MR or MW");
}

static bool take_share_passwords(struct directory_parser *parser, struct device_statement *device)
{
    for (size_t i = 0; i < SHARE_PASSWORDS && !words_ended(&parser->words); i++) {
        const char *word = words_next(&parser->words);
        if (strlen(word) >= NAME_CAPACITY)
            return error_set(parser->error, "a share password is over 8 characters; shorten it");
        (void)snprintf(device->passwords[i], NAME_CAPACITY, "%.8s", word);
    }
    return true;
}

bool statement_console(struct directory_parser *parser)
{
    struct device_statement device;
    if (!begin(parser, STATEMENT_CONSOLE, &device))
        return false;
    const char *type = words_accept(&parser->words, "3270") ? "3270C" : words_next(&parser->words);
    return find_type(parser, type, 1U << DEVICE_CONSOLE, "a console type: 1052, 3210, 3215 or 3270",
                     &device) &&
           parser_add_device(parser, &device);
}

static bool take_spool_type(struct directory_parser *parser, struct device_statement *device)
{
    const char *type;
    if (!words_accept(&parser->words, "2540"))
        type = words_next(&parser->words);
    else if (words_accept(&parser->words, "Reader"))
        type = "2540R";
    else if (words_accept(&parser->words, "Punch"))
        type = "2540P";
    else
        return parser_refuse(parser, words_next(&parser->words), "READER or PUNCH after 2540");
    return find_type(parser, type, 1U << DEVICE_READER | 1U << DEVICE_PUNCH | 1U << DEVICE_PRINTER,
                     "a spooled type: 2540 READER, 2540 PUNCH or 1403", device);
}

bool statement_spool(struct directory_parser *parser)
{
    struct device_statement device;
    if (!begin(parser, STATEMENT_SPOOL, &device) || !take_spool_type(parser, &device))
        return false;
    const char *class = words_next(&parser->words);
    if (class && (class[1] || !(isalnum((uint8_t) class[0]) || class[0] == '*')))
        return parser_refuse(parser, class, "a spool class: one letter or digit, or *");
    if (class)
        device.spool_class = class[0];
    return parser_add_device(parser, &device);
}

static bool take_partner(struct directory_parser *parser, struct device_statement *device)
{
    if (device->type->class != DEVICE_ADAPTER || !words_accept(&parser->words, "FOR"))
        return true;
    const char *word = words_next(&parser->words);
    return name_take(word, device->name) || parser_refuse(parser, word, "a user's name");
}

/* A line's type may be followed by its terminal. VM/370's IBM and TELE leave it a plain line. */
static bool add_special(struct directory_parser *parser, struct device_statement *device)
{
    if (!take_partner(parser, device))
        return false;
    const char *word = words_next(&parser->words);
    const struct device_type *type = word ? device_type_among(parser->architectures, word) : NULL;
    if (type && type->class == DEVICE_LINE && device->type->class == DEVICE_LINE)
        device->type = type;
    return parser_add_device(parser, device);
}

bool statement_special(struct directory_parser *parser)
{
    struct device_statement device;
    return begin(parser, STATEMENT_SPECIAL, &device) &&
           find_type(parser, words_next(&parser->words),
                     1U << DEVICE_TIMER | 1U << DEVICE_DISPLAY | 1U << DEVICE_LINE |
                         1U << DEVICE_ADAPTER,
                     "a special type: TIMER, 3270, 2701, 2702, 2703, 2741, 2741C, TTY or CTCA",
                     &device) &&
           add_special(parser, &device);
}

bool statement_mdisk(struct directory_parser *parser)
{
    struct device_statement device;
    if (!begin(parser, STATEMENT_MDISK, &device) || !take_disk_type(parser, &device))
        return false;
    if (words_accept(&parser->words, "TOP") || words_accept(&parser->words, "BOTTOM")) {
        parser_warn(parser, "half of a 2314 cannot be a 2311 here, so device %03X is left out",
                    device.address);
        return true;
    }
    if (later_placement(parser)) {
        parser_warn(parser, "a minidisk takes numbers here, not %s, so device %03X is left out",
                    later_placement(parser), device.address);
        return true;
    }
    device.mode = LINK_W;
    if (words_accept(&parser->words, "T-DISK")) {
        device.kind = STATEMENT_TDISK;
        return take_cylinders(parser, device.type, 1, &device.cylinders) &&
               parser_add_device(parser, &device);
    }
    return take_cylinders(parser, device.type, 0, &device.first_cylinder) &&
           take_cylinders(parser, device.type, 1, &device.cylinders) &&
           take_volser(parser, &device) && take_mode(parser, &device.mode) &&
           take_share_passwords(parser, &device) && parser_add_device(parser, &device);
}

bool statement_link(struct directory_parser *parser)
{
    struct device_statement device = {.kind = STATEMENT_LINK, .line = parser->line, .mode = LINK_R};
    const char *owner = words_next(&parser->words);
    if (owner && strcmp(owner, "*") == 0)
        device.name[0] = '*';
    else if (!name_take(owner, device.name))
        return parser_refuse(parser, owner, "the name of the user who owns the disk");
    if (!take_address(parser, &device.linked_address))
        return false;
    device.address = device.linked_address;
    return (words_ended(&parser->words) || take_address(parser, &device.address)) &&
           take_mode(parser, &device.mode) && parser_add_device(parser, &device);
}

bool statement_dedicate(struct directory_parser *parser)
{
    struct device_statement device;
    if (!begin(parser, STATEMENT_DEDICATE, &device))
        return false;
    bool named = words_accept(&parser->words, "VOLID");
    if (!take_volser(parser, &device))
        return false;
    if (!named && strlen(device.name) <= strlen("FFF")) {
        parser_warn(parser, "there is no real device %s here, so device %03X is left out",
                    device.name, device.address);
        return true;
    }
    device.mode = words_accept(&parser->words, "R/O") ? LINK_RR : LINK_W;
    return parser_add_device(parser, &device);
}

bool statement_overlay(struct directory_parser *parser)
{
    struct device_statement device;
    if (!begin(parser, STATEMENT_OVERLAY, &device) || !take_disk_type(parser, &device))
        return false;
    return take_volser(parser, &device) && parser_add_device(parser, &device);
}

bool statement_tape(struct directory_parser *parser)
{
    struct device_statement device;
    if (!begin(parser, STATEMENT_TAPE, &device))
        return false;
    device.type = device_type_among(parser->architectures, "3420");
    const char *name = words_next(&parser->words);
    if (name && !name_take(name, device.name))
        return parser_refuse(parser, name, "a tape's name of 1 to 8 letters or digits");
    return parser_add_device(parser, &device);
}

bool statement_names_volume(const struct device_statement *statement)
{
    return statement->kind == STATEMENT_MDISK || statement->kind == STATEMENT_DEDICATE ||
           statement->kind == STATEMENT_OVERLAY;
}
