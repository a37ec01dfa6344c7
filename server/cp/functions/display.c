/* DISPLAY and DUMP: the same operands, on the terminal or on the machine's printer. */
#include <stdio.h>
#include <string.h>

#include "emu/base/bytes.h"
#include "emu/base/memory.h"
#include "server/cp/devices/devices.h"
#include "server/cp/functions/handlers.h"

enum {
    REGISTERS_PER_LINE = 4,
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
        VIEW_REGISTER, /* one that has a name */
    } kind;
    const struct register_set *registers;
    unsigned set;
    bool with_text;
    bool virtual;
    uint64_t next;
    uint64_t last;
};

struct display {
    struct view view;
    bool printing;
    uint16_t printer;
    bool ended;
};

const struct register_set *registers_lettered(const struct machine *machine, char letter,
                                              unsigned *set)
{
    const struct register_set *row;
    for (*set = 0; (row = register_set_at(machine, *set)); ++*set)
        if (row->letter && row->letter == letter)
            break;
    return row;
}

const struct register_set *register_spelt(const struct machine *machine, const char *word,
                                          unsigned *set)
{
    const struct register_set *row;
    for (*set = 0; (row = register_set_at(machine, *set)); ++*set) {
        size_t compared = strlen(word) + (row->role != ROLE_STATUS);
        if (row->first == row->last && strncmp(row->name, word, compared) == 0)
            break;
    }
    return row;
}

bool real_address(const struct machine *machine, const char *text, uint64_t *address)
{
    bool virtual;
    return address_read(machine, text, address, &virtual) && !virtual &&
           *address < MACHINE_MOST_STORAGE;
}

bool typed_address(const struct machine *machine, const char *text, uint64_t *address)
{
    bool virtual;
    return address_read(machine, text, address, &virtual) &&
           (virtual ? address_is_virtual(machine, *address) : *address < MACHINE_MOST_STORAGE);
}

bool storage_is_there(struct call *call, const char *word, uint64_t address)
{
    const struct machine *machine = call->vm->machine;
    bool virtual = address_is_virtual(machine, address);
    uint8_t byte;
    if (machine_fetch(machine, address, virtual, &byte, 1))
        return true;
    if (virtual)
        call_refuse(call, CALL_BAD_OPERAND, "%s is in no page that can be found; check the address",
                    word);
    else
        call_refuse(call, CALL_BAD_OPERAND, "%s is beyond storage; QUERY VIRTUAL gives its size",
                    word);
    return false;
}

static bool fetch(const struct machine *machine, const struct view *view, void *bytes,
                  size_t length)
{
    return machine_fetch(machine, view->next, view->virtual, bytes, length);
}

static bool parse_bound(const struct machine *machine, const char *text, const struct view *view,
                        uint64_t *value)
{
    if (!view->registers)
        return typed_address(machine, text, value);
    unsigned number = 0;
    bool read = register_number_read(view->registers, text, &number);
    *value = number;
    return read;
}

/* Up to the separator. A period that an address itself has is none. */
static size_t first_bound_length(const struct machine *machine, const char *text,
                                 const struct view *view)
{
    size_t length = strcspn(text, "-:");
    uint64_t ignored;
    if (parse_bound(machine, phrase_of("%.*s", (int)length, text).text, view, &ignored))
        return length;
    const char *period = memrchr(text, '.', length);
    return period ? (size_t)(period - text) : length;
}

/* "a", "a-b", "a:b", "a-END" or "a.length"; nothing at all means everything. */
static bool parse_range(const struct machine *machine, const char *text, struct view *view,
                        uint64_t end)
{
    char from[WORD_CAPACITY];
    size_t length = first_bound_length(machine, text, view);
    snprintf(from, sizeof from, "%.*s", (int)length, text);
    char separator = text[length];
    const char *to = separator ? text + length + 1 : "";

    uint64_t first = view->registers ? view->registers->first : 0;
    uint64_t last = end;
    if (separator && !length && !*to) /* as in "400 - 410", which would show all of storage */
        return false;
    if (length && !parse_bound(machine, from, view, &first))
        return false;
    view->virtual = !view->registers && address_is_virtual(machine, first);
    if (length && !separator) {
        last = first;
    } else if (*to && !word_spells(to, "END")) {
        if (!parse_bound(machine, to, view, &last) || (separator == '.' && !last))
            return false;
        last = separator == '.' ? first + last - 1 : last;
    } else if (view->virtual) { /* the end of its page */
        last = first | (machine_architecture(machine)->page_size - 1);
    }
    if (view->registers)
        last = register_range_end(view->registers, (unsigned)last);
    view->next = first;
    view->last = last;
    return first <= last || !view->registers;
}

