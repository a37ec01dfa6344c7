#include "server/spy/gdb/stub.h"

#include <inttypes.h>
#include <stdio.h>
#include <string.h>
#include <sys/param.h>

#include "emu/describe.h"
#include "server/spy/gdb/stub_private.h"

static const char no_such_place[] = "E0e";
static const char not_permitted[] = "E0d";
static const char no_such_file[] = "F-1,2";

static const char image_name[] = "/OBJET";

static enum gdb_order answer_and_free(struct gdb_stub *stub, struct buffer *text)
{
    answer(stub, buffer_text(text));
    buffer_free(text);
    return GDB_ANSWERED;
}

/* Registers. */

static void add_register(const struct gdb_stub *stub, unsigned number, struct buffer *out)
{
    buffer_printf(out, "%0*llx", 2 * (int)stub->target->size(number),
                  (unsigned long long)stub->target->get(stub->machine, number));
}

static enum gdb_order read_registers(struct gdb_stub *stub, struct reader *packet)
{
    struct buffer hex = {0};
    if (packet->left > 0)
        return answer(stub, malformed);
    for (unsigned number = 0; number < stub->target->register_count; number++)
        add_register(stub, number, &hex);
    return answer_and_free(stub, &hex);
}

static enum gdb_order read_register(struct gdb_stub *stub, struct reader *packet)
{
    struct buffer hex = {0};
    uint64_t number;
    if (!gdb_take_number(packet, &number) || packet->left > 0 ||
        number >= stub->target->register_count)
        return answer(stub, malformed);
    add_register(stub, (unsigned)number, &hex);
    return answer_and_free(stub, &hex);
}

/* Writing what is there already alters nothing, and so keeps the future. */
static bool put_register(struct gdb_stub *stub, unsigned number, uint64_t old, uint64_t value)
{
    return value == old || (stub->target->exists(stub->machine, number) &&
                            stub->may_alter(stub->context, "A REGISTER") &&
                            stub->target->set(stub->machine, number, value));
}

/* Registers from `first` on, as many as the rest of the packet holds, which is 1 to `most`. */
static enum gdb_order put_registers(struct gdb_stub *stub, struct reader *packet, unsigned first,
                                    unsigned most)
{
    uint64_t old[GDB_MOST_REGISTERS];
    uint64_t values[GDB_MOST_REGISTERS];
    struct buffer bytes = {0};
    bool sound = gdb_take_hex(packet, &bytes);
    struct reader in = reader_over(bytes.data, bytes.length);
    unsigned count = 0;
    for (; in.left > 0 && count < most; count++) {
        old[count] = stub->target->get(stub->machine, first + count);
        values[count] = reader_big_endian(&in, stub->target->size(first + count));
    }
    buffer_free(&bytes);
    if (!sound || count == 0 || in.left > 0 || in.overrun)
        return answer(stub, malformed);
    for (unsigned i = 0; i < count; i++)
        if (!put_register(stub, first + i, old[i], values[i]))
            return answer(stub, not_permitted);
    return answer(stub, "OK");
}

static enum gdb_order write_registers(struct gdb_stub *stub, struct reader *packet)
{
    return put_registers(stub, packet, 0, stub->target->register_count);
}

static enum gdb_order write_register(struct gdb_stub *stub, struct reader *packet)
{
    uint64_t number;
    if (!gdb_take_number(packet, &number) || !gdb_take_text(packet, "=") ||
        number >= stub->target->register_count)
        return answer(stub, malformed);
    return put_registers(stub, packet, (unsigned)number, 1);
}

/* Storage. */

/* The machine ignores some bits of an address, such as those where a link has its flags. */
static bool locate(const struct gdb_stub *stub, uint64_t address, uint64_t *real, uint8_t *byte)
{
    return machine_locate(stub->machine, address_in_word(stub->machine, address),
                          machine_status(stub->machine).translating, real) &&
           machine_read(stub->machine, *real, byte, 1);
}

static enum gdb_order read_frames(struct gdb_stub *stub)
{
    struct buffer hex = {0};
    if (!stub->frames.current)
        return GDB_FRAMES;
    uint64_t end = MIN(stub->wanted_offset + stub->wanted_length, GDB_FRAME_TABLE_SIZE);
    for (uint64_t at = stub->wanted_offset; at < end; at++)
        gdb_add_hex(&hex, &(uint8_t){gdb_frames_byte(&stub->frames, at)}, 1);
    return answer_and_free(stub, &hex);
}

void gdb_answer_frames(struct gdb_stub *stub, const struct call_chain *chain)
{
    gdb_frames_update(&stub->frames, chain);
    read_frames(stub);
}

