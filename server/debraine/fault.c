/*
 * After ASA has ended a program and given its state: takes the machine back to the instruction at
 * fault, and adds what only the host knows, which is the source.
 */
#include <string.h>

#include "emu/base/bytes.h"
#include "emu/debraine/opcode.h"
#include "emu/history/history.h"
#include "server/debraine/private.h"
#include "server/spy/place.h"

enum {
    /* The area of ASA_JOB_ENDED. */
    AREA_PSW_FILE = 4,
    AREA_PSW_LOCAL = 8,
    AREA_CODE = 12,
    AREA_PAIRS = 16,
    AREA_SIZE = AREA_PAIRS + PAIRED_REGISTERS * 4,

    PSW_LENGTH_SHIFT = 30, /* in the last word: the instruction's length in words */
    JOBS_SERVICE_FILE = ASA_DIRECTORY_FILE + 1,
    MOST_SHOWN = 16,     /* bytes of an operand */
    MOST_STEPS_BACK = 4, /* cycles between an instruction and its interruption */
};

static void add_address(const struct vm *vm, uint64_t address, struct buffer *out)
{
    const struct source_line *line = symbols_line_at(vm->symbols, address);
    buffer_printf(out, "%s ", address_text(vm->machine, address).text);
    if (line && line->address == address && *line->text == '=')
        buffer_add_text(out, line->text);
    else if (!address_add_name(vm, address, out))
        buffer_truncate(out, out->length - 1);
}

static void add_operand(const struct vm *vm, const struct storage_operand *operand,
                        struct buffer *out)
{
    uint8_t bytes[MOST_SHOWN];
    size_t length = operand->length < MOST_SHOWN ? operand->length : MOST_SHOWN;
    buffer_add_text(out, operand->stored ? "  STORES AT  " : "  OPERAND    ");
    add_address(vm, operand->address, out);
    if (length && machine_fetch(vm->machine, operand->address, true, bytes, length)) {
        buffer_add_text(out, "  X'");
        for (size_t i = 0; i < length; i++)
            buffer_printf(out, "%02X", bytes[i]);
        buffer_add_text(out, length < operand->length ? "...'" : "'");
    }
    buffer_add_byte(out, '\n');
}

/* The likeliest slip: on a 360, D(B) and D(0,B) mean what is written here as D(0,B*). */
static void explain_call(const struct vm *vm, const struct instruction *instruction,
                         struct buffer *out)
{
    struct debraine_fields fields;
    debraine_decode(instruction->code, &fields);
    for (unsigned i = 0; i + 1 < instruction->length / 4; i++) {
        unsigned base = fields.addresses[i].base;
        uint32_t file = (uint32_t)machine_register(vm->machine, DEBRAINE_GPR, 2 * base);
        if (base && file == JOBS_SERVICE_FILE) {
            buffer_add_text(out, "The task's stack has 32 pages; look for a recursion that does "
                                 "not end, or a pointer that is never lowered.\n");
            return;
        }
        if (base && (!file || !symbols_near(vm->symbols, symbolic_address(file, 0)))) {
            buffer_printf(out,
                          "Register %u holds %u, which is taken as a file's number. Load the pair "
                          "with LA or LP, and count in %u'.\n",
                          base, file, base);
            return;
        }
    }
    buffer_add_text(out, "The address lies outside what the task may use; check the base and the "
                         "index.\n");
}

/* As in a 360's STM 14,12,12(13), which here adds a file's number to the local address. */
static bool explain_file_as_index(const struct vm *vm, const struct instruction *instruction,
                                  struct buffer *out)
{
    struct debraine_fields fields;
    debraine_decode(instruction->code, &fields);
    for (unsigned i = 0; i + 1 < instruction->length / 4; i++) {
        unsigned index = fields.addresses[i].index;
        if (index && index % 2 == 0 &&
            machine_register(vm->machine, DEBRAINE_GPR, index) == JOBS_SERVICE_FILE) {
            buffer_printf(out,
                          "Register %u is the index here, and holds a file's number. To go by the "
                          "pair, write (0,%u*).\n",
                          index / 2, index / 2);
            return true;
        }
    }
    return false;
}

static const char *plain_cause(unsigned exception)
{
    switch (exception) {
    case EXCEPTION_OPERATION:
        return "This is no instruction; in SPY, WHO finds what has stored over it.\n";
    case EXCEPTION_PRIVILEGED_OPERATION:
        return "Only the supervisor may use this instruction, or load pair 0.\n";
    case EXCEPTION_EXECUTE:
        return "The subject of an EX cannot be another EX.\n";
    case EXCEPTION_SPECIFICATION:
        return "An operand is not on its boundary, or a register or a length is not allowed.\n";
    case EXCEPTION_DATA:
        return "An operand is not packed decimal; give it a value with DC P'0', ZAP or PACK.\n";
    case EXCEPTION_FIXED_DIVIDE:
        return "The divisor is zero, or the quotient is too large. The dividend is the whole "
               "pair.\n";
    case EXCEPTION_DECIMAL_DIVIDE:
        return "The divisor is zero, or the quotient does not fit in the first operand.\n";
    case EXCEPTION_FLOATING_DIVIDE:
        return "The divisor is zero.\n";
    case EXCEPTION_STACK_LIMIT:
        return "This takes the pair that SSL watches outside its limits.\n";
    default:
        return "";
    }
}

