/*
 * The statements of a random guest. Each program draws on a few kinds of statement and a few
 * opcodes, so that these meet one another often.
 */
#include "emu/base/memory.h"
#include "t/emu/s360/native/random_guest.h"

enum {
    MOST_CODE = 0x1000 - 0x400, /* the rest is for the statements in hand to end in */
    POOL_SIZE = 24,
    KINDS_USED = 12,
    ROUTINES = 4,
    MOST_DEPTH = 3,
    ALWAYS = 15,
};

struct writer;
typedef void statement_writer(struct writer *writer, struct random_guest *guest);

struct writer {
    struct random_guest *guest;
    const struct opcode *pool[POOL_SIZE];
    statement_writer *kinds[KINDS_USED];
    uint32_t routines[ROUTINES];
    unsigned routine_count;
    unsigned depth;
    unsigned loops; /* around the statement in hand */
    bool in_routine;
};

static void plain(struct writer *writer, struct random_guest *guest)
{
    emit_random(guest, writer->pool[below(guest, POOL_SIZE)]);
}

static void statements(struct writer *writer, uint32_t most)
{
    struct random_guest *guest = writer->guest;
    writer->depth++;
    for (uint32_t left = 1 + below(guest, most); left > 0; left--) {
        if (guest->here - guest->origin >= MOST_CODE)
            break;
        bool simple = writer->depth > MOST_DEPTH || one_in(guest, 2);
        (simple ? plain : writer->kinds[below(guest, KINDS_USED)])(writer, guest);
    }
    writer->depth--;
}

static unsigned address_register(struct random_guest *guest)
{
    unsigned number = free_register(guest);
    return number ? number : 1;
}

/* Branches. */

/* Writes a forward branch into the room that was left for it. */
static void branch_to_here(struct random_guest *guest, const struct opcode *opcode, unsigned first,
                           uint32_t from)
{
    uint32_t target = guest->here;
    guest->here = from;
    emit_branch(guest, opcode, first, target);
    guest->here = target;
}

static uint32_t leave_room(struct random_guest *guest, const struct opcode *opcode)
{
    guest->here += opcode_length(opcode);
    return guest->here - opcode_length(opcode);
}

static void choice(struct writer *writer, struct random_guest *guest)
{
    const struct opcode *opcode =
        one_in(guest, 2) ? opcode_named("BC") : random_opcode(guest, true);
    uint32_t from = leave_room(guest, opcode);
    statements(writer, 3);
    branch_to_here(guest, opcode, 0, from);
}

static void loop(struct writer *writer, struct random_guest *guest)
{
    if (writer->loops == 2)
        return;
    unsigned count = guest->roles[OUTER_COUNT + writer->loops++];
    uint32_t laps = 1 + below(guest, one_in(guest, 4) ? 200 : 8);
    EMIT(guest, "LA", NUMBER(count), NUMBER(laps));
    uint32_t top = guest->here;
    statements(writer, 8);
    writer->loops--;
    const struct opcode *relative = opcode_named("BRCT");
    if (one_in(guest, 3)) {
        EMIT(guest, "S", NUMBER(count), constant(guest, 1, 4));
        EMIT(guest, "BC", NUMBER(2), label(guest, top));
    } else {
        bool later = model_has(guest, relative) && one_in(guest, 2);
        emit_branch(guest, later ? relative : opcode_named("BCT"), count, top);
    }
}

static void call(struct writer *writer, struct random_guest *guest)
{
    static const char *const by_address[] = {"BAL", "BAS", "BRAS", "BRASL"};
    static const char *const by_register[] = {"BALR", "BASR", "BASSM"};
    if (writer->in_routine)
        return;
    uint32_t routine = writer->routines[below(guest, writer->routine_count)];
    unsigned link = guest->roles[LINK];
    if (one_in(guest, 2)) {
        emit_branch(guest, opcode_named(by_address[below(guest, 4)]), link, routine);
        return;
    }
    unsigned through = one_in(guest, 2) ? link : address_register(guest);
    const char *mnemonic = by_register[below(guest, 3)];
    EMIT(guest, "LA", NUMBER(through), label(guest, routine));
    EMIT(guest, mnemonic, NUMBER(link), NUMBER(through));
}

static void early_return(struct writer *writer, struct random_guest *guest)
{
    if (writer->in_routine)
        EMIT(guest, "BCR", NUMBER(below(guest, 16)), NUMBER(guest->roles[LINK]));
}

