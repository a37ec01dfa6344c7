/* The 2540, 2501 and 3505 card readers. Their hopper holds one deck at a time. */
#include "emu/s360/io/channels.h"

/* The top two bits of a command choose a stacker, and there is only one. */
enum {
    READER_COMMAND_MASK = 0x3F,
    READER_FEED = 0x23,
    MOST_EMPTY_DECKS = 16, /* passed over at a time by a continuous reader */
};

struct card_reader {
    struct device device;
    struct blob *deck;
    uint32_t next; /* the offset of the next card */
};

static struct card_reader *reader_of(struct device *device)
{
    return (struct card_reader *)device;
}

static bool has_card(const struct card_reader *reader)
{
    return reader->deck && reader->deck->length - reader->next >= CARD_SIZE;
}

static void discard_deck(struct device *device)
{
    struct card_reader *reader = reader_of(device);
    blob_release(reader->deck);
    reader->deck = NULL;
    reader->next = 0;
}

static void finish_deck(struct device *device)
{
    if (!reader_of(device)->deck)
        return;
    discard_deck(device);
    device_end_file(device);
}

static bool load_deck(struct device *device)
{
    struct card_reader *reader = reader_of(device);
    if (!reader->deck) {
        struct host_call call = {.request = HOST_NEXT_DECK};
        device_call(device, &call);
        reader->deck = call.deck;
    }
    return reader->deck != NULL;
}

static bool reader_ready(struct device *device, uint8_t command)
{
    bool reads = (command & READER_COMMAND_MASK) == COMMAND_READ;
    return (!reads && command != COMMAND_SENSE) || load_deck(device);
}

static unsigned read_card(struct device *device)
{
    struct card_reader *reader = reader_of(device);
    for (unsigned passed = 0; !has_card(reader); passed++) {
        if (passed == MOST_EMPTY_DECKS)
            return RESULT_CONTINUES;
        finish_deck(device);
        if (!device->config.continuous || !load_deck(device))
            return RESULT_DONE | UNIT_EXCEPTION;
    }
    transfer_in(device, reader->deck->data + reader->next, CARD_SIZE);
    reader->next += CARD_SIZE;
    return RESULT_DONE;
}

static unsigned reader_execute(struct device *device, uint8_t command)
{
    switch (command & READER_COMMAND_MASK) {
    case COMMAND_READ:
        return read_card(device);
    case READER_FEED:
    case COMMAND_NO_OPERATION:
        return RESULT_DONE | RESULT_IMMEDIATE;
    default:
        return device_reject(device);
    }
}

static bool reader_input(struct device *device, const struct input *input)
{
    if (input->kind != INPUT_DEVICE)
        return device_signal(device, input);
    if (input->value == READER_DISCARD)
        discard_deck(device);
    else if (input->value == READER_RESTART)
        reader_of(device)->next = 0;
    else
        return false;
    return true;
}

/* Unread cards stay in the hopper. A deck with none left must not spoil the IPL of the next. */
static void reader_reset(struct device *device)
{
    if (!has_card(reader_of(device)))
        finish_deck(device);
}

static void reader_state(struct device *device, struct state *state)
{
    struct card_reader *reader = reader_of(device);
    state_blob(state, &reader->deck);
    STATE_FIELD(state, reader->next, 4);
    if (!state_require(state, reader->next <= (reader->deck ? reader->deck->length : 0)))
        reader->next = 0;
}

bool channel_reader_loaded(const struct channels *channels, uint16_t address)
{
    struct device *device = channels_find(channels, address);
    return device && model_of(device) == &reader_model && reader_of(device)->deck;
}

bool channel_reader_spent(const struct channels *channels, uint16_t address)
{
    return channel_reader_loaded(channels, address) &&
           !has_card(reader_of(channels_find(channels, address)));
}

const struct device_model reader_model = {
    .size = sizeof(struct card_reader),
    .ready = reader_ready,
    .execute = reader_execute,
    .input = reader_input,
    .close = finish_deck,
    .reset = reader_reset,
    .state = reader_state,
    .release = discard_deck,
};
