/* DISPLAY and DUMP: the same operands, on the terminal or on the machine's printer. */
#include <inttypes.h>
#include <stdio.h>
#include <string.h>

#include "emu/base/bytes.h"
#include "emu/base/memory.h"
#include "server/cp/devices/devices.h"
#include "server/cp/functions/handlers.h"

enum {
    CSW_ADDRESS = 0x40,
    CAW_ADDRESS = 0x48,
    KEY_BLOCK = 0x800,
    TERMINAL_WIDTH = 16, /* bytes of storage on a line */
    PRINTER_WIDTH = 32,
    TERMINAL_STEP = 32, /* lines at a time */
    PRINTER_STEP = 2048,
};

struct view {
    enum {
        VIEW_NOTHING,
        VIEW_STORAGE,
        VIEW_KEYS,
        VIEW_REGISTERS,
        VIEW_PSW,
        VIEW_CSW,
        VIEW_CAW,
    } kind;
    const struct register_family *family;
    bool with_text;
    uint32_t next;
    uint32_t last;
};

struct display {
    struct view view;
    bool printing;
    uint16_t printer;
    bool ended;
};

const struct register_family *register_family(char letter)
{
    static const struct register_family families[] = {
        {'G', REGISTER_GPR, "GPR", 15, 1},
        {'Y', REGISTER_FPR, "FPR", 6, 2},
        {'X', REGISTER_CR, "CR", 15, 1},
    };
    for (size_t i = 0; i < COUNT_OF(families); i++)
        if (families[i].letter == letter)
            return &families[i];
    return NULL;
}

static bool exists(const struct vm *vm, uint32_t address)
{
    uint8_t byte;
    return machine_read(vm->machine, address, &byte, 1);
}

static bool parse_bound(const char *text, const struct view *view, uint64_t *value)
{
    if (!view->family)
        return word_hex(text, MACHINE_MOST_STORAGE - 1, value);
    return word_decimal(text, view->family->last, value) ||
           (strlen(text) == 1 && word_hex(text, view->family->last, value));
}

/* "a", "a-b", "a:b", "a-END" or "a.length"; nothing at all means everything. */
static bool parse_range(const char *text, struct view *view, uint32_t end)
{
    char from[WORD_CAPACITY];
    size_t length = strcspn(text, "-:.");
    snprintf(from, sizeof from, "%.*s", (int)length, text);
    char separator = text[length];
    const char *to = separator ? text + length + 1 : "";

    uint64_t first = 0;
    uint64_t last = end;
    if (separator && !length && !*to) /* as in "400 - 410", which would show all of storage */
        return false;
    if (length && !parse_bound(from, view, &first))
        return false;
    if (length && !separator) {
        last = first;
    } else if (*to && !word_spells(to, "END")) {
        if (!parse_bound(to, view, &last) || (separator == '.' && !last))
            return false;
        last = separator == '.' ? first + last - 1 : last;
    }
    view->next = (uint32_t)first;
    view->last = (uint32_t)last;
    return first <= last || !view->family;
}

static bool parse_storage(struct call *call, const char *word, struct view *view)
{
    view->kind = *word == 'K' ? VIEW_KEYS : VIEW_STORAGE;
    view->with_text = *word == 'T';
    uint32_t size = machine_configuration(call->vm->machine)->storage_size;
    if (!parse_range(word + (strchr("KLT", *word) != NULL), view, size - 1)) {
        call_bad_operand(call, word);
    } else if (!exists(call->vm, view->next) || !exists(call->vm, view->last)) {
        call_refuse(call, CALL_BAD_OPERAND, "%s is beyond storage; QUERY VIRTUAL gives its size",
                    word);
    } else if (view->last < view->next) {
        call_refuse(call, CALL_BAD_OPERAND, "%s ends before it starts; put the lower address first",
                    word);
    }
    view->next -= view->next % (view->kind == VIEW_KEYS ? KEY_BLOCK : 4);
    return call->result == CALL_DONE;
}

static bool parse_view(struct call *call, const char *word, struct view *view)
{
    *view = (struct view){.family = register_family(*word)};
    if (word_spells(word, "Psw"))
        view->kind = VIEW_PSW;
    else if (word_spells(word, "CSW"))
        view->kind = VIEW_CSW;
    else if (word_spells(word, "CAW"))
        view->kind = VIEW_CAW;
    else if (!view->family)
        return parse_storage(call, word, view);
    else if (parse_range(word + 1, view, view->family->last) && view->last <= view->family->last &&
             view->next % view->family->step == 0)
        view->kind = VIEW_REGISTERS;
    else
        call_bad_operand(call, word);
    return view->kind != VIEW_NOTHING;
}

static void add_words(const uint8_t *bytes, size_t length, struct buffer *line)
{
    for (size_t i = 0; i < length; i += 4)
        buffer_printf(line, " %08X", load_be32(bytes + i));
}

static void add_doubleword(uint64_t value, struct buffer *line)
{
    buffer_printf(line, " %08X %08X", (uint32_t)(value >> 32), (uint32_t)value);
}

static void add_registers(const struct machine *machine, struct view *view, struct buffer *line)
{
    const struct register_family *family = view->family;
    buffer_printf(line, "%s %u =", family->name, view->next);
    if (family->kind == REGISTER_FPR) {
        add_doubleword(machine_register(machine, REGISTER_FPR, view->next), line);
        view->next += family->step;
        return;
    }
    for (int i = 0; i < 4 && view->next <= view->last; i++)
        buffer_printf(line, " %08" PRIX64, machine_register(machine, family->kind, view->next++));
}