static void cut_index(struct random_guest *guest, uint32_t mask)
{
    unsigned index = guest->roles[INDEX];
    EMIT(guest, "AL", NUMBER(index), constant(guest, random_value(guest) | 4, 4));
    EMIT(guest, "N", NUMBER(index), constant(guest, mask, 4));
}

static void branch_table(struct writer *writer, struct random_guest *guest)
{
    const struct opcode *branch = opcode_named("BC");
    cut_index(guest, 0xC);
    struct operand_value table = label(guest, guest->here + opcode_length(branch));
    table.extra = guest->roles[INDEX];
    EMIT(guest, "BC", NUMBER(ALWAYS), table);
    uint32_t rows[4];
    for (size_t i = 0; i < COUNT_OF(rows); i++)
        rows[i] = leave_room(guest, branch);
    for (size_t i = 0; i < COUNT_OF(rows); i++) {
        branch_to_here(guest, branch, ALWAYS, rows[i]);
        statements(writer, 2);
    }
}

/* Code as data. */

static uint32_t recent_instruction(struct random_guest *guest)
{
    uint32_t count = (uint32_t)guest->start_count;
    uint32_t back = below(guest, one_in(guest, 4) ? count : 4);
    return guest->starts[back < count ? count - 1 - back : 0];
}

static void execute(struct writer *writer, struct random_guest *guest)
{
    if (one_in(guest, 2))
        EMIT(guest, "MVC", FIELD(0, 1, guest->roles[DATA_BASE]),
             BASED(3, guest->roles[OTHER_BASE]));
    else
        plain(writer, guest);
    uint32_t subject = recent_instruction(guest);
    unsigned first = one_in(guest, 2) ? guest->roles[INDEX] : free_register(guest);
    if (guest->storage[subject] < 0xD0 && !one_in(guest, 4))
        first = 0;
    const struct opcode *relative = opcode_named("EXRL");
    if (model_has(guest, relative) && one_in(guest, 2))
        EMIT(guest, "EXRL", NUMBER(first), NUMBER((int32_t)(subject - guest->here) / 2));
    else
        EMIT(guest, "EX", NUMBER(first), label(guest, subject));
}

/* Mostly a length, a mask, an immediate byte or a displacement; often of the next instruction. */
static void patch(struct writer *writer, struct random_guest *guest)
{
    static const char *const immediate[] = {"XI", "XI", "MVI", "OI", "NI"};
    static const char *const stores[] = {"STC", "STC", "STC", "STH", "ST"};
    uint32_t victim = one_in(guest, 2) ? guest->here + 4 : recent_instruction(guest);
    uint32_t offset = one_in(guest, 8) ? below(guest, 6) : 1 + 2 * below(guest, 2);
    struct operand_value byte = label(guest, victim + offset);
    uint32_t way = below(guest, 5);
    if (one_in(guest, 2))
        EMIT(guest, immediate[way], byte, NUMBER(1U << below(guest, 8)));
    else
        EMIT(guest, stores[way], NUMBER(guest->roles[INDEX + below(guest, 3)]), byte);
    if (one_in(guest, 2))
        plain(writer, guest);
    else if (one_in(guest, 2))
        EMIT(guest, "MVC", FIELD(9, 4, guest->roles[DATA_BASE]),
             BASED(0, guest->roles[OTHER_BASE]));
    else
        choice(writer, guest);
}

/* From the other half of storage, which has the code as it was, or with other patches. */
static void copy_code(struct writer *writer, struct random_guest *guest)
{
    (void)writer;
    unsigned other = address_register(guest);
    struct operand_value to = label(guest, recent_instruction(guest));
    EMIT(guest, "LR", NUMBER(other), NUMBER(guest->roles[CODE_BASE]));
    EMIT(guest, "X", NUMBER(other), constant(guest, HALF_STORAGE, 4));
    to.extra = below(guest, 64);
    EMIT(guest, "MVC", to, BASED(to.number, other));
}

static void change_halves(struct writer *writer, struct random_guest *guest)
{
    (void)writer;
    EMIT(guest, "X", NUMBER(guest->roles[CODE_BASE]), constant(guest, HALF_STORAGE, 4));
}

/* Data. */

static uint32_t some_address(struct random_guest *guest)
{
    uint32_t before = below(guest, guest->spread) & (guest->model >= MODEL_370 ? ~0U : ~7U);
    uint32_t ends[] = {RANDOM_STORAGE, 0x1000000, guest->origin + guest->spread,
                       HALF_STORAGE + AT_DATA + 0x1000};
    uint32_t end = one_in(guest, 8) ? ends[below(guest, COUNT_OF(ends))]
                                    : AT_DATA + 0x800 * (1 + below(guest, 5));
    return end - before + (one_in(guest, 8) ? random_word(guest) << 24 : 0);
}

