#include "emu/asm/section.h"

#include <string.h>

#include "emu/asm/constant.h"
#include "emu/asm/expression.h"
#include "emu/asm/instruction_set.h"
#include "emu/asm/listing.h"
#include "emu/asm/punch.h"
#include "emu/asm/scan.h"

static struct section *new_section(struct assembly *as, const char *name, enum section_kind kind)
{
    if (++as->section_count > ASM_MOST_EXTERNALS)
        asm_abandon(as, "an assembly may have %d sections and external names at most",
                    ASM_MOST_EXTERNALS);
    struct section *section = asm_allocate(as, sizeof *section);
    *section = (struct section){.name = name, .kind = kind, .unit_shift = as->unit_shift};
    section->first_counter = (struct counter){.name = name, .section = section};
    section->counter = &section->first_counter;
    *as->last_section = section;
    as->last_section = &section->next;
    return section;
}

static struct section *unnamed_section(struct assembly *as, enum section_kind kind)
{
    if (!as->unnamed[kind])
        as->unnamed[kind] = new_section(as, "", kind);
    return as->unnamed[kind];
}

struct section *asm_section(struct assembly *as)
{
    if (!as->section)
        as->section = unnamed_section(as, SECTION_CONTROL);
    return as->section;
}

struct section *asm_first_control_section(struct assembly *as)
{
    struct section *first = NULL;
    for (struct section *section = as->sections; section; section = section->next) {
        if (section->kind == SECTION_CONTROL && (section->length || *section->name))
            return section;
        if (section->kind == SECTION_CONTROL)
            first = section;
    }
    return first ? first : unnamed_section(as, SECTION_CONTROL);
}

struct value asm_location(struct assembly *as)
{
    struct section *section = asm_section(as);
    return asm_value_in(section, section->location);
}

static bool past_the_end(struct assembly *as)
{
    if (as->set->too_long)
        return asm_error(as, as->now.line->operands, "%s", as->set->too_long);
    uint32_t kilobytes = (as->set->highest_address + 1) / 1024;
    bool megabytes = kilobytes % 1024 == 0;
    return asm_error(as, as->now.line->operands,
                     "this takes the program past %u%c, the end of storage",
                     megabytes ? kilobytes / 1024 : kilobytes, megabytes ? 'M' : 'K');
}

bool asm_reserve(struct assembly *as, uint64_t length)
{
    struct section *section = asm_section(as);
    if (section->origin + section->location + length > as->set->highest_address)
        return past_the_end(as);
    section->location += (uint32_t)length;
    if (section->location > section->length)
        section->length = section->location;
    if (section->location > section->counter->end)
        section->counter->end = section->location;
    return true;
}

bool asm_emit(struct assembly *as, const uint8_t *bytes, size_t length)
{
    struct section *section = asm_section(as);
    uint32_t address = section->origin + section->location;
    if (!asm_reserve(as, length))
        return false;
    if (!as->final)
        return true;
    asm_list_code(as, bytes, length);
    if (section->kind == SECTION_CONTROL)
        asm_punch_text(as, address, bytes, length);
    return asm_spend(as, length);
}

void asm_align(struct assembly *as, unsigned boundary, bool filled)
{
    static const uint8_t zeros[DOUBLEWORD];
    uint32_t gap = -asm_section(as)->location & (boundary - 1);
    struct counter *counter = as->section->counter;
    if (boundary > 1 && boundary > counter->boundaries) {
        counter->boundaries += boundary;
        counter->aligned_at[boundary / FULLWORD] = as->section->location;
    }
    if (gap && filled && !as->request->leaves_gaps)
        asm_emit(as, zeros, gap);
    else if (gap)
        asm_reserve(as, gap);
}

void asm_rewind_sections(struct assembly *as)
{
    as->section = NULL;
    for (struct section *section = as->sections; section; section = section->next) {
        section->location = section->length = 0;
        section->counter = &section->first_counter;
        for (struct counter *counter = section->counter; counter; counter = counter->next) {
            counter->location = counter->end = counter->start;
            counter->boundaries = 0;
        }
    }
}

