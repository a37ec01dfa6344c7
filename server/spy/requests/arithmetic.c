/* The desk calculator, and ORIGIN. */
#include <inttypes.h>

#include "server/spy/place.h"
#include "server/spy/requests/handlers.h"

static void sum(struct request *request, bool subtracting)
{
    uint64_t first;
    uint64_t second;

    if (request_value(request, &first) && request_value(request, &second) &&
        request_ended(request)) {
        uint32_t result = (uint32_t)(subtracting ? first - second : first + second);
        spy_say(request->coupling, "%08X   DECIMAL %d", result, (int32_t)result);
    }
}

void request_add(struct request *request)
{
    sum(request, false);
}

void request_subtract(struct request *request)
{
    sum(request, true);
}

void request_dechex(struct request *request)
{
    const char *word = words_next(&request->words);
    bool negative = word && word[0] == '-';
    uint64_t value;

    if (!word_decimal(negative ? word + 1 : word, negative ? 1U << 31 : UINT32_MAX, &value))
        request_bad_operand(request, word, "A DECIMAL NUMBER THAT FITS A WORD");
    else if (request_ended(request))
        spy_say(request->coupling, "%08X", (uint32_t)(negative ? -value : value));
}

void request_hexdec(struct request *request)
{
    uint64_t value;

    if (!request_value(request, &value) || !request_ended(request))
        return;
    if (value > INT32_MAX)
        spy_say(request->coupling, "%u   SIGNED %d", (uint32_t)value, (int32_t)value);
    else
        spy_say(request->coupling, "%u", (uint32_t)value);
}

void request_origin(struct request *request)
{
    struct coupling *coupling = request->coupling;
    const char *word = words_next(&request->words);
    struct place place = {0};

    if (!word) {
        spy_say(coupling, "ORIGIN = %s", place_address(coupling, coupling->origin).text);
        return;
    }
    if (!address_read(request->machine, word, &place.address, &place.virtual) &&
        !place_parse(coupling, word, &place))
        return;
    bool may_be_virtual = machine_configuration(request->machine)->model->translates &&
                          (place.address < MACHINE_MOST_STORAGE ||
                           address_is_virtual(request->machine, place.address));
    if (request_ended(request) && (may_be_virtual || place_check(coupling, place, 1)))
        coupling->origin = place.address;
}
