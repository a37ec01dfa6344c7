#include "emu/debraine/opcode.h"

#include <strings.h>

#include "emu/base/bytes.h"
#include "emu/base/memory.h"

enum {
    PRIVILEGED = OPCODE_PRIVILEGED,
    SETS = OPCODE_SETS_R1,
};

enum {
    INDEX_PRIMED = 1,
    BASE_STARRED = 2,
};

enum {
    OPCODE_XDECI = 0x53,
    OPCODE_XHEXI = 0x61,
    OPCODE_TRT = 0xDD,
    OPCODE_EDMK = 0xDF,
};

/* What differs from the 360's table. Each of these rows hides the 360's row of the same code. */
static const struct opcode own_opcodes[] = {
    {"SETR", 0x08, SHAPE_RR, 0, PRIVILEGED, USE_PAIR, USE_GPR, 0, "set RASR cell"},
    {"GETR", 0x09, SHAPE_RR, 0, PRIVILEGED | SETS, USE_PAIR, USE_GPR, 0, "get RASR cell"},
    {"IPM", 0x0B, SHAPE_R, 0, SETS, USE_GPR, USE_NONE, 0, "insert program mask"},
    {"SETL", 0x0C, SHAPE_RR, 0, PRIVILEGED, USE_PAIR, USE_GPR, 0, "set RASL cell"},
    {"GETL", 0x0D, SHAPE_RR, 0, PRIVILEGED | SETS, USE_PAIR, USE_GPR, 0, "get RASL cell"},
    {"CELLS", 0x0E, SHAPE_R, 0, PRIVILEGED | SETS, USE_PAIR, USE_NONE, 0, "count cells"},
    {"STP", 0x51, SHAPE_RX, 0, 0, USE_PAIR, USE_STORE, 8, "store pair"},
    {"XDECO", 0x52, SHAPE_RX, 0, 0, USE_GPR, USE_STORE, 12, "write decimal"},
    {"XDECI", 0x53, SHAPE_RX, 0, SETS, USE_GPR, USE_FETCH, 1, "read decimal"},
    {"XHEXI", 0x61, SHAPE_RX, 0, SETS, USE_GPR, USE_FETCH, 1, "read hexadecimal"},
    {"XHEXO", 0x62, SHAPE_RX, 0, 0, USE_GPR, USE_STORE, 8, "write hexadecimal"},
    {"LP", 0x71, SHAPE_RX, 0, SETS, USE_PAIR, USE_FETCH, 8, "load pair"},
    {"SSL", 0x73, SHAPE_RX, 0, 0, USE_PAIR, USE_ADDRESS, 0, "set stack limits"},
    {"LPSW", 0x82, SHAPE_S, 0, PRIVILEGED, USE_FETCH, USE_NONE, 12, "load PSW"},
    {"LSL", 0xA0, SHAPE_S, 0, 0, USE_FETCH, USE_NONE, 12, "load stack limits"},
    {"STSL", 0xA1, SHAPE_S, 0, 0, USE_STORE, USE_NONE, 12, "store stack limits"},
    {"STCK", 0xA2, SHAPE_S, 0, 0, USE_STORE, USE_NONE, 8, "store clock"},
    {"SCKC", 0xA3, SHAPE_S, 0, PRIVILEGED, USE_FETCH, USE_NONE, 8, "set clock comparator"},
    {"SPT", 0xA4, SHAPE_S, 0, PRIVILEGED, USE_FETCH, USE_NONE, 8, "set CPU timer"},
    {"STPT", 0xA5, SHAPE_S, 0, PRIVILEGED, USE_STORE, USE_NONE, 8, "store CPU timer"},
    {"LRA", 0xB1, SHAPE_RX, 0, PRIVILEGED | SETS, USE_GPR, USE_ADDRESS, 0, "load real address"},
    {"LDA", 0xB2, SHAPE_RX, 0, PRIVILEGED | SETS, USE_GPR, USE_ADDRESS, 0, "load drum address"},
    {"LMR", 0xB4, SHAPE_RX, 0, PRIVILEGED, USE_PAIR, USE_FETCH, 0, "load multiple RASR cells"},
    {"STMR", 0xB5, SHAPE_RX, 0, PRIVILEGED, USE_PAIR, USE_STORE, 0, "store multiple RASR cells"},
    {"LML", 0xB6, SHAPE_RX, 0, PRIVILEGED, USE_PAIR, USE_FETCH, 0, "load multiple RASL cells"},
    {"STML", 0xB7, SHAPE_RX, 0, PRIVILEGED, USE_PAIR, USE_STORE, 0, "store multiple RASL cells"},
    {"XREAD", 0xE0, SHAPE_SSE, 0, 0, USE_STORE, USE_ADDRESS, 0, "read a line"},
    {"XPRNT", 0xE1, SHAPE_SSE, 0, 0, USE_FETCH, USE_ADDRESS, 0, "print a line"},
    {"XPNCH", 0xE2, SHAPE_SSE, 0, 0, USE_FETCH, USE_ADDRESS, 0, "punch a card"},
};

const struct opcode *debraine_opcode(uint8_t code)
{
    for (size_t i = 0; i < COUNT_OF(own_opcodes) && own_opcodes[i].code <= code; i++) {
        if (own_opcodes[i].code == code)
            return &own_opcodes[i];
    }
    const struct opcode *shared = opcode_with_code(code);
    return shared && (shared->models & ON_360) ? shared : NULL;
}

const struct opcode *debraine_opcode_named(const char *mnemonic)
{
    for (size_t i = 0; i < COUNT_OF(own_opcodes); i++) {
        if (strcasecmp(mnemonic, own_opcodes[i].mnemonic) == 0)
            return &own_opcodes[i];
    }
    const struct opcode *shared = opcode_named(mnemonic);
    return shared && debraine_opcode((uint8_t)shared->code) == shared ? shared : NULL;
}

