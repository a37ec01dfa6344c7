#include "t/emu/debraine/example.h"

#include <string.h>

#include "emu/base/bytes.h"
#include "emu/base/memory.h"

/* These are not taken from the processor's headers, so that a mistake there shows. */
enum {
    OLD_PSWS = 0x60,
    PAGE = 4096,
    PROGRAM_FILE = 2500,
    DATA_FILE = 272,
};

enum value {
    VALUE_CC = PAIRED_REGISTERS,
    VALUE_MASK,
    VALUE_SUPERVISOR,
    VALUE_LENGTH,
    VALUE_CODES, /* by class; zero if there was none */
    VALUE_COUNT = VALUE_CODES + INTERRUPTION_CLASSES,
};

static const char *const value_names[] = {"cc",  "mask",    "supervisor", "length", "external",
                                          "svc", "program", "block",      "io"};

/* Neighbouring pages are never in neighbouring blocks. */
static const struct {
    uint32_t file;
    unsigned page;
    unsigned block;
} pages[] = {
    {PROGRAM_FILE, 0, 9}, {PROGRAM_FILE, 1, 3}, {PROGRAM_FILE, 255, 6},
    {DATA_FILE, 0, 12},   {DATA_FILE, 1, 5},    {DATA_FILE, 2, 11},
    {DATA_FILE, 3, 2},    {DATA_FILE, 4, 14},   {DATA_FILE, 255, 7},
};

struct picture {
    struct machine *machine;
    uint32_t values[VALUE_COUNT];
    bool named[VALUE_COUNT];
};

static struct phrase name_of(unsigned value)
{
    if (value >= VALUE_CC)
        return phrase_of("%s", value_names[value - VALUE_CC]);
    return phrase_of("%u%s", value / 2, value % 2 ? "'" : "");
}

static unsigned block_of_page(const char *name)
{
    uint64_t address = testbed_address(phrase_of("%s.00", name).text);
    for (size_t i = 0; i < COUNT_OF(pages); i++) {
        if (symbolic_address(pages[i].file, pages[i].page * PAGE) == address)
            return pages[i].block;
    }
    ck_abort_msg("no block holds %s", name);
    return 0;
}

/* With `actual`, what is named there is also compared. */
static void set_bytes(struct machine *machine, const struct machine *actual, const char *name,
                      const char *hex)
{
    uint64_t address = testbed_address(name);
    for (; *hex; hex += 2, address++) {
        uint64_t byte = strtoul(phrase_of("%.2s", hex).text, NULL, 16);
        testbed_store(machine, address, byte, 1);
        if (actual && address < PAGE)
            ck_assert_msg(testbed_integer(actual, address, 1) == byte, "at %s, %s is not there",
                          name, hex);
    }
}

static void set_marks(struct machine *machine, const struct machine *actual, const char *name,
                      const char *hex)
{
    unsigned block = block_of_page(name);
    unsigned marks = (unsigned)strtoul(hex, NULL, 16);
    uint64_t cell = debraine_rasr(actual ? actual : machine, block);
    if (actual)
        ck_assert_msg((cell >> 24 & 0xFF) == marks, "%s has the marks %02X", name,
                      (unsigned)(cell >> 24 & 0xFF));
    else
        testbed_set_cell(machine, block, (uint32_t)(cell >> 32), cell >> 12 & 0xFF, marks);
}

static void set_value(struct picture *picture, const char *name, const char *text)
{
    unsigned value = 0;
    while (value < VALUE_COUNT && strcmp(name_of(value).text, name) != 0)
        value++;
    ck_assert_msg(value < VALUE_COUNT, "there is no %s", name);
    picture->named[value] = true;
    picture->values[value] =
        (uint32_t)(strchr(text, '.') ? (long long)testbed_address(text) : strtoll(text, NULL, 0));
}

static void apply(struct picture *picture, const char *settings, const struct machine *actual)
{
    struct words words = words_of(settings);
    while (words_next_as_typed(&words)) {
        char *text = strchr(words.word, '=');
        ck_assert_ptr_nonnull(text);
        *text++ = '\0';
        if (words.word[0] == '@')
            set_bytes(picture->machine, actual, words.word + 1, text);
        else if (words.word[0] == '#')
            set_marks(picture->machine, actual, words.word + 1, text);
        else
            set_value(picture, words.word, text);
    }
}

