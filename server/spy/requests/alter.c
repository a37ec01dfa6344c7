/* STORE, SET and IPLSPY. Each checks all its operands before it changes anything. */
#include <string.h>

#include "server/host/builtin.h"
#include "server/site/site.h"
#include "server/site/systems.h"
#include "server/spy/constant.h"
#include "server/spy/requests/handlers.h"
#include "server/spy/run.h"
#include "server/spy/symbols/load.h"

static bool add_hex_bytes(const char *word, struct buffer *bytes)
{
    size_t length = strlen(word);

    for (size_t i = 0; i < length; i += 2) {
        uint64_t byte;
        if (!word[i + 1] || !word_hex((char[]){word[i], word[i + 1], '\0'}, UINT8_MAX, &byte))
            return false;
        buffer_add_byte(bytes, (uint8_t)byte);
    }
    return true;
}

static bool is_decimal(const char *word)
{
    struct decimal number;

    return word && constant_decimal(word, &number);
}

/* Hexadecimal data and constants, in any mixture. */
static bool request_bytes(struct request *request, const struct symbol *field, struct buffer *bytes)
{
    do {
        if (constant_follows(request)) {
            if (!request_constant(request, field, bytes))
                return false;
            continue;
        }
        const char *word = words_next(&request->words);
        if (!word || !add_hex_bytes(word, bytes))
            return request_bad_operand(
                request, word, "HEXADECIMAL DATA, TWO DIGITS A BYTE, OR A CONSTANT SUCH AS F'5'");
    } while (!words_ended(&request->words));
    return true;
}

/* What can be hexadecimal data is that, whatever the field's type. Any other number is decimal. */
static bool request_data(struct request *request, const struct symbol *field, struct buffer *bytes)
{
    struct words ahead = request->words;
    const char *word = words_next(&ahead);

    if (!constant_field_is_numeric(request->coupling, field) || !is_decimal(word) ||
        !words_ended(&ahead))
        return request_bytes(request, field, bytes);
    if (!add_hex_bytes(word, bytes)) {
        buffer_truncate(bytes, 0);
        return constant_for_field(request->coupling, field, word, bytes);
    }
    if (word[0] != '0' || bytes->length != field->length)
        spy_say(request->coupling, "%s IS TAKEN AS HEXADECIMAL DATA: THE NUMBER IS +%s", word,
                word);
    return true;
}

static void store(struct request *request, struct place place, const struct buffer *bytes,
                  const char *typed)
{
    if (place_check(request->coupling, place, bytes->length) &&
        coupling_may_alter(request->coupling, "STORE %s %s",
                           place_text(request->coupling, place.address, place.virtual).text, typed))
        place_write(request->machine, place, bytes->data, bytes->length);
}

void request_store(struct request *request)
{
    struct buffer bytes = {0};
    struct place place;

    if (!request_place(request, &place))
        return;
    const char *typed = words_rest(&request->words);
    if (request_data(request, place.symbol, &bytes))
        store(request, place, &bytes, typed);
    buffer_free(&bytes);
}

/* Sixteen digits, or two words. */
static bool request_doubleword(struct request *request, uint64_t *value)
{
    const char *word = words_next(&request->words);
    uint64_t low;

    if (word && strlen(word) == 2 * sizeof *value && word_hex(word, UINT64_MAX, value))
        return request_ended(request);
    if (!word_hex(word, UINT32_MAX, value) || words_ended(&request->words))
        return request_bad_operand(request, word, "16 HEXADECIMAL DIGITS, OR TWO WORDS OF 8");
    if (!request_value(request, &low))
        return false;
    *value = *value << 32 | low;
    return request_ended(request);
}

/* Eight digits alone are a short number, which fills the left half. */
static bool request_floating(struct request *request, uint64_t *value)
{
    struct words ahead = request->words;
    const char *word = words_next(&ahead);

    if (word_hex(word, UINT32_MAX, value) && strlen(word) == 2 * sizeof(uint32_t) &&
        words_ended(&ahead)) {
        *value <<= 32;
        return true;
    }
    return request_doubleword(request, value);
}

