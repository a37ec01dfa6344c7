#include "term/wire.h"

#include <event2/buffer.h>
#include <stdlib.h>
#include <string.h>

#include "emu/base/memory.h"

static const uint8_t known_options[] = {
    OPTION_BINARY,        OPTION_ECHO,          OPTION_NO_GO_AHEAD,
    OPTION_TERMINAL_TYPE, OPTION_END_OF_RECORD, OPTION_WINDOW_SIZE,
    OPTION_TN3270E,       OPTION_RELAY,         OPTION_CHANNELS,
};

enum {
    KNOWN_OPTIONS = sizeof known_options,
    SIDES = 2,
};

enum guard_state {
    IN_DATA,
    AFTER_IAC,
    AFTER_VERB, /* WILL, WONT, DO or DONT */
    AFTER_SB,
    IN_SUBNEGOTIATION,
    IN_SUBNEGOTIATION_AFTER_IAC,
};

struct option_state {
    bool on;
    bool wanted;
    uint8_t unanswered;
};

struct wire {
    telnet_t *library;
    const struct wire_events *events;
    void *context;
    struct evbuffer *out;
    struct option_state options[KNOWN_OPTIONS][SIDES];
    unsigned negotiations;

    /* The guard holds each command back until it is whole. */
    enum guard_state state;
    uint8_t verb;
    uint8_t option;
    size_t held_length; /* one more than fits, if it was too long */
    uint8_t held[WIRE_LONGEST_SUBNEGOTIATION];
};

/* KNOWN_OPTIONS if it is not among them. */
static size_t index_of(uint8_t option)
{
    const uint8_t *found = memchr(known_options, option, KNOWN_OPTIONS);
    return found ? (size_t)(found - known_options) : KNOWN_OPTIONS;
}

bool wire_is_on(const struct wire *wire, enum wire_side side, enum wire_option option)
{
    size_t index = index_of((uint8_t)option);
    return index < KNOWN_OPTIONS && wire->options[index][side].on;
}

static void say(struct wire *wire, enum wire_side side, uint8_t option, bool on)
{
    static const uint8_t verbs[SIDES][2] = {{TELNET_WONT, TELNET_WILL}, {TELNET_DONT, TELNET_DO}};
    telnet_negotiate(wire->library, verbs[side][on], option);
}

void wire_request(struct wire *wire, enum wire_side side, enum wire_option option, bool on)
{
    struct option_state *state = &wire->options[index_of((uint8_t)option)][side];
    if (state->wanted == on)
        return;
    state->wanted = on;
    state->on = false;
    if (state->unanswered < UINT8_MAX)
        state->unanswered++;
    say(wire, side, (uint8_t)option, on);
}

/* True if this answers the last of our requests. */
static bool take_answer(struct option_state *state, bool yes)
{
    state->unanswered--;

    /* A peer does not answer a request for the state that it is already in. */
    if (state->unanswered > 0 && yes == state->wanted)
        state->unanswered--;
    return state->unanswered == 0;
}

static void negotiated(struct wire *wire, enum wire_side side, uint8_t option, bool yes)
{
    size_t index = index_of(option);
    if (index == KNOWN_OPTIONS) {
        if (yes)
            say(wire, side, option, false);
        return;
    }
    struct option_state *state = &wire->options[index][side];
    if (state->unanswered > 0) {
        if (!take_answer(state, yes))
            return;
        yes = yes && state->wanted;
    } else {
        if (yes == state->on)
            return;
        yes = yes && wire->events->agrees(wire->context, side, option);
        say(wire, side, option, yes);
        if (yes == state->on)
            return;
    }
    state->on = state->wanted = yes;
    wire->events->option(wire->context, side, option, yes);
}

static void on_library_event(telnet_t *library, telnet_event_t *event, void *context)
{
    (void)library;
    struct wire *wire = context;
    switch (event->type) {
    case TELNET_EV_SEND:
        evbuffer_add(wire->out, event->data.buffer, event->data.size);
        break;
    case TELNET_EV_DATA:
        wire->negotiations = 0;
        wire->events->data(wire->context, (const uint8_t *)event->data.buffer, event->data.size);
        break;
    case TELNET_EV_IAC:
        if (event->iac.cmd == TELNET_IP) /* some clients ask for a timing mark with each */
            wire->negotiations = 0;
        wire->events->command(wire->context, event->iac.cmd);
        break;
    case TELNET_EV_WILL:
    case TELNET_EV_WONT:
        negotiated(wire, WIRE_THEIRS, event->neg.telopt, event->type == TELNET_EV_WILL);
        break;
    case TELNET_EV_DO:
    case TELNET_EV_DONT:
        negotiated(wire, WIRE_OURS, event->neg.telopt, event->type == TELNET_EV_DO);
        break;
    case TELNET_EV_SUBNEGOTIATION:
        wire->events->subnegotiation(wire->context, event->sub.telopt,
                                     (const uint8_t *)event->sub.buffer, event->sub.size);
        break;
    default:
        break;
    }
}

