/* BREAK, AT, STOP, WHEN and ON. */
#include <string.h>

#include "server/spy/form.h"
#include "server/spy/requests/handlers.h"
#include "server/spy/script.h"

/* A virtual address need not translate yet: the stop follows its page wherever that is put. */
static bool check_stop_range(struct coupling *coupling, struct place from, uint64_t last)
{
    return (from.virtual && from.address <= last) || place_check_range(coupling, from, last);
}

static bool request_instruction_address(struct request *request, struct probe *probe)
{
    struct place place;

    if (!request_place_of_code(request, &place))
        return false;
    probe->from = place.address;
    probe->to = place.address;
    probe->virtual = place.virtual;
    return check_stop_range(request->coupling, place, place.address);
}

static void warn_unless_simulating(struct coupling *coupling)
{
    if (!coupling->monitor && !activity_find(coupling, NULL))
        spy_say(coupling, "THAT STOP APPLIES UNDER MONITOR ON");
}

void request_break(struct request *request)
{
    struct stop stop = stop_of_kind(STOP_BREAK);
    struct words ahead = request->words;
    uint64_t number = 1;
    bool numbered = !words_next(&ahead) || !words_ended(&ahead);

    if (numbered && !request_decimal(request, 0, LAST_BREAK_NUMBER, &number))
        return;
    stop.number = (unsigned)number;
    if (!numbered && strlen(ahead.word) <= 2 && word_decimal(ahead.word, UINT8_MAX, &number)) {
        request_bad_operand(request, NULL, "AN ADDRESS AFTER ITS NUMBER");
        return;
    }
    while (!numbered && stop.number < LAST_BREAK_NUMBER && stops_find(request->coupling, &stop))
        stop.number++;
    if (request_instruction_address(request, &stop.probe) && stops_add(request->coupling, &stop) &&
        !numbered)
        spy_say(request->coupling, "BREAK %02u %s", stop.number,
                place_address(request->coupling, stop.probe.from).text);
}

void request_at(struct request *request)
{
    struct stop stop = stop_of_kind(STOP_AT);

    if (request_instruction_address(request, &stop.probe))
        draft_macro(request->coupling, &stop);
}

static bool find_opcode(const struct architecture *architecture, char *word, uint16_t *opcode)
{
    size_t length = strlen(word);
    bool spelt = length > 2 && strcmp(word + length - 2, ".S") == 0;
    uint64_t code = 0;

    if (spelt)
        word[length -= 2] = '\0';
    bool is_hex = word_hex(word, UINT16_MAX, &code);
    bool is_known = is_hex && architecture->opcode_name((uint16_t)code);
    bool is_named = architecture->opcode_named(word, opcode);
    bool short_code = length == 2 && !spelt && is_hex && (is_known || !is_named);
    bool long_code = length == 4 && is_known && !is_named;
    if (short_code || long_code) {
        *opcode = (uint16_t)code;
        return true;
    }
    return is_named;
}

/* Two hex digits are a code, also where they spell a mnemonic: BC.S is the instruction. */
bool request_opcode(struct request *request, struct probe *probe)
{
    const char *word = words_next(&request->words);
    uint16_t opcode = 0;

    if (!word ||
        !find_opcode(machine_architecture(request->machine), request->words.word, &opcode)) {
        return spy_refuse(request->coupling,
                          "%s%sNO OPCODE: GIVE TWO HEX DIGITS OR A MNEMONIC, AS IN 9C OR SIO",
                          word ? word : "", word ? " IS " : "");
    }
    probe->from = probe->to = opcode;
    return true;
}

static void take_accesses(struct request *request, struct probe *probe)
{
    for (bool more = true; more;) {
        bool reads = request_accept(request, "READ");
        more = reads || request_accept(request, "WRITE");
        if (more) {
            probe->fetches = reads;
            probe->stores = !reads;
        }
    }
}