static bool request_register_value(struct request *request, const struct register_set *set,
                                   struct whole_register *whole)
{
    struct words ahead = request->words;
    uint64_t *value = &whole->low;

    if (register_take_whole(request->machine, set, &ahead, whole) && words_ended(&ahead))
        return true;
    if (set->bits > 64)
        return spy_refuse(request->coupling, "GIVE ALL %u DIGITS OF THE %s", set->bits / 4,
                          set->name);
    if (set->bits == 64)
        return (set->role == ROLE_FLOATING ? request_floating : request_doubleword)(request, value);
    if (!request_value(request, value) || !request_ended(request))
        return false;
    /* A negative value comes as 32 bits. */
    bool fits = *value >> set->bits == 0 || signed_in(*value, 32) == signed_in(*value, set->bits);
    *value &= (UINT64_C(1) << set->bits) - 1;
    return fits || spy_refuse(request->coupling, "%s HOLDS %u BITS: GIVE A SHORTER VALUE",
                              set->name, set->bits);
}

void request_set(struct request *request)
{
    const char *typed = words_rest(&request->words);
    const char *names[MOST_REGISTER_SETS + 1] = {0};
    const struct register_set *row;
    unsigned set = 0;
    struct whole_register value = {0};

    for (unsigned i = 0; (row = register_set_at(request->machine, i)); i++)
        names[i] = row->name;
    if (!request_keyword(request, names, &set) || !request_has_registers(request, set))
        return;
    row = register_set_at(request->machine, set);
    unsigned number = row->first;
    if (row->first != row->last &&
        !(request_register(request, row, &number) && request_has_register(request, row, number)))
        return;
    if (request_register_value(request, row, &value) &&
        coupling_may_alter(request->coupling, "SET %s", typed) &&
        register_set_whole(request->machine, set, number, value))
        request->coupling->objet->started |= row->role == ROLE_STATUS;
}

/* No program that an IPL loads can be meant to start at 0, at an odd address, or past storage. */
static bool start_is_meaningful(const struct machine *machine)
{
    struct machine_status status = machine_status(machine);
    bool exists = status.address < machine_configuration(machine)->storage_size ||
                  address_is_virtual(machine, status.address);

    return status.waiting || (status.address != 0 && status.address % 2 == 0 && exists);
}

static enum progress step_loading(struct coupling *coupling, void *context, struct slice *slice)
{
    (void)context;
    stops_disarm(coupling);
    switch (vm_advance(coupling->objet, slice, MACHINE_NEVER).event) {
    case MACHINE_PAUSED:
    case MACHINE_PROBED:
        return PROGRESS_MORE;
    case MACHINE_WAITING:
        return PROGRESS_WAITING;
    case MACHINE_LOADED:
        if (start_is_meaningful(coupling->objet->machine))
            return PROGRESS_DONE;
        break;
    default:
        break;
    }
    report_failed_load(coupling);
    spy_fail(coupling);
    coupling->objet->started = false;
    if (coupling_remote(coupling))
        user_stop(coupling->objet->user);
    return PROGRESS_DONE;
}

void report_failed_load(struct coupling *coupling)
{
    const struct machine *machine = coupling->objet->machine;
    struct load_failure failure = machine_load_failure(machine);

    if (failure.cause == LOAD_NO_PROGRAM)
        spy_say(coupling, "BAD IPL FUNCTION   THE FIRST RECORD HOLDS NO USABLE %s",
                status_name(machine));
    else if (failure.cause == LOAD_NOT_STARTED)
        spy_say(coupling, "IPL SIO ERROR");
    else
        spy_say(coupling, "IPL UNIT ERROR, %s", failure.detail.text);
    if (failure.why)
        spy_say(coupling, "? %s", failure.why);
}