void debraine_explain(const struct vm *vm, uint64_t address, struct cause cause, struct buffer *out)
{
    const struct source_line *line = symbols_line_at(vm->symbols, address);
    struct instruction instruction = instruction_at(vm->machine, address);
    if (line)
        buffer_printf(out, "%s:%u: %s\n", line->file, line->number, line->text);
    buffer_add_text(out, "  ");
    add_address(vm, address, out);
    if (instruction.length) {
        buffer_add_text(out, "  ");
        instruction_add_source(vm->machine, address, instruction.code, out);
    }
    buffer_add_byte(out, '\n');
    for (unsigned i = 0; i < instruction.operand_count; i++)
        add_operand(vm, &instruction.operands[i], out);

    if (!cause.is_call && !cause.exception)
        return;
    if (!line && cause.exception == EXCEPTION_OPERATION) /* perhaps the gap before a doubleword */
        line = symbols_line_at(vm->symbols, address + 4);
    if (cause.is_branch)
        buffer_add_text(
            out,
            "The program has gone where it has no instruction. A pair holds a file and a local "
            "address: after BAL 14', return by BR 14'.\n");
    else if (line && !line->executable && strcasestr(line->text, " EXTRN "))
        buffer_add_text(out, "An EXTRN reserves a doubleword, and the program has run into it; "
                             "put it among the data, or add a BR 14.\n");
    else if (line && !line->executable)
        buffer_add_text(out,
                        "The program has run into its data; a branch or a BR 14 is missing.\n");
    else if (!line && cause.exception == EXCEPTION_OPERATION)
        buffer_add_text(out, "The program has run past its end; return with BR 14.\n");
    else if (explain_file_as_index(vm, &instruction, out))
        return;
    else if (cause.is_call)
        explain_call(vm, &instruction, out);
    else
        buffer_add_text(out, plain_cause(cause.exception));
}

static bool is_old_psw(const struct machine *machine, enum interruption_class class,
                       const uint8_t *area)
{
    uint8_t psw[AREA_CODE];
    machine_read(machine, ASSIGNED_OLD_PSWS + ASSIGNED_PSW_STEP * class, psw, sizeof psw);
    return !memcmp(psw, area, sizeof psw);
}

static bool is_from_program(void *context, const struct probe_hit *hit)
{
    (void)context;
    return hit->old_status.problem;
}

static enum history_progress arrive(struct history *history)
{
    enum history_progress progress;
    do
        progress = history_travel(history, NULL);
    while (progress == HISTORY_TRAVELLING);
    return progress;
}

/* From there a register can be mended, and GO goes on with an ASA that has not ended the task. */
static bool go_back_to(struct vm *vm, uint64_t address)
{
    struct probe_set *others = probe_swap(vm->machine, NULL);
    for (unsigned class = 0; class < INTERRUPTION_CLASSES; class ++)
        probe_add(vm->machine, &(struct probe){.kind = PROBE_INTERRUPTION, .from = class});
    history_search(vm->history, is_from_program, NULL);
    bool found = arrive(vm->history) == HISTORY_ARRIVED;
    for (unsigned i = 0; found && machine_status(vm->machine).address != address; i++) {
        history_seek_cycle(vm->history, machine_cycles(vm->machine) - 1);
        found = arrive(vm->history) == HISTORY_ARRIVED && i < MOST_STEPS_BACK;
    }
    if (!found)
        history_return(vm->history);
    probe_set_free(probe_swap(vm->machine, others));
    probe_forget(vm->machine);
    return found;
}

/* Returns its address; or the target's, if an interruption came between the two. */
static uint64_t go_back_to_branch(struct vm *vm, uint64_t target)
{
    history_go_back(vm->history, 1);
    arrive(vm->history);
    return machine_status(vm->machine).problem ? machine_status(vm->machine).address : target;
}

static void give_back_pairs(struct machine *machine, const uint8_t *pairs, uint64_t address)
{
    for (unsigned number = 2; number < PAIRED_REGISTERS; number++)
        machine_set_register(machine, DEBRAINE_GPR, number, load_be32(pairs + 4 * number));
    machine_jump(machine, address);
}

void debraine_return_to_fault(const struct block *request, struct buffer *out)
{
    struct vm *vm = request->vm;
    uint8_t area[AREA_SIZE];
    if (!machine_read(vm->machine, request->area, area, sizeof area))
        return;
    uint32_t local = load_be32(area + AREA_PSW_LOCAL);
    bool exception = is_old_psw(vm->machine, INTERRUPTION_PROGRAM, area);
    bool past = exception || is_old_psw(vm->machine, INTERRUPTION_SVC, area);
    struct cause cause = {.is_call = !past, .exception = exception ? load_be16(area + 2) : 0};
    uint64_t address = symbolic_address(load_be32(area + AREA_PSW_FILE),
                                        local - (past ? 4 * (local >> PSW_LENGTH_SHIFT) : 0));
    cause.is_branch =
        cause.is_call && (!symbolic_file(address) || !instruction_at(vm->machine, address).length);
    if (!vm->history || !go_back_to(vm, address)) {
        give_back_pairs(vm->machine, area + AREA_PAIRS, address);
    } else if (cause.is_branch) {
        address = go_back_to_branch(vm, address);
    }
    debraine_explain(vm, address, cause, out);
}
