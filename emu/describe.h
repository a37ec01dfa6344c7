/* A machine's addresses, status and instructions, in its own terms. Nothing here changes it. */
#pragma once

#include "emu/machine.h"

/* Addresses. */

/* As the machine's manual writes it: "012008". It may be given any value at all. */
struct phrase address_text(const struct machine *machine, uint64_t address);

/*
 * From a word in capitals. `virtual` is set if the way it is written says so. It also reads the
 * offsets in sums, and the lengths in DISPLAY.
 */
bool address_read(const struct machine *machine, const char *word, uint64_t *address,
                  bool *virtual);

/* True if it can only be virtual: reading what address_text writes for it says so. */
bool address_is_virtual(const struct machine *machine, uint64_t address);

/* The address for which a word in a register or in storage now stands. */
uint64_t address_in_word(const struct machine *machine, uint64_t word);

/* The address in the architecture's units. A file's number stays in its upper bits. */
uint64_t address_as_word(const struct machine *machine, uint64_t address);

/* Sums of addresses wrap above this one. */
uint64_t address_highest(const struct machine *machine);

/* Status. */

enum status_style {
    STATUS_SPACED,    /* "00020000 00000000" */
    STATUS_PACKED,    /* "0002000000000000" */
    STATUS_EXPLAINED, /* "SUPERVISOR, KEY 0, DISABLED WAIT, CC 0, AT 000000" */
};

/* "PSW" */
const char *status_name(const struct machine *machine);
struct phrase status_text(const struct machine *machine, struct machine_status status,
                          enum status_style style);

/* The present status, with its name: "PSW = 00020000 00000000". */
struct phrase status_now(const struct machine *machine);

/* Instructions. */

enum {
    LONGEST_INSTRUCTION = 18, /* bytes, on any architecture */
    MOST_OPERANDS = 3,
    NO_SERVICE = -1,
};

/* What can be told of any bytes, valid or not, quickly enough to do it for each one that runs. */
struct instruction_shape {
    unsigned length;
    uint16_t opcode; /* without the bits that only choose a variant */
    int service;     /* the number of a supervisor call, below 256; or NO_SERVICE */
};

struct instruction_kind {
    const char *mnemonic; /* null if there is no such instruction */
    bool is_branch;
};

/* An operand that is an address. */
struct storage_operand {
    uint64_t address; /* before translation */
    uint32_t length;  /* zero if the address is only computed */
    bool stored;
};

/* An instruction in storage, with its operands as the registers now give them. */
struct instruction {
    uint64_t address;
    unsigned length;
    uint8_t code[LONGEST_INSTRUCTION];
    unsigned operand_count;
    struct storage_operand operands[MOST_OPERANDS];
    bool is_branch;
    bool branches; /* it would now take its branch, to `target` */
    uint64_t target;
    bool calls;    /* it would now call something that returns to the next instruction */
    bool executes; /* it carries out another, which may branch */
};

/* Every instruction lies at a multiple of this: 2 or 4. */
unsigned instruction_boundary(const struct machine *machine);

/* Fills `code`, with zeros after the instruction. False if not all of it is there. */
bool instruction_fetch(const struct machine *machine, uint64_t address, bool virtual,
                       uint8_t code[LONGEST_INSTRUCTION]);

struct instruction_shape instruction_shape(const struct machine *machine, const uint8_t *code);
struct instruction_kind instruction_kind(const struct machine *machine, const uint8_t *code);

/* The address is as the program now has it. If there is nothing there, the length is zero. */
struct instruction instruction_at(const struct machine *machine, uint64_t address);

/* Appends it in hexadecimal, and blanks to one past the width of the longest. */
void instruction_add_code(const struct machine *machine, const uint8_t *code, struct buffer *out);

/* Appends it as a programmer writes it. */
void instruction_add_source(const struct machine *machine, uint64_t address, const uint8_t *code,
                            struct buffer *out);