/* Addresses stand for their words, and a name for just its field. */
static bool request_reference(struct request *request, struct probe *probe)
{
    struct place from;

    probe->fetches = probe->stores = true;
    if (!request_place(request, &from))
        return false;
    struct place to = from;
    take_accesses(request, probe);
    if (!words_ended(&request->words) && !request_place(request, &to))
        return false;
    take_accesses(request, probe);

    struct form last = form_of_symbol(request->coupling, to.symbol);
    uint64_t in_word = machine_architecture(request->machine)->word_size - 1;
    probe->from = from.symbol ? from.address : from.address & ~in_word;
    probe->to = to.symbol ? to.address + last.length * last.count - 1 : to.address | in_word;
    probe->virtual = from.virtual || to.virtual;
    from = (struct place){.address = probe->from, .virtual = probe->virtual};
    return check_stop_range(request->coupling, from, probe->to);
}

void request_stop(struct request *request)
{
    unsigned which = 0;

    if (!request_keyword(request, (const char *const[]){"REFERENCE", "INSTRUCTION", NULL}, &which))
        return;
    struct stop stop = stop_of_kind(which == 0 ? STOP_REFERENCE : STOP_INSTRUCTION);
    bool given =
        which == 0 ? request_reference(request, &stop.probe) : request_opcode(request, &stop.probe);
    if (given && request_ended(request) && stops_add(request->coupling, &stop))
        warn_unless_simulating(request->coupling);
}

/* A class of interruption, PRIVOP, or ALL, which comes as CONDITIONS. */
static bool request_condition(struct request *request, unsigned *condition)
{
    const struct interruption_names *names = machine_architecture(request->machine)->interruptions;
    const char *keywords[CONDITIONS + 2] = {[CONDITION_PRIVOP] = "PRIVOP", [CONDITIONS] = "ALL"};

    for (unsigned class = 0; class < INTERRUPTION_CLASSES; class ++) {
        keywords[class] = names[class].name ? names[class].keyword : "";
        if (names[class].name && words_accept(&request->words, names[class].name)) {
            *condition = class;
            return true;
        }
    }
    return request_keyword(request, keywords, condition);
}

bool request_conditions(struct request *request, unsigned *first, unsigned *last)
{
    if (!request_condition(request, first))
        return false;
    *last = *first;
    if (*first == CONDITIONS) {
        *first = 0;
        *last = CONDITIONS - 1;
    }
    return true;
}

/* STOP reports what it stopped for, unless told not to; the others report only if told to. */
static bool request_directive(struct request *request, struct directive *directive)
{
    enum {
        NORMAL,
        TRACE,
        NOTRACE,
        SPY,
        STOP
    };
    static const char *const names[] = {"NORMAL", "TRACE", "NOTRACE", "SPY", "STOP", NULL};
    bool told = false;

    *directive =
        (struct directive){words_ended(&request->words) ? ACTION_STOP : ACTION_GO_ON, false};
    for (bool first = true; !words_ended(&request->words); first = false) {
        unsigned which = 0;
        if (!request_keyword(request, names, &which))
            return false;
        if (which == NORMAL && !(first && words_ended(&request->words)))
            return spy_refuse(request->coupling, "NORMAL STANDS ALONE: LEAVE IT OUT, OR THE REST");
        if (which == TRACE || which == NOTRACE) {
            directive->trace = which == TRACE;
            told = true;
        } else if (which != NORMAL) {
            directive->action = which == SPY ? ACTION_SIMULATE : ACTION_STOP;
        }
    }
    directive->trace |= !told && directive->action == ACTION_STOP;
    return true;
}

static void direct(struct request *request, struct directive *table)
{
    struct stops *stops = &request->coupling->stops;
    struct directive directive;
    unsigned first = 0;
    unsigned last = 0;

    if (!request_conditions(request, &first, &last) || !request_directive(request, &directive))
        return;
    /* ON is for interruptions: ON ALL may silence PRIVOP, but does not enlist it. */
    if (table == stops->on && first != last &&
        (directive.action != ACTION_GO_ON || directive.trace))
        last = INTERRUPTION_IO;
    for (unsigned i = first; i <= last; i++)
        table[i] = directive;
    stops->current = false;
}

void request_when(struct request *request)
{
    direct(request, request->coupling->stops.when);
}

void request_on(struct request *request)
{
    direct(request, request->coupling->stops.on);
}
