#include "server/spy/form.h"

#include <ctype.h>
#include <string.h>

#include "server/spy/constant.h"

enum {
    LONGEST_INTEGER = 8,
    SIGN_BIT = 0x80,
    A_WORD = MACHINE_MOST_STORAGE + 1, /* as a usual length: that of the OBJET's words */
};

static uint32_t word_bytes(const struct coupling *coupling)
{
    return machine_architecture(coupling->objet->machine)->word_size;
}

static bool unsigned_integer(const uint8_t *bytes, size_t length, int64_t *value)
{
    struct reader reader = reader_over(bytes, length);
    if (length > LONGEST_INTEGER)
        return false;
    *value = (int64_t)reader_big_endian(&reader, length);
    return true;
}

static bool signed_integer(const uint8_t *bytes, size_t length, int64_t *value)
{
    if (!unsigned_integer(bytes, length, value))
        return false;
    if (length < LONGEST_INTEGER && (bytes[0] & SIGN_BIT))
        *value -= INT64_C(1) << (8 * length);
    return true;
}

static void show_hex(const struct coupling *coupling, const uint8_t *bytes, size_t length,
                     struct buffer *out)
{
    for (size_t i = 0; i < length; i++)
        buffer_printf(out, "%s%02X", i > 0 && i % word_bytes(coupling) == 0 ? " " : "", bytes[i]);
}

static void show_text(const struct coupling *coupling, const uint8_t *bytes, size_t length,
                      struct buffer *out)
{
    codepage_decode(vm_codepage(coupling->objet), bytes, length, '.', out);
}

static void show_signed(const struct coupling *coupling, const uint8_t *bytes, size_t length,
                        struct buffer *out)
{
    int64_t value = 0;
    (void)coupling;
    signed_integer(bytes, length, &value);
    buffer_printf(out, "%" PRId64, value);
}

static void show_bits(const struct coupling *coupling, const uint8_t *bytes, size_t length,
                      struct buffer *out)
{
    (void)coupling;
    for (size_t bit = 0; bit < 8 * length; bit++)
        buffer_add_byte(out, bytes[bit / 8] << bit % 8 & SIGN_BIT ? '1' : '0');
}

/* Digits of `bits` bits each. Zeros fill the bytes from the left. */
static bool encode_digits(const char *text, unsigned bits, size_t length, struct buffer *out)
{
    size_t count = strlen(text);
    size_t needed = (count * bits + 7) / 8;

    length = length ? length : needed;
    buffer_fill(out, 0, length);
    for (size_t i = 0; i < count; i++) {
        size_t bit = (count - 1 - i) * bits;
        uint64_t digit;
        if (!word_hex((char[]){text[i], '\0'}, (1U << bits) - 1, &digit) ||
            (digit && bit / 8 >= length))
            return false;
        if (digit)
            out->data[out->length - 1 - bit / 8] |= (uint8_t)(digit << bit % 8);
    }
    return true;
}

static bool encode_hex(const struct coupling *coupling, const char *text, size_t length,
                       struct buffer *out)
{
    (void)coupling;
    return encode_digits(text, 4, length, out);
}

static bool encode_bits(const struct coupling *coupling, const char *text, size_t length,
                        struct buffer *out)
{
    (void)coupling;
    return encode_digits(text, 1, length, out);
}

static bool encode_text(const struct coupling *coupling, const char *text, size_t length,
                        struct buffer *out)
{
    const struct codepage *codepage = vm_codepage(coupling->objet);
    size_t end = out->length + length;

    if (!codepage_encode(codepage, text, out) || (length && out->length > end))
        return false;
    while (out->length < end)
        codepage_encode(codepage, " ", out);
    return true;
}

static bool encode_signed(const char *text, size_t length, struct buffer *out)
{
    struct decimal number;
    uint64_t value;

    if (!constant_decimal(text, &number) || number.exponent < 0 ||
        !number_to_fixed(&number, 0, 8 * (unsigned)length, &value))
        return false;
    while (length-- > 0)
        buffer_add_byte(out, (uint8_t)(value >> 8 * length));
    return true;
}

static bool encode_fullword(const struct coupling *coupling, const char *text, size_t length,
                            struct buffer *out)
{
    (void)coupling;
    return encode_signed(text, length ? length : 4, out);
}

static bool encode_halfword(const struct coupling *coupling, const char *text, size_t length,
                            struct buffer *out)
{
    (void)coupling;
    return encode_signed(text, length ? length : 2, out);
}

static const struct form_type common_types[] = {
    {'X', A_WORD, MACHINE_MOST_STORAGE, true, .show = show_hex, .encode = encode_hex},
    {'C', 16, MACHINE_MOST_STORAGE, true, .show = show_text, .encode = encode_text},
    {'F', 4, LONGEST_INTEGER, false, show_signed, signed_integer, .encode = encode_fullword},
    {'H', 2, LONGEST_INTEGER, false, show_signed, signed_integer, .encode = encode_halfword},
    {'A', A_WORD, 4, .show = show_hex},
    {'B', 1, LONGEST_INTEGER, .show = show_bits, .encode = encode_bits},
    {'I', 2, MACHINE_MOST_STORAGE, .show = show_hex},
    {0},
};

