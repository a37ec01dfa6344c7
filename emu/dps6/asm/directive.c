/* The directives in which the DPS 6's language differs from the System/360's. */
#include <string.h>

#include "emu/asm/character.h"
#include "emu/asm/constant.h"
#include "emu/asm/directive.h"
#include "emu/asm/expression.h"
#include "emu/asm/listing.h"
#include "emu/asm/punch.h"
#include "emu/asm/scan.h"
#include "emu/asm/section.h"
#include "emu/dps6/asm/link.h"
#include "emu/dps6/asm/private.h"

/* One operand of a list. It emits its bytes, and tells what a label on it would stand for. */
typedef bool item_taker(struct assembly *as, struct attributes *attributes);

static struct attributes items_of(char type, size_t length, size_t count)
{
    return (struct attributes){
        .type = type, .declared = type, .length = (uint32_t)length, .count = (uint32_t)count};
}

static void end_word(struct assembly *as, uint8_t filler)
{
    if (asm_section(as)->location % WORD)
        asm_emit(as, &filler, 1);
}

/* The label has the type of the first operand, and covers those like it that follow. */
static void take_list(struct assembly *as, item_taker *take, uint8_t filler)
{
    struct attributes whole = {.type = 'U', .length = WORD};
    struct value start = as->here = asm_location(as);
    bool alike = true;
    bool taken = true;
    as->has_here = true;
    asm_list_location(as);
    do {
        struct attributes item = whole;
        taken = take(as, &item);
        alike &= item.type == whole.type && (item.type == 'C' || item.length == whole.length);
        if (whole.type == 'U') {
            whole = item;
            alike = true;
        } else if (alike && whole.type == 'C') {
            whole.length += item.length;
        } else if (alike) {
            whole.count += item.count;
        }
    } while (taken && asm_accept(as, ','));
    if (taken)
        asm_expect_end(as);
    end_word(as, filler);
    if (as->now.label)
        asm_define(as, as->now.label, &start, &whole);
}

/* 'A' alone is text, but 'A'+1 is an expression. */
static bool is_text(const char *at)
{
    if (*at != '\'')
        return false;
    const char *end = asm_string_end(at);
    return !*end || !end[1] || end[1] == ',';
}

static bool take_text(struct assembly *as, struct attributes *attributes)
{
    const char *start = as->at;
    struct buffer text = {0};
    bool taken = asm_take_string(as, &text) && asm_encode(as, start, &text, 0) &&
                 asm_emit(as, (const uint8_t *)buffer_text(&text), text.length);
    *attributes = items_of('C', text.length, 1);
    buffer_free(&text);
    return taken;
}

/* F'5', 3H'0' or CL8'NAME', as on a System/360. X'1F' is a word here, but XL1'1F' is a byte. */
static bool is_typed(const char *at)
{
    size_t digits = strspn(at, "0123456789");
    char letter = asm_upper(at[digits]);
    const char *rest = at + digits + 1;
    if (!letter || !strchr("CFHX", letter))
        return false;
    if (asm_upper(*rest) == 'L' &&
        (rest[1] == '(' || rest[1 + strspn(rest + 1, "0123456789")] == '\''))
        return true;
    return *rest == '\'' && (letter != 'X' || digits);
}

static bool take_constant(struct assembly *as, struct attributes *attributes)
{
    struct constant constant;
    struct code code = {0};
    bool taken = false;
    if (*as->at && strchr("AVY", asm_upper(*as->at)) && as->at[1] == '(')
        return asm_error(as, as->at,
                         "this is how a System/360 has it\nan address is written <NAME");
    if (is_text(as->at)) {
        taken = take_text(as, attributes);
    } else if (is_typed(as->at)) {
        taken = asm_take_constant(as, &constant) && asm_emit_constant(as, &constant);
        as->at = taken ? constant.end : as->at;
        *attributes = taken ? constant.attributes : *attributes;
    } else {
        bool is_address = asm_accept(as, '<');
        taken = is_address ? dps6_take_address(as, &code) : dps6_take_data(as, 1, &code);
        dps6_emit_field(as, &code.fields[0]);
        char type = (char)(!is_address ? 'H' : code.words == 1 ? 'Y' : 'A');
        *attributes = items_of(type, WORD * (size_t)code.words, 1);
    }
    end_word(as, attributes->type == 'C' ? ' ' : 0);
    return taken;
}

void dps6_do_dc(struct assembly *as)
{
    take_list(as, take_constant, 0);
}

static bool take_byte(struct assembly *as, struct attributes *attributes)
{
    int32_t number = 0;
    if (is_text(as->at))
        return take_text(as, attributes);
    *attributes = items_of('C', 1, 1);
    return dps6_take_number(as, "a byte", INT8_MIN, UINT8_MAX, &number) &&
           asm_emit(as, &(uint8_t){(uint8_t)number}, 1);
}

void dps6_do_text(struct assembly *as)
{
    take_list(as, take_byte, ' ');
}

static bool take_integer(struct assembly *as, struct attributes *attributes)
{
    size_t size = (size_t)as->now.operation->variant;
    struct code code = {0};
    if (size == 1)
        return take_byte(as, attributes);
    *attributes = items_of(size == WORD ? 'H' : 'F', size, 1);
    if (!dps6_take_data(as, size == WORD ? 1 : 2, &code))
        return false;
    if (size == DOUBLEWORD) { /* values have 32 bits; only one written with a minus is extended */
        bool negative = code.fields[0].value.number < 0 && *code.fields[0].at == '-';
        dps6_emit_field(as, &(struct field){.value.number = -negative, .words = 2});
    }
    dps6_emit_field(as, &code.fields[0]);
    return true;
}

