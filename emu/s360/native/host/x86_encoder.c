#include "config.h"

#ifdef NATIVE_X86_64
#include "emu/s360/native/host/x86_encoder.h"

#include <string.h>

#include "emu/base/bytes.h"

enum width {
    WIDTH_ZERO,
    WIDTH_BYTE,
    WIDTH_WORD,
    WIDTH_DOUBLE,
};

static enum width width_of(const struct x86_operand *operand)
{
    int64_t value = operand->value;
    if (operand->kind == X86_DISTANCE)
        return operand->size == 1 ? WIDTH_BYTE : WIDTH_WORD;
    if (value == 0 && operand->kind != X86_CONSTANT)
        return WIDTH_ZERO;
    return value == (int8_t)value    ? WIDTH_BYTE
           : value == (int32_t)value ? WIDTH_WORD
                                     : WIDTH_DOUBLE;
}

/* A number as wide as the operand's, for which no instruction has a shorter form of its own. */
static int64_t example_of(const struct x86_operand *operand)
{
    static const int64_t examples[] = {0, 0x12, 0x12345678, INT64_C(0x123456789ABCDEF)};
    enum width width = width_of(operand);
    bool halfword = operand->kind == X86_CONSTANT && operand->size == 2 && width == WIDTH_WORD;
    return halfword ? 0x1234 : examples[width];
}

static uint64_t key_of(ZydisMnemonic mnemonic, const struct x86_operand *operands)
{
    uint64_t key = mnemonic;
    unsigned indexing = 0;
    for (size_t i = 0; i < X86_MOST_OPERANDS; i++) {
        const struct x86_operand *operand = &operands[i];
        key = key << 14 | (unsigned)operand->kind << 11 | (unsigned)operand->size << 6 |
              (unsigned)operand->number << 2 | width_of(operand);
        if (operand->kind == X86_MEMORY)
            indexing = (unsigned)operand->index << 2 | operand->shift;
    }
    return key << 7 | indexing;
}

static ZydisRegister register_of(unsigned size, unsigned number)
{
    enum {
        HIGH_BYTES = 4, /* Zydis numbers AH to BH before SPL */
    };
    switch (size) {
    case 1:
        return (ZydisRegister)(ZYDIS_REGISTER_AL + number + (number < 4 ? 0 : HIGH_BYTES));
    case 2:
        return (ZydisRegister)(ZYDIS_REGISTER_AX + number);
    case 4:
        return (ZydisRegister)(ZYDIS_REGISTER_EAX + number);
    case 8:
        return (ZydisRegister)(ZYDIS_REGISTER_RAX + number);
    default:
        return (ZydisRegister)(ZYDIS_REGISTER_XMM0 + number);
    }
}

static void add_operand(ZydisEncoderRequest *request, const struct x86_operand *operand)
{
    ZydisEncoderOperand *added = &request->operands[request->operand_count++];
    if (operand->kind == X86_REGISTER) {
        added->type = ZYDIS_OPERAND_TYPE_REGISTER;
        added->reg.value = register_of(operand->size, operand->number);
    } else if (operand->kind == X86_MEMORY) {
        added->type = ZYDIS_OPERAND_TYPE_MEMORY;
        added->mem.base = register_of(8, operand->number);
        added->mem.displacement = example_of(operand);
        added->mem.size = operand->size;
        if (operand->index != X86_NO_INDEX) {
            added->mem.index = register_of(8, operand->index);
            added->mem.scale = (uint8_t)(1U << operand->shift);
        }
    } else {
        added->type = ZYDIS_OPERAND_TYPE_IMMEDIATE;
        added->imm.s = example_of(operand);
    }
}

/* Zydis's decoder tells where the numbers lie. */
static bool learn(struct x86_form *form, ZydisMnemonic mnemonic, const struct x86_operand *operands)
{
    ZydisEncoderRequest request = {.machine_mode = ZYDIS_MACHINE_MODE_LONG_64,
                                   .mnemonic = mnemonic};
    for (size_t i = 0; i < X86_MOST_OPERANDS && operands[i].kind != X86_ABSENT; i++)
        add_operand(&request, &operands[i]);
    ZyanUSize length = sizeof form->bytes;
    ZydisDecoder decoder;
    ZydisDecodedInstruction decoded;
    ZydisDecoderInit(&decoder, ZYDIS_MACHINE_MODE_LONG_64, ZYDIS_STACK_WIDTH_64);
    ZydisDecoderEnableMode(&decoder, ZYDIS_DECODER_MODE_MINIMAL, ZYAN_TRUE);
    if (ZYAN_FAILED(ZydisEncoderEncodeInstruction(&request, form->bytes, &length)) ||
        ZYAN_FAILED(ZydisDecoderDecodeInstruction(&decoder, NULL, form->bytes, length, &decoded)))
        return false;
    form->length = (uint8_t)length;
    form->displacement_at = decoded.raw.disp.offset;
    form->displacement_size = decoded.raw.disp.size / 8;
    form->constant_at = decoded.raw.imm[0].offset;
    form->constant_size = decoded.raw.imm[0].size / 8;
    return true;
}

static void fill_in(uint8_t *field, unsigned size, int64_t value)
{
    if (size == 1)
        *field = (uint8_t)value;
    else if (size == 2)
        store_le16(field, (uint16_t)value);
    else if (size == 4)
        store_le32(field, (uint32_t)value);
    else if (size == 8)
        store_le64(field, (uint64_t)value);
}

size_t x86_encode(struct x86_encoder *encoder, ZydisMnemonic mnemonic,
                  const struct x86_operand operands[X86_MOST_OPERANDS], uint8_t *bytes)
{
    uint64_t key = key_of(mnemonic, operands);
    uint64_t hash = (key ^ key >> 29) * UINT64_C(0x9E3779B97F4A7C15);
    struct x86_form *form = &encoder->forms[(hash >> 40) % X86_FORMS];
    if (form->key != key) {
        form->key = 0;
        if (!learn(form, mnemonic, operands))
            return 0;
        form->key = key;
    }
    memcpy(bytes, form->bytes, X86_ROOM);
    for (size_t i = 0; i < X86_MOST_OPERANDS; i++) {
        if (operands[i].kind == X86_MEMORY)
            fill_in(bytes + form->displacement_at, form->displacement_size, operands[i].value);
        else if (operands[i].kind == X86_CONSTANT || operands[i].kind == X86_DISTANCE)
            fill_in(bytes + form->constant_at, form->constant_size, operands[i].value);
    }
    return form->length;
}
#endif