static void move_base(struct writer *writer, struct random_guest *guest)
{
    (void)writer;
    unsigned base = guest->roles[DATA_BASE + below(guest, 2)];
    if (one_in(guest, 2)) {
        EMIT(guest, "L", NUMBER(base), constant(guest, some_address(guest), 4));
    } else if (one_in(guest, 3)) {
        cut_index(guest, one_in(guest, 2) ? 0xFF : 0x7F8);
    } else {
        EMIT(guest, "LA", NUMBER(base), BASED(1U << below(guest, 10), base));
        EMIT(guest, "N", NUMBER(base), constant(guest, 0x1FFF, 4));
        EMIT(guest, "O", NUMBER(base), constant(guest, AT_DATA, 4));
    }
}

static void new_value(struct writer *writer, struct random_guest *guest)
{
    (void)writer;
    unsigned number = free_register(guest);
    EMIT(guest, "L", NUMBER(number), constant(guest, random_value(guest), 4));
}

static void load_pair(struct random_guest *guest, unsigned pair)
{
    uint64_t address = some_address(guest);
    uint32_t length = below(guest, one_in(guest, 2) ? 5000 : 40);
    EMIT(guest, "LM", NUMBER(pair), NUMBER(pair + 1),
         constant(guest, address << 32 | (below(guest, 2) << 30) | length, 8));
}

static void long_operands(struct writer *writer, struct random_guest *guest)
{
    static const char *const mnemonics[] = {"MVCL", "MVCL", "CLCL", "MVST", "CLST", "SRST"};
    (void)writer;
    const char *mnemonic = mnemonics[below(guest, COUNT_OF(mnemonics))];
    load_pair(guest, guest->free_pairs[1]);
    load_pair(guest, guest->free_pairs[2]);
    EMIT(guest, "LA", NUMBER(0), NUMBER(below(guest, 3)));
    EMIT(guest, mnemonic, NUMBER(guest->free_pairs[1]), NUMBER(guest->free_pairs[2]));
}

static void save_and_restore(struct writer *writer, struct random_guest *guest)
{
    unsigned first = below(guest, 16);
    unsigned last = below(guest, 16);
    struct operand_value area = BASED(0x400 + 4 * below(guest, 256), guest->roles[DECIMAL_BASE]);
    EMIT(guest, "STM", NUMBER(first), NUMBER(last), area);
    plain(writer, guest);
    EMIT(guest, "LM", NUMBER(first), NUMBER(last), area);
}

/* Control. */

uint64_t random_psw(struct random_guest *guest, uint32_t address)
{
    uint64_t status = below(guest, 4) << 4;
    status |= one_in(guest, 3) ? below(guest, 16) : 0;
    uint64_t masks = below(guest, 4);
    uint64_t psw = address | (uint64_t)one_in(guest, 4) << PSW_KEY_SHIFT;
    psw |= one_in(guest, 6) ? PSW_PROBLEM : 0;
    if (!guest->extended)
        return psw | (masks | masks >> 1 << 7) << PSW_SYSTEM_MASK_SHIFT |
               status << PSW_BASIC_STATUS_SHIFT;
    masks |= one_in(guest, 5) ? 0 : 4; /* translation */
    if (one_in(guest, 8))
        masks |= guest->model == MODEL_67 ? 8 : 0x40; /* 32-bit addresses, or PER */
    return psw | masks << PSW_SYSTEM_MASK_SHIFT | status << PSW_EXTENDED_STATUS_SHIFT |
           (guest->model == MODEL_67 ? 0 : PSW_EC_MODE);
}

static void new_state(struct writer *writer, struct random_guest *guest)
{
    (void)writer;
    switch (below(guest, 6)) {
    case 0:
        EMIT(guest, "SPM", NUMBER(free_register(guest)));
        break;
    case 1:
        EMIT(guest, "SPKA", NUMBER(below(guest, 3) << 4));
        break;
    case 2:
        EMIT(guest, "SSM", constant(guest, random_psw(guest, 0) >> PSW_SYSTEM_MASK_SHIFT, 1));
        break;
    case 3:
        EMIT(guest, "SVC", NUMBER(below(guest, 256)));
        break;
    default:
        EMIT(guest, "LPSW", constant(guest, random_psw(guest, guest->here + 4), 8));
    }
}

