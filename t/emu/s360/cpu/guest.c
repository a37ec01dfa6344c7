#include "t/emu/s360/cpu/guest.h"

#include <stdlib.h>
#include <string.h>

#include "emu/asm/asm.h"
#include "emu/asm/loader.h"
#include "emu/base/file.h"
#include "emu/base/memory.h"
#include "emu/s360/asm/instruction_set.h"
#include "t/support/scratch.h"

static const char prologue[] = "LOW START 0\n"
                               " USING LOW,0\n"
                               " DC X'0000000000000200'\n"
                               " ORG LOW+X'50'\n"
                               " DC X'7FFFFF00',F'0'\n"
                               " DC X'00020000000000E0',X'00020000000000E2'\n"
                               " DC X'00020000000000E4',X'00020000000000E6'\n"
                               " DC X'00020000000000E8'\n"
                               " ORG LOW+X'200'\n";

static struct machine *load(enum s360_model model, uint32_t size, uint32_t cycle_time,
                            struct buffer *source)
{
    struct asm_request request = {.name = "guest",
                                  .source = source->data,
                                  .length = source->length,
                                  .instructions = &s360_instruction_set};
    struct asm_result result;
    bool assembled = asm_assemble(&request, &result);
    ck_assert_msg(assembled, "%s", buffer_text(&result.diagnostics));
    struct object_deck deck = {"guest", result.deck.data, result.deck.length};
    struct load_module module;
    struct error error;
    ck_assert(loader_link(&deck, 1, &(struct loader_options){0}, &module, &error));

    struct machine *machine = machine_create(&(struct machine_config){
        .model = S360_MODEL(model), .storage_size = size, .cycle_time = cycle_time});
    ck_assert(machine_write(machine, 0, module.image.data, module.image.length));
    machine_set_register(machine, REGISTER_PSW, 0, guest_integer(machine, 0, 8));
    load_module_free(&module);
    asm_result_free(&result);
    buffer_free(source);
    return machine;
}

static struct machine *load_statements(enum s360_model model, uint32_t size, uint32_t cycle_time,
                                       const char *statements)
{
    struct buffer source = {0};
    buffer_add_text(&source, prologue);
    while (*statements) {
        statements += strspn(statements, " ");
        int length = (int)strcspn(statements, ";");
        int label = (int)strcspn(statements, ":; ");
        if (statements[label] == ':')
            buffer_printf(&source, "%.*s%.*s\n", label, statements, length - label - 1,
                          statements + label + 1);
        else
            buffer_printf(&source, " %.*s\n", length, statements);
        statements += length + (statements[length] == ';');
    }
    buffer_add_text(&source, " END\n");
    return load(model, size, cycle_time, &source);
}

struct machine *guest_sized(enum s360_model model, uint32_t size, const char *statements)
{
    return load_statements(model, size, CLOCK_PER_MICROSECOND, statements);
}

struct machine *guest_with_real_clock(enum s360_model model, const char *statements)
{
    return load_statements(model, GUEST_STORAGE, 1, statements);
}

struct machine *guest_new(enum s360_model model, const char *statements)
{
    return guest_sized(model, GUEST_STORAGE, statements);
}

struct machine *guest_from_file(enum s360_model model, const char *path)
{
    struct buffer source = {0};
    struct error error;
    char *whole_path = source_path(path);
    ck_assert(file_read(whole_path, ASM_MOST_SOURCE, &source, &error));
    memory_free(whole_path);
    return load(model, GUEST_STORAGE, CLOCK_PER_MICROSECOND, &source);
}

enum machine_event guest_run_to(struct machine *machine, uint64_t cycle)
{
    for (;;) {
        struct machine_stop stop =
            machine_run(machine, &(struct machine_limits){cycle, MACHINE_NEVER, NULL});
        if (stop.event != MACHINE_WAITING || stop.wake_after == MACHINE_NEVER)
            return stop.event;
        machine_input(machine, &(struct input){.kind = INPUT_ELAPSED, .value = stop.wake_after});
    }
}

enum machine_event guest_run(struct machine *machine)
{
    return guest_run_to(machine, machine_cycles(machine) + GUEST_MOST_CYCLES);
}

enum machine_event guest_step(struct machine *machine)
{
    struct machine_limits limits = {MACHINE_NEVER, machine_instructions(machine) + 1, NULL};
    return machine_run(machine, &limits).event;
}

uint32_t guest_finish(struct machine *machine)
{
    ck_assert_int_eq(guest_run(machine), MACHINE_DISABLED_WAIT);
    return guest_address(machine);
}

uint64_t guest_integer(const struct machine *machine, uint32_t address, size_t size)
{
    uint8_t bytes[sizeof(uint64_t)];
    ck_assert(machine_read(machine, address, bytes, size));
    struct reader reader = reader_over(bytes, size);
    return reader_big_endian(&reader, size);
}

uint32_t guest_gpr(const struct machine *machine, unsigned number)
{
    return (uint32_t)machine_register(machine, REGISTER_GPR, number);
}

uint32_t guest_address(const struct machine *machine)
{
    return (uint32_t)machine_status(machine).address;
}
