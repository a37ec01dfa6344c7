#include "emu/s360/io/words.h"

#include <stdio.h>
#include <string.h>

#include "emu/base/bytes.h"
#include "emu/s360/io/disk_commands.h"

enum {
    COMMAND_KIND = 0x0F,
    COMMAND_TIC = 0x08,
    COMMAND_READ_BACKWARD = 0x0C,
    BASIC_KIND = 0x03,
    RESERVED_FLAGS = 0x03,

    SEEK_ADDRESS_SIZE = 6,
    LOAD_FORMS = 0x63,
    LOAD_FOLDED_SET = 0xF3,
    LOAD_SET = 0xFB,
    TRACK_IN_ERROR = 0x1B,

    SEARCH_CONDITION = 0x60,
    CARRIAGE_KIND = 0x07,
    CARRIAGE_SHIFT = 3,
    CARRIAGE_SKIP = 0x10,
    MOST_SPACING = 3,
};

/* Each table ends with a row that has no name. */
struct command_name {
    uint8_t code;
    const char *name;
};

static const struct command_name any_device[] = {
    {0x03, "NO OPERATION"}, {0x04, "SENSE"}, {0xE4, "SENSE ID"}, {0}};

static const struct command_name consoles[] = {
    {0x01, "WRITE"},        {0x09, "WRITE AND RETURN"}, {0x0A, "READ"},
    {0x0B, "ALARM"},        {0x0E, "READ UNSEEN"},      {0x19, "WRITE LINES"},
    {0x29, "WRITE SCREEN"}, {0x2A, "READ SCREEN"},      {0},
};

static const struct command_name displays[] = {
    {0x01, "WRITE"},
    {0x02, "READ BUFFER"},
    {0x05, "ERASE/WRITE"},
    {0x06, "READ MODIFIED"},
    {0x0B, "SELECT"},
    {0x0D, "ERASE/WRITE ALTERNATE"},
    {0x0F, "ERASE ALL UNPROTECTED"},
    {0x11, "WRITE STRUCTURED FIELD"},
    {0},
};

static const struct command_name lines[] = {
    {0x06, "PREPARE"},       {0x0A, "INHIBIT"},
    {0x0D, "BREAK"},         {0x13, "SET ADDRESS 0"},
    {0x17, "SET ADDRESS 1"}, {0x1B, "SET ADDRESS 2"},
    {0x1F, "SET ADDRESS 3"}, {0x27, "ENABLE"},
    {0x2F, "DISABLE"},       {0},
};

static const struct command_name adapters[] = {
    {0x14, "SENSE COMMAND BYTE"},
    {0x43, "SET BASIC MODE"},
    {0x81, "WRITE END OF FILE"},
    {0xC3, "SET EXTENDED MODE"},
    {0},
};

static const struct command_name readers[] = {
    {0x02, "READ AND FEED"},
    {0x42, "READ AND FEED"},
    {0x82, "READ AND FEED"},
    {0x23, "FEED"},
    {0x63, "FEED"},
    {0xA3, "FEED"},
    {0},
};

static const struct command_name punches[] = {
    {0x01, "WRITE AND FEED"}, {0x41, "WRITE AND FEED"}, {0x81, "WRITE AND FEED"}, {0}};

static const struct command_name printers[] = {
    {0x01, "WRITE, NO SPACE"},
    {0x02, "READ PRINT LINE"},
    {0x05, "DIAGNOSTIC WRITE"},
    {0x06, "CHECK READ"},
    {0x07, "DIAGNOSTIC GATE"},
    {0x0A, "READ UCS BUFFER"},
    {0x12, "READ FORMS BUFFER"},
    {0x23, "UNFOLD"},
    {0x43, "FOLD"},
    {0x63, "LOAD FORMS BUFFER"},
    {0x6B, "RAISE COVER"},
    {0x73, "BLOCK DATA CHECK"},
    {0x7B, "ALLOW DATA CHECK"},
    {0xEB, "GATE LOAD"},
    {0xF3, "LOAD UCS BUFFER AND FOLD"},
    {0xFB, "LOAD UCS BUFFER"},
    {0},
};

