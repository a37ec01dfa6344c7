#include "emu/s360/cpu/opcode.h"

#include <string.h>

enum {
    FIRST_IO_CODE = 0x9C,
    LAST_IO_CODE_WITH_VARIANT = 0x9E,
};

/* Where the rest of an opcode lies: in which byte, and in which bits of it. */
struct extension {
    uint8_t byte;
    uint8_t bits; /* zero if the first byte is all of the opcode */
};

static struct extension extension_of(uint8_t first_byte)
{
    switch (first_byte) {
    case 0x01:
    case 0xB2:
    case 0xB9:
    case 0xE5:
        return (struct extension){1, 0xFF};
    case 0xA5:
    case 0xA7:
    case 0xC0:
    case 0xC2:
    case 0xC4:
    case 0xC6:
        return (struct extension){1, 0x0F};
    case 0xE3:
    case 0xEB:
    case 0xEC:
    case 0xED:
        return (struct extension){5, 0xFF};
    default:
        return (struct extension){0};
    }
}

static bool has_io_variant(uint8_t first_byte)
{
    return first_byte >= FIRST_IO_CODE && first_byte <= LAST_IO_CODE_WITH_VARIANT;
}

bool opcode_takes_two_bytes(uint8_t first_byte)
{
    return extension_of(first_byte).bits || has_io_variant(first_byte);
}

uint16_t opcode_code_in(const uint8_t *instruction)
{
    struct extension rest = extension_of(instruction[0]);
    return (uint16_t)(rest.bits ? instruction[0] << 8 | (instruction[rest.byte] & rest.bits)
                                : instruction[0]);
}

const struct opcode *opcode_of(const uint8_t *instruction, unsigned models)
{
    uint16_t code = opcode_code_in(instruction);
    if (has_io_variant(instruction[0]) && (instruction[1] & 1) && (models & ON_370))
        code = (uint16_t)(code << 8 | 1);
    const struct opcode *opcode = opcode_with_code(code);
    return opcode && (opcode->models & models) ? opcode : NULL;
}

void opcode_put(const struct opcode *opcode, uint8_t *instruction)
{
    memset(instruction, 0, opcode_length(opcode));
    instruction[0] = opcode_first_byte(opcode);
    if (opcode->code > UINT8_MAX)
        instruction[has_io_variant(instruction[0]) ? 1 : extension_of(instruction[0]).byte] =
            (uint8_t)opcode->code;
}

uint16_t opcode_registers(enum operand_use use, unsigned number, unsigned last)
{
    unsigned registers = 1U << number;
    if (use == USE_PAIR)
        registers |= registers << 1;
    if (use == USE_EXTENDED)
        registers |= registers << 2;
    while (use == USE_GPRS && number != last) {
        number = (number + 1) % 16;
        registers |= 1U << number;
    }
    return (uint16_t)registers;
}

/* Of an instruction that alters the registers of its first operand: whether also of the next. */
static bool sets_second(const struct opcode *opcode, unsigned number)
{
    return opcode->second == USE_PAIR ||
           ((opcode->flags & OPCODE_LATER) &&
            (opcode_is_among(opcode, "MVCLE CLCLE MVST CLST SRST TROO TROT TRTO TRTT") ||
             (number && opcode_is_among(opcode, "EPSW"))));
}

uint16_t opcode_gprs_set(const struct opcode *opcode, const uint8_t *instruction)
{
    enum operand_use use = opcode->first;
    if (opcode->code == OPCODE_PR)
        return STACKED_REGISTERS;
    if (!(opcode->flags & OPCODE_SETS_R1) || (use != USE_GPR && use != USE_PAIR && use != USE_GPRS))
        return 0;
    unsigned registers = opcode_register_byte(opcode, instruction);
    unsigned r2 = registers & 0xF;
    if (opcode->code == OPCODE_BSM && registers >> 4 == 0)
        return 0;
    enum operand_use second = opcode->shape == SHAPE_RS ? use : opcode->second;
    return opcode_registers(use, registers >> 4, r2) |
           (sets_second(opcode, r2) ? opcode_registers(second, r2, r2) : 0);
}

bool opcode_is_among(const struct opcode *opcode, const char *mnemonics)
{
    size_t length = strlen(opcode->mnemonic);
    for (const char *at = mnemonics; (at = strstr(at, opcode->mnemonic)); at++) {
        if ((at == mnemonics || at[-1] == ' ') && (at[length] == ' ' || !at[length]))
            return true;
    }
    return false;
}
