/* The cards of an object deck, as OS/360 lays them out: private to the assembler. */
#pragma once

#include <stdint.h>

/* The first four bytes of a card. */
#define CARD_ESD 0x02C5E2C4U
#define CARD_TXT 0x02E3E7E3U
#define CARD_RLD 0x02D9D3C4U
#define CARD_SYM 0x02E2E8D4U
#define CARD_END 0x02C5D5C4U

/* The next four, on a SYM card that carries our own table: "ESPN". */
#define CARD_OWN_SYMBOLS 0xC5E2D7D5U

enum {
    OBJECT_CARD = 80,
    OBJECT_MARK = 0x02,

    /* Offsets in a card. */
    CARD_VARIANT = 4,
    CARD_ADDRESS = 5,
    CARD_COUNT = 10,
    CARD_ID = 14,
    CARD_DATA = 16,
    CARD_END_LENGTH = 28,
    CARD_SEQUENCE = 72,
    CARD_MOST_DATA = 56,
    CARD_BLANK_ID = 0x4040,

    /* An item of the external symbol dictionary. */
    ESD_ITEM = 16,
    ESD_NAME = 8,
    ESD_ADDRESS = 9,
    ESD_FLAG = 12,
    ESD_LENGTH = 13,
    ESD_ITEMS_PER_CARD = 3,
};

enum esd_type {
    ESD_SECTION = 0x00,
    ESD_LABEL = 0x01,
    ESD_REFERENCE = 0x02,
    ESD_PRIVATE = 0x04,
    ESD_COMMON = 0x05,
    ESD_PSEUDO_REGISTER = 0x06,
    ESD_WEAK = 0x0A,
};

/* The flag byte of a relocation. */
enum relocation_flags {
    RELOCATION_A = 0x00,
    RELOCATION_V = 0x10,
    RELOCATION_Q = 0x20,
    RELOCATION_CXD = 0x30,
    RELOCATION_WORDS = 0xC0, /* our own, added to a type: the constant counts 16-bit words */
    RELOCATION_TYPE = 0xF0,
    RELOCATION_LENGTH = 0x0C, /* less one */
    RELOCATION_NEGATIVE = 0x02,
    RELOCATION_SAME_IDS = 0x01, /* the next item has no identifiers of its own */
};

static inline uint32_t load_be24(const uint8_t *at)
{
    return (uint32_t)at[0] << 16 | (uint32_t)at[1] << 8 | at[2];
}

static inline void store_be24(uint8_t *at, uint32_t value)
{
    at[0] = (uint8_t)(value >> 16);
    at[1] = (uint8_t)(value >> 8);
    at[2] = (uint8_t)value;
}
