#include "emu/s360/asm/escape.h"

#include "emu/base/memory.h"

enum {
    AS_IN_BRAS = 0x5, /* the last four bits of its operation code */
};

static const struct escape escapes[] = {
    {"XDECO", ESCAPE_XDECO, ESCAPE_SHAPE_RX, 12},
    {"XDECI", ESCAPE_XDECI, ESCAPE_SHAPE_RX, 0},
    {"XHEXI", ESCAPE_XHEXI, ESCAPE_SHAPE_RX, 0},
    {"XHEXO", ESCAPE_XHEXO, ESCAPE_SHAPE_RX, 8},
    {"ESPWTO", ESCAPE_WTO, ESCAPE_SHAPE_RELATIVE, 0},
    {"XREAD", ESCAPE_XREAD, ESCAPE_SHAPE_AREA, 80},
    {"XSVC", ESCAPE_XSVC, ESCAPE_SHAPE_NUMBER, 0},
    {"XPRNT", ESCAPE_XPRNT, ESCAPE_SHAPE_AREA, 133},
    {"XPNCH", ESCAPE_XPNCH, ESCAPE_SHAPE_AREA, 80},
    {"XDUMP", ESCAPE_XDUMP, ESCAPE_SHAPE_AREA, 4},
    {"XLIMD", ESCAPE_XLIMD, ESCAPE_SHAPE_AREA, 1},
    {"XGET", ESCAPE_XGET, ESCAPE_SHAPE_AREA, 80},
    {"XPUT", ESCAPE_XPUT, ESCAPE_SHAPE_AREA, 80},
    {"XQGET", ESCAPE_XQGET, ESCAPE_SHAPE_AREA, 0},
    {"XQPUT", ESCAPE_XQPUT, ESCAPE_SHAPE_AREA, 0},
    {"XDUMP", ESCAPE_XDUMP_REGISTERS, ESCAPE_SHAPE_NONE, 0},
};

const struct escape *escape_at(size_t index)
{
    return index < COUNT_OF(escapes) ? &escapes[index] : NULL;
}

uint16_t escape_start(const struct escape *escape)
{
    return (uint16_t)(escape->code << 4 |
                      (escape->shape == ESCAPE_SHAPE_RELATIVE ? AS_IN_BRAS : 0));
}

const struct escape *escape_of(const uint8_t *instruction)
{
    for (size_t i = 0; i < COUNT_OF(escapes); i++) {
        enum escape_shape shape = escapes[i].shape;
        unsigned fixed = shape == ESCAPE_SHAPE_RX         ? 0
                         : shape == ESCAPE_SHAPE_RELATIVE ? 0xFF
                                                          : 0xF0;
        if (escape_start(&escapes[i]) == ((unsigned)instruction[0] << 8 | (instruction[1] & fixed)))
            return &escapes[i];
    }
    return NULL;
}
