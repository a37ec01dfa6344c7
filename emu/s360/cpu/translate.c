#include "emu/s360/cpu/translate.h"

#include "emu/s360/cpu/cpu.h"

enum {
    TABLE_ORIGIN = 0xFFFFC0,
    TABLE_LENGTH_SHIFT = 24, /* in sixteens of entries, less one */
    SEGMENT_INVALID = 1,
    SEGMENT_PROTECTED = 4, /* the 370x's. The bit for a common segment matters only to a TLB that
                              keeps stale entries */

    PAGE_TABLE_ORIGIN_370 = 0xFFFFF8,
    PAGE_TABLE_LENGTH_SHIFT_370 = 28, /* in sixteenths of the most, less one */
    SEGMENT_MUST_BE_ZERO_370 = 0x0F000000,
    PAGE_TABLE_ORIGIN_67 = 0xFFFFFE,
    PAGE_TABLE_LENGTH_SHIFT_67 = 24, /* in entries, less one */

    SHIFT_2K = 11,
    SHIFT_4K = 12,
    SHIFT_64K = 16,
    SHIFT_1M = 20,
    PAGE_FRAME_SHIFT = 8,
    PAGE_BITS_13_14 = 0x6, /* of a 4K page: on the 370x, two more bits to the left of its address */
    PAGE_BITS_13_14_SHIFT = 23,
};

/* Where the two machines, and the 370's four formats, differ. */
struct format {
    uint32_t table;
    unsigned segment_shift;
    unsigned page_shift;
    uint16_t page_invalid;
    uint16_t page_must_be_zero;
    enum program_exception malformed;
};

ALWAYS_INLINE bool find_format(const struct cpu *cpu, struct format *format)
{
    if (cpu->model != MODEL_370) {
        *format = (struct format){cpu->cr[CR67_SEGMENT_TABLE], SHIFT_1M, SHIFT_4K, 0x8, 0x7,
                                  EXCEPTION_SPECIFICATION};
        return true;
    }
    uint32_t pages = cpu->cr[CR_SYSTEM] & CR0_PAGE_SIZE;
    uint32_t segments = cpu->cr[CR_SYSTEM] & CR0_SEGMENT_SIZE;
    bool small = pages == CR0_PAGES_2K;
    *format = (struct format){
        .table = cpu->cr[CR_SEGMENT_TABLE],
        .segment_shift = segments ? SHIFT_1M : SHIFT_64K,
        .page_shift = small ? SHIFT_2K : SHIFT_4K,
        .page_invalid = small ? 0x4 : 0x8,
        .page_must_be_zero = small          ? 0x2
                             : cpu->is_370x ? 0
                                            : PAGE_BITS_13_14,
        .malformed = EXCEPTION_TRANSLATION_SPECIFICATION,
    };
    return (small || pages == CR0_PAGES_4K) && (!segments || segments == CR0_SEGMENTS_1M);
}

static uint32_t page_index(const struct format *format, uint32_t address)
{
    return (address & ((1U << format->segment_shift) - 1)) >> format->page_shift;
}

/* Tables lie in the machine's own storage, never in what it includes. */
static enum program_exception walk_page_table(const struct cpu *cpu, const struct format *format,
                                              uint32_t segment_entry, uint32_t address,
                                              struct translation *result)
{
    unsigned page_bits = format->segment_shift - format->page_shift;
    uint32_t page = page_index(format, address);
    uint32_t origin = segment_entry & PAGE_TABLE_ORIGIN_67;
    result->beyond_table = page > segment_entry >> PAGE_TABLE_LENGTH_SHIFT_67;
    if (cpu->model == MODEL_370) {
        if (segment_entry & SEGMENT_MUST_BE_ZERO_370)
            return format->malformed;
        origin = segment_entry & PAGE_TABLE_ORIGIN_370;
        result->beyond_table =
            page >> (page_bits - 4) > segment_entry >> PAGE_TABLE_LENGTH_SHIFT_370;
    }
    result->page_entry = origin + PAGE_ENTRY_SIZE * page;
    if (result->beyond_table)
        return EXCEPTION_PAGE_TRANSLATION;
    if (!storage_has(&cpu->storage, result->page_entry))
        return EXCEPTION_ADDRESSING;

    uint32_t entry = load_be16(storage_bytes(&cpu->storage, result->page_entry));
    if (entry & format->page_invalid)
        return EXCEPTION_PAGE_TRANSLATION;
    if (entry & format->page_must_be_zero)
        return format->malformed;
    uint32_t byte_mask = (1U << format->page_shift) - 1;
    result->real = (entry << PAGE_FRAME_SHIFT & ~byte_mask) | (address & byte_mask);
    if (cpu->is_370x) {
        result->read_only = segment_entry & SEGMENT_PROTECTED;
        if (format->page_shift == SHIFT_4K)
            result->real |= (entry & PAGE_BITS_13_14) << PAGE_BITS_13_14_SHIFT;
    }
    return EXCEPTION_NONE;
}