/* Where it would end if it started there. Without its gaps foreseen, each would cost a pass. */
static uint32_t end_from(const struct counter *counter, uint32_t start)
{
    uint32_t shift = start - counter->start;
    for (uint32_t boundary = HALFWORD; boundary <= DOUBLEWORD; boundary *= 2) {
        uint32_t at = counter->aligned_at[boundary / FULLWORD];
        if (counter->boundaries & boundary)
            shift += (-(at + shift) & (boundary - 1)) - (-at & (boundary - 1));
    }
    return counter->end + shift;
}

void asm_chain_counters(struct assembly *as)
{
    for (struct section *section = as->sections; section; section = section->next) {
        uint32_t next = section->first_counter.end;
        for (struct counter *counter = section->first_counter.next; counter;
             counter = counter->next) {
            uint32_t start = next < as->set->highest_address ? next : as->set->highest_address;
            if (counter->start != start)
                as->moved = as->looked_forward = true;
            next = end_from(counter, start);
            counter->start = start;
        }
    }
}

void asm_use_counter(struct assembly *as, struct counter *counter)
{
    struct section *section = counter->section;
    section->counter->location = section->location;
    section->counter = counter;
    section->location = counter->location;
    as->section = section;
}

void asm_place_sections(struct assembly *as)
{
    uint32_t next = as->set->usual_origin;
    uint16_t id = 0;
    for (const struct section *section = as->sections; section; section = section->next) {
        if (section->has_origin)
            next = 0;
    }
    for (struct section *section = as->sections; section; section = section->next) {
        if (section->kind != SECTION_DUMMY || section->in_q_constant)
            section->id = ++id;
        if (section->kind != SECTION_CONTROL)
            continue;
        if (section->origin < next)
            section->origin = next;
        next = (section->origin + section->length + DOUBLEWORD - 1) & ~(DOUBLEWORD - 1U);
        if (next > as->set->highest_address)
            next = as->set->highest_address + 1;
    }
}

static bool check_external_name(struct assembly *as, const struct name *name, const char *at)
{
    if (strlen(name->text) <= ASM_MOST_EXTERNAL_NAME)
        return true;
    return asm_error(as, at,
                     "%s is too long for the loader\nan external name has %d characters at most",
                     name->text, ASM_MOST_EXTERNAL_NAME);
}

struct section *asm_external(struct assembly *as, struct name *name, const char *at)
{
    check_external_name(as, name, at);
    struct section *known = name->section;
    if (!name->external && known &&
        (known->kind == SECTION_EXTERNAL || known->kind == SECTION_WEAK))
        name->external = known;
    if (!name->external)
        name->external = new_section(as, name->text, SECTION_EXTERNAL);
    return name->external;
}

/* The section of that name, which the statement at hand starts or resumes. */
static struct section *named_section(struct assembly *as, struct name *name, enum section_kind kind,
                                     char type)
{
    struct section *section = name->section;
    bool resumed = section && section->kind == kind && name->definition->statement != as->index;
    if (resumed)
        return section;
    if (!name->definition) {
        /* A WXTRN also makes an earlier V-constant weak. */
        bool shared = name->external && (kind == SECTION_EXTERNAL || kind == SECTION_WEAK);
        section = name->section = shared ? name->external : new_section(as, name->text, kind);
        section->kind = kind;
    } else if (!section || section->kind != kind) {
        section = unnamed_section(as, SECTION_DUMMY); /* asm_define reports the clash */
    }
    struct value start = asm_value_in(section, 0);
    asm_define(as, name, &start, &(struct attributes){.type = type, .length = 1});
    return section;
}

static void enter(struct assembly *as, enum section_kind kind)
{
    struct name *name = as->now.label;
    if (name && kind != SECTION_DUMMY)
        check_external_name(as, name, as->now.line->label);
    as->section = name ? named_section(as, name, kind, 'J') : unnamed_section(as, kind);
    asm_list_location(as);
}