static const struct command_name tapes[] = {
    {0x07, "REWIND"},
    {0x0F, "REWIND AND UNLOAD"},
    {0x17, "ERASE GAP"},
    {0x1B, "REQUEST TRACK IN ERROR"},
    {0x1F, "WRITE TAPE MARK"},
    {0x27, "BACKSPACE BLOCK"},
    {0x2F, "BACKSPACE FILE"},
    {0x37, "FORWARD SPACE BLOCK"},
    {0x3F, "FORWARD SPACE FILE"},
    {0x8B, "LOOP WRITE TO READ"},
    {0x97, "DATA SECURITY ERASE"},
    {0xD4, "RELEASE"},
    {0xF4, "RESERVE"},
    {0},
};

static const struct command_name all_disks[] = {
    {0x02, "READ IPL"},      {0x14, "UNCONDITIONAL RESERVE"},
    {0x63, "DEFINE EXTENT"}, {0x64, "READ DEVICE CHARACTERISTICS"},
    {0x94, "RELEASE"},       {0xA4, "READ BUFFERED LOG"},
    {0xB4, "RESERVE"},       {0},
};

static const struct command_name drums[] = {{0x01, "WRITE"}, {0x02, "READ"}, {0x07, "SEEK"}, {0}};

static const struct command_name fixed_block_disks[] = {{0x43, "LOCATE"}, {0}};

static const struct command_name count_key_data_disks[] = {
    {0x01, "WRITE SPECIAL COUNT KEY DATA"},
    {0x05, "WRITE DATA"},
    {0x07, "SEEK"},
    {0x0B, "SEEK CYLINDER"},
    {0x0D, "WRITE KEY AND DATA"},
    {0x0F, "SPACE COUNT"},
    {0x11, "ERASE"},
    {0x13, "RECALIBRATE"},
    {0x15, "WRITE RECORD ZERO"},
    {0x17, "RESTORE"},
    {0x19, "WRITE HOME ADDRESS"},
    {0x1B, "SEEK HEAD"},
    {0x1D, "WRITE COUNT KEY DATA"},
    {0x1F, "SET FILE MASK"},
    {0x22, "READ SECTOR"},
    {0x23, "SET SECTOR"},
    {0x27, "VARY SENSING"},
    {0x34, "SENSE PATH GROUP ID"},
    {0x47, "LOCATE RECORD"},
    {0x54, "SENSE SUBSYSTEM STATUS"},
    {0x5B, "SUSPEND MULTIPATH RECONNECTION"},
    {0x5E, "READ MULTIPLE COUNT KEY DATA"},
    {0x85, "WRITE UPDATE DATA"},
    {0x8D, "WRITE UPDATE KEY AND DATA"},
    {0x9D, "WRITE COUNT KEY DATA NEXT TRACK"},
    {0xAF, "SET PATH GROUP ID"},
    {0xDE, "READ TRACK"},
    {0xF3, "DIAGNOSTIC CONTROL"},
    {0xFA, "READ CONFIGURATION DATA"},
    {0},
};

/* Each has a multitrack form too. */
static const struct command_name track_commands[] = {
    {0x06, "READ DATA"},
    {0x0E, "READ KEY AND DATA"},
    {0x12, "READ COUNT"},
    {0x16, "READ RECORD ZERO"},
    {0x1A, "READ HOME ADDRESS"},
    {0x1E, "READ COUNT KEY DATA"},
    {0x29, "SEARCH KEY EQUAL"},
    {0x2D, "SEARCH KEY AND DATA EQUAL"},
    {0x31, "SEARCH ID EQUAL"},
    {0x39, "SEARCH HOME ADDRESS EQUAL"},
    {0x49, "SEARCH KEY HIGH"},
    {0x4D, "SEARCH KEY AND DATA HIGH"},
    {0x51, "SEARCH ID HIGH"},
    {0x69, "SEARCH KEY EQUAL OR HIGH"},
    {0x6D, "SEARCH KEY AND DATA EQUAL OR HIGH"},
    {0x71, "SEARCH ID EQUAL OR HIGH"},
    {0},
};

static const char *name_in(const struct command_name *table, uint8_t code)
{
    while (table && table->name && table->code != code)
        table++;
    return table ? table->name : NULL;
}

static bool is_count_key_data(const struct device_type *type)
{
    return type->class == DEVICE_DISK && channel_type_of(type)->model == &disk_model;
}

