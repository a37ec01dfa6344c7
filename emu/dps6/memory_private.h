/* Memory as the processor reaches it: through the MMU, or at real addresses. */
#pragma once

#include "emu/base/bytes.h"
#include "emu/dps6/private.h"

/* The MMU. */

unsigned dps6_segment_of(uint32_t address);
uint32_t dps6_plain_descriptor(unsigned segment); /* maps it to itself, for every ring */
bool dps6_map_is_plain(const struct dps6 *cpu);   /* no valid segment lies elsewhere */

/* The trap that the access would give, or zero. Memory need not exist at `real`. */
unsigned dps6_map(const struct dps6 *cpu, uint32_t address, enum access access, unsigned ring,
                  uint32_t *real);

/* The same, but memory must exist. */
unsigned dps6_locate(const struct dps6 *cpu, uint32_t address, enum access access, unsigned ring,
                     uint32_t *real);

bool dps6_translate(const struct machine *machine, uint64_t virtual, uint64_t *real);

/* Accesses by an instruction. Each may trap or meet a probe, and then does not return. */

void dps6_forget_shortcuts(struct dps6 *cpu);
uint8_t *dps6_reach_slowly(struct dps6 *cpu, uint32_t address, enum access access);

static inline uint32_t shortcut_tag(const struct dps6 *cpu, uint32_t address)
{
    return address / DPS6_PAGE_WORDS | cpu->processor.ring;
}

static inline struct shortcut *shortcut_for(struct dps6 *cpu, uint32_t address, enum access access)
{
    return &cpu->shortcuts[access][address / DPS6_PAGE_WORDS % SHORTCUTS];
}

/* A word's two bytes. The address must be within the form's range. */
static inline uint8_t *reach(struct dps6 *cpu, uint32_t address, enum access access)
{
    const struct shortcut *shortcut = shortcut_for(cpu, address, access);

    if (__builtin_expect(shortcut->tag != shortcut_tag(cpu, address), 0))
        return dps6_reach_slowly(cpu, address, access);
    return shortcut->bytes + in_bytes(address % DPS6_PAGE_WORDS);
}

static inline uint16_t read_word(struct dps6 *cpu, uint32_t address)
{
    return load_be16(reach(cpu, address, ACCESS_READ));
}

static inline void write_word(struct dps6 *cpu, uint32_t address, unsigned value)
{
    store_be16(reach(cpu, address, ACCESS_WRITE), (uint16_t)value);
}

/* A number of one word or two. */
static inline uint32_t read_number(struct dps6 *cpu, uint32_t address, unsigned words)
{
    uint32_t first = read_word(cpu, address);
    return words == 1 ? first : first << 16 | read_word(cpu, (address + 1) & cpu->address_mask);
}

static inline void write_number(struct dps6 *cpu, uint32_t address, unsigned words, uint32_t value)
{
    uint8_t *first = reach(cpu, address, ACCESS_WRITE);

    if (words == 2) {
        write_word(cpu, (address + 1) & cpu->address_mask, value);
        value >>= 16;
    }
    store_be16(first, (uint16_t)value);
}

/* So that an instruction of many accesses can trap before it has changed anything. */
void dps6_reach_all(struct dps6 *cpu, uint32_t address, unsigned words, enum access access);

/* Real memory: the words of low memory, and bytes anywhere that exists. */

uint16_t dps6_real_word(const struct dps6 *cpu, uint32_t real);
uint32_t dps6_real_pointer(const struct dps6 *cpu, uint32_t real);
void dps6_set_real_word(struct dps6 *cpu, uint32_t real, unsigned value);
void dps6_set_real_pointer(struct dps6 *cpu, uint32_t real, uint32_t pointer);
void dps6_set_real_bytes(struct dps6 *cpu, uint32_t byte_address, const void *bytes, size_t length);

/*
 * The processor's own accesses to save areas, which go through the MMU but need no rights. Ask
 * dps6_is_there first: what is not there reads as zero, and takes no store. Addresses wrap.
 */

bool dps6_is_there(const struct dps6 *cpu, uint32_t address, unsigned words);
uint32_t dps6_peek(const struct dps6 *cpu, uint32_t address, unsigned words);
uint32_t dps6_peek_pointer(const struct dps6 *cpu, uint32_t address);
void dps6_poke(struct dps6 *cpu, uint32_t address, unsigned words, uint32_t value);
