#include "emu/dps6/memory_private.h"

/* The MMU. */

unsigned dps6_segment_of(uint32_t address)
{
    return address >> 16 ? (address >> 16) + DPS6_SMALL_SEGMENTS - 1 : address >> 12;
}

uint32_t dps6_plain_descriptor(unsigned segment)
{
    uint32_t first_page = dps6_segment_start(segment) / DPS6_PAGE_WORDS;
    uint32_t end_page = dps6_segment_start(segment + 1) / DPS6_PAGE_WORDS;

    return 1U << 31 | first_page << 16 | (end_page - first_page - 1);
}

bool dps6_map_is_plain(const struct dps6 *cpu)
{
    for (unsigned n = 0; n < DPS6_SEGMENTS; n++) {
        struct dps6_segment segment = dps6_segment_from(cpu->processor.descriptors[n]);
        if (segment.valid && segment.base != dps6_segment_start(n))
            return false;
    }
    return true;
}

unsigned dps6_map(const struct dps6 *cpu, uint32_t address, enum access access, unsigned ring,
                  uint32_t *real)
{
    unsigned number = dps6_segment_of(address);
    struct dps6_segment segment = dps6_segment_from(cpu->processor.descriptors[number]);
    const unsigned needed[ACCESSES] = {segment.read, segment.write, segment.execute};
    uint32_t offset = address - dps6_segment_start(number);

    *real = segment.base + offset;
    if (!segment.valid || offset >= segment.words)
        return DPS6_TRAP_UNAVAILABLE;
    return ring < needed[access] ? DPS6_TRAP_PROTECTION : 0;
}

unsigned dps6_locate(const struct dps6 *cpu, uint32_t address, enum access access, unsigned ring,
                     uint32_t *real)
{
    unsigned trap = dps6_map(cpu, address, access, ring, real);
    return !trap && in_bytes(*real) >= cpu->storage.size ? DPS6_TRAP_UNAVAILABLE : trap;
}

bool dps6_translate(const struct machine *machine, uint64_t virtual, uint64_t *real)
{
    const struct dps6 *cpu = dps6_of(machine);
    uint32_t word;

    if (virtual / DPS6_WORD_SIZE > cpu->address_mask ||
        dps6_map(cpu, (uint32_t)(virtual / DPS6_WORD_SIZE), ACCESS_READ, DPS6_RING_0, &word))
        return false;
    *real = in_bytes(word) + virtual % DPS6_WORD_SIZE;
    return true;
}

/* Real memory. */

static uint8_t *writable_bytes(struct dps6 *cpu, uint32_t byte_address)
{
    const uint8_t *was = storage_bytes(&cpu->storage, byte_address);
    uint8_t *is = storage_writable_bytes(&cpu->storage, byte_address);

    if (is != was)
        dps6_forget_shortcuts(cpu);
    return is;
}

static uint8_t *bytes_of(struct dps6 *cpu, uint32_t real, bool store)
{
    return store ? writable_bytes(cpu, real * DPS6_WORD_SIZE)
                 : (uint8_t *)storage_bytes(&cpu->storage, real * DPS6_WORD_SIZE);
}

void dps6_set_real_bytes(struct dps6 *cpu, uint32_t byte_address, const void *bytes, size_t length)
{
    for (uint32_t done = 0; done < length;) {
        uint32_t part = block_part(byte_address + done, length - done);
        memcpy(writable_bytes(cpu, byte_address + done), (const uint8_t *)bytes + done, part);
        done += part;
    }
}

/* Accesses by an instruction. */

void dps6_forget_shortcuts(struct dps6 *cpu)
{
    memset(cpu->shortcuts, 0xFF, sizeof cpu->shortcuts);
    memset(cpu->own_shortcuts, 0xFF, sizeof cpu->own_shortcuts);
    cpu->stop_at = 0; /* the loop of ops holds one too */
}

uint8_t *dps6_reach_slowly(struct dps6 *cpu, uint32_t address, enum access access)
{
    bool store = access == ACCESS_WRITE;
    uint32_t real;
    unsigned trap = dps6_locate(cpu, address, access, cpu->processor.ring, &real);

    if (trap)
        dps6_trap(cpu, trap, address);
    bool watched = access != ACCESS_EXECUTE && dps6_page_is_watched(cpu, address, real, store);
    if (watched)
        dps6_probe_reference(cpu, address, real, store);

    uint8_t *word = bytes_of(cpu, real, store);
    if (!watched)
        *shortcut_for(cpu, address, access) = (struct shortcut){
            shortcut_tag(cpu, address), word - in_bytes(address % DPS6_PAGE_WORDS)};
    return word;
}