static const struct command_name *table_of(const struct device_type *type)
{
    static const struct command_name *const tables[] = {
        [DEVICE_CONSOLE] = consoles, [DEVICE_READER] = readers, [DEVICE_PUNCH] = punches,
        [DEVICE_PRINTER] = printers, [DEVICE_TAPE] = tapes,     [DEVICE_DISK] = fixed_block_disks,
        [DEVICE_DISPLAY] = displays, [DEVICE_LINE] = lines,     [DEVICE_ADAPTER] = adapters,
    };
    if (channel_type_of(type)->model == &display_console_model)
        return displays;
    if (strcmp(type->name, "DRUM") == 0)
        return drums;
    return is_count_key_data(type) ? count_key_data_disks : tables[type->class];
}

/* What the channel can tell from the low bits. */
static const char *kind_name(uint8_t code)
{
    static const char *const kinds[] = {"SENSE", "WRITE", "READ", "CONTROL"};
    if ((code & COMMAND_KIND) == 0)
        return "INVALID COMMAND";
    return (code & COMMAND_KIND) == COMMAND_READ_BACKWARD ? "READ BACKWARD"
                                                          : kinds[code & BASIC_KIND];
}

static struct phrase carriage_name(uint8_t code)
{
    unsigned motion = code >> CARRIAGE_SHIFT;
    const char *first = (code & CARRIAGE_KIND) == COMMAND_WRITE ? "WRITE AND " : "";
    if (motion <= MOST_SPACING)
        return phrase_of("%sSPACE %u", first, motion);
    if (motion > CARRIAGE_SKIP && motion <= CARRIAGE_SKIP + CARRIAGE_CHANNELS)
        return phrase_of("%sSKIP TO CHANNEL %u", first, motion - CARRIAGE_SKIP);
    return phrase_of("%s", kind_name(code));
}

static struct phrase command_name(const struct device_type *type, uint8_t code)
{
    const char *name = name_in(any_device, code);
    unsigned kind = code & CARRIAGE_KIND;

    if (name || !type)
        return phrase_of("%s", name ? name : kind_name(code));
    name = name_in(table_of(type), code);
    if (!name && type->class == DEVICE_DISK)
        name = name_in(all_disks, code);
    if (name)
        return phrase_of("%s", name);
    name = is_count_key_data(type) ? name_in(track_commands, code & (uint8_t)~MULTITRACK) : NULL;
    if (name)
        return phrase_of("%s%s", name, code & MULTITRACK ? " MT" : "");
    if (type->class == DEVICE_PRINTER && (kind == COMMAND_WRITE || kind == COMMAND_NO_OPERATION))
        return carriage_name(code);
    if (type->class == DEVICE_TAPE && kind == COMMAND_NO_OPERATION)
        return phrase_of("MODE SET");
    return phrase_of("%s", kind_name(code));
}

/* Such a CCW needs a count all the same. */
static bool moves_nothing(const struct device_type *type, uint8_t code)
{
    bool is_control = (code & BASIC_KIND) == COMMAND_NO_OPERATION;

    if (!type || !is_control || code == COMMAND_NO_OPERATION)
        return code == COMMAND_NO_OPERATION;
    if (type->class == DEVICE_DISK)
        return code == DISK_RECALIBRATE || code == DISK_RESTORE;
    if (type->class == DEVICE_PRINTER)
        return code != LOAD_FORMS && code != LOAD_SET && code != LOAD_FOLDED_SET;
    return type->class != DEVICE_TAPE || code != TRACK_IN_ERROR;
}

bool ccw_may_skip(const struct device_type *type, uint8_t command)
{
    return (!type || is_count_key_data(type)) && command & SEARCH_CONDITION &&
           name_in(track_commands, command & (uint8_t)~MULTITRACK);
}

bool ccws_begin_on_disk(const uint8_t ccws[2 * CCW_BYTES])
{
    uint16_t count = load_be16(ccws + 6);

    if (!(ccws[4] & CCW_CHAIN_COMMAND))
        return false;
    if (ccws[0] == DISK_SEEK || ccws[0] == DISK_SEEK_CYLINDER || ccws[0] == DISK_SEEK_HEAD)
        return count == SEEK_ADDRESS_SIZE;
    if (ccws[0] == DISK_SET_SECTOR)
        return ccw_may_skip(NULL, ccws[CCW_BYTES]) ||
               (ccws[CCW_BYTES] & COMMAND_KIND) == COMMAND_TIC;
    return ccw_may_skip(NULL, ccws[0]) && (ccws[CCW_BYTES] & COMMAND_KIND) == COMMAND_TIC;
}

