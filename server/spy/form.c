#include "server/spy/form.h"

#include <ctype.h>
#include <string.h>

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

static const struct form_type common_types[] = {
    {'X', A_WORD, MACHINE_MOST_STORAGE, true, .show = show_hex},
    {'C', 16, MACHINE_MOST_STORAGE, true, .show = show_text},
    {'F', 4, LONGEST_INTEGER, false, show_signed, .integer = signed_integer},
    {'H', 2, LONGEST_INTEGER, false, show_signed, .integer = signed_integer},
    {'A', A_WORD, 4, .show = show_hex},
    {'B', 1, LONGEST_INTEGER, .show = show_bits},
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

static const struct form_type *type_of(const struct coupling *coupling, char letter)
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
    const struct form_type *type = type_of(coupling, *word++);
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

    const struct form_type *type = type_of(coupling, form.type);
    if (!type || form.length > type->longest)
        form.type = 'X';
    if ((uint64_t)form.count * form.length > MACHINE_MOST_STORAGE)
        form.count = 1;
    return form;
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
    const struct form_type *type = type_of(coupling, form->type);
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
    const struct form_type *row = type_of(coupling, type);
    return (row->integer ? row->integer : unsigned_integer)(bytes, length, value);
}

void form_show(const struct coupling *coupling, char type, const uint8_t *bytes, size_t length,
               struct buffer *out)
{
    type_of(coupling, type)->show(coupling, bytes, length, out);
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