static bool parse_storage(struct call *call, const char *word, struct view *view)
{
    const struct machine *machine = call->vm->machine;
    const struct architecture *architecture = machine_architecture(machine);
    bool keys = *word == 'K' && architecture->key_block;
    view->kind = keys ? VIEW_KEYS : VIEW_STORAGE;
    view->with_text = *word == 'T';
    uint32_t size = machine_configuration(machine)->storage_size;
    if (!parse_range(machine, word + (keys || strchr("LT", *word)), view, size - 1) ||
        (view->virtual && (keys || view->last >= view->next + MACHINE_MOST_STORAGE))) {
        call_bad_operand(call, word);
    } else if (storage_is_there(call, word, view->next) &&
               storage_is_there(call, word, view->last) && view->last < view->next) {
        call_refuse(call, CALL_BAD_OPERAND, "%s ends before it starts; put the lower address first",
                    word);
    }
    view->next -= view->next % (keys ? architecture->key_block : architecture->word_size);
    return call->result == CALL_DONE;
}

static bool parse_view(struct call *call, const char *word, struct view *view)
{
    const struct machine *machine = call->vm->machine;
    *view = (struct view){0};
    if ((view->registers = register_spelt(machine, word, &view->set)))
        view->kind = VIEW_REGISTER;
    else if (!(view->registers = registers_lettered(machine, *word, &view->set)))
        return parse_storage(call, word, view);
    else if (parse_range(machine, word + 1, view, view->registers->last) &&
             view->last <= view->registers->last && register_set_has(view->registers, view->next))
        view->kind = VIEW_REGISTERS;
    else
        call_bad_operand(call, word);
    return view->kind != VIEW_NOTHING;
}

static void add_words(const struct machine *machine, const uint8_t *bytes, size_t length,
                      struct buffer *line)
{
    for (size_t i = 0; i < length; i++)
        buffer_printf(line, "%s%02X", i % machine_architecture(machine)->word_size ? "" : " ",
                      bytes[i]);
}

static void add_register(const struct machine *machine, const struct view *view,
                         struct buffer *line)
{
    uint8_t bytes[sizeof(uint64_t)];
    size_t size = view->registers->bits / 8;
    store_be64(bytes, machine_register(machine, view->set, (unsigned)view->next));
    add_words(machine, bytes + sizeof bytes - size, size, line);
}

static void add_registers(const struct machine *machine, struct view *view, struct buffer *line)
{
    int room = view->registers->bits > 32 ? 1 : REGISTERS_PER_LINE;
    buffer_printf(line, "%s %s =", view->registers->name,
                  register_number_text(view->registers, (unsigned)view->next).text);
    for (; room > 0 && view->next <= view->last; room--) {
        add_register(machine, view, line);
        view->next += view->registers->step;
    }
}

/* Passes over the lines that repeat this one, except the last. True if there were any. */
static bool skip_repeats(const struct machine *machine, struct view *view, const uint8_t *bytes)
{
    uint8_t other[PRINTER_WIDTH];
    uint64_t from = view->next;
    while (view->next + PRINTER_WIDTH <= view->last && fetch(machine, view, other, sizeof other) &&
           memcmp(other, bytes, sizeof other) == 0)
        view->next += PRINTER_WIDTH;
    return view->next != from;
}

static void add_storage(struct call *call, struct display *display, struct buffer *line)
{
    struct view *view = &display->view;
    const struct machine *machine = call->vm->machine;
    uint32_t width = display->printing ? PRINTER_WIDTH : TERMINAL_WIDTH;
    unsigned word = machine_architecture(machine)->word_size;
    uint64_t left = (view->last - view->next) / word * word + word;
    size_t length = left < width ? left : width;
    uint8_t bytes[PRINTER_WIDTH] = {0};
    while (length && !fetch(machine, view, bytes, length))
        length -= word;
    if (!length) {
        buffer_printf(line, "%s   NO STORAGE", address_text(machine, view->next).text);
        do
            view->next += machine_page_part(machine, view->next, MACHINE_PAGE_SIZE);
        while (view->next <= view->last && !fetch(machine, view, bytes, word));
        return;
    }
    buffer_printf(line, "%s =", address_text(machine, view->next).text);
    add_words(machine, bytes, length, line);
    if (view->with_text || display->printing) {
        buffer_add_text(line, "  *");
        codepage_decode(vm_codepage(call->vm), bytes, length, '.', line);
        buffer_add_byte(line, '*');
    }
    view->next += length;
    if (display->printing && skip_repeats(machine, view, bytes))
        buffer_printf(line, "  REPEATS TO %s", address_text(machine, view->next - 1).text);
}

static void add_named(const struct machine *machine, const struct view *view, struct buffer *line)
{
    if (view->registers->role == ROLE_STATUS) {
        buffer_add_text(line, status_now(machine).text);
        return;
    }
    buffer_printf(line, "%s =", view->registers->name);
    add_register(machine, view, line);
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
        buffer_printf(line, "%s KEY = %02X", address_text(machine, view->next).text,
                      machine_key(machine, view->next));
        view->next += machine_architecture(machine)->key_block;
    } else {
        add_named(machine, view, line);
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
    call->release = memory_free;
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
