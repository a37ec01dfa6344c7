/*
 * Fields of characters, and EX. A short field of a fixed length is done in line. Any other goes to
 * a routine of parts.h, and so does one that has often missed, as it may lie in two blocks.
 */
#include "emu/s360/cpu/parts.h"
#include "emu/s360/cpu/shared/field.h"
#include "emu/s360/native/rules/rules.h"

enum {
    LONGEST_MOVE = 144, /* in line */
    LONGEST_COMPARISON = 24,
    LONGEST_CONNECTION = 16,
    VECTOR = 16,
};

enum work {
    MOVE,
    COMPARE,
    AND,
    OR,
    XOR,
    TRANSLATE,
    TEST
};

static const struct {
    uint8_t code;
    parts_routine *routine;
    unsigned codes; /* that it may set */
} works[] = {
    [MOVE] = {0xD2, parts_move, 0},
    [COMPARE] = {0xD5, parts_compare, CODE_0 | CODE_1 | CODE_2},
    [AND] = {0xD4, parts_and, CODE_0 | CODE_1},
    [OR] = {0xD6, parts_or, CODE_0 | CODE_1},
    [XOR] = {0xD7, parts_xor, CODE_0 | CODE_1},
    [TRANSLATE] = {0xDC, parts_translate, 0},
    [TEST] = {0xDD, parts_test, CODE_0 | CODE_1 | CODE_2},
};

/* By a routine. The addresses are in the two windows, and the length code is in B. */

static void call_work(struct emitter *e, enum work work)
{
    host_move(e->host, 4, C, reg(REG_OTHER_WINDOW));
    call_routine(e, (host_function *)works[work].routine);
    host_compare(e->host, 8, A, constant(PARTS_NOT_AT_HAND));
    miss_if(e, IF_EQUAL);
    if (works[work].codes && cc_wanted(e, works[work].codes))
        host_move(e->host, 8, CC, A);
    if (work == TEST)
        gpr_changed_in_cpu(e, just(1) | just(2));
}

static void by_routine(struct emitter *e, unsigned work)
{
    address_into(e, reg(REG_WINDOW), operand_address(e, 0));
    address_into(e, reg(REG_OTHER_WINDOW), operand_address(e, 1));
    if (e->instruction->patched & 1 << 1)
        patched_into(e, B, 1, 1);
    else
        host_move(e->host, 4, B, constant(e->fields->lengths[0] - 1));
    call_work(e, work);
}

/* The subject is fetched each time, and must be what it was. */
static void execute(struct emitter *e, unsigned how)
{
    (void)how;
    instruction_text text = e->instruction->subject;
    struct fields subject;
    size_t work = 0;
    while (work <= TEST && works[work].code != text_byte(text, 0))
        work++;
    if (work > TEST || e->instruction->patched ||
        !rules_take_apart(e->plan->cpu, text, 0, &subject)) {
        perform_and_jump(e);
        return;
    }
    e->survey->unruly = true;
    struct place bytes = bytes_at_address(e, INSTRUCTION_MOST_BYTES, 2, false);
    host_compare(e->host, 1, bytes, constant(text_byte(text, 0)));
    miss_if(e, IF_UNEQUAL);
    host_load_big(e->host, 4, B, beyond(bytes, 2));
    host_compare(e->host, 4, B, constant((uint32_t)(text >> 16)));
    miss_if(e, IF_UNEQUAL);
    host_widen(e->host, B, 1, beyond(bytes, 1));
    if (e->fields->r1)
        host_compute(e->host, HOST_OR, 1, B, gpr(e, e->fields->r1));
    address_into(e, reg(REG_WINDOW), subject.addresses[0]);
    address_into(e, reg(REG_OTHER_WINDOW), subject.addresses[1]);
    call_work(e, (enum work)work);
}

/* In line. */

struct two_fields {
    struct place first;
    struct place second;
    unsigned length;
};

static bool goes_in_line(const struct emitter *e, unsigned longest)
{
    return e->fields->lengths[0] <= longest && !e->instruction->patched && !e->instruction->careful;
}

static struct two_fields both_fields(struct emitter *e, bool stores)
{
    struct two_fields fields = {.length = e->fields->lengths[0]};
    fields.first = lasting_field(e, 0, fields.length, stores);
    fields.second = lasting_field(e, 1, fields.length, false);
    return fields;
}

/* How far the first operand lies beyond the second, if they have the same base. */
static bool lies_beyond(const struct fields *fields, uint32_t distance)
{
    return fields->addresses[0].base == fields->addresses[1].base &&
           fields->addresses[0].displacement == fields->addresses[1].displacement + distance;
}

/* As field_runs_into. Two pages may have one frame, so it goes by the host's addresses. */
static void miss_if_running_into(struct emitter *e, const struct two_fields *fields)
{
    int64_t distance = fields->first.value - fields->second.value - 1;
    e->survey->may_miss = true;
    if (fields->length == 1)
        return;
    if (fields->first.base == fields->second.base) {
        miss_if(e, distance >= 0 && distance < fields->length - 1 ? IF_ALWAYS : IF_NEVER);
        return;
    }
    host_address(e->host, 8, A, at(fields->first.base, distance));
    host_compute(e->host, HOST_SUBTRACT, 8, A, reg(fields->second.base));
    host_compare(e->host, 8, A, constant(fields->length - 1));
    miss_if(e, IF_BELOW);
}

