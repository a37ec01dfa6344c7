/* STORE. The line is gone through twice, so that a fault anywhere in it changes nothing. */
#include <string.h>

#include "server/cp/functions/handlers.h"

enum {
    MOST_BYTES_IN_WORD = WORD_CAPACITY / 2,
};

struct storing {
    struct call *call;
    struct words words;
    bool for_real;
};

static bool is_hex(const char *word)
{
    return word && !word[strspn(word, "0123456789ABCDEF")];
}

/* The next word if it is data, and not the start of another operand. */
static const char *next_data(struct storing *storing)
{
    struct words ahead = words_of(storing->words.rest);
    return is_hex(words_next(&ahead)) ? words_next(&storing->words) : NULL;
}

static bool refuse(struct storing *storing, const char *word)
{
    call_bad_operand(storing->call, word);
    return false;
}

static const char *first_data(struct storing *storing)
{
    const char *word = next_data(storing);
    if (!word)
        refuse(storing, words_next(&storing->words));
    return word;
}

/* Digits that fit a word are one, filled from the left with zeros; else each pair is a byte. */
static size_t to_bytes(const char *word, size_t word_size, uint8_t bytes[MOST_BYTES_IN_WORD])
{
    size_t digits = strlen(word);
    uint64_t value = 0;
    if (digits <= 2 * word_size && word_hex(word, UINT32_MAX, &value)) {
        for (size_t i = word_size; i-- > 0; value >>= 8)
            bytes[i] = (uint8_t)value;
        return word_size;
    }
    for (size_t i = 0; i + 1 < digits; i += 2) {
        word_hex((char[]){word[i], word[i + 1], 0}, UINT8_MAX, &value);
        bytes[i / 2] = (uint8_t)value;
    }
    return digits % 2 ? 0 : digits / 2;
}

static void note_change(struct storing *storing, uint64_t address)
{
    struct vm *vm = storing->call->vm;
    for (; vm->objet && address >= MACHINE_SEGMENT_SIZE; address -= MACHINE_SEGMENT_SIZE)
        vm = vm->objet;
    struct phrase what = phrase_of("STORE %s", address_text(vm->machine, address).text);
    vm_will_change(vm, storing->call->user, what.text);
}

static bool store_bytes(struct storing *storing, uint64_t address, const uint8_t *bytes,
                        size_t length)
{
    struct call *call = storing->call;
    struct machine *machine = call->vm->machine;
    struct phrase start = address_text(machine, address);
    if (!storage_is_there(call, start.text, address) ||
        !storage_is_there(call, start.text, address + length - 1))
        return false;
    if (!storing->for_real ||
        machine_store(machine, address, address_is_virtual(machine, address), bytes, length))
        return true;
    call_refuse(call, CALL_FAILED, "%s cannot be changed until it is loaded; try again then",
                start.text);
    return false;
}

static bool store_storage(struct storing *storing, const char *target)
{
    struct machine *machine = storing->call->vm->machine;
    bool as_bytes = *target == 'S';
    uint64_t address;
    if (!typed_address(machine, target + (as_bytes || *target == 'L'), &address))
        return refuse(storing, target);
    if (storing->for_real)
        note_change(storing, address);
    for (const char *word = first_data(storing); word; word = next_data(storing)) {
        uint8_t bytes[MOST_BYTES_IN_WORD];
        size_t length =
            to_bytes(word, as_bytes ? 0 : machine_architecture(machine)->word_size, bytes);
        if (!length)
            return refuse(storing, word);
        if (!store_bytes(storing, address, bytes, length))
            return false;
        address += length;
    }
    return storing->call->result == CALL_DONE;
}

static void put(struct storing *storing, unsigned set, unsigned number, struct whole_register value)
{
    struct call *call = storing->call;
    const struct register_set *row = register_set_at(call->vm->machine, set);
    bool status = row->role == ROLE_STATUS;
    if (!storing->for_real)
        return;
    vm_will_change(call->vm, call->user,
                   phrase_of("STORE %s", status ? row->name : "REGISTER").text);
    if (!register_set_whole(call->vm->machine, set, number, value))
        call_refuse(call, CALL_FAILED, "this model has no such register; see HELP DEFINE MODEL");
    call->vm->started |= status;
    call->restarted |= status;
}

static bool store_registers(struct storing *storing, unsigned set, unsigned number)
{
    const struct register_set *row = register_set_at(storing->call->vm->machine, set);
    for (const char *word = first_data(storing); word; word = next_data(storing)) {
        uint64_t value;
        size_t digits = strlen(word);
        if (number > row->last || 4 * digits > row->bits || !word_hex(word, UINT64_MAX, &value))
            return refuse(storing, word);
        /* A floating-point number is filled from the right: "4110" is 1.0. */
        if (row->role == ROLE_FLOATING)
            value <<= row->bits - 4 * digits;
        put(storing, set, number, (struct whole_register){.low = value});
        number += row->step;
    }
    return storing->call->result == CALL_DONE;
}

/* Two words or one doubleword; a single word replaces the right half. */
static bool store_doubleword(struct storing *storing, unsigned set)
{
    const char *word = first_data(storing);
    uint64_t value;
    if (!word)
        return false;
    bool whole = strlen(word) == 16;
    if (!word_hex(word, whole ? UINT64_MAX : UINT32_MAX, &value))
        return refuse(storing, word);
    if (!whole && (word = next_data(storing))) {
        uint64_t right;
        if (!word_hex(word, UINT32_MAX, &right))
            return refuse(storing, word);
        value = value << 32 | right;
    } else if (!whole) {
        value |= machine_register(storing->call->vm->machine, set, 0) >> 32 << 32;
    }
    if ((word = next_data(storing)))
        return refuse(storing, word);
    put(storing, set, 0, (struct whole_register){.low = value});
    return true;
}

/* A register that has a name. It may be given as DISPLAY shows it. */
static bool store_named(struct storing *storing, unsigned set)
{
    const struct machine *machine = storing->call->vm->machine;
    const struct register_set *row = register_set_at(machine, set);
    struct storing ahead = *storing;
    struct whole_register value;
    if (register_take_whole(machine, row, &ahead.words, &value) && !next_data(&ahead)) {
        *storing = ahead;
        put(storing, set, row->first, value);
        return true;
    }
    if (row->bits > 64) {
        call_refuse(storing->call, CALL_BAD_OPERAND, "the %s has %u digits; give them all",
                    row->name, row->bits / 4);
        return false;
    }
    return row->bits == 64 ? store_doubleword(storing, set)
                           : store_registers(storing, set, row->first);
}

static bool store_target(struct storing *storing, const char *target)
{
    const struct machine *machine = storing->call->vm->machine;
    unsigned set;
    unsigned number;
    const struct register_set *row = register_spelt(machine, target, &set);
    if (row && row->role != ROLE_STORED)
        return store_named(storing, set);
    row = registers_lettered(machine, *target, &set);
    if (!row)
        return store_storage(storing, target);
    if (!register_number_read(row, target + 1, &number) || !register_set_has(row, number))
        return refuse(storing, target);
    return store_registers(storing, set, number);
}

static bool store_all(struct call *call, bool for_real)
{
    struct storing storing = {
        .call = call, .words = words_of(call->words.rest), .for_real = for_real};
    bool good;
    do {
        const char *target = words_next(&storing.words);
        good = target ? store_target(&storing, target) : refuse(&storing, NULL);
    } while (good && !words_ended(&storing.words));
    return good;
}

void function_store(struct call *call)
{
    if (store_all(call, false))
        store_all(call, true);
}
