/* The registers that a save area's masks select, in the order in which they lie in memory. */
#include "emu/dps6/private.h"

enum {
    SAVES_M1 = 0x8000, /* Rn is this shifted right by n */
    SAVES_I = 0x0080,  /* and Bn likewise */
    SAVES_BASES = 0x007F,
    MODE_FILL = 0xFF00, /* so that MTM can load the word */
};

/* One walk serves in both directions. */
struct walk {
    enum dps6_form form;
    bool loading;
    uint16_t *words;
};

static uint16_t pass_word(struct walk *walk, unsigned value)
{
    if (!walk->loading)
        *walk->words = (uint16_t)value;
    return *walk->words++;
}

static uint32_t pass_pointer(struct walk *walk, uint32_t pointer)
{
    uint32_t high = walk->form == DPS6_LONG_FORM ? pass_word(walk, pointer >> 16) : 0;
    return (high << 16 | pass_word(walk, pointer)) & dps6_address_mask(walk->form);
}

static void pass_all(struct walk walk, struct processor *processor, unsigned mask_1,
                     unsigned mask_2)
{
    for (unsigned n = REGISTERS - 1; n > 0; n--)
        if (mask_1 & SAVES_I >> n)
            processor->is.b[n] = pass_pointer(&walk, processor->is.b[n]);
    if (mask_1 & SAVES_I)
        processor->i = (uint8_t)(pass_word(&walk, processor->i) & DPS6_INDICATORS);
    for (unsigned n = REGISTERS - 1; n > 0; n--)
        if (mask_1 & SAVES_M1 >> n)
            processor->is.r[n] = pass_word(&walk, processor->is.r[n]);
    for (unsigned n = 1; n < REGISTERS; n++)
        if (n == 1 ? mask_1 & SAVES_M1 : mask_2 & DPS6_SAVES_MODES)
            processor->m[n] = (uint8_t)pass_word(&walk, MODE_FILL | processor->m[n]);
    if (mask_2 & DPS6_SAVES_T)
        processor->t = pass_pointer(&walk, processor->t);
    if (mask_2 & DPS6_SAVES_COMMERCIAL) {
        pass_word(&walk, 0); /* the indicators of the absent unit */
        processor->rdbr = pass_pointer(&walk, processor->rdbr);
    }
}

unsigned dps6_context_words(const struct dps6 *cpu, unsigned mask_1, unsigned mask_2)
{
    unsigned bases = (unsigned)__builtin_popcount(mask_1 & SAVES_BASES);

    return (unsigned)__builtin_popcount(mask_1) + bases * (cpu->form - 1) +
           (mask_2 & DPS6_SAVES_MODES ? 6 : 0) + (mask_2 & DPS6_SAVES_T ? cpu->form : 0) +
           (mask_2 & DPS6_SAVES_COMMERCIAL ? 1 + cpu->form : 0);
}

void dps6_pack_context(const struct dps6 *cpu, unsigned mask_1, unsigned mask_2, uint16_t *words)
{
    struct processor copy = cpu->processor;
    pass_all((struct walk){cpu->form, false, words}, &copy, mask_1, mask_2);
}

void dps6_unpack_context(struct dps6 *cpu, unsigned mask_1, unsigned mask_2, const uint16_t *words)
{
    pass_all((struct walk){cpu->form, true, (uint16_t *)words}, &cpu->processor, mask_1, mask_2);
}
