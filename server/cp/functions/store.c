/* STORE. The line is gone through twice, so that a fault anywhere in it changes nothing. */
#include <string.h>

#include "emu/base/bytes.h"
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

/* Up to 8 digits are a word, filled from the left with zeros; else each pair is a byte. */
static size_t to_bytes(const char *word, bool as_bytes, uint8_t bytes[MOST_BYTES_IN_WORD])
{
    size_t digits = strlen(word);
    uint64_t value = 0;
    if (!as_bytes && digits <= 8 && word_hex(word, UINT32_MAX, &value)) {
        store_be32(bytes, (uint32_t)value);
        return 4;
    }
    for (size_t i = 0; i + 1 < digits; i += 2) {
        word_hex((char[]){word[i], word[i + 1], 0}, UINT8_MAX, &value);
        bytes[i / 2] = (uint8_t)value;
    }
    return digits % 2 ? 0 : digits / 2;
}

static void note_change(struct storing *storing, uint32_t address)
{
    struct vm *vm = storing->call->vm;
    for (; vm->objet && address >= MACHINE_SEGMENT_SIZE; address -= MACHINE_SEGMENT_SIZE)
        vm = vm->objet;
    struct buffer what = {0};
    buffer_printf(&what, "STORE %06X", address);
    vm_will_change(vm, storing->call->user, buffer_text(&what));
    buffer_free(&what);
}

static bool store_storage(struct storing *storing, const char *target)
{
    struct machine *machine = storing->call->vm->machine;
    bool as_bytes = *target == 'S';
    uint64_t address;
    if (!word_hex(target + (as_bytes || *target == 'L'), MACHINE_MOST_STORAGE - 1, &address))
        return refuse(storing, target);
    if (storing->for_real)
        note_change(storing, (uint32_t)address);
    for (const char *word = first_data(storing); word; word = next_data(storing)) {
        uint8_t bytes[MOST_BYTES_IN_WORD];
        size_t length = to_bytes(word, as_bytes, bytes);
        if (!length)
            return refuse(storing, word);
        if (!(storing->for_real ? machine_write(machine, (uint32_t)address, bytes, length)
                                : machine_read(machine, (uint32_t)address, bytes, length))) {
            call_refuse(storing->call, CALL_BAD_OPERAND,
                        "%06X is beyond storage; QUERY VIRTUAL gives its size", (uint32_t)address);
            return false;
        }
        address += length;
    }
    return storing->call->result == CALL_DONE;
}

static void set(struct storing *storing, enum machine_register kind, unsigned number,
                uint64_t value)
{
    struct call *call = storing->call;
    if (!storing->for_real)
        return;
    vm_will_change(call->vm, call->user, kind == REGISTER_PSW ? "STORE PSW" : "STORE REGISTER");
    if (!machine_set_register(call->vm->machine, kind, number, value))
        call_refuse(call, CALL_FAILED, "this model has no such register; see HELP DEFINE MODEL");
    call->vm->started |= kind == REGISTER_PSW;
    call->restarted |= kind == REGISTER_PSW;
}

static bool store_registers(struct storing *storing, const char *target)
{
    const struct register_family *family = register_family(*target);
    uint64_t number;
    if ((!word_decimal(target + 1, family->last, &number) &&
         (strlen(target) != 2 || !word_hex(target + 1, family->last, &number))) ||
        number % family->step)
        return refuse(storing, target);
    bool floating = family->kind == REGISTER_FPR;
    for (const char *word = first_data(storing); word; word = next_data(storing)) {
        uint64_t value;
        size_t digits = strlen(word);
        if (number > family->last || digits > (floating ? 16 : 8) ||
            !word_hex(word, UINT64_MAX, &value))
            return refuse(storing, word);
        /* A floating-point number is filled from the right: "4110" is 1.0. */
        set(storing, family->kind, (unsigned)number, floating ? value << 4 * (16 - digits) : value);
        number += family->step;
    }
    return storing->call->result == CALL_DONE;
}

/* Two words or one doubleword; a single word replaces the right half. */
static bool store_psw(struct storing *storing)
{
    const char *word = first_data(storing);
    uint64_t psw;
    if (!word)
        return false;
    bool whole = strlen(word) == 16;
    if (!word_hex(word, whole ? UINT64_MAX : UINT32_MAX, &psw))
        return refuse(storing, word);
    if (!whole && (word = next_data(storing))) {
        uint64_t right;
        if (!word_hex(word, UINT32_MAX, &right))
            return refuse(storing, word);
        psw = psw << 32 | right;
    } else if (!whole) {
        psw |= machine_register(storing->call->vm->machine, REGISTER_PSW, 0) >> 32 << 32;
    }
    if ((word = next_data(storing)))
        return refuse(storing, word);
    set(storing, REGISTER_PSW, 0, psw);
    return true;
}

static bool store_all(struct call *call, bool for_real)
{
    struct storing storing = {
        .call = call, .words = words_of(call->words.rest), .for_real = for_real};
    bool good;
    do {
        const char *target = words_next(&storing.words);
        if (!target)
            good = refuse(&storing, NULL);
        else if (word_spells(target, "Psw"))
            good = store_psw(&storing);
        else if (register_family(*target))
            good = store_registers(&storing, target);
        else
            good = store_storage(&storing, target);
    } while (good && !words_ended(&storing.words));
    return good;
}

void function_store(struct call *call)
{
    if (store_all(call, false))
        store_all(call, true);
}
