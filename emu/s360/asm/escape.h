/*
 * The escapes: instructions that no processor has, and that the host carries out for a program
 * under test. Those of ASSIST keep its encodings, so that its programs keep their layout.
 */
#pragma once

#include <stddef.h>
#include <stdint.h>

/* The first byte, and for those of six bytes the next four bits. */
enum escape_code {
    ESCAPE_XDECO = 0x520,
    ESCAPE_XDECI = 0x530,
    ESCAPE_XHEXI = 0x610,
    ESCAPE_XHEXO = 0x620,
    ESCAPE_WTO = 0x631, /* our own: laid out like the BRAS 1 of IBM's macro */
    ESCAPE_XREAD = 0xE00,
    ESCAPE_XSVC = 0xE01, /* our own: the service that OS/360 gives for that SVC number */
    ESCAPE_XPRNT = 0xE02,
    ESCAPE_XQGET = 0xE03, /* this and XQPUT are our own: QSAM, with the DCB in place of a length */
    ESCAPE_XPNCH = 0xE04,
    ESCAPE_XQPUT = 0xE05,
    ESCAPE_XDUMP = 0xE06,
    ESCAPE_XLIMD = 0xE08,
    ESCAPE_XGET = 0xE0A,
    ESCAPE_XPUT = 0xE0C,
    ESCAPE_XDUMP_REGISTERS = 0xE16,
};

enum escape_shape {
    ESCAPE_SHAPE_RX,       /* R1,D2(X2,B2) */
    ESCAPE_SHAPE_AREA,     /* D1(X1,B1), and a length as the address D2(B2) */
    ESCAPE_SHAPE_NUMBER,   /* in D2 */
    ESCAPE_SHAPE_RELATIVE, /* RI2 */
    ESCAPE_SHAPE_NONE,
};

struct escape {
    const char *mnemonic;
    enum escape_code code;
    enum escape_shape shape;
    uint8_t usual_length; /* of an area that is given none */
};

/* Null past the last. */
const struct escape *escape_at(size_t index);

/* Its first two bytes, with no operand in them. */
uint16_t escape_start(const struct escape *escape);

/* The row for an instruction's first two bytes, or null. */
const struct escape *escape_of(const uint8_t *instruction);
