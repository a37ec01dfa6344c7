/* One assembly's cards, as the loader reads them: private to emu/asm. */
#pragma once

#include "emu/asm/loader.h"
#include "emu/asm/object.h"
#include "emu/base/codepage.h"

/* An item of the external symbol dictionary. */
struct external {
    char name[2 * ESD_NAME + 1];
    enum esd_type type;
    bool present;
    uint8_t alignment; /* of a pseudo register, less one */
    uint16_t section;  /* of a label */
    uint32_t assembled;
    uint32_t length;
    uint32_t loaded;
};

struct externals {
    struct external *items;
    size_t count;
    size_t capacity;
};

struct module {
    const char *name;
    const struct codepage *codepage;
    const uint8_t *cards; /* the last is END */
    size_t card_count;
    size_t first_number;
    struct externals dictionary; /* by identifier */
    struct externals labels;
};

/* Reads the dictionary of the assembly that starts at card `first`. Free the module in any case. */
bool module_read(struct module *module, const struct object_deck *deck, size_t first,
                 const struct codepage *codepage, struct error *error);
void module_free(struct module *module);

/* Null if the dictionary has no such identifier. */
struct external *module_external(const struct module *module, unsigned id);
const char *module_shown_name(const struct external *external);
bool module_is_section(const struct external *external);

/* These follow once every external has its loaded address. */
bool module_load(const struct module *module, uint32_t pseudo_length, struct load_module *into,
                 struct error *error);
bool module_describe(const struct module *module, struct buffer *records, struct error *error);

/* Names the card, and returns false. */
bool module_fault(const struct module *module, const uint8_t *card, const char *what,
                  struct error *error);
void module_decode_name(const struct codepage *codepage, const uint8_t *field,
                        struct external *external);