/* Gives as much as exists, and fits in a packet. */
static enum gdb_order read_storage(struct gdb_stub *stub, struct reader *packet)
{
    uint64_t address;
    uint64_t length;
    if (!take_range(packet, &address, &length) || packet->left > 0)
        return answer(stub, malformed);
    if (address - GDB_FRAME_TABLE < GDB_FRAME_TABLE_SIZE && length > 0) {
        stub->wanted_offset = address - GDB_FRAME_TABLE;
        stub->wanted_length = length;
        return read_frames(stub);
    }
    struct buffer hex = {0};
    uint64_t real;
    uint8_t byte;
    for (uint64_t i = 0;
         i < length && hex.length < GDB_MOST_PACKET && locate(stub, address + i, &real, &byte); i++)
        gdb_add_hex(&hex, &byte, 1);
    return hex.length > 0 ? answer_and_free(stub, &hex) : answer(stub, no_such_place);
}

static const char *store(struct gdb_stub *stub, uint64_t address, const struct buffer *bytes)
{
    uint64_t real;
    uint8_t byte;
    for (size_t i = 0; i < bytes->length; i++)
        if (!locate(stub, address + i, &real, &byte))
            return no_such_place;
    struct phrase what =
        phrase_of("%zu BYTES AT %s", bytes->length,
                  address_text(stub->machine, address_in_word(stub->machine, address)).text);
    if (bytes->length > 0 && !stub->may_alter(stub->context, what.text))
        return not_permitted;
    for (size_t done = 0; done < bytes->length && locate(stub, address + done, &real, &byte);) {
        size_t part = machine_page_part(stub->machine, real, bytes->length - done);
        machine_write(stub->machine, real, bytes->data + done, part);
        done += part;
    }
    return "OK";
}

static enum gdb_order write_storage(struct gdb_stub *stub, struct reader *packet)
{
    uint64_t address;
    uint64_t length;
    struct buffer bytes = {0};
    bool sound = take_range(packet, &address, &length) && gdb_take_text(packet, ":") &&
                 gdb_take_hex(packet, &bytes) && bytes.length == length;
    answer(stub, sound ? store(stub, address, &bytes) : malformed);
    buffer_free(&bytes);
    return GDB_ANSWERED;
}

/* Running. */

static enum gdb_order resume_at(struct gdb_stub *stub, struct reader *packet, enum gdb_order order)
{
    uint64_t address;
    if (packet->left == 0)
        return order;
    if (!gdb_take_number(packet, &address) || packet->left > 0)
        return answer(stub, malformed);
    unsigned pc = stub->target->program_counter;
    bool set = put_register(stub, pc, stub->target->get(stub->machine, pc),
                            address_in_word(stub->machine, address));
    return set ? order : answer(stub, not_permitted);
}

/* A machine has no signals, so the one that gdb would pass is dropped. */
static enum gdb_order resume_with_signal(struct gdb_stub *stub, struct reader *packet,
                                         enum gdb_order order)
{
    uint64_t signal;
    if (!gdb_take_number(packet, &signal) || (packet->left > 0 && !gdb_take_text(packet, ";")))
        return answer(stub, malformed);
    return resume_at(stub, packet, order);
}

static enum gdb_order go(struct gdb_stub *stub, struct reader *packet)
{
    return resume_at(stub, packet, GDB_CONTINUE);
}

static enum gdb_order step(struct gdb_stub *stub, struct reader *packet)
{
    return resume_at(stub, packet, GDB_STEP);
}

static enum gdb_order go_with_signal(struct gdb_stub *stub, struct reader *packet)
{
    return resume_with_signal(stub, packet, GDB_CONTINUE);
}

static enum gdb_order step_with_signal(struct gdb_stub *stub, struct reader *packet)
{
    return resume_with_signal(stub, packet, GDB_STEP);
}

/* Queries. */

static enum gdb_order tell_features(struct gdb_stub *stub, struct reader *packet)
{
    stub->knows_swbreak = memmem(packet->at, packet->left, "swbreak+", strlen("swbreak+")) != NULL;
    gdb_send(&stub->wire,
             "PacketSize=%x;qXfer:features:read+;qXfer:exec-file:read+;QStartNoAckMode+;swbreak+;"
             "ReverseStep+;"
             "ReverseContinue+",
             GDB_MOST_PACKET);
    return GDB_ANSWERED;
}

static enum gdb_order stop_acknowledging(struct gdb_stub *stub, struct reader *packet)
{
    (void)packet;
    stub->wire.no_acks = true;
    return answer(stub, "OK");
}

/* The part of a document that the rest of the packet asks for. */
static enum gdb_order transfer(struct gdb_stub *stub, struct reader *packet, const char *text)
{
    uint64_t offset;
    uint64_t length;
    if (!take_range(packet, &offset, &length) || packet->left > 0)
        return answer(stub, malformed);
    const char *rest = text + strnlen(text, offset);
    size_t part = strnlen(rest, length);
    gdb_send(&stub->wire, "%c%.*s", rest[part] ? 'm' : 'l', (int)part, rest);
    return GDB_ANSWERED;
}

