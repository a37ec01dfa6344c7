/* The forms CSW and CCW. */
#include <sys/param.h>

#include "emu/base/bytes.h"
#include "emu/s360/io/chain.h"
#include "emu/s360/io/subchannel.h"
#include "emu/s360/io/words.h"
#include "server/s360/spy/tables.h"
#include "server/spy/io_words.h"

enum {
    SEARCH_ID_EQUAL = 0x31,
};

static void add_csw(const struct coupling *coupling, uint64_t csw, struct buffer *line)
{
    uint32_t left = (uint32_t)(csw >> 32);
    uint32_t right = (uint32_t)csw;
    struct phrase status = status_in_words((uint8_t)(right >> 24), (uint8_t)(right >> 16));

    buffer_printf(line, "%08X %08X   %s%sNEXT CCW AT %s, %u LEFT", left, right, status.text,
                  status.text[0] ? ", " : "",
                  place_text(coupling, left & ADDRESS_24_BITS, false).text, right & UINT16_MAX);
    if (left >> 28)
        buffer_printf(line, ", KEY %X", left >> 28);
}

void s360_show_csw(struct request *request, struct place place)
{
    struct coupling *coupling = request->coupling;
    uint8_t csw[sizeof(uint64_t)];
    struct buffer line = {0};

    if (!request_ended(request) || !place_check(coupling, place, sizeof csw))
        return;
    place_read(request->machine, place, csw, sizeof csw);
    add_csw(coupling, load_be64(csw), &line);
    spy_say(coupling, "ADDR = %s %s", place_text(coupling, place.address, place.virtual).text,
            buffer_text(&line));
    buffer_free(&line);
}

/* The data that lies there now. */
static void add_data(const struct coupling *coupling, const struct io_command *command,
                     bool virtual, struct buffer *line)
{
    struct place place = {.address = command->operand, .virtual = virtual};
    uint8_t data[IO_MOST_DATA];
    size_t length = MIN(command->count, sizeof data);
    bool backward = (command->code[0] & 0x0F) == 0x0C;

    if (length == 0 || command->fault || command->moves_nothing || backward ||
        command->code[4] & (CCW_INDIRECT | CCW_SKIP))
        return;
    buffer_add_text(line, "  \t");
    if (place_read(coupling->objet->machine, place, data, length))
        io_add_data(coupling, data, length, length < command->count, line);
    else
        buffer_add_text(line, "ITS DATA IS NOT IN STORAGE");
}

static void say_end(struct coupling *coupling, const struct ccw_walk *chain)
{
    struct phrase where = place_text(coupling, chain->end_address, chain->virtual);

    if (chain->end == WALK_LOOPS)
        spy_say(coupling, "THE CHAIN LOOPS BACK TO %s", where.text);
    else if (chain->end == WALK_LEAVES_STORAGE)
        spy_say(coupling, "THE CHAIN LEAVES STORAGE AT %s", where.text);
}

static enum progress step_chain(struct coupling *coupling, void *context, struct slice *slice)
{
    struct ccw_walk *chain = context;
    struct io_command command;
    struct buffer line = {0};
    struct buffer name = {0};

    (void)slice;
    if (!ccw_walk_next(chain, coupling->objet->machine, &command)) {
        say_end(coupling, chain);
        return PROGRESS_DONE;
    }
    buffer_printf(&line, "ADDR = %s ", place_text(coupling, command.address, chain->virtual).text);
    io_add_code(&command, &line);
    io_add_meaning(coupling, &command, chain->virtual, &line);
    if (place_add_name(coupling, place_of(command.address, chain->virtual), &name))
        buffer_printf(&line, "   %s", buffer_text(&name));
    add_data(coupling, &command, chain->virtual, &line);
    spy_say(coupling, "%s", buffer_text(&line));
    buffer_free(&line);
    buffer_free(&name);
    return PROGRESS_MORE;
}

static void release_chain(struct coupling *coupling, void *context)
{
    (void)coupling;
    ccw_walk_free(context);
}

/* A disk's programs are told by how they begin: with a seek, or with a search and a TIC. */
static const struct device_config *likely_disk(const struct machine *machine, struct place place)
{
    const struct device_config *device;
    uint8_t ccws[2 * CCW_SIZE];

    if (!place_read(machine, place, ccws, sizeof ccws) || !ccws_begin_on_disk(ccws))
        return NULL;
    for (size_t i = 0; (device = machine_any_device_at(machine, i)); i++)
        if (ccw_may_skip(device->type, SEARCH_ID_EQUAL))
            return device;
    return NULL;
}

/* The device of an SIO that is about to start the program, or else the last that was given it. */
static const struct device_config *likely_device(const struct machine *machine, struct place place)
{
    const struct architecture *architecture = machine_architecture(machine);
    struct instruction next = instruction_at(machine, machine_status(machine).address);
    uint8_t caw[sizeof(uint32_t)];
    uint64_t real;

    if (!machine_locate(machine, place.address, place.virtual, &real))
        return NULL;
    if (next.length > 0 && next.operand_count > 0 &&
        next.code[0] == (uint8_t)architecture->start_io_opcode &&
        machine_read(machine, LOW_CAW, caw, sizeof caw) &&
        (load_be32(caw) & ADDRESS_24_BITS) == real)
        return machine_any_device(machine, (uint16_t)next.operands[0].address);
    return ccw_walk_device(machine, real);
}

void s360_show_ccws(struct request *request, struct place place)
{
    static const struct activity_type type = {.step = step_chain, .release = release_chain};
    struct coupling *coupling = request->coupling;
    bool named = !words_ended(&request->words);
    const struct device_config *device =
        named ? request_device(request) : likely_device(request->machine, place);

    if ((named && !device) || !request_ended(request) || !place_check(coupling, place, CCW_SIZE))
        return;
    if (place.address % CCW_SIZE) {
        spy_refuse(
            coupling, "A CCW LIES ON A DOUBLEWORD, AND %s IS NONE: TRY %s",
            place_text(coupling, place.address, place.virtual).text,
            place_text(coupling, place.address - place.address % CCW_SIZE, place.virtual).text);
        return;
    }
    struct ccw_walk *chain = activity_start(coupling, &type, sizeof *chain);
    if (!chain)
        return;
    const struct device_config *disk = device ? NULL : likely_disk(request->machine, place);
    if (disk)
        spy_say(coupling, "TAKEN TO BE FOR A DISK");
    if (device && !named)
        spy_say(coupling, "FOR %s, A %s", io_device_text(coupling, device->address).text,
                device->type->name);
    device = device ? device : disk;
    *chain = ccw_walk_at(device ? device->type : NULL, (uint32_t)place.address, place.virtual);
}
