#include "server/dps6/launcher.h"

#include <inttypes.h>
#include <stdio.h>
#include <string.h>

#include "emu/base/bytes.h"
#include "emu/base/memory.h"
#include "emu/dps6/asm/link.h"
#include "emu/dps6/asm/toolchain.h"
#include "emu/dps6/dps6.h"
#include "server/cp/user.h"
#include "server/runner/runner.h"
#include "server/spy/spy.h"

/* How the macros of conf/dps6/macros work. */
#define EXIT_ROUTINE "$EXIT"
enum {
    LIBRARY_MARK = '@', /* begins the name of the section that holds their routines */
    LIBRARY_LINK = 5,   /* the B register that leads back from one */
    CODE_REGISTER = 1,
};

struct launched {
    struct load_module module;
    uint64_t lines; /* since the start, or the last report of too many */
};

static struct program *program_of(const struct vm *vm)
{
    return vm->overseer.context;
}

static bool prepare(struct program *program, const struct build *build, uint32_t storage_size,
                    struct error *error)
{
    struct launched *launched = program->own = memory_new(1, sizeof *launched);
    bool is_long = program->options.build.toolchain == &dps6_long_toolchain;
    return dps6_link(build->decks, build->count, is_long ? DPS6_LONG_FORM : DPS6_SHORT_FORM,
                     storage_size, &launched->module, error);
}

/* Faults. */

static bool is_in_library(const struct vm *vm, uint64_t address)
{
    const struct symbol *symbol = symbols_near(vm->symbols, address);
    return symbol && symbol->section[0] == LIBRARY_MARK;
}

static void add_source(const struct vm *vm, uint64_t address, struct buffer *out)
{
    const struct source_line *line = symbols_line_at(vm->symbols, address);
    if (!line)
        return;
    symbols_describe(vm->symbols, address, DPS6_WORD_SIZE, out);
    buffer_add_text(out, ", ");
    text_add_harmless(out, line->file);
    buffer_printf(out, ":%u: %s\n", line->number, line->text);
}

static void add_registers(const struct machine *machine, struct buffer *out)
{
    buffer_add_text(out, "R1-R7");
    for (unsigned n = 1; n <= 7; n++)
        buffer_printf(out, "  %04" PRIX64, machine_register(machine, DPS6_SET_R, n));
    buffer_add_text(out, "\nB1-B7");
    for (unsigned n = 1; n <= 7; n++)
        buffer_printf(out, " %05" PRIX64, machine_register(machine, DPS6_SET_B, n));
    buffer_add_byte(out, '\n');
}

/* The advice may be null. Then comes SPY, or the end. */
static void fail(struct vm *vm, struct slice *slice, const char *what, uint64_t address,
                 const char *advice)
{
    struct program *program = program_of(vm);
    struct buffer text = {0};
    buffer_printf(&text, "%s\n", what);
    add_source(vm, address, &text);
    if (advice)
        buffer_printf(&text, "%s\n", advice);
    add_registers(vm->machine, &text);
    user_write(vm->user, buffer_text(&text), text.length);
    buffer_free(&text);

    program->failed = true;
    if (vm->espion)
        spy_halt(vm, slice, (struct program_ending){.failed = true, .cause = what});
    else if (program->options.no_spy)
        runner_then_leave(vm, slice);
    else
        runner_then_spy(vm, slice);
}

/* For an address in the macros' routines, that of the macro that called them. */
static uint64_t in_program(const struct vm *vm, uint64_t address)
{
    if (!is_in_library(vm, address))
        return address;
    return (machine_register(vm->machine, DPS6_SET_B, LIBRARY_LINK) - 1) * DPS6_WORD_SIZE;
}

static bool has_handler(const struct machine *machine, unsigned trap)
{
    enum dps6_form form = dps6_form_of(machine_configuration(machine)->model);
    uint8_t vector[DPS6_LONG_FORM * DPS6_WORD_SIZE] = {0};
    machine_fetch(machine, (uint64_t)dps6_trap_vector(form, trap) * DPS6_WORD_SIZE, false, vector,
                  (size_t)form * DPS6_WORD_SIZE);
    return load_be32(vector) != 0;
}

static const char *advice_on(const struct machine *machine, const char *trap)
{
    static const char *const advice[] = {
        [DPS6_TRAP_MONITOR_CALL] =
            "THERE IS NO MONITOR HERE. TO PRINT USE PUTLINE, AND TO END EXIT",
        [DPS6_TRAP_TRACE] = "THIS IS BRK, OR A BRANCH WHILE M1 ASKS FOR A TRACE",
        [DPS6_TRAP_SCIENTIFIC] = "THE SCIENTIFIC UNIT IS NOT FITTED. IS THIS DATA?",
        [DPS6_TRAP_UNIMPLEMENTED] = "THIS PROCESSOR HAS NO SUCH INSTRUCTION. IS IT DATA?",
        [DPS6_TRAP_OVERFLOW] = "THE RESULT DOES NOT FIT, AND M1 ASKS FOR A TRAP THEN",
        [DPS6_TRAP_STACK_UNDERFLOW] = "RLQ FOUND NO FRAME ON THE STACK",
        [DPS6_TRAP_STACK_OVERFLOW] = "ACQ FOUND NO ROOM. THE STACK'S SECOND WORD GIVES ITS SIZE",
        [DPS6_TRAP_PRIVILEGE] = "ONLY RINGS 0 AND 1 MAY DO THIS",
        [DPS6_TRAP_PROTECTION] = "THE SEGMENT'S DESCRIPTOR DOES NOT LET THIS RING DO THAT",
        [DPS6_TRAP_UNAVAILABLE] = "THERE IS NO SUCH MEMORY, SEGMENT OR CHANNEL",
        [DPS6_TRAP_PROGRAM_ERROR] = "THE OPERAND IS INVALID, OR THERE IS NO TRAP OR STACK FOR IT",
    };
    for (unsigned number = 1; number < COUNT_OF(advice); number++) {
        if (strcmp(dps6_trap_name(number), trap) != 0)
            continue;
        return has_handler(machine, number)
                   ? "A HANDLER ALSO NEEDS A FREE TRAP SAVE AREA, AND A SAVE AREA FOR ITS LEVEL"
                   : advice[number];
    }
    return NULL;
}