void dps6_do_integers(struct assembly *as)
{
    take_list(as, take_integer, 0);
}

void dps6_do_resv(struct assembly *as)
{
    int32_t count = 0;
    struct code fill = {0};
    bool taken = asm_take_size(as, "a number of words", 0,
                               (int32_t)(as->set->highest_address / WORD), &count) &&
                 (!asm_accept(as, ',') || dps6_take_data(as, 1, &fill)) && asm_expect_end(as);
    struct attributes attributes = items_of('H', WORD, (size_t)count);
    asm_list_location(as);
    asm_define_label(as, &attributes);
    bool fits = asm_section(as)->location + WORD * (uint32_t)count <= as->set->highest_address;
    if (!taken || !fill.count || !as->final || !fits) {
        asm_reserve(as, WORD * (uint64_t)count);
        return;
    }
    for (int32_t i = 0; i < count && !as->abandoned; i++)
        dps6_emit_field(as, &fill.fields[0]);
}

/*
 * The origin is the lowest address that an ORG names, or a little before it, since the loader puts
 * sections on doublewords. Lowering it moves what has been defined, so another pass is needed.
 */
static void lower_origin(struct assembly *as, uint32_t address)
{
    struct section *section = asm_section(as);
    uint32_t origin = address & ~(DOUBLEWORD - 1U);
    if (section->has_origin && section->origin <= origin)
        return;
    if (section->has_origin && !((const struct dps6_pass *)as->own)->began_with_start)
        as->moved = as->looked_forward = true;
    section->origin = origin;
    section->has_origin = true;
}

/* True if no section before it holds anything, or has an address. */
static bool is_first_section(struct assembly *as, const struct section *section)
{
    asm_spend(as, as->section_count);
    for (const struct section *other = as->sections; other != section; other = other->next) {
        if (other->kind == SECTION_CONTROL && (other->length || other->has_origin))
            return false;
    }
    return section->kind == SECTION_CONTROL;
}

/* Unless END names another place, the program starts at the first thing in it. */
static void fix_first_section(struct assembly *as, uint32_t address)
{
    struct dps6_pass *pass = as->own;
    struct section *section = asm_section(as);
    pass->began_with_org |= !section->length && !pass->began_with_start;
    pass->has_content |= section->location != pass->after_org;
    if (pass->began_with_org || !section->length)
        lower_origin(as, address);
    else if (!section->has_origin)
        lower_origin(as, as->set->usual_origin);
    pass->after_org = address - section->origin;
    if (as->final && !pass->has_content)
        asm_punch_entry(as, address == section->origin ? NULL : section, address);
}

static void move_to(struct assembly *as, const char *at, int32_t word)
{
    struct section *section = asm_section(as);
    uint32_t address = WORD * (uint32_t)word;
    bool is_first = is_first_section(as, section);
    if (is_first)
        fix_first_section(as, address);
    if (section->kind != SECTION_DUMMY && !is_first) {
        asm_error(as, at,
                  "this section has no fixed address\n"
                  "only the first section can have one");
    } else if (address < section->origin) {
        asm_error(
            as, at,
            "this lies before the start of the program\nto go back, begin the program with an ORG");
    } else {
        section->location = 0;
        asm_reserve(as, address - section->origin);
    }
    asm_list_location(as);
    asm_define_label(as, &(struct attributes){.type = 'U', .length = 1});
}

/* As well as an address in the section, it takes a number. */
void dps6_do_org(struct assembly *as)
{
    const char *start = as->at;
    struct value target = {.unknown = true};
    if (*start && *start != ',' && !asm_take_sizing_expression(as, &target))
        return;
    if (target.unknown || target.count) {
        as->at = start;
        asm_do_org(as);
    } else if (asm_expect_end(as) &&
               asm_check_absolute(as, start, &target, "an address", 0,
                                  (int32_t)dps6_address_mask(dps6_assembly_form(as)))) {
        move_to(as, start, target.number);
    }
}

void dps6_do_start(struct assembly *as)
{
    ((struct dps6_pass *)as->own)->began_with_start = true;
    asm_do_start(as);
}

/* TITLE 'TEXT'; or as Honeywell has it, TITLE NAME and perhaps more, which names the program. */
void dps6_do_title(struct assembly *as)
{
    struct dps6_pass *pass = as->own;
    size_t length = asm_symbol_length(as->at);
    if (!length) {
        asm_do_title(as);
        return;
    }
    pass->title = asm_name(as, as->at, length);
    asm_set_title(as, as->at);
}

/* Honeywell's END names the program first, and the entry point after a comma. */
static void pass_over_program_name(struct assembly *as)
{
    const struct dps6_pass *pass = as->own;
    size_t length = asm_symbol_length(as->at);
    const struct name *name = length ? asm_name(as, as->at, length) : NULL;
    if (name && as->at[length] == ',')
        as->at += length + 1;
    else if (name && name == pass->title && !name->definition)
        as->at += length;
}

void dps6_do_end(struct assembly *as)
{
    pass_over_program_name(as);
    asm_define(as, asm_name(as, DPS6_FORM_SYMBOL, strlen(DPS6_FORM_SYMBOL)),
               &(struct value){.number = (int32_t)dps6_assembly_form(as)},
               &(struct attributes){.type = 'U', .length = 1});
    asm_do_end(as);
}
