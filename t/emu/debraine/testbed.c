#include "t/emu/debraine/testbed.h"

#include <string.h>

#include "emu/asm/asm.h"
#include "emu/base/bytes.h"
#include "emu/base/file.h"
#include "emu/base/memory.h"
#include "emu/debraine/asm/file.h"
#include "emu/debraine/asm/instruction_set.h"
#include "t/support/scratch.h"

/* These are not taken from the processor's headers, so that a mistake there shows. */
enum {
    NEW_PSWS = 0xB0,
    PAGE = 4096,
};

static struct machine *create(uint32_t storage)
{
    return machine_create(&(struct machine_config){
        .model = DEBRAINE_MODEL, .storage_size = storage, .cycle_time = CLOCK_PER_MICROSECOND});
}

struct machine *testbed_new(uint32_t storage)
{
    struct machine *machine = create(storage);
    for (uint64_t class = 0; class < INTERRUPTION_CLASSES; class ++) {
        testbed_store(machine, NEW_PSWS + 16 * class, 0x00020000, 4);
        testbed_store(machine, NEW_PSWS + 16 * class + 4, class, 8);
    }
    return machine;
}

/* Frees the source. */
static struct buffer assemble(struct buffer *source)
{
    struct asm_request request = {.name = "testbed",
                                  .source = source->data,
                                  .length = source->length,
                                  .instructions = &debraine_instruction_set};
    struct asm_result result;
    struct debraine_files files = {0};
    struct buffer text = {0};
    struct error error;
    bool assembled = asm_assemble(&request, &result);
    ck_assert_msg(assembled, "%s", buffer_text(&result.diagnostics));
    struct object_deck deck = {"testbed", result.deck.data, result.deck.length};
    ck_assert(debraine_read_decks(&deck, 1, &files, &error));
    buffer_add(&text, files.items->text.data, files.items->text.length);
    debraine_files_free(&files);
    asm_result_free(&result);
    buffer_free(source);
    return text;
}

struct buffer testbed_assemble(const char *statements)
{
    struct buffer source = {0};
    buffer_add_text(&source, "PROG START\n");
    while (*statements) {
        statements += strspn(statements, " ");
        int length = (int)strcspn(statements, ";");
        int label = (int)strcspn(statements, ":; ");
        int skipped = statements[label] == ':' ? label + 1 : 0;
        buffer_printf(&source, "%.*s %.*s\n", skipped ? label : 0, statements, length - skipped,
                      statements + skipped);
        statements += length + (statements[length] == ';');
    }
    buffer_add_text(&source, " END\n");
    return assemble(&source);
}

struct machine *testbed_from_file(const char *name, uint32_t storage)
{
    struct buffer source = {0};
    struct error error;
    char *path = source_path(phrase_of("t/emu/debraine/%s", name).text);
    ck_assert(file_read(path, ASM_MOST_SOURCE, &source, &error));
    struct buffer text = assemble(&source);
    struct machine *machine = create(storage);
    ck_assert(machine_write(machine, 0, text.data, text.length));
    ck_assert(machine_jump(machine, symbolic_address(0, load_be32(text.data + 4))));
    buffer_free(&text);
    memory_free(path);
    return machine;
}

void testbed_set_cell(struct machine *machine, unsigned block, uint32_t file, unsigned page,
                      unsigned marks)
{
    uint64_t cell = (uint64_t)file << 32 | marks << 24 | page << 12;
    ck_assert(machine_input(
        machine, &(struct input){.kind = DEBRAINE_INPUT_RASR, .address = block, .value = cell}));
}

void testbed_load(struct machine *machine, uint32_t file, unsigned block, const char *statements)
{
    struct buffer text = testbed_assemble(statements);
    ck_assert(machine_write(machine, (uint64_t)block * PAGE, text.data, text.length));
    for (unsigned page = 0; (size_t)page * PAGE < text.length; page++)
        testbed_set_cell(machine, block + page, file, page, OPEN_MARKS);
    ck_assert(machine_jump(machine, symbolic_address(file, 0)));
    buffer_free(&text);
}

void testbed_set_states(struct machine *machine, uint32_t word)
{
    struct whole_register psw = {word, machine_status(machine).word};
    ck_assert(register_set_whole(machine, DEBRAINE_PSW, 0, psw));
}

uint64_t testbed_address(const char *text)
{
    uint64_t address = 0;
    bool virtual = false;
    ck_assert_msg(debraine_architecture.read_address(text, &address, &virtual), "%s", text);
    return address;
}

uint64_t testbed_integer(const struct machine *machine, uint64_t address, size_t size)
{
    uint8_t bytes[sizeof(uint64_t)] = {0};
    ck_assert(machine_fetch(machine, address, true, bytes + sizeof bytes - size, size));
    return load_be64(bytes);
}

void testbed_store(struct machine *machine, uint64_t address, uint64_t value, size_t size)
{
    uint8_t bytes[sizeof value];
    store_be64(bytes, value);
    ck_assert(machine_store(machine, address, true, bytes + sizeof bytes - size, size));
}

uint32_t testbed_gpr(const struct machine *machine, unsigned number)
{
    return (uint32_t)machine_register(machine, DEBRAINE_GPR, number);
}

enum machine_event testbed_run_to(struct machine *machine, uint64_t cycle)
{
    for (;;) {
        struct machine_stop stop =
            machine_run(machine, &(struct machine_limits){cycle, MACHINE_NEVER, NULL});
        if (stop.event != MACHINE_WAITING || stop.wake_after == MACHINE_NEVER)
            return stop.event;
        machine_input(machine, &(struct input){.kind = INPUT_ELAPSED, .value = stop.wake_after});
    }
}

enum machine_event testbed_run(struct machine *machine)
{
    return testbed_run_to(machine, machine_cycles(machine) + TESTBED_MOST_CYCLES);
}