static const char *obstacle_to_load(struct request *request, uint64_t *address)
{
    if (!word_hex(words_next(&request->words),
                  device_last_address(machine_architecture(request->machine)), address) ||
        !words_ended(&request->words))
        return "INVALID IPLSPY   GIVE THE ADDRESS OF ONE DEVICE, AS IN: IPLSPY 190";
    const struct device_config *device = machine_device(request->machine, (uint16_t)*address);
    if (!device && vm_with_device(request->coupling->espion, (uint16_t)*address))
        return "UNIT NOT FOUND   THAT ONE IS THE ESPION'S OWN, AND NOT THE OBJET'S";
    if (!device)
        return "UNIT NOT FOUND";
    enum device_class class = device->type->class;
    if (class != DEVICE_READER && class != DEVICE_DISK && class != DEVICE_TAPE)
        return "IPL SIO ERROR   ONLY A READER, A DISK OR A TAPE CAN LOAD";
    return NULL;
}

/* A site may have saved a system of its own under that name, which our symbols would not fit. */
static bool is_built_in(const char *name, const struct saved_system *system)
{
    struct buffer text = {0};

    buffer_printf(&text, "systems/%s", name);
    const struct builtin *builtin = builtin_find(buffer_text(&text));
    buffer_truncate(&text, 0);
    if (builtin)
        system_encode(system, &text);
    bool same = builtin && text.length == builtin->length &&
                memcmp(buffer_text(&text), builtin->data, text.length) == 0;
    buffer_free(&text);
    return same;
}

/* Another user's terminal becomes the console of what is loaded, as after their own IPL. */
static void prepare_load(struct coupling *coupling)
{
    run_abandon(coupling);
    coupling_note_move(coupling, MOVE_LOAD);
    coupling->halt = HALT_COUNT;
    if (coupling_remote(coupling))
        user_resume(coupling->objet->user);
}

/* An IPL drops all symbols, but those that the user has loaded are likely to be wanted again. */
static struct symbols *loaded_symbols(const struct coupling *coupling)
{
    return symbols_without(coupling->objet->symbols, "");
}

static void keep_symbols(struct coupling *coupling, struct symbols *kept)
{
    if (kept)
        symbols_install(coupling, symbols_join(coupling->objet->symbols, kept));
    symbols_release(kept);
}

/* False if the operand names no saved system. */
static bool load_by_name(struct request *request)
{
    struct coupling *coupling = request->coupling;
    struct user *owner = coupling->objet->user;
    struct words ahead = request->words;
    struct saved_system *system = NULL;
    char name[NAME_CAPACITY];
    struct error error;
    uint64_t address;

    if (!name_take(words_next(&ahead), name) || !words_ended(&ahead) ||
        word_hex(name, device_last_address(machine_architecture(request->machine)), &address) ||
        systems_find(site_systems(owner->cp->site), owner->name, name, &system, &error) !=
            SYSTEM_FOUND)
        return false;
    bool built_in = is_built_in(name, system);
    system_release(system);
    if (coupling_may_alter(coupling, "IPLSPY %s", name)) {
        struct symbols *kept = loaded_symbols(coupling);
        prepare_load(coupling);
        if (vm_load_system(coupling->objet, name, &error) != VM_LOADED)
            spy_refuse(coupling, "%s", error.message);
        else if (built_in && !coupling->objet->symbols)
            coupling->objet->symbols = builtin_symbols(name);
        keep_symbols(coupling, kept);
    }
    return true;
}

void request_iplspy(struct request *request)
{
    static const struct activity_type loading = {.step = step_loading};
    struct coupling *coupling = request->coupling;
    uint64_t address = 0;

    if (load_by_name(request))
        return;
    const char *obstacle = obstacle_to_load(request, &address);
    if (obstacle) {
        spy_say(coupling, "%s", obstacle);
        spy_fail(coupling);
    } else if (coupling_may_alter(coupling, "IPLSPY %03X", (unsigned)address)) {
        struct symbols *kept = loaded_symbols(coupling);
        prepare_load(coupling);
        if (activity_start(coupling, &loading, 0))
            vm_load(coupling->objet, (uint16_t)address);
        keep_symbols(coupling, kept);
    }
}