static void fill(struct emitter *e, struct place to, struct place pattern, unsigned length)
{
    unsigned piece = piece_of(length);
    if (length >= VECTOR) {
        host_fill(e->host, to, pattern, length);
        return;
    }
    host_move(e->host, piece, to, pattern);
    if (length > piece)
        host_move(e->host, piece, beyond(to, length - piece), pattern);
}

/* The first byte is stored again with the rest, so that a fetch of them all need not wait. */
static void propagate(struct emitter *e)
{
    unsigned length = e->fields->lengths[0] + 1U;
    struct place bytes = lasting_field(e, 1, length, true);
    host_widen(e->host, A, 1, bytes);
    host_move(e->host, 8, B, constant((int64_t)EACH_BYTE));
    host_compute(e->host, HOST_MULTIPLY, 8, A, B);
    fill(e, bytes, A, length);
}

static void move(struct emitter *e, unsigned work)
{
    if (goes_in_line(e, HOST_LONGEST_COPY - 1) && lies_beyond(e->fields, 1)) {
        propagate(e);
        return;
    }
    if (!goes_in_line(e, LONGEST_MOVE)) {
        by_routine(e, work);
        return;
    }
    struct two_fields fields = both_fields(e, true);
    unsigned piece = piece_of(fields.length);
    unsigned last = fields.length - piece;
    miss_if_running_into(e, &fields);
    if (fields.length >= VECTOR) {
        host_copy(e->host, fields.first, fields.second, fields.length);
        return;
    }
    host_widen(e->host, A, piece, fields.second);
    if (last)
        host_widen(e->host, B, piece, beyond(fields.second, last));
    host_move(e->host, piece, fields.first, A);
    if (last)
        host_move(e->host, piece, beyond(fields.first, last), B);
}

static void load_piece(struct emitter *e, unsigned piece, struct place to, struct place bytes)
{
    if (piece == 1)
        host_widen(e->host, to, 1, bytes);
    else
        host_load_big(e->host, piece, to, bytes);
}

static void compare(struct emitter *e, unsigned work)
{
    if (!goes_in_line(e, LONGEST_COMPARISON)) {
        by_routine(e, work);
        return;
    }
    struct two_fields fields = both_fields(e, false);
    unsigned piece = piece_of(fields.length);
    if (!cc_wanted(e, works[work].codes))
        return;
    host_label decided = host_new_label(e->host);
    for (unsigned done = 0; done < fields.length; done += piece) {
        unsigned offset = done + piece <= fields.length ? done : fields.length - piece;
        if (done)
            host_jump_if(e->host, IF_UNEQUAL, decided);
        load_piece(e, piece, A, beyond(fields.first, offset));
        load_piece(e, piece, B, beyond(fields.second, offset));
        host_compare(e->host, piece, A, B);
    }
    host_place_label(e->host, decided);
    host_move(e->host, 4, CC, constant(CC_0));
    host_move_if(e->host, IF_BELOW, CC, cc_constant(1));
    host_move_if(e->host, IF_ABOVE, CC, cc_constant(2));
}

static void clear(struct emitter *e)
{
    struct place bytes = lasting_field(e, 0, e->fields->lengths[0], true);
    host_move(e->host, 4, A, constant(0));
    fill(e, bytes, A, e->fields->lengths[0]);
    if (cc_wanted(e, CODE_0))
        host_move(e->host, 4, CC, A);
}

static void connect(struct emitter *e, unsigned work)
{
    if (work == XOR && goes_in_line(e, HOST_LONGEST_COPY) && lies_beyond(e->fields, 0)) {
        clear(e);
        return;
    }
    if (!goes_in_line(e, LONGEST_CONNECTION)) {
        by_routine(e, work);
        return;
    }
    struct two_fields fields = both_fields(e, true);
    enum host_operation operation = work == AND ? HOST_AND : work == OR ? HOST_OR : HOST_XOR;
    miss_if_running_into(e, &fields);
    host_move(e->host, 4, C, constant(0));
    for (unsigned done = 0, piece; done < fields.length; done += piece) {
        piece = piece_of(fields.length - done);
        host_widen(e->host, A, piece, beyond(fields.first, done));
        host_compute(e->host, operation, piece, A, beyond(fields.second, done));
        host_move(e->host, piece, beyond(fields.first, done), A);
        host_compute(e->host, HOST_OR, 8, C, A);
    }
    cc_by_zero(e, 8, C);
}

static void move_halves(struct emitter *e, unsigned moved)
{
    if (!goes_in_line(e, LONGEST_CONNECTION)) {
        call_and_go_on(e, 0);
        return;
    }
    struct two_fields fields = both_fields(e, true);
    miss_if_running_into(e, &fields);
    host_move(e->host, 8, C, constant((int64_t)(moved * EACH_BYTE)));
    for (unsigned done = 0, piece; done < fields.length; done += piece) {
        piece = piece_of(fields.length - done);
        host_widen(e->host, A, piece, beyond(fields.second, done));
        host_compute(e->host, HOST_XOR, piece, A, beyond(fields.first, done));
        host_compute(e->host, HOST_AND, 8, A, C);
        host_compute(e->host, HOST_XOR, piece, beyond(fields.first, done), A);
    }
}

const struct rule character_rules[] = {
    {"MVC", move, MOVE, true},
    {"CLC", compare, COMPARE, true},
    {"NC", connect, AND, true},
    {"OC", connect, OR, true},
    {"XC", connect, XOR, true},
    {"MVN", move_halves, 0x0F, false},
    {"MVZ", move_halves, 0xF0, false},
    {"TR", by_routine, TRANSLATE, true},
    {"TRT", by_routine, TEST, true},
    {"EX EXRL", execute, 0, false},
    {0},
};