static enum gdb_order read_description(struct gdb_stub *stub, struct reader *packet)
{
    struct buffer text = {0};
    stub->target->describe(&text);
    transfer(stub, packet, buffer_text(&text));
    buffer_free(&text);
    return GDB_ANSWERED;
}

/* The image is the one file there is. No name that gdb gives comes near the host's files. */

static enum gdb_order name_image(struct gdb_stub *stub, struct reader *packet)
{
    uint64_t process;
    gdb_take_number(packet, &process);
    return gdb_take_text(packet, ":") ? transfer(stub, packet, image_name)
                                      : answer(stub, malformed);
}

static enum gdb_order open_image(struct gdb_stub *stub, struct reader *packet)
{
    struct buffer name = {0};
    gdb_take_hex(packet, &name);
    answer(stub, strcmp(buffer_text(&name), image_name) == 0 ? "F1" : no_such_file);
    buffer_free(&name);
    return GDB_ANSWERED;
}

static enum gdb_order read_image(struct gdb_stub *stub, struct reader *packet)
{
    uint64_t length;
    uint64_t offset;
    if (!take_range(packet, &length, &offset) || packet->left > 0)
        return answer(stub, malformed);
    struct reader image = reader_over(stub->image.data, stub->image.length);
    reader_take(&image, offset);
    length = MIN(MIN(length, image.left), GDB_MOST_PACKET / 4);
    char prefix[32];
    snprintf(prefix, sizeof prefix, "F%x;", (unsigned)length);
    gdb_send_binary(&stub->wire, prefix, image.at, length);
    return GDB_ANSWERED;
}

static enum gdb_order monitor(struct gdb_stub *stub, struct reader *packet)
{
    buffer_truncate(&stub->line, 0);
    return gdb_take_hex(packet, &stub->line) ? GDB_MONITOR : answer(stub, malformed);
}

/* A command has a handler, or else an order and perhaps a constant reply. */
static const struct command {
    const char *start;
    enum gdb_order (*run)(struct gdb_stub *stub, struct reader *packet);
    enum gdb_order order;
    const char *reply;
} commands[] = {
    {"g", .run = read_registers},
    {"G", .run = write_registers},
    {"p", .run = read_register},
    {"P", .run = write_register},
    {"m", .run = read_storage},
    {"M", .run = write_storage},
    {"Z", .run = gdb_insert_point},
    {"z", .run = gdb_remove_point},
    {"c", .run = go},
    {"s", .run = step},
    {"C", .run = go_with_signal},
    {"S", .run = step_with_signal},
    {"qSupported", .run = tell_features},
    {"QStartNoAckMode", .run = stop_acknowledging},
    {"qXfer:features:read:target.xml:", .run = read_description},
    {"qXfer:exec-file:read:", .run = name_image},
    {"vFile:open:", .run = open_image},
    {"vFile:pread:1,", .run = read_image},
    {"vFile:close:", .order = GDB_ANSWERED, .reply = "F0"},
    {"qRcmd,", .run = monitor},
    {"bs", .order = GDB_STEP_BACK},
    {"bc", .order = GDB_CONTINUE_BACK},
    {"k", .order = GDB_KILL},
    {"vKill", .order = GDB_KILL, .reply = "OK"},
    {"D", .order = GDB_DETACH, .reply = "OK"},
    {"?", .order = GDB_ANSWERED, .reply = "T05"},
    {"H", .order = GDB_ANSWERED, .reply = "OK"},
    {"T", .order = GDB_ANSWERED, .reply = "OK"},
    {"qAttached", .order = GDB_ANSWERED, .reply = "1"},
    {"", .order = GDB_ANSWERED, .reply = ""}, /* the protocol's "not supported" */
};

enum gdb_order gdb_stub_next(struct gdb_stub *stub)
{
    struct buffer data = {0};
    enum gdb_order order = GDB_NO_PACKET;
    if (gdb_receive(&stub->wire, &data)) {
        struct reader packet = reader_over(data.data, data.length);
        const struct command *command = commands;
        while (!gdb_take_text(&packet, command->start))
            command++;
        order = command->run ? command->run(stub, &packet) : command->order;
        if (command->reply)
            answer(stub, command->reply);
    }
    buffer_free(&data);
    return order;
}

void gdb_stub_reset(struct gdb_stub *stub)
{
    while (stub->point_count > 0)
        probe_remove(stub->machine, &stub->points[--stub->point_count].probe);
    gdb_wire_free(&stub->wire);
    buffer_free(&stub->line);
    buffer_free(&stub->image);
    stub->knows_swbreak = false;
    stub->frames.current = false;
}
