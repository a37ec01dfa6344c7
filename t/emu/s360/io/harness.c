#include "t/emu/s360/io/harness.h"

#include "emu/base/bytes.h"
#include "emu/base/codepage.h"
#include "emu/base/memory.h"
#include "emu/media/volume.h"
#include "emu/s360/io/channels.h"

enum {
    CSW = 0x40,
    CAW = 0x48,
};

static enum channel_fault check(const struct harness *harness, const struct channel_access *access,
                                bool storing)
{
    if (access->length == 0 ||
        access->address % CHANNEL_BLOCK_SIZE + access->length > CHANNEL_BLOCK_SIZE)
        ck_abort_msg("an access is empty, or crosses a block");
    if (access->address >= STORAGE_SIZE)
        return CHANNEL_PROGRAM_CHECK;
    if (storing && access->key &&
        access->key != harness->keys[access->address / CHANNEL_BLOCK_SIZE])
        return CHANNEL_PROTECTION_CHECK;
    return CHANNEL_NO_FAULT;
}

static enum channel_fault fetch(void *context, const struct channel_access *access, void *bytes)
{
    struct harness *harness = context;
    enum channel_fault fault = check(harness, access, false);
    if (!fault)
        memcpy(bytes, harness->storage + access->address, access->length);
    return fault;
}

static enum channel_fault store(void *context, const struct channel_access *access,
                                const void *bytes)
{
    struct harness *harness = context;
    enum channel_fault fault = check(harness, access, true);
    if (!fault)
        memcpy(harness->storage + access->address, bytes, access->length);
    return fault;
}

static uint64_t time_of_day(void *context)
{
    return ((struct harness *)context)->time_of_day;
}

static uint64_t processor_time(void *context)
{
    return ((struct harness *)context)->processor_time;
}

static void line_printed(void *context)
{
    ((struct harness *)context)->lines_printed++;
}

static bool block_multiplexing(void *context)
{
    return ((struct harness *)context)->block_multiplexing;
}

static bool output(void *context, uint8_t command, const uint8_t *data, size_t length)
{
    struct harness *harness = context;
    if (harness->refusing)
        return false;
    buffer_printf(&harness->output, "<%02X>", command);
    buffer_add(&harness->output, data, length);
    return true;
}

static struct blob *next_deck(void *context)
{
    struct harness *harness = context;
    if (!harness->decks || !*harness->decks)
        return NULL;
    struct buffer cards = {0};
    for (const char *card = *harness->decks++; *card; card++)
        buffer_fill(&cards, (uint8_t)*card, CARD_SIZE);
    struct blob *deck = blob_new(buffer_text(&cards), cards.length);
    buffer_free(&cards);
    return deck;
}

static bool deck_waits(void *context)
{
    const struct harness *harness = context;
    return harness->decks && *harness->decks;
}

static void end_of_file(void *context)
{
    ((struct harness *)context)->files_ended++;
}

static void build_channels(struct harness *harness, enum s360_model model)
{
    struct channel_bus bus = {.context = harness,
                              .fetch = fetch,
                              .store = store,
                              .time_of_day = time_of_day,
                              .processor_time = processor_time,
                              .line_printed = line_printed,
                              .block_multiplexing = block_multiplexing};
    harness->channels = channels_create(model, &bus);
    struct error error;
    ck_assert_msg(channel_attach(harness->channels, &harness->config, &error), "%s", error.message);
}

struct harness *harness_new(enum s360_model model, const char *type, void *medium)
{
    struct harness *harness = memory_new(1, sizeof *harness);
    harness->next_argument = ARGUMENTS;
    harness->config = (struct device_config){
        .address = UNIT,
        .type = device_type_named(&s360_architecture, type),
        .host = {.context = harness,
                 .output = output,
                 .next_deck = next_deck,
                 .deck_waits = deck_waits,
                 .end_of_file = end_of_file},
    };
    if (harness->config.type->class == DEVICE_DISK)
        harness->config.host.volume = medium;
    else
        harness->config.host.tape = medium;
    build_channels(harness, model);
    return harness;
}

void harness_free(struct harness *harness)
{
    channels_destroy(harness->channels);
    volume_release(harness->config.host.volume);
    tape_close(harness->config.host.tape);
    buffer_free(&harness->output);
    memory_free(harness);
}

void reconfigure(struct harness *harness)
{
    ck_assert(channel_reconfigure(harness->channels, &harness->config));
}

uint32_t put(struct harness *harness, const void *bytes, size_t length)
{
    if (harness->next_argument + length > AREA)
        harness->next_argument = ARGUMENTS;
    uint32_t address = harness->next_argument;
    memcpy(harness->storage + address, bytes, length);
    harness->next_argument += (uint32_t)(length + 7) / 8 * 8;
    return address;
}