/* Passes over the lines that repeat this one, bar the last. True if there were any. */
static bool skip_repeats(const struct machine *machine, struct view *view, const uint8_t *bytes)
{
    uint8_t other[PRINTER_WIDTH];
    uint32_t from = view->next;
    while (view->next + PRINTER_WIDTH <= view->last &&
           machine_read(machine, view->next, other, sizeof other) &&
           memcmp(other, bytes, sizeof other) == 0)
        view->next += PRINTER_WIDTH;
    return view->next != from;
}

static void add_storage(struct call *call, struct display *display, struct buffer *line)
{
    struct view *view = &display->view;
    const struct machine *machine = call->vm->machine;
    uint32_t width = display->printing ? PRINTER_WIDTH : TERMINAL_WIDTH;
    uint32_t left = (view->last - view->next) / 4 * 4 + 4;
    uint32_t length = left < width ? left : width;
    uint8_t bytes[PRINTER_WIDTH] = {0};
    while (length && !machine_read(machine, view->next, bytes, length))
        length -= 4;
    if (!length) {
        buffer_printf(line, "%06X   NO STORAGE", view->next);
        while (view->next <= view->last && !exists(call->vm, view->next))
            view->next += MACHINE_PAGE_SIZE - view->next % MACHINE_PAGE_SIZE;
        return;
    }
    buffer_printf(line, "%06X =", view->next);
    add_words(bytes, length, line);
    if (view->with_text || display->printing) {
        buffer_add_text(line, "  *");
        codepage_decode(&call->cp->codepage, bytes, length, '.', line);
        buffer_add_byte(line, '*');
    }
    view->next += length;
    if (display->printing && skip_repeats(machine, view, bytes))
        buffer_printf(line, "  REPEATS TO %06X", view->next - 1);
}

static void add_low_storage(const struct machine *machine, bool csw, struct buffer *line)
{
    uint8_t bytes[8];
    machine_read(machine, csw ? CSW_ADDRESS : CAW_ADDRESS, bytes, sizeof bytes);
    buffer_add_text(line, csw ? "CSW =" : "CAW =");
    add_words(bytes, csw ? 8 : 4, line);
}

/* False at the end of the operands. */
static bool next_line(struct call *call, struct display *display, struct buffer *line)
{
    struct view *view = &display->view;
    const struct machine *machine = call->vm->machine;
    if (view->kind == VIEW_NOTHING || view->next > view->last) {
        const char *word = words_next(&call->words);
        if (!word || !parse_view(call, word, view))
            return false;
    }
    if (view->kind == VIEW_STORAGE) {
        add_storage(call, display, line);
    } else if (view->kind == VIEW_REGISTERS) {
        add_registers(machine, view, line);
    } else if (view->kind == VIEW_KEYS) {
        buffer_printf(line, "%06X KEY = %02X", view->next,
                      exists(call->vm, view->next) ? machine_key(machine, view->next) : 0);
        view->next += KEY_BLOCK;
    } else if (view->kind == VIEW_PSW) {
        buffer_add_text(line, "PSW =");
        add_doubleword(machine_register(machine, REGISTER_PSW, 0), line);
        view->kind = VIEW_NOTHING;
    } else {
        add_low_storage(machine, view->kind == VIEW_CSW, line);
        view->kind = VIEW_NOTHING;
    }
    return true;
}

static void put_lines(struct call *call)
{
    struct display *display = call->context;
    struct buffer line = {0};
    struct error error;
    for (int left = display->printing ? PRINTER_STEP : TERMINAL_STEP; left && !display->ended;
         left--) {
        buffer_truncate(&line, 0);
        if (!next_line(call, display, &line)) {
            display->ended = true;
        } else if (!display->printing) {
            call_say(call, "%s", buffer_text(&line));
        } else if (!devices_print(call->vm->devices, display->printer, buffer_text(&line),
                                  &error)) {
            call_refuse(call, CALL_FAILED, "%s", error.message);
            display->ended = true;
        }
    }
    buffer_free(&line);
}

static void display_more(struct call *call)
{
    const struct display *display = call->context;
    put_lines(call);
    if (!display->ended)
        call_continue(call, display_more);
}

static void dump_more(struct call *call);

static void dumped(struct call *call)
{
    const struct display *display = call->context;
    if (!display->ended)
        call_continue(call, dump_more);
    else if (call->result == CALL_DONE)
        call_say(call, "DUMP IS ON %03X; CLOSE %03X QUEUES IT", display->printer, display->printer);
}

static void dump_more(struct call *call)
{
    call_chore(call, put_lines, dumped);
}

/* Checks every operand before anything is shown. */
static struct display *start(struct call *call)
{
    struct words operands = words_of(call->words.rest);
    if (words_ended(&operands))
        call_bad_operand(call, NULL);
    struct view view;
    for (const char *word; (word = words_next(&operands)) && parse_view(call, word, &view);)
        continue;
    if (call->result != CALL_DONE)
        return NULL;
    call->context = memory_new(1, sizeof(struct display));
    call->release = free;
    return call->context;
}

void function_display(struct call *call)
{
    if (start(call))
        display_more(call);
}

void function_dump(struct call *call)
{
    struct display *display = start(call);
    if (!display)
        return;
    display->printing = true;
    if (devices_first(call->vm->devices, DEVICE_PRINTER, &display->printer))
        dump_more(call);
    else
        call_refuse(call, CALL_FAILED, "the machine has no printer; DEFINE one, or use DISPLAY");
}
