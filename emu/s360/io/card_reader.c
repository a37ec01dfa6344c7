/* The 2540, 2501 and 3505 card readers. Their hopper holds one deck at a time. */
#include "emu/s360/io/channels.h"

/* The top two bits of a command choose a stacker, and there is only one; both mean no feed. */
enum {
    READER_COMMAND_MASK = 0x3F,
    READER_NO_FEED = 0xC0,
    VM_TYPE_2501 = 0x81,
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

static bool moves_cards(uint8_t command)
{
    unsigned kind = command & READER_COMMAND_MASK;
    return kind == COMMAND_READ || kind == READER_FEED;
}

static bool deck_waits(struct device *device)
{
    struct host_call call = {.request = HOST_DECK_WAITS};
    device_call(device, &call);
    return call.ok;
}

/* With no end of file to report, a deck is done with as soon as it has no card. */
static void pass_spent_decks(struct device *device)
{
    for (unsigned passed = 0; passed < MOST_EMPTY_DECKS && !has_card(reader_of(device)); passed++) {
        finish_deck(device);
        if (!load_deck(device))
            return;
    }
}

/* Merely asking takes no deck: a CLOSE would then throw it away unread. */
static bool reader_ready(struct device *device, uint8_t command)
{
    if (device->config.no_end_of_file && moves_cards(command))
        pass_spent_decks(device);
    if (reader_of(device)->deck || moves_cards(command))
        return load_deck(device);
    return deck_waits(device);
}

/* A 2501 has no buffer: it reads a card as it feeds it. */
static bool has_buffer(const struct device *device)
{
    return channel_type_of(device->config.type)->vm_type != VM_TYPE_2501;
}

/* Goes on to the next deck if need be. Returns 0 if a card is there, or else what a read gets. */
static unsigned find_card(struct device *device)
{
    for (unsigned passed = 0; !has_card(reader_of(device)); passed++) {
        if (passed == MOST_EMPTY_DECKS)
            return RESULT_CONTINUES;
        finish_deck(device);
        if (device->config.announces_decks && deck_waits(device))
            device->unsolicited |= UNIT_DEVICE_END;
        if (!device->config.continuous || !load_deck(device))
            return UNIT_EXCEPTION;
    }
    return 0;
}

static unsigned reader_select(struct device *device, uint8_t command)
{
    if ((command & READER_COMMAND_MASK) == COMMAND_READ)
        return find_card(device) & UNIT_EXCEPTION;
    bool feeds = moves_cards(command) && command < READER_NO_FEED && has_buffer(device);
    return feeds || command == COMMAND_NO_OPERATION ? SELECT_IMMEDIATE : device_refuse(device);
}

static unsigned feed(struct device *device)
{
    struct card_reader *reader = reader_of(device);
    if (has_card(reader))
        reader->next += CARD_SIZE;
    return has_buffer(device) ? RESULT_DONE | RESULT_ENDS_LATER : RESULT_DONE;
}

static unsigned read_card(struct device *device, uint8_t command)
{
    struct card_reader *reader = reader_of(device);
    unsigned lack = find_card(device);
    if (lack)
        return lack | RESULT_DONE | RESULT_IMMEDIATE;
    transfer_in(device, reader->deck->data + reader->next, CARD_SIZE);
    return command >= READER_NO_FEED && has_buffer(device) ? RESULT_DONE : feed(device);
}

static unsigned reader_execute(struct device *device, uint8_t command)
{
    switch (command & READER_COMMAND_MASK) {
    case COMMAND_READ:
        return read_card(device, command);
    case READER_FEED:
        return feed(device) | RESULT_IMMEDIATE;
    default:
        return RESULT_DONE | RESULT_IMMEDIATE;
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

static void reader_report(const struct device *device, struct device_report *report)
{
    const struct card_reader *reader = (const struct card_reader *)device;
    report->position = reader->deck ? phrase_of("%u OF %zu CARDS READ", reader->next / CARD_SIZE,
                                                reader->deck->length / CARD_SIZE)
                                    : phrase_of("NO DECK BEGUN");
}

const struct device_model reader_model = {
    .size = sizeof(struct card_reader),
    .spooled = true,
    .ready = reader_ready,
    .select = reader_select,
    .execute = reader_execute,
    .input = reader_input,
    .close = finish_deck,
    .report = reader_report,
    .reset = reader_reset,
    .state = reader_state,
    .release = discard_deck,
};