static struct picture picture_before(const struct example *example, const struct buffer *text)
{
    struct picture picture = {.machine = testbed_new(16 * PAGE), .values = {PROGRAM_FILE}};
    for (size_t i = 0; i < COUNT_OF(pages); i++)
        testbed_set_cell(picture.machine, pages[i].block, pages[i].file, pages[i].page, OPEN_MARKS);
    ck_assert(machine_store(picture.machine, symbolic_address(PROGRAM_FILE, 0), true, text->data,
                            text->length));
    for (uint64_t i = 0; i < 7; i++)
        testbed_store(picture.machine, testbed_address("272,3.08") + 4 * i, 10 * (i + 1), 4);
    for (size_t i = 0; i < COUNT_OF(pages); i++)
        testbed_set_cell(picture.machine, pages[i].block, pages[i].file, pages[i].page, OPEN_MARKS);
    for (unsigned n = 2; n < PAIRED_REGISTERS; n++)
        picture.values[n] = 0xA0B0C0D0 + n * 0x01010101U;
    apply(&picture, example->before, NULL);
    return picture;
}

static void start(const struct picture *picture)
{
    const uint32_t *values = picture->values;
    struct whole_register psw = {values[VALUE_SUPERVISOR] ? 0 : 0x10000,
                                 (uint64_t)values[0] << 32 | values[VALUE_CC] << 28 |
                                     values[VALUE_MASK] << 24 | values[1]};
    register_set_whole(picture->machine, DEBRAINE_PSW, 0, psw);
    for (unsigned n = 2; n < PAIRED_REGISTERS; n++)
        machine_set_register(picture->machine, DEBRAINE_GPR, n, values[n]);
}

static bool has_ended(const struct machine *machine)
{
    struct machine_status status = machine_status(machine);
    uint8_t word[4];
    return status.waiting || (status.address % 4 == 0 &&
                              machine_fetch(machine, status.address, true, word, sizeof word) &&
                              load_be32(word) == 0);
}

static void read_values(const struct machine *machine, uint32_t *values)
{
    struct machine_status status = machine_status(machine);
    for (unsigned n = 2; n < PAIRED_REGISTERS; n++)
        values[n] = testbed_gpr(machine, n);
    if (status.waiting) {
        uint64_t class = symbolic_local(status.address) % INTERRUPTION_CLASSES;
        status.upper = testbed_integer(machine, OLD_PSWS + 16 * class, 4);
        status.word = testbed_integer(machine, OLD_PSWS + 16 * class + 4, 8);
        values[VALUE_CODES + class] = status.upper & 0xFFFF;
    }
    values[0] = (uint32_t)(status.word >> 32);
    values[1] = status.word & 0xFFFFFF;
    values[VALUE_LENGTH] = status.word >> 30 & 3;
    values[VALUE_CC] = status.word >> 28 & 3;
    values[VALUE_MASK] = status.word >> 24 & 0xF;
    values[VALUE_SUPERVISOR] = !(status.upper & 0x10000);
}

static void compare_pages(const struct example *example, const struct machine *actual,
                          const struct machine *expected)
{
    for (size_t i = 0; i < COUNT_OF(pages); i++) {
        uint8_t bytes[2][PAGE];
        size_t at = 0;
        machine_read(actual, (uint64_t)pages[i].block * PAGE, bytes[0], PAGE);
        machine_read(expected, (uint64_t)pages[i].block * PAGE, bytes[1], PAGE);
        while (at < PAGE && bytes[0][at] == bytes[1][at])
            at++;
        ck_assert_msg(at == PAGE, "%s: %u,%u.%02zu is %02X", example->program, pages[i].file,
                      pages[i].page, at, bytes[0][at % PAGE]);
    }
}

void example_check(const struct example *example)
{
    struct buffer text = testbed_assemble(example->program);
    struct picture actual = picture_before(example, &text);
    struct picture expected = picture_before(example, &text);
    uint32_t values[VALUE_COUNT] = {0};
    start(&actual);
    for (unsigned steps = 0; steps == 0 || !has_ended(actual.machine); steps++) {
        ck_assert_uint_lt(steps, 1000);
        testbed_run_to(actual.machine, machine_cycles(actual.machine) + 1);
    }
    read_values(actual.machine, values);
    memset(expected.named, 0, sizeof expected.named);
    apply(&expected, example->after, actual.machine);
    for (unsigned n = 0; n < VALUE_COUNT; n++) {
        bool counts = expected.named[n] || (n != 1 && n != VALUE_LENGTH);
        ck_assert_msg(!counts || values[n] == expected.values[n], "%s: %s is 0x%X, not 0x%X",
                      example->program, name_of(n).text, values[n], expected.values[n]);
    }
    compare_pages(example, actual.machine, expected.machine);
    machine_destroy(actual.machine);
    machine_destroy(expected.machine);
    buffer_free(&text);
}