static bool has_r1(const struct opcode *opcode)
{
    enum opcode_shape shape = opcode->shape;
    return shape == SHAPE_RR || shape == SHAPE_R || shape == SHAPE_RX || shape == SHAPE_RS ||
           shape == SHAPE_SHIFT;
}

static bool has_r2(const struct opcode *opcode)
{
    return opcode->shape == SHAPE_RR || opcode->shape == SHAPE_RS;
}

static bool has_byte(const struct opcode *opcode)
{
    return !has_r1(opcode) && opcode->shape != SHAPE_S && opcode->shape != SHAPE_SSE;
}

bool debraine_r1_is_general(const struct opcode *opcode)
{
    return opcode->first == USE_GPR || opcode->first == USE_PAIR || opcode->first == USE_GPRS;
}

bool debraine_r2_is_general(const struct opcode *opcode)
{
    return opcode->shape == SHAPE_RS || (opcode->shape == SHAPE_RR && opcode->second == USE_GPR);
}

/* Puts a register's number and its prime in the first word. `shift` is 4 for R1, and 0 for R2. */
static uint32_t register_bits(unsigned number, bool general, unsigned shift)
{
    return (general ? number / 2 << 16 | number % 2 << 8 : number << 16) << shift;
}

static uint8_t register_in(uint32_t word, bool general, unsigned shift)
{
    unsigned number = word >> (16 + shift) & 0xF;
    return (uint8_t)(general ? 2 * number + (word >> (8 + shift) & 1) : number);
}

static uint32_t first_word(const struct opcode *opcode, const struct debraine_fields *fields)
{
    uint32_t word = (uint32_t)fields->code << 24;
    if (has_r1(opcode))
        word |= register_bits(fields->r1, debraine_r1_is_general(opcode), 4);
    if (has_r2(opcode))
        word |= register_bits(fields->r2, debraine_r2_is_general(opcode), 0);
    return has_byte(opcode) ? word | (uint32_t)fields->byte << 16 : word;
}

static uint32_t address_word(const struct address_field *field)
{
    uint32_t flags = (field->index % 2 ? INDEX_PRIMED : 0U) | (field->starred ? BASE_STARRED : 0U);
    return flags << 28 | field->index / 2U << 24 | (uint32_t)field->base << 20 | field->local;
}

static struct address_field address_in(uint32_t word)
{
    return (struct address_field){
        .local = word & LOCAL_BITS,
        .index = (uint8_t)(2 * (word >> 24 & 0xF) + (word >> 28 & INDEX_PRIMED)),
        .base = word >> 20 & 0xF,
        .starred = word >> 28 & BASE_STARRED,
    };
}

unsigned debraine_encode(const struct debraine_fields *fields, uint8_t code[DEBRAINE_MOST_BYTES])
{
    unsigned length = debraine_length(fields->code);
    store_be32(code, first_word(debraine_opcode(fields->code), fields));
    for (size_t i = 1; i < length / 4; i++)
        store_be32(code + 4 * i, address_word(&fields->addresses[i - 1]));
    return length;
}

const struct opcode *debraine_decode(const uint8_t *code, struct debraine_fields *fields)
{
    const struct opcode *opcode = debraine_opcode(code[0]);
    uint32_t word = load_be32(code);
    *fields = (struct debraine_fields){.code = code[0]};
    if (!opcode)
        return NULL;
    fields->r1 = has_r1(opcode) ? register_in(word, debraine_r1_is_general(opcode), 4) : 0;
    fields->r2 = has_r2(opcode) ? register_in(word, debraine_r2_is_general(opcode), 0) : 0;
    fields->byte = has_byte(opcode) ? code[1] : 0;
    bool exact = first_word(opcode, fields) == word;
    for (size_t i = 1; i < debraine_length(code[0]) / 4; i++) {
        fields->addresses[i - 1] = address_in(load_be32(code + 4 * i));
        exact = exact && address_word(&fields->addresses[i - 1]) == load_be32(code + 4 * i);
    }
    return exact ? opcode : NULL;
}

/* Those that the first operand names. */
static uint32_t first_operand_registers(const struct opcode *opcode,
                                        const struct debraine_fields *fields)
{
    uint8_t code = fields->code;
    bool loads_address = code == OPCODE_LA || code == OPCODE_BAL || code == OPCODE_BALR;
    unsigned number = fields->r1;
    uint32_t registers = 1U << number;
    if (opcode->first == USE_PAIR || loads_address)
        registers |= 1U << (number | 1);
    while (opcode->first == USE_GPRS && number != fields->r2) {
        number = (number + 1) % PAIRED_REGISTERS;
        registers |= 1U << number;
    }
    return registers;
}

uint32_t debraine_registers_set(const struct debraine_fields *fields)
{
    const uint32_t pair_1 = 3U << 2;
    const uint32_t register_2 = 1U << 4;
    const struct opcode *opcode = debraine_opcode(fields->code);
    uint32_t registers = 0;
    if ((opcode->flags & SETS) && debraine_r1_is_general(opcode))
        registers = first_operand_registers(opcode, fields);
    if (fields->code == OPCODE_XDECI || fields->code == OPCODE_XHEXI || fields->code == OPCODE_EDMK)
        registers |= pair_1;
    return fields->code == OPCODE_TRT ? pair_1 | register_2 : registers;
}

bool debraine_is_privileged(const struct debraine_fields *fields)
{
    return (debraine_opcode(fields->code)->flags & PRIVILEGED) ||
           (debraine_registers_set(fields) & 3);
}