void put_ccw(struct harness *harness, uint32_t address, struct ccw ccw)
{
    store_be32(harness->storage + address, (uint32_t)ccw.command << 24 | ccw.address);
    store_be32(harness->storage + address + 4, (uint32_t)ccw.flags << 24 | ccw.count);
}

void load_program(struct harness *harness, const struct ccw *ccws, size_t size)
{
    for (uint32_t i = 0; i < size / sizeof *ccws; i++)
        put_ccw(harness, PROGRAM + i * CCW_SIZE, ccws[i]);
    store_be32(harness->storage + CAW, (uint32_t)harness->key << 28 | PROGRAM);
}

unsigned instruct(struct harness *harness, enum io_instruction instruction)
{
    return channels_execute(harness->channels, instruction, UNIT, harness->now);
}

unsigned start(struct harness *harness, const struct ccw *ccws, size_t size)
{
    load_program(harness, ccws, size);
    return instruct(harness, IO_START);
}

/* After channel end alone, it awaits device end and gives the two together. */
static unsigned finish(struct harness *harness, unsigned status)
{
    if (status >> 8 != UNIT_CHANNEL_END)
        return status;
    uint64_t csw = load_be64(harness->storage + CSW);
    status |= await(harness);
    store_be64(harness->storage + CSW, csw | (uint64_t)status << 16);
    return status;
}

unsigned run(struct harness *harness, const struct ccw *ccws, size_t size)
{
    unsigned condition = start(harness, ccws, size);
    ck_assert_uint_le(condition, 1);
    return condition ? finish(harness, csw_status(harness)) : await_end(harness);
}

unsigned await_end(struct harness *harness)
{
    return finish(harness, await(harness));
}

enum channel_news advance(struct harness *harness)
{
    uint64_t next = channels_next_event(harness->channels);
    if (next <= harness->now || next == MACHINE_NEVER)
        ck_abort_msg("no event lies ahead");
    harness->now = next;
    return channels_advance(harness->channels, next);
}

unsigned await(struct harness *harness)
{
    while (!channels_pending(harness->channels)) {
        if (channels_next_event(harness->channels) == MACHINE_NEVER)
            return 0;
        advance(harness);
    }
    ck_assert_uint_eq(channels_take_interruption(harness->channels, UINT32_MAX, harness->now),
                      UNIT);
    return csw_status(harness);
}

bool give(struct harness *harness, unsigned kind, uint64_t value, const char *data)
{
    struct input input = {
        .kind = kind,
        .device = UNIT,
        .address = PROGRAM,
        .value = value,
        .data = data,
        .length = data ? strlen(data) : 0,
    };
    return channels_input(harness->channels, &input, harness->now);
}

void dial_in(struct harness *harness)
{
    struct codepage codepage;
    struct error error;
    ck_assert(codepage_load(&codepage, CODEPAGE_DEFAULT, &error));
    struct input input = {
        .kind = INPUT_DEVICE,
        .device = UNIT,
        .value = TERMINAL_CONNECT,
        .data = codepage.to_latin1,
        .length = sizeof codepage.to_latin1,
    };
    ck_assert(channels_input(harness->channels, &input, harness->now));
    await(harness);
}

enum channel_news ipl(struct harness *harness)
{
    ck_assert(give(harness, INPUT_IPL, 0, NULL));
    enum channel_news news = CHANNEL_NO_NEWS;
    while (news == CHANNEL_NO_NEWS)
        news = advance(harness);
    return news;
}

unsigned csw_status(const struct harness *harness)
{
    return load_be16(harness->storage + CSW + 4);
}

unsigned csw_count(const struct harness *harness)
{
    return load_be16(harness->storage + CSW + 6);
}

uint32_t csw_address(const struct harness *harness)
{
    return load_be32(harness->storage + CSW) & ADDRESS_24_BITS;
}

unsigned sense(struct harness *harness)
{
    memset(harness->storage + AREA, 0, SENSE_MOST_BYTES);
    ck_assert_uint_eq(run(harness, CCWS({0x04, AREA, SLI, SENSE_MOST_BYTES})), ENDED);
    return load_be16(harness->storage + AREA);
}

void save_and_restore(struct harness *harness)
{
    struct buffer saved = {0};
    struct state state = state_saving(&saved);
    channels_state(harness->channels, &state);
    enum s360_model model = harness->channels->model;
    channels_destroy(harness->channels);

    build_channels(harness, model);
    state = state_loading(saved.data, saved.length);
    channels_state(harness->channels, &state);
    ck_assert(state_sound(&state) && state.in.left == 0);
    buffer_free(&saved);
}
