/* Literals, and the pools in which LTORG and END gather them. */
#include <stdio.h>
#include <string.h>

#include "emu/asm/constant.h"
#include "emu/asm/expression.h"
#include "emu/asm/listing.h"
#include "emu/asm/punch.h"
#include "emu/asm/scan.h"
#include "emu/asm/section.h"

struct literal {
    size_t statement; /* the first that uses it */
    const char *text; /* in that statement, after the "=" */
    size_t text_length;
    struct value here;
    uint64_t size;
    bool even; /* its address must be, so an odd size takes a byte more */
    struct value value;
    struct literal *next;
};

struct pool {
    uint32_t scope;
    struct literal *first;
    struct literal **last;
    struct pool *next;
};

static struct pool *pool_at(struct assembly *as, struct pool **link)
{
    if (!*link) {
        struct pool *pool = asm_allocate(as, sizeof *pool);
        *pool = (struct pool){.scope = asm_new_scope(as), .last = &pool->first};
        *link = pool;
    }
    return *link;
}

void asm_rewind_literals(struct assembly *as)
{
    as->pool = pool_at(as, &as->pools);
}

bool asm_has_literals(const struct assembly *as)
{
    return as->pool->first != NULL;
}

/* Literals that are spelt alike are one, unless they depend on where they are used. */
static struct literal *find_or_add(struct assembly *as, const char *text, size_t length)
{
    struct buffer key = {0};
    buffer_add(&key, text, length);
    for (size_t i = 0; i < length && text[i] != '\''; i++)
        key.data[i] = (uint8_t)asm_upper(text[i]);
    if (as->used_here)
        buffer_printf(&key, " %zu", as->index);
    struct name *name = asm_scoped_name(as, as->pool->scope, buffer_text(&key), key.length);
    buffer_free(&key);

    if (!name->literal) {
        name->literal = asm_allocate(as, sizeof *name->literal);
        *name->literal = (struct literal){
            .statement = as->index, .text = text, .text_length = length, .value.unknown = true};
        *as->pool->last = name->literal;
        as->pool->last = &name->literal->next;
    }
    return name->literal;
}

bool asm_take_literal(struct assembly *as, struct value *value)
{
    const char *sign = as->at++;
    if (!as->takes_literals)
        return asm_error(as, sign, "a literal can only be an operand of an instruction");
    struct constant constant;
    as->takes_literals = as->used_here = false;
    bool taken = asm_take_constant(as, &constant);
    as->takes_literals = true;
    if (!taken)
        return false;
    if (!constant.values)
        return asm_expected(as, "the literal's value");

    struct literal *literal = find_or_add(as, sign + 1, (size_t)(as->at - sign - 1));
    literal->size = (constant.copy_bits * constant.duplication + 7) / 8;
    literal->even |= as->wants_even;
    if (literal->statement == as->index)
        literal->here = as->here;
    as->moved |= literal->value.unknown;
    *value = literal->value;
    value->length = constant.attributes.length;
    return literal->size || asm_error(as, sign, "a literal cannot be empty");
}

static void place(struct assembly *as, struct literal *literal)
{
    struct statement pool_statement = as->now;
    literal->value = asm_location(as);
    uint32_t start = as->section->location;
    as->now = as->statements[literal->statement];
    as->at = literal->text;
    as->here = literal->here;
    as->has_here = true;
    as->failed = as->abandoned;

    asm_list_literal(as, literal->text - 1, literal->text_length + 1);
    struct constant constant;
    bool quiet = as->quiet;
    as->quiet = true; /* its use has reported what parsing finds */
    bool taken = asm_take_constant(as, &constant);
    as->quiet = quiet;
    if (taken)
        asm_emit_constant(as, &constant);
    asm_align(as, literal->even ? HALFWORD : 1U << as->unit_shift, true);
    as->now = pool_statement;
    asm_punch_literal(as, literal->text - 1, literal->text_length + 1, start);
}

/* Those whose lengths are multiples of 8 come first, then of 4 and 2, so that all are aligned. */
void asm_place_literals(struct assembly *as)
{
    bool failed = as->failed;
    for (uint64_t unit = DOUBLEWORD; unit; unit /= 2) {
        for (struct literal *literal = as->pool->first; literal; literal = literal->next) {
            uint64_t size = (literal->size + (literal->even & literal->size)) | DOUBLEWORD;
            if ((size & -size) == unit)
                place(as, literal);
        }
    }
    as->failed = failed;
    as->pool = pool_at(as, &as->pool->next);
}
