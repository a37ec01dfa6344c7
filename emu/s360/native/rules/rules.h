/*
 * How each instruction is translated. One that has no rule calls its handler and then looks up
 * where it has come to, which is right for any instruction: so a new one needs no rule to work.
 */
#pragma once

#include "emu/s360/native/emit.h"

enum {
    MOST_OPCODES = 512,
};

struct rule {
    const char *mnemonics; /* parted by blanks */
    void (*write)(struct emitter *e, unsigned how);
    unsigned how;
    bool reads_second_byte; /* if that is patched. Every rule reads a patched displacement */
};

/* The rule for each row of the opcode table, filled in when the row is first met. */
struct rule_index {
    const struct rule *rules[MOST_OPCODES];
};

/* Fills in the instruction's opcode, fields and rule. It may widen what counts as patched. */
void rules_choose(struct plan *plan, struct node *instruction);

/* `here` is the instruction's address. Null if the model has no such instruction. */
const struct opcode *rules_take_apart(const struct cpu *cpu, instruction_text text, uint32_t here,
                                      struct fields *fields);

/* The families, each a list that ends with an empty row. */
extern const struct rule branch_rules[];
extern const struct rule character_rules[];
extern const struct rule control_rules[];
extern const struct rule decimal_rules[];
extern const struct rule fixed_rules[];
extern const struct rule floating_rules[];
extern const struct rule logical_rules[];
extern const struct rule shift_rules[];

/* What several families use. */

/* Calls a handler that only goes on. `also` has the registers that it sets without naming them. */
void call_and_go_on(struct emitter *e, unsigned also);

/* The storage operand of an RX instruction or its kin, whose size the opcode table gives. */
struct place rx_storage(struct emitter *e, bool stores);

/* Some bytes at the instruction's first address. */
struct place bytes_at_address(struct emitter *e, unsigned length, unsigned boundary, bool stores);

/* The bytes at either address, which stay at hand while the other is found. Not if it is patched.
 */
struct place lasting_field(struct emitter *e, unsigned which, unsigned length, bool stores);

/* The widest piece that a field of that length has room for. */
static inline unsigned piece_of(unsigned length)
{
    return length >= 8 ? 8 : length >= 4 ? 4 : length >= 2 ? 2 : 1;
}

/* A register, an immediate, or a word or signed halfword of storage, which it loads into A. */
struct place second_operand(struct emitter *e);

/* The same in a register, which is A if it had none. */
struct place second_in_register(struct emitter *e);

/* An even register and the next, as one number. */
void pair_into(struct emitter *e, struct place to, struct place spare);
void pair_set_from(struct emitter *e, struct place value); /* which it spoils */

/* Sets CC, if that is wanted: by the sign of a word, or to whether some bits are all zeros. */
void cc_by_sign(struct emitter *e, struct place word);
void cc_by_zero(struct emitter *e, unsigned size, struct place bits);
