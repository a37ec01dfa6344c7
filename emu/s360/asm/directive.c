/* CCW, which makes a channel command word, and CNOP, which aligns with instructions. */
#include "emu/s360/asm/directive.h"

#include "emu/asm/expression.h"
#include "emu/asm/listing.h"
#include "emu/asm/punch.h"
#include "emu/asm/scan.h"
#include "emu/asm/section.h"

void s360_do_ccw(struct assembly *as)
{
    enum {
        ADDRESS_BYTES = 3
    };
    asm_align(as, DOUBLEWORD, true);
    asm_list_location(as);
    asm_define_label(as, &(struct attributes){.type = 'W', .length = DOUBLEWORD, .count = 1});
    as->here = asm_location(as);
    as->has_here = as->takes_literals = true;

    int32_t command = 0;
    int32_t flags = 0;
    int32_t count = 0;
    struct value data = {0};
    const char *start = NULL;
    if (asm_take_absolute(as, "a command", 0, UINT8_MAX, &command) && asm_expect(as, ',') &&
        (start = as->at, asm_take_expression(as, &data)) && asm_expect(as, ',') &&
        asm_take_absolute(as, "the flags", 0, UINT8_MAX, &flags) && asm_expect(as, ',') &&
        asm_take_absolute(as, "a count", -UINT16_MAX - 1, UINT16_MAX, &count))
        asm_expect_end(as);

    uint32_t address = asm_address_of(&data);
    const uint8_t ccw[DOUBLEWORD] = {(uint8_t)command,        (uint8_t)(address >> 16),
                                     (uint8_t)(address >> 8), (uint8_t)address,
                                     (uint8_t)flags,          0,
                                     (uint8_t)(count >> 8),   (uint8_t)count};
    asm_emit(as, ccw, 1);
    if (as->final)
        asm_relocate(as, start, &data, ADDRESS_BYTES);
    asm_emit(as, ccw + 1, sizeof ccw - 1);
}

void s360_do_cnop(struct assembly *as)
{
    static const uint8_t no_operation[] = {0x07, 0x00};
    int32_t byte = 0;
    int32_t word = FULLWORD;
    asm_align(as, HALFWORD, true);
    asm_list_location(as);
    asm_define_label(as, &(struct attributes){.type = 'I', .length = 1});
    if (!asm_take_size(as, "a byte", 0, DOUBLEWORD - HALFWORD, &byte) || !asm_expect(as, ',') ||
        !asm_take_size(as, "a boundary", FULLWORD, DOUBLEWORD, &word) || !asm_expect_end(as))
        return;
    if (byte % HALFWORD || word % FULLWORD || byte >= word) {
        asm_error(as, as->now.line->operands, "CNOP takes 0,4 2,4 0,8 2,8 4,8 or 6,8");
        return;
    }
    while (as->section->location % (uint32_t)word != (uint32_t)byte) {
        if (!asm_emit(as, no_operation, sizeof no_operation))
            return;
    }
}
