/* BREAK, AT and STOP, and the IF that may follow any stop. */
#include <string.h>

#include "server/spy/form.h"
#include "server/spy/requests/handlers.h"
#include "server/spy/requests/stopping.h"
#include "server/spy/script.h"

bool check_stop_range(struct coupling *coupling, struct place from, uint64_t last)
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

/* A program may have a symbol IF, which is an address where no condition follows it. */
static bool starts_condition(const struct request *request, struct words after)
{
    if (!symbols_find(request->coupling->objet->symbols, NULL, "IF", NULL))
        return true;
    const char *word = words_next(&after);
    return word && strcmp(word, "IF") != 0 && !word_spells(word, "Read") &&
           !word_spells(word, "Write");
}

/* Returns where the IF stands, or the end of the line. It is never the first operand. */
static const char *find_condition(const struct request *request)
{
    struct words ahead = request->words;

    words_next(&ahead);
    for (;;) {
        const char *at = words_rest(&ahead);
        const char *word = words_next(&ahead);
        if (!word || (strcmp(word, "IF") == 0 && starts_condition(request, ahead)))
            return at;
    }
}

static struct guard *request_guard(struct request *request, const char *text)
{
    struct expression *expression = expression_parse(request->coupling, &text);

    if (expression && *text) {
        spy_refuse(
            request->coupling,
            "THE CONDITION ENDS BEFORE %.20s: NOTHING MAY FOLLOW IT, AS IN BREAK LOOP IF R2=2",
            text);
        expression_free(expression);
        return NULL;
    }
    return guard_create(expression);
}

void request_with_guard(struct request *request, guarded_handler *handler)
{
    const char *operands = words_rest(&request->words);
    const char *condition = find_condition(request);
    struct guard *guard = *condition ? request_guard(request, condition + strlen("IF")) : NULL;
    struct buffer before = {0};

    if (*condition && !guard)
        return;
    buffer_add(&before, operands, (size_t)(condition - operands));
    request->words = words_of(buffer_text(&before));
    handler(request, guard);
    request->words = words_of("");
    buffer_free(&before);
    guard_free(guard);
}

static void set_break(struct request *request, const struct guard *guard)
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
    if (!request_instruction_address(request, &stop.probe))
        return;
    stop.guard = guard_copy(guard);
    if (stops_add(request->coupling, &stop) && !numbered)
        spy_say(request->coupling, "BREAK %02u %s", stop.number,
                place_text(request->coupling, stop.probe.from, stop.probe.virtual).text);
}

void request_break(struct request *request)
{
    request_with_guard(request, set_break);
}

static void set_at(struct request *request, const struct guard *guard)
{
    struct stop stop = stop_of_kind(STOP_AT);

    if (!request_instruction_address(request, &stop.probe))
        return;
    stop.guard = guard_copy(guard);
    draft_macro(request->coupling, &stop);
}

void request_at(struct request *request)
{
    request_with_guard(request, set_at);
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

/* A word that could be an address, as F or 4F could, is one. */
static bool take_length(struct request *request, struct place from, uint64_t *length)
{
    struct words ahead = request->words;
    const char *word = words_next(&ahead);
    struct form form;
    uint64_t address;
    bool virtual;

    if (!word || address_read(request->machine, word, &address, &virtual) ||
        symbols_find(request->coupling->objet->symbols, NULL, word, NULL) ||
        !form_for_place(request->coupling, word, &from, &form))
        return false;
    request->words = ahead;
    *length = (uint64_t)form.length * form.count;
    return true;
}

/* A name stands for its field. Addresses stand for words if both are on a word's boundary. */
static uint64_t length_of_last(struct request *request, struct place from, struct place to)
{
    const struct architecture *architecture = machine_architecture(request->machine);
    struct form field = form_of_symbol(request->coupling, to.symbol);

    if (to.symbol)
        return (uint64_t)field.length * field.count;
    return (from.address | to.address) % architecture->word_size == 0 ? architecture->word_size
                                                                      : architecture->unit;
}

static bool request_reference(struct request *request, struct probe *probe)
{
    struct place from;
    struct place to;
    bool is_range;
    uint64_t length = 0;

    probe->fetches = probe->stores = true;
    if (!request_place_or_range(request, &from, &to, &is_range))
        return false;
    take_accesses(request, probe);
    if (!is_range && !take_length(request, from, &length) && !words_ended(&request->words) &&
        !request_place(request, &to))
        return false;
    take_accesses(request, probe);

    probe->from = from.address;
    probe->to = to.address + (length > 0 ? length : length_of_last(request, from, to)) - 1;
    probe->virtual = from.virtual = from.virtual || to.virtual;
    return check_stop_range(request->coupling, from, probe->to);
}

static void set_stop(struct request *request, const struct guard *guard)
{
    unsigned which = 0;

    if (!request_keyword(request, (const char *const[]){"REFERENCE", "INSTRUCTION", NULL}, &which))
        return;
    struct stop stop = stop_of_kind(which == 0 ? STOP_REFERENCE : STOP_INSTRUCTION);
    bool given =
        which == 0 ? request_reference(request, &stop.probe) : request_opcode(request, &stop.probe);
    if (!given || !request_ended(request))
        return;
    stop.guard = guard_copy(guard);
    if (stops_add(request->coupling, &stop))
        warn_unless_simulating(request->coupling);
}

void request_stop(struct request *request)
{
    request_with_guard(request, set_stop);
}