void asm_do_section(struct assembly *as)
{
    enter(as, (enum section_kind)as->now.operation->variant);
}

static struct counter *new_counter(struct assembly *as, const char *name)
{
    struct counter *last = asm_section(as)->counter;
    while (last->next && asm_spend(as, 1))
        last = last->next;
    last->next = asm_allocate(as, sizeof *last->next);
    *last->next = (struct counter){.name = name, .section = as->section};
    return last->next;
}

/* A section's own name stands for its first counter. No name stands for that of the one at hand. */
void asm_do_loctr(struct assembly *as)
{
    struct name *name = as->now.label;
    struct section *own = name ? name->section : asm_section(as);
    if (own && own->kind <= SECTION_COMMON) {
        asm_use_counter(as, &own->first_counter);
    } else if (name && (name->counter || !name->definition)) {
        if (!name->counter)
            name->counter = new_counter(as, name->text);
        asm_use_counter(as, name->counter);
    }
    bool starts =
        name && name->counter && (!name->definition || name->definition->statement == as->index);
    if (starts || (name && !name->counter && !(own && own->kind <= SECTION_COMMON)))
        asm_define_label(as,
                         &(struct attributes){.type = 'J', .length = 1}); /* or reports a clash */
    asm_list_location(as);
}

static bool has_code(struct assembly *as)
{
    asm_spend(as, as->section_count);
    for (const struct section *section = as->sections; section; section = section->next) {
        if (section->kind == SECTION_CONTROL && section->length)
            return true;
    }
    return false;
}

void asm_do_start(struct assembly *as)
{
    int32_t origin = 0;
    int32_t highest = (int32_t)(as->set->highest_address >> as->unit_shift);
    bool given = *as->at && *as->at != ',';
    if (given && asm_take_size(as, "an origin", 0, highest, &origin))
        asm_expect_end(as);
    if (has_code(as))
        asm_error(as, as->now.line->operation,
                  "START must come before all code and data\nstart a further section with CSECT");
    enter(as, SECTION_CONTROL);
    if (!as->failed) {
        uint32_t bytes = given ? (uint32_t)origin << as->unit_shift : as->set->usual_origin;
        as->section->origin = (bytes + DOUBLEWORD - 1) & ~(DOUBLEWORD - 1U);
        as->section->has_origin |= given;
    }
    asm_list_location(as);
}

void asm_do_extrn(struct assembly *as)
{
    enum section_kind kind = (enum section_kind)as->now.operation->variant;
    do {
        const char *start = as->at;
        struct name *name = asm_take_name(as);
        if (!name)
            return;
        check_external_name(as, name, start);
        named_section(as, name, kind, kind == SECTION_WEAK ? '$' : 'T');
    } while (asm_accept(as, ','));
    asm_expect_end(as);
}

void asm_do_entry(struct assembly *as)
{
    if (!as->final)
        return;
    do {
        const char *start = as->at;
        struct name *name = asm_take_name(as);
        const struct definition *definition = name ? asm_refer(as, name, start) : NULL;
        if (!definition || !check_external_name(as, name, start))
            return;
        const struct section *section = asm_section_of(&definition->value);
        if (!section || section->kind != SECTION_CONTROL)
            asm_error(as, start, "%s is not an address in a control section", name->text);
        else
            name->entry = !name->section;
    } while (asm_accept(as, ','));
    asm_expect_end(as);
}

void asm_do_dxd(struct assembly *as)
{
    struct name *name = as->now.label;
    if (!name) {
        asm_error(as, as->now.line->operation, "DXD needs a name in column 1");
        return;
    }
    check_external_name(as, name, as->now.line->label);
    struct section *current = as->section;
    as->section = named_section(as, name, SECTION_PSEUDO_REGISTER, 'J');
    as->now.label = NULL;
    as->section->alignment = (uint8_t)asm_take_constants(as, false);
    as->section = current;
}