static uint32_t used_address(struct random_guest *guest)
{
    uint32_t address =
        one_in(guest, 2) ? recent_instruction(guest) : AT_DATA + below(guest, DATA_SIZE);
    return address + HALF_STORAGE * one_in(guest, 4);
}

static void change_key(struct writer *writer, struct random_guest *guest)
{
    static const uint8_t keys[] = {0x10, 0x10, 0x18, 0x16, 0x20, 0x28};
    (void)writer;
    unsigned key = guest->free_pairs[3];
    EMIT(guest, "L", NUMBER(key + 1), constant(guest, used_address(guest) & ~0x7FFU, 4));
    EMIT(guest, "LA", NUMBER(key), NUMBER(keys[below(guest, COUNT_OF(keys))]));
    if (one_in(guest, 2))
        EMIT(guest, "RRB", BASED(0, key + 1));
    else
        EMIT(guest, one_in(guest, 3) ? "ISK" : "SSK", NUMBER(key), NUMBER(key + 1));
}

/* A page goes to the other half of storage, or becomes invalid. */
static void change_page(struct writer *writer, struct random_guest *guest)
{
    (void)writer;
    uint32_t entry = AT_PAGE_TABLE + 2 * (used_address(guest) / guest->page_size);
    if (one_in(guest, 3))
        EMIT(guest, "OI", NUMBER(entry + 1), NUMBER(guest->page_size >> 9));
    else
        EMIT(guest, "XI", NUMBER(entry), NUMBER(HALF_STORAGE >> 16));
    if (one_in(guest, 4))
        EMIT(guest, "PTLB", NUMBER(0));
}

static void clocks_and_devices(struct writer *writer, struct random_guest *guest)
{
    (void)writer;
    unsigned number = free_register(guest);
    switch (below(guest, 5)) {
    case 0:
        EMIT(guest, "L", NUMBER(number), NUMBER(LOW_TIMER));
        break;
    case 1:
        EMIT(guest, one_in(guest, 2) ? "STCK" : "STPT", BASED(0x200, guest->roles[DECIMAL_BASE]));
        break;
    case 2:
        EMIT(guest, "SPT", constant(guest, below(guest, 1 << 20), 8));
        break;
    case 3:
        EMIT(guest, "DIAG", NUMBER(number), NUMBER(0), NUMBER(0));
        break;
    default:
        guest->card_address = recent_instruction(guest);
        EMIT(guest, "SIO", NUMBER(RANDOM_READER));
    }
}

/* The whole. */

static void choose_material(struct writer *writer, struct random_guest *guest)
{
    static statement_writer *const kinds[] = {
        choice,    choice,        choice,        loop,
        loop,      loop,          call,          call,
        execute,   early_return,  patch,         branch_table,
        copy_code, change_halves, move_base,     move_base,
        new_value, new_value,     long_operands, save_and_restore,
        new_state, change_key,    change_page,   clocks_and_devices,
    };
    static const char *const common[] = {"L",  "ST",  "LR",  "LA",  "AR",  "SR",  "CR",  "LTR",
                                         "C",  "A",   "LH",  "IC",  "STC", "TM",  "CLI", "MVI",
                                         "NR", "SLL", "SRA", "ALR", "MVC", "CLC", "XC",  "CLR"};
    for (size_t i = 0; i < KINDS_USED; i++)
        writer->kinds[i] = kinds[below(guest, COUNT_OF(kinds))];
    for (size_t i = 0; i < POOL_SIZE; i++)
        writer->pool[i] = one_in(guest, 2) ? opcode_named(common[below(guest, COUNT_OF(common))])
                                           : random_opcode(guest, false);
}

void write_statements(struct random_guest *guest)
{
    struct writer writer = {.guest = guest, .in_routine = true, .loops = 2};
    choose_material(&writer, guest);
    guest->here = guest->origin;
    plain(&writer, guest);
    for (unsigned count = 1 + below(guest, ROUTINES); writer.routine_count < count;) {
        writer.routines[writer.routine_count++] = guest->here;
        statements(&writer, 5);
        EMIT(guest, "BCR", NUMBER(ALWAYS), NUMBER(guest->roles[LINK]));
    }
    writer.in_routine = false;
    writer.loops = 0;
    guest->entry = guest->here;
    statements(&writer, one_in(guest, 3) ? 80 : 12);
    EMIT(guest, "BC", NUMBER(ALWAYS), label(guest, guest->entry));
}