static bool looping(struct vm *vm, struct slice *slice)
{
    struct exception exception = dps6_architecture.latest_exception(vm->machine);
    fail(vm, slice, dps6_architecture.why_stuck(vm->machine).text,
         in_program(vm, exception.instruction), advice_on(vm->machine, exception.name));
    return true;
}

/* Limits. */

static void allow_instructions(struct vm *vm)
{
    uint64_t most = program_of(vm)->options.instructions.most;
    vm->overseer.most_instructions =
        most == RUNNER_NO_LIMIT ? 0 : machine_instructions(vm->machine) + most;
}

static bool has_printed_too_much(const struct program *program)
{
    const struct launched *launched = program->own;
    return program->options.lines.most != RUNNER_NO_LIMIT &&
           launched->lines > program->options.lines.most;
}

/* An IOLD cannot be stopped in the middle, so the report is left to `overrun`. */
static bool may_type(struct vm *vm)
{
    struct launched *launched = program_of(vm)->own;
    launched->lines += !vm->unfinished.length;
    if (!has_printed_too_much(program_of(vm)))
        return true;
    vm->overseer.most_instructions = machine_instructions(vm->machine);
    if (vm->cut)
        atomic_store(vm->cut, true);
    return false;
}

static void overrun(struct vm *vm, struct slice *slice)
{
    struct program *program = program_of(vm);
    bool by_output = has_printed_too_much(program);
    struct runner_limit limit = by_output ? program->options.lines : program->options.instructions;
    ((struct launched *)program->own)->lines = 0;
    allow_instructions(vm);
    fail(vm, slice,
         phrase_of("%s LIMIT REACHED (%s %" PRIu64 ")", by_output ? "OUTPUT" : "INSTRUCTION",
                   limit.name, limit.most)
             .text,
         in_program(vm, machine_status(vm->machine).address), NULL);
}

/* The end. */

static void end(struct vm *vm, struct slice *slice)
{
    int code = (int16_t)machine_register(vm->machine, DPS6_SET_R, CODE_REGISTER);
    program_of(vm)->failed = false;
    if (vm->espion) {
        user_printf(vm->user, "PROGRAM ENDED%s\n",
                    code ? phrase_of(", RETURN CODE %d", code).text : "");
        spy_halt(vm, slice, (struct program_ending){.return_code = code});
        return;
    }
    if (code)
        fprintf(stderr, "espion run: the program ended with return code %d\n", code);
    runner_then_leave(vm, slice);
}

/* A HLT that the source spells out is left to CP or SPY, as on any machine. */
static bool halting(struct vm *vm, struct slice *slice)
{
    uint64_t address = machine_status(vm->machine).address - DPS6_WORD_SIZE;
    const struct symbol *symbol = symbols_near(vm->symbols, address);
    const struct source_line *line = symbols_line_at(vm->symbols, address);
    bool in_library = is_in_library(vm, address);
    bool translated = machine_status(vm->machine).translating;
    if (in_library && !strcmp(symbol->name, EXIT_ROUTINE)) {
        end(vm, slice);
        return true;
    }
    if (translated || (line && line->executable && !in_library))
        return false;
    fail(vm, slice,
         phrase_of("THE PROGRAM RAN INTO A WORD OF ZEROS AT %s, WHICH IS HLT",
                   address_text(vm->machine, address).text)
             .text,
         in_library ? UINT64_MAX : address, "END IT WITH EXIT, AND BRANCH ROUND ITS DATA");
    return true;
}

static void halted(struct vm *vm, struct slice *slice)
{
    runner_then_leave(vm, slice);
}

static bool load(struct program *program, struct user *user, struct error *error)
{
    (void)error;
    const struct load_module *module = &((struct launched *)program->own)->module;
    struct vm *vm = user->base;
    machine_write(vm->machine, module->origin, module->image.data, module->image.length);
    machine_jump(vm->machine, module->entry);
    vm_set_clock(vm);
    symbols_release(vm->symbols);
    vm->symbols = symbols_retain(module->symbols);
    vm->started = true;
    vm->overseer = (struct vm_overseer){.context = program,
                                        .overrun = overrun,
                                        .looping = looping,
                                        .halting = halting,
                                        .halted = program->options.no_spy ? halted : NULL,
                                        .may_type = may_type};
    allow_instructions(vm);
    if (!program->options.no_spy)
        runner_record(vm);
    return true;
}

static void release(void *own)
{
    load_module_free(&((struct launched *)own)->module);
    memory_free(own);
}

const struct launcher dps6_launcher = {
    .architecture = &dps6_architecture,
    .usual_storage = 1 << 20,
    .outlasts_input = true,
    .flags = (const char *const[]){"max-instructions", "max-lines", "no-spy", NULL},
    .prepare = prepare,
    .load = load,
    .enter_spy = runner_enter_spy,
    .release = release,
};
