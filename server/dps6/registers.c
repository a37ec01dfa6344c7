/* The registers by the names that the panel gives them, for DISPLAY, STORE and SPY. */
#include <inttypes.h>
#include <string.h>

#include "emu/base/memory.h"
#include "server/cp/functions/handlers.h"
#include "server/cp/vm.h"
#include "server/dps6/private.h"
#include "server/spy/requests/handlers.h"

enum {
    LAST_NUMBER = 7,
};

/* A set of registers, or a part of the status. */
struct field {
    const char *name;
    enum dps6_register_set set;
    unsigned shift;
    uint32_t bits; /* zero for those of an address */
    int digits;
};

static const struct field fields[] = {
    {"R", DPS6_SET_R, 0, UINT16_MAX, 4},
    {"B", DPS6_SET_B, 0, 0, 5},
    {"M", DPS6_SET_M, 0, UINT8_MAX, 2},
    {"P", DPS6_SET_STATUS, 0, 0, 5},
    {"S", DPS6_SET_STATUS, 48, DPS6_RING_BITS | DPS6_LEVEL_BITS, 4},
    {"I", DPS6_SET_STATUS, 32, DPS6_INDICATORS, 2},
    {"T", DPS6_SET_T, 0, 0, 5},
    {"RDBR", DPS6_SET_RDBR, 0, 0, 5},
};

static bool is_numbered(const struct field *field)
{
    return field->set <= DPS6_SET_M;
}

static uint64_t bits_of(const struct machine *machine, const struct field *field)
{
    return field->bits ? field->bits
                       : dps6_address_mask(dps6_form_of(machine_configuration(machine)->model));
}

struct selection {
    const struct field *field; /* null if the word names no register */
    unsigned first;
    unsigned last;
};

static unsigned number_at(const char *text)
{
    return *text >= '1' && *text <= '0' + LAST_NUMBER ? (unsigned)(*text - '0') : 0;
}

/* "3", "1-3" or "1-R3". */
static struct selection select_numbers(const struct field *field, const char *text)
{
    unsigned first = number_at(text);

    if (first && text[1] == '-')
        text += text[2] == field->name[0] ? 3 : 2;
    unsigned last = number_at(text);
    return (struct selection){first && last >= first && !text[1] ? field : NULL, first, last};
}

static struct selection all_of(const struct field *field)
{
    return (struct selection){field, is_numbered(field), is_numbered(field) ? LAST_NUMBER : 0};
}

/* A numbered one may have the assembler's dollar sign. */
static struct selection selection_of(const char *word)
{
    if (word && word[0] == '$' && word[1] && number_at(word + 2))
        word++;
    for (const struct field *field = fields; word && field < fields + COUNT_OF(fields); field++) {
        if (strcmp(word, field->name) == 0)
            return all_of(field);
        if (is_numbered(field) && word[0] == field->name[0] && number_at(word + 1))
            return select_numbers(field, word + 1);
    }
    return (struct selection){0};
}

/* Showing. */

static void add_selection(const struct machine *machine, struct selection selection,
                          struct buffer *out)
{
    const struct field *field = selection.field;

    for (unsigned n = selection.first; n <= selection.last; n++) {
        uint64_t value =
            machine_register(machine, field->set, n) >> field->shift & bits_of(machine, field);
        buffer_printf(out, "%s%s%.0u=%0*" PRIX64, out->length ? " " : "", field->name, n,
                      field->digits, value);
    }
}

/* Line 0 to 3 of all the registers. */
static struct phrase line_of_all(const struct machine *machine, size_t line)
{
    size_t end = is_numbered(&fields[line]) ? line + 1 : COUNT_OF(fields);
    struct buffer text = {0};

    for (size_t i = line; i < end; i++)
        add_selection(machine, all_of(&fields[i]), &text);
    struct phrase phrase = phrase_of("%s", buffer_text(&text));
    buffer_free(&text);
    return phrase;
}

enum {
    LINES_OF_ALL = DPS6_SET_M + 2,
};

/* CP's own DISPLAY takes over at the first operand that is no register. */
void dps6_function_display(struct call *call)
{
    const struct machine *machine = call->vm->machine;

    do {
        struct words ahead = call->words;
        const char *word = words_next(&ahead);
        struct selection selection = selection_of(word);
        struct buffer line = {0};

        if (selection.field) {
            add_selection(machine, selection, &line);
            call_say(call, "%s", buffer_text(&line));
            buffer_free(&line);
        } else if (word_spells(word, "REGisters")) {
            for (size_t i = 0; i < LINES_OF_ALL; i++)
                call_say(call, "%s", line_of_all(machine, i).text);
        } else {
            function_display(call);
            return;
        }
        call->words = ahead;
    } while (!words_ended(&call->words));
}

void dps6_request_registers(struct request *request)
{
    if (!request_ended(request))
        return;
    for (size_t i = 0; i < LINES_OF_ALL; i++)
        spy_say(request->coupling, "%s", line_of_all(request->machine, i).text);
}

/* Altering. */

static bool names_one(struct selection selection)
{
    return selection.field && selection.first == selection.last;
}

static void alter(struct vm *vm, struct selection selection, uint64_t value)
{
    const struct field *field = selection.field;
    uint64_t whole = machine_register(vm->machine, field->set, selection.first);
    uint64_t altered =
        (whole & ~(bits_of(vm->machine, field) << field->shift)) | value << field->shift;

    if (strcmp(field->name, "P") == 0)
        vm->started = machine_jump(vm->machine, value * DPS6_WORD_SIZE);
    else if (field->set == DPS6_SET_STATUS)
        machine_input(vm->machine, &(struct input){.kind = DPS6_INPUT_S_AND_I, .value = altered});
    else
        machine_set_register(vm->machine, field->set, selection.first, altered);
}

/* CP's own STORE takes all but one register with one value. */
void dps6_function_store(struct call *call)
{
    struct words ahead = call->words;
    struct selection selection = selection_of(words_next(&ahead));
    uint64_t value;

    if (!names_one(selection) || !word_hex(words_next(&ahead), UINT64_MAX, &value) ||
        !words_ended(&ahead)) {
        function_store(call);
        return;
    }
    uint64_t bits = bits_of(call->vm->machine, selection.field);
    if (value & ~bits) {
        call_refuse(call, CALL_BAD_OPERAND,
                    "%" PRIX64 " does not fit; give a value within the bits %" PRIX64, value, bits);
        return;
    }
    vm_will_change(call->vm, call->user, "STORE REGISTER");
    alter(call->vm, selection, value);
}

void dps6_request_set(struct request *request)
{
    const char *typed = words_rest(&request->words);
    struct words ahead = request->words;
    struct selection selection = selection_of(words_next(&ahead));
    uint64_t value;

    if (!names_one(selection)) {
        request_set(request);
        return;
    }
    request->words = ahead;
    if (!request_value(request, &value) || !request_ended(request))
        return;
    uint64_t bits = bits_of(request->machine, selection.field);
    if (value & ~bits)
        spy_refuse(request->coupling,
                   "%" PRIX64 " DOES NOT FIT: GIVE A VALUE WITHIN THE BITS %" PRIX64, value, bits);
    else if (coupling_may_alter(request->coupling, "SET %s", typed))
        alter(request->coupling->objet, selection, value);
}