static void admit(struct wire *wire, const uint8_t *bytes, size_t length)
{
    telnet_recv(wire->library, (const char *)bytes, length);
}

static void admit_subnegotiation(struct wire *wire)
{
    if (wire->held_length == 0 || wire->held_length > sizeof wire->held)
        return;
    if (!wire_is_on(wire, WIRE_OURS, wire->option) && !wire_is_on(wire, WIRE_THEIRS, wire->option))
        return;
    admit(wire, (const uint8_t[]){TELNET_IAC, TELNET_SB, wire->option}, 3);
    for (size_t at = 0; at < wire->held_length; at++) {
        uint8_t byte = wire->held[at];
        admit(wire, (const uint8_t[]){byte, byte}, byte == TELNET_IAC ? 2 : 1);
    }
    admit(wire, (const uint8_t[]){TELNET_IAC, TELNET_SE}, 2);
}

static enum guard_state hold(struct wire *wire, uint8_t byte)
{
    if (wire->held_length < sizeof wire->held)
        wire->held[wire->held_length] = byte;
    if (wire->held_length <= sizeof wire->held)
        wire->held_length++;
    return IN_SUBNEGOTIATION;
}

static enum guard_state guard_command(struct wire *wire, uint8_t command)
{
    if (command == TELNET_SB)
        return AFTER_SB;
    if (command >= TELNET_WILL && command <= TELNET_DONT) {
        wire->verb = command;
        return AFTER_VERB;
    }
    admit(wire, (const uint8_t[]){TELNET_IAC, command}, 2);
    return IN_DATA;
}

static enum guard_state guard(struct wire *wire, uint8_t byte)
{
    switch (wire->state) {
    case IN_DATA:
        return AFTER_IAC;
    case AFTER_IAC:
        return guard_command(wire, byte);
    case AFTER_VERB:
        if (!wire_flooded(wire) && ++wire->negotiations <= WIRE_MOST_NEGOTIATIONS)
            admit(wire, (const uint8_t[]){TELNET_IAC, wire->verb, byte}, 3);
        return IN_DATA;
    case AFTER_SB:
        wire->option = byte;
        wire->held_length = 0;
        return IN_SUBNEGOTIATION;
    case IN_SUBNEGOTIATION:
        return byte == TELNET_IAC ? IN_SUBNEGOTIATION_AFTER_IAC : hold(wire, byte);
    case IN_SUBNEGOTIATION_AFTER_IAC:
        if (byte == TELNET_IAC)
            return hold(wire, byte);
        if (byte != TELNET_SE) /* it was never ended, and is dropped */
            return guard_command(wire, byte);
        admit_subnegotiation(wire);
        break;
    }
    return IN_DATA;
}

size_t wire_receive(struct wire *wire, const uint8_t *bytes, size_t length)
{
    if (wire->state != IN_DATA || bytes[0] == TELNET_IAC) {
        wire->state = guard(wire, bytes[0]);
        return 1;
    }
    size_t run = 0;
    while (run < length && bytes[run] != TELNET_IAC) {
        uint8_t byte = bytes[run++];
        if (byte == '\r' || byte == '\n')
            break;
    }
    admit(wire, bytes, run);
    return run;
}

bool wire_flooded(const struct wire *wire)
{
    return wire->negotiations > WIRE_MOST_NEGOTIATIONS;
}

void wire_send(struct wire *wire, const void *bytes, size_t length)
{
    telnet_send(wire->library, bytes, length);
}

void wire_command(struct wire *wire, uint8_t command)
{
    telnet_iac(wire->library, command);
}

void wire_subnegotiate(struct wire *wire, enum wire_option option, const void *bytes, size_t length)
{
    telnet_subnegotiation(wire->library, (uint8_t)option, bytes, length);
}

void wire_relay(struct wire *wire, enum relay_message message, const uint8_t *data, size_t length)
{
    uint8_t piece[WIRE_LONGEST_SUBNEGOTIATION] = {(uint8_t)message};
    size_t done = 0;
    do {
        size_t size = length - done < sizeof piece ? length - done : sizeof piece - 1;
        if (size > 0)
            memcpy(piece + 1, data + done, size);
        wire_subnegotiate(wire, OPTION_RELAY, piece, size + 1);
        done += size;
    } while (done < length);
}

struct wire *wire_new(const struct wire_events *events, void *context, struct evbuffer *out)
{
    struct wire *wire = memory_new(1, sizeof *wire);
    wire->events = events;
    wire->context = context;
    wire->out = out;
    wire->library = memory_checked(telnet_init(NULL, on_library_event, TELNET_FLAG_PROXY, wire));
    return wire;
}

void wire_free(struct wire *wire)
{
    telnet_free(wire->library);
    memory_free(wire);
}