static const struct form_type *find_type(const struct form_type *types, char letter)
{
    for (; types && types->letter; types++)
        if (types->letter == letter)
            return types;
    return NULL;
}

const struct form_type *form_type_of(const struct coupling *coupling, char letter)
{
    const struct form_type *own = find_type(coupling->extension->forms, letter);
    return own ? own : find_type(common_types, letter);
}

const struct named_form *form_named(const struct coupling *coupling, const char *word)
{
    const struct named_form *found = NULL;
    size_t count = 0;

    for (const struct named_form *row = coupling->extension->named_forms; row && row->name; row++) {
        if (strcmp(row->name, word) == 0)
            return row;
        if (strncmp(row->name, word, strlen(word)) == 0) {
            found = row;
            count++;
        }
    }
    return count == 1 ? found : NULL;
}

static bool take_number(const char **at, uint32_t most, uint32_t *value)
{
    uint64_t number = 0;

    while (isdigit((unsigned char)**at) && number <= most)
        number = number * 10 + (uint64_t)(*(*at)++ - '0');
    *value = (uint32_t)number;
    return number > 0 && number <= most;
}

bool form_parse(const struct coupling *coupling, const char *word, struct form *form)
{
    *form = (struct form){.count = 1};
    if (isdigit((unsigned char)*word) && !take_number(&word, MACHINE_MOST_STORAGE, &form->count))
        return false;
    const struct form_type *type = form_type_of(coupling, *word++);
    if (!type)
        return false;
    form->type = type->letter;
    form->length = type->usual == A_WORD ? word_bytes(coupling) : type->usual;
    if (*word == 'L') {
        word++;
        if (!take_number(&word, type->longest, &form->length))
            return false;
    }
    return !*word && (uint64_t)form->count * form->length <= MACHINE_MOST_STORAGE;
}

struct form form_of_symbol(const struct coupling *coupling, const struct symbol *symbol)
{
    struct form form = {'X', word_bytes(coupling), 1};

    if (!symbol || symbol->kind == SYMBOL_ABSOLUTE || symbol->length == 0)
        return form;
    form.type = (char)(strchr("VYQ", symbol->type) ? 'A' : symbol->type);
    form.length = symbol->length;
    form.count = symbol->count > 0 ? symbol->count : 1;

    const struct form_type *type = form_type_of(coupling, form.type);
    if (!type || form.length > type->longest)
        form.type = 'X';
    if ((uint64_t)form.count * form.length > MACHINE_MOST_STORAGE)
        form.count = 1;
    return form;
}

uint64_t place_last_byte(const struct coupling *coupling, struct place place)
{
    struct form form = form_of_symbol(coupling, place.symbol);

    if (!place.symbol)
        return place.address + machine_architecture(coupling->objet->machine)->unit - 1;
    return place.address + (uint64_t)form.length * form.count - 1;
}

bool form_for_place(const struct coupling *coupling, const char *word, const struct place *place,
                    struct form *form)
{
    if (!word) {
        *form = form_of_symbol(coupling, place->symbol);
        return true;
    }
    if (!form_parse(coupling, word, form))
        return false;
    const struct form_type *type = form_type_of(coupling, form->type);
    if (type->takes_declared && !strchr(word, 'L') && place->symbol && form->count == 1) {
        uint32_t declared = form_of_symbol(coupling, place->symbol).length;
        form->length = declared <= type->longest ? declared : form->length;
    }
    if (form->length == 0)
        form->length = type->measure(coupling->objet->machine, *place);
    return true;
}

bool request_form(struct request *request, const struct place *place, struct form *form)
{
    const char *word = words_next(&request->words);

    return form_for_place(request->coupling, word, place, form) ||
           request_bad_operand(request, word, "A FORM SUCH AS XL8, CL20, 4F, H, PL3, D, E OR 5I");
}

bool form_integer(const struct coupling *coupling, char type, const uint8_t *bytes, size_t length,
                  int64_t *value)
{
    const struct form_type *row = form_type_of(coupling, type);
    return (row->integer ? row->integer : unsigned_integer)(bytes, length, value);
}

void form_show(const struct coupling *coupling, char type, const uint8_t *bytes, size_t length,
               struct buffer *out)
{
    form_type_of(coupling, type)->show(coupling, bytes, length, out);
}

void form_show_beside(const struct coupling *coupling, const uint8_t *bytes, size_t length,
                      struct buffer *out)
{
    for (size_t i = 0; i < length; i++) {
        size_t start = out->length;
        form_show(coupling, 'C', &bytes[i], 1, out);
        if (out->length > start + 1) {
            buffer_truncate(out, start);
            buffer_add_byte(out, '.');
        }
    }
}