/* Appends the names of the bits that are set, from the left. Null names a bit of no interest. */
static void add_bits(struct buffer *out, const char *const names[8], uint8_t bits,
                     const char *between)
{
    for (unsigned bit = 0; bit < 8; bit++)
        if (bits & 0x80U >> bit && names[bit])
            buffer_printf(out, "%s%s", out->length > 0 ? between : "", names[bit]);
}

static struct phrase take_phrase(struct buffer *words)
{
    struct phrase phrase = phrase_of("%s", buffer_text(words));
    buffer_free(words);
    return phrase;
}

static const char *fault_of(const struct io_command *command, bool data_chained)
{
    if (command->jumps)
        return command->operand % CCW_BYTES ? "IT LEADS TO NO DOUBLEWORD" : NULL;
    if (!data_chained && (command->code[0] & COMMAND_KIND) == 0)
        return "THE COMMAND CODE ENDS IN 0";
    if (command->count == 0)
        return "THE COUNT IS ZERO";
    return command->code[4] & RESERVED_FLAGS ? "THE LAST TWO FLAGS MUST BE ZERO" : NULL;
}

struct io_command ccw_in_words(const struct device_type *type, uint64_t address,
                               const uint8_t ccw[CCW_BYTES], bool data_chained)
{
    static const char *const flag_names[8] = {"CD", "CC", "SLI", "SKIP", "PCI", "IDA"};
    struct io_command command = {
        .address = address,
        .code_length = CCW_BYTES,
        .jumps = (ccw[0] & COMMAND_KIND) == COMMAND_TIC,
        .operand = load_be32(ccw) & ADDRESS_24_BITS,
    };
    struct phrase name = command.jumps  ? phrase_of("TIC")
                         : data_chained ? phrase_of("FURTHER DATA")
                                        : command_name(type, ccw[0]);
    struct buffer flags = {0};

    memcpy(command.code, ccw, CCW_BYTES);
    if (!command.jumps) {
        command.count = load_be16(ccw + 6);
        command.moves_nothing = !data_chained && moves_nothing(type, ccw[0]);
        add_bits(&flags, flag_names, ccw[4], " ");
    }
    (void)snprintf(command.name, sizeof command.name, "%.39s", name.text);
    (void)snprintf(command.flags, sizeof command.flags, "%s", buffer_text(&flags));
    buffer_free(&flags);
    command.fault = fault_of(&command, data_chained);
    return command;
}

struct phrase status_in_words(uint8_t unit, uint8_t channel)
{
    static const char *const unit_names[8] = {
        "ATTENTION",   "STATUS MODIFIER", "CONTROL UNIT END", "BUSY",
        "CHANNEL END", "DEVICE END",      "UNIT CHECK",       "UNIT EXCEPTION",
    };
    static const char *const channel_names[8] = {
        "PCI",
        "INCORRECT LENGTH",
        "PROGRAM CHECK",
        "PROTECTION CHECK",
        "CHANNEL DATA CHECK",
        "CHANNEL CONTROL CHECK",
        "INTERFACE CONTROL CHECK",
        "CHAINING CHECK",
    };
    struct buffer words = {0};

    add_bits(&words, unit_names, unit, ", ");
    add_bits(&words, channel_names, channel, ", ");
    return take_phrase(&words);
}

struct phrase sense_in_words(const struct device_type *type, const uint8_t *sense, size_t length)
{
    static const char *const common[8] = {
        "COMMAND REJECT", "INTERVENTION REQUIRED", "BUS-OUT CHECK", "EQUIPMENT CHECK", "DATA CHECK",
    };
    static const char *const of_printers[8] = {[6] = "LOAD CHECK", [7] = "CHANNEL 9"};
    static const char *const of_tapes[8] = {[4] = "LOAD POINT", [6] = "FILE PROTECTED"};
    static const char *const of_disks[8] = {
        "PERMANENT ERROR", "TRACK OVERRUN",  "END OF CYLINDER", "INVALID SEQUENCE",
        "NO RECORD FOUND", "FILE PROTECTED", "WRITE INHIBITED", "OVERFLOW INCOMPLETE",
    };
    struct buffer words = {0};

    add_bits(&words, common, sense[0], ", ");
    if (type->class == DEVICE_PRINTER)
        add_bits(&words, of_printers, sense[0], ", ");
    if (length > 1 && (type->class == DEVICE_DISK || type->class == DEVICE_TAPE))
        add_bits(&words, type->class == DEVICE_DISK ? of_disks : of_tapes, sense[1], ", ");
    return take_phrase(&words);
}
