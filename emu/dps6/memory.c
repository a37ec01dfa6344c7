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

uint16_t dps6_real_word(const struct dps6 *cpu, uint32_t real)
{
    return load_be16(storage_bytes(&cpu->storage, real * DPS6_WORD_SIZE));
}

uint32_t dps6_real_pointer(const struct dps6 *cpu, uint32_t real)
{
    uint32_t first = dps6_real_word(cpu, real);

    if (cpu->form == DPS6_SHORT_FORM)
        return first;
    return (first << 16 | dps6_real_word(cpu, real + 1)) & cpu->address_mask;
}

void dps6_set_real_word(struct dps6 *cpu, uint32_t real, unsigned value)
{
    store_be16(writable_bytes(cpu, real * DPS6_WORD_SIZE), (uint16_t)value);
}

void dps6_set_real_pointer(struct dps6 *cpu, uint32_t real, uint32_t pointer)
{
    if (cpu->form == DPS6_LONG_FORM)
        dps6_set_real_word(cpu, real++, pointer >> 16);
    dps6_set_real_word(cpu, real, pointer);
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

    uint8_t *word = store ? writable_bytes(cpu, real * DPS6_WORD_SIZE)
                          : (uint8_t *)storage_bytes(&cpu->storage, real * DPS6_WORD_SIZE);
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

static bool find(const struct dps6 *cpu, uint32_t address, uint32_t *real)
{
    return dps6_locate(cpu, address & cpu->address_mask, ACCESS_READ, DPS6_RING_0, real) == 0;
}

bool dps6_is_there(const struct dps6 *cpu, uint32_t address, unsigned words)
{
    uint32_t real;

    for (unsigned i = 0; i < words; i += DPS6_PAGE_WORDS - (address + i) % DPS6_PAGE_WORDS)
        if (!find(cpu, address + i, &real))
            return false;
    return true;
}

uint32_t dps6_peek(const struct dps6 *cpu, uint32_t address, unsigned words)
{
    uint32_t value = 0;
    uint32_t real;

    for (unsigned i = 0; i < words; i++)
        value = value << 16 | (find(cpu, address + i, &real) ? dps6_real_word(cpu, real) : 0U);
    return value;
}

uint32_t dps6_peek_pointer(const struct dps6 *cpu, uint32_t address)
{
    return dps6_peek(cpu, address, cpu->form) & cpu->address_mask;
}

void dps6_poke(struct dps6 *cpu, uint32_t address, unsigned words, uint32_t value)
{
    uint32_t real;

    for (; words-- > 0; value >>= 16)
        if (find(cpu, address + words, &real))
            dps6_set_real_word(cpu, real, value);
}
