#include "t/emu/s360/cpu/snapshot.h"

#include <inttypes.h>
#include <string.h>

enum {
    SVC_OPCODE = 0x0A,
    CODE_SIZE = 0x1000,
    ROW = 16, /* of storage, in a report */
};

const struct snapshot_area snapshot_areas[SNAPSHOT_AREAS] = {
    {0x40, 0x10},                      /* the CSW and CAW */
    {0x90, 0x20},                      /* what some interruptions of the 370 store */
    {0xF00, 0x100},                    /* for operands with no base register */
    {SNAPSHOT_CODE, 0x3100},           /* a page of code, two of data, and translation tables */
    {SNAPSHOT_STORAGE - 0x100, 0x100}, /* for operands that run out of storage */
};

static const char *const names[] = {
    "external", "svc",     "program", "io",      "ilc",     "diagnose", "stuck",   "psw",
    "cc",       "mask",    "spare",   "ia",      "console", "r0",       "r1",      "r2",
    "r3",       "r4",      "r5",      "r6",      "r7",      "r8",       "r9",      "r10",
    "r11",      "r12",     "r13",     "r14",     "r15",     "f0",       "f2",      "f4",
    "f6",       "c0",      "c1",      "c2",      "c3",      "c4",       "c5",      "c6",
    "c7",       "c8",      "c9",      "c10",     "c11",     "c12",      "c13",     "c14",
    "c15",      "key2000", "key2800", "key3000", "key3800", "key4000",  "key4800", "key5000",
    "key5800",
};

_Static_assert(sizeof names / sizeof *names == VALUE_COUNT, "each value has a name");

static uint8_t background(uint32_t address)
{
    if (address >= SNAPSHOT_CODE && address < SNAPSHOT_CODE + CODE_SIZE)
        return address % 2 ? FENCE_SVC : SVC_OPCODE;
    return (uint8_t)(address * 37 + address / 256 * 11 + 5);
}

void snapshot_init(struct snapshot *snapshot)
{
    *snapshot = (struct snapshot){.values[VALUE_IA] = SNAPSHOT_CODE};
    for (unsigned n = 0; n < VALUE_FPR - VALUE_GPR; n++)
        snapshot->values[VALUE_GPR + n] = 0xA0B0C0D0 + n * 0x01010101U;
    for (unsigned n = 0; n < VALUE_CR - VALUE_FPR; n++)
        snapshot->values[VALUE_FPR + n] = 0x4112233445566778 + n * UINT64_C(0x0101010101010101);
    uint8_t *byte = snapshot->bytes;
    for (size_t i = 0; i < SNAPSHOT_AREAS; i++) {
        for (uint32_t offset = 0; offset < snapshot_areas[i].length; offset++)
            *byte++ = background(snapshot_areas[i].address + offset);
    }
}

uint64_t *snapshot_value_named(struct snapshot *snapshot, const char *name)
{
    for (size_t i = 0; i < VALUE_COUNT; i++) {
        if (name[0] == names[i][0] && strcmp(name, names[i]) == 0)
            return &snapshot->values[i];
    }
    return NULL;
}

uint8_t *snapshot_bytes_at(struct snapshot *snapshot, uint64_t address, size_t length)
{
    uint8_t *bytes = snapshot->bytes;
    for (size_t i = 0; i < SNAPSHOT_AREAS; i++) {
        struct snapshot_area area = snapshot_areas[i];
        if (address >= area.address && address + length <= area.address + area.length)
            return bytes + (address - area.address);
        bytes += area.length;
    }
    return NULL;
}

static void add_row(struct buffer *out, const char *label, const uint8_t *bytes)
{
    buffer_printf(out, "#     %-8s", label);
    for (size_t i = 0; i < ROW; i++)
        buffer_printf(out, i % 4 ? "%02X" : " %02X", bytes[i]);
    buffer_add_text(out, "\n");
}

static void compare_storage(const uint8_t *before, const uint8_t *expected, const uint8_t *actual,
                            struct buffer *out)
{
    size_t at = 0;
    for (size_t i = 0; i < SNAPSHOT_AREAS; i++) {
        for (uint32_t offset = 0; offset < snapshot_areas[i].length; offset += ROW, at += ROW) {
            if (memcmp(expected + at, actual + at, ROW) == 0)
                continue;
            buffer_printf(out, "#   storage at %X:\n", snapshot_areas[i].address + offset);
            add_row(out, "was", before + at);
            add_row(out, "expected", expected + at);
            add_row(out, "got", actual + at);
        }
    }
}

void snapshot_compare(const struct snapshot *before, const struct snapshot *expected,
                      const struct snapshot *actual, struct buffer *out)
{
    for (size_t i = 0; i < VALUE_COUNT; i++) {
        uint64_t counted = i >= VALUE_KEY ? KEY_PROTECTION_BITS : UINT64_MAX;
        if ((expected->values[i] ^ actual->values[i]) & counted)
            buffer_printf(out, "#   %s: was %" PRIX64 ", expected %" PRIX64 ", got %" PRIX64 "\n",
                          names[i], before->values[i], expected->values[i], actual->values[i]);
    }
    if (memcmp(expected->bytes, actual->bytes, SNAPSHOT_BYTES) != 0)
        compare_storage(before->bytes, expected->bytes, actual->bytes, out);
}