void dps6_reach_all(struct dps6 *cpu, uint32_t address, unsigned words, enum access access)
{
    for (unsigned i = 0; i < words; i++)
        reach(cpu, (address + i) & cpu->address_mask, access);
}

/* The processor's own accesses. */

enum {
    REAL = 0x202000, /* added to an address in low memory, to tell it from a virtual one */
};

/* Where a page is kept is no part of the state, so even looking may make a shortcut. */
static struct shortcut *own_shortcut(const struct dps6 *cpu, uint32_t address, bool store)
{
    return (struct shortcut *)&cpu->own_shortcuts[store][address / DPS6_PAGE_WORDS % SHORTCUTS];
}

static __attribute__((noinline)) uint8_t *find_slowly(const struct dps6 *cpu, uint32_t address,
                                                      bool store)
{
    uint32_t real = address - REAL;

    if (address < REAL && dps6_locate(cpu, address, ACCESS_READ, DPS6_RING_0, &real))
        return NULL;
    uint8_t *word = bytes_of((struct dps6 *)cpu, real, store);
    if (cpu->running)
        *own_shortcut(cpu, address, store) = (struct shortcut){
            address / DPS6_PAGE_WORDS, word - in_bytes(address % DPS6_PAGE_WORDS)};
    return word;
}

/* Null if the word is not there. */
static inline uint8_t *find(const struct dps6 *cpu, uint32_t address, bool store)
{
    const struct shortcut *shortcut = own_shortcut(cpu, address, store);

    if (shortcut->tag != address / DPS6_PAGE_WORDS)
        return find_slowly(cpu, address, store);
    return shortcut->bytes + in_bytes(address % DPS6_PAGE_WORDS);
}

static inline uint32_t word_at(const struct dps6 *cpu, uint32_t address)
{
    const uint8_t *word = find(cpu, address, false);
    return word ? load_be16(word) : 0;
}

static inline void set_word_at(struct dps6 *cpu, uint32_t address, uint32_t value)
{
    uint8_t *word = find(cpu, address, true);

    if (word)
        store_be16(word, (uint16_t)value);
}

uint16_t dps6_real_word(const struct dps6 *cpu, uint32_t real)
{
    return (uint16_t)word_at(cpu, REAL + real);
}

uint32_t dps6_real_pointer(const struct dps6 *cpu, uint32_t real)
{
    uint32_t first = word_at(cpu, REAL + real);

    if (cpu->form == DPS6_SHORT_FORM)
        return first;
    return (first << 16 | word_at(cpu, REAL + real + 1)) & cpu->address_mask;
}

void dps6_set_real_word(struct dps6 *cpu, uint32_t real, unsigned value)
{
    set_word_at(cpu, REAL + real, value);
}

void dps6_set_real_pointer(struct dps6 *cpu, uint32_t real, uint32_t pointer)
{
    if (cpu->form == DPS6_LONG_FORM)
        set_word_at(cpu, REAL + real++, pointer >> 16);
    set_word_at(cpu, REAL + real, pointer);
}

bool dps6_is_there(const struct dps6 *cpu, uint32_t address, unsigned words)
{
    for (unsigned i = 0; i < words; i += DPS6_PAGE_WORDS - (address + i) % DPS6_PAGE_WORDS)
        if (!find(cpu, (address + i) & cpu->address_mask, false))
            return false;
    return true;
}

uint32_t dps6_peek(const struct dps6 *cpu, uint32_t address, unsigned words)
{
    uint32_t first = word_at(cpu, address & cpu->address_mask);
    return words == 1 ? first : first << 16 | word_at(cpu, (address + 1) & cpu->address_mask);
}

uint32_t dps6_peek_pointer(const struct dps6 *cpu, uint32_t address)
{
    return dps6_peek(cpu, address, cpu->form) & cpu->address_mask;
}

void dps6_poke(struct dps6 *cpu, uint32_t address, unsigned words, uint32_t value)
{
    if (words == 2)
        set_word_at(cpu, address++ & cpu->address_mask, value >> 16);
    set_word_at(cpu, address & cpu->address_mask, value);
}