static enum program_exception walk(const struct cpu *cpu, uint32_t address,
                                   struct translation *result)
{
    struct format format;
    if (!find_format(cpu, &format))
        return format.malformed;
    if ((address & SECONDARY_SPACE) && cpu->is_370x) {
        format.table = cpu->cr[CR_SECONDARY_TABLE];
        address -= SECONDARY_SPACE;
    }
    uint32_t segment = address >> format.segment_shift;
    result->segment_entry = (format.table & TABLE_ORIGIN) + SEGMENT_ENTRY_SIZE * segment;
    result->beyond_table = segment / 16 > format.table >> TABLE_LENGTH_SHIFT;
    if (result->beyond_table)
        return EXCEPTION_SEGMENT_TRANSLATION;
    if (!storage_has(&cpu->storage, result->segment_entry))
        return EXCEPTION_ADDRESSING;

    uint32_t entry = load_be32(storage_bytes(&cpu->storage, result->segment_entry));
    if (entry & SEGMENT_INVALID)
        return EXCEPTION_SEGMENT_TRANSLATION;
    return walk_page_table(cpu, &format, entry, address, result);
}

struct translation translate(const struct cpu *cpu, uint32_t address)
{
    struct translation result = {0};
    result.exception = walk(cpu, address, &result);
    return result;
}

static void shape_page_table(const struct cpu *cpu, const struct format *format, uint32_t entry,
                             struct translation_shape *shape)
{
    unsigned sixteenth = 1U << (format->segment_shift - format->page_shift - 4);
    bool is_370 = cpu->model == MODEL_370;
    shape->has_page_table =
        !(entry & SEGMENT_INVALID) && !(is_370 && entry & SEGMENT_MUST_BE_ZERO_370);
    shape->page_table = entry & (is_370 ? PAGE_TABLE_ORIGIN_370 : PAGE_TABLE_ORIGIN_67);
    shape->pages = is_370 ? ((entry >> PAGE_TABLE_LENGTH_SHIFT_370) + 1) * sixteenth
                          : (entry >> PAGE_TABLE_LENGTH_SHIFT_67) + 1;
    shape->protected = cpu->is_370x && entry & SEGMENT_PROTECTED;
}

struct translation_shape translate_shape(const struct cpu *cpu, uint32_t address)
{
    struct format format;
    if (!find_format(cpu, &format))
        return (struct translation_shape){0};
    unsigned number = cpu->model == MODEL_370 ? CR_SEGMENT_TABLE : CR67_SEGMENT_TABLE;
    if ((address & SECONDARY_SPACE) && cpu->is_370x) {
        number = CR_SECONDARY_TABLE;
        address -= SECONDARY_SPACE;
    }
    struct translation_shape shape = {
        .page_size = 1U << format.page_shift,
        .segment_size = 1U << format.segment_shift,
        .table_register = number,
        .segment_table = cpu->cr[number] & TABLE_ORIGIN,
        .segments = ((cpu->cr[number] >> TABLE_LENGTH_SHIFT) + 1) * 16,
        .segment = address >> format.segment_shift,
        .page = page_index(&format, address),
    };
    uint32_t entry = shape.segment_table + SEGMENT_ENTRY_SIZE * shape.segment;
    if (shape.segment < shape.segments && storage_has(&cpu->storage, entry))
        shape_page_table(cpu, &format, load_be32(storage_bytes(&cpu->storage, entry)), &shape);
    return shape;
}

enum program_exception translate_find_page_entry(const struct cpu *cpu, uint32_t segment_entry,
                                                 uint32_t address, uint32_t *entry,
                                                 uint16_t *invalid)
{
    struct format format;
    if (!find_format(cpu, &format))
        return format.malformed;
    *entry =
        ((segment_entry & PAGE_TABLE_ORIGIN_370) + PAGE_ENTRY_SIZE * page_index(&format, address)) &
        ADDRESS_24_BITS;
    *invalid = format.page_invalid;
    return storage_has(&cpu->storage, *entry) ? EXCEPTION_NONE : EXCEPTION_ADDRESSING;
}

bool translate_as_psw(const struct cpu *cpu, uint32_t address, uint32_t *real)
{
    *real = address;
    if (!(cpu->psw.space & TLB_TRANSLATED))
        return true;
    struct translation translation = translate(cpu, address);
    *real = translation.real;
    return !translation.exception;
}

bool translate_and_read(const struct cpu *cpu, uint32_t address, void *bytes, size_t length)
{
    for (uint8_t *to = bytes; length > 0;) {
        uint32_t part = block_part(address, length);
        uint32_t real;
        if (!translate_as_psw(cpu, address & cpu->psw.address_mask, &real) ||
            !machine_read(&cpu->machine, real, to, part))
            return false;
        address += part;
        to += part;
        length -= part;
    }
    return true;
}
