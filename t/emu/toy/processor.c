/* Runs the toy, and applies the probes. */
#include "emu/base/bytes.h"
#include "t/emu/toy/private.h"

static uint16_t real_word(const struct machine *machine, unsigned word)
{
    return load_be16(storage_bytes(machine->storage, word * WORD));
}

bool toy_translate(const struct machine *machine, uint64_t virtual, uint64_t *real)
{
    const uint32_t page_size = PAGE_WORDS * WORD;
    uint64_t file = virtual >> FILE_SHIFT;

    *real = virtual;
    for (unsigned cell = TOY_MAP; file != 0 && cell < TOY_MAP + 3 * TOY_MAP_CELLS; cell += 3) {
        if (real_word(machine, cell) == file &&
            real_word(machine, cell + 1) == (uint32_t) virtual / page_size) {
            *real = (uint64_t)real_word(machine, cell + 2) * page_size + virtual % page_size;
            return true;
        }
    }
    return file == 0;
}

static uint64_t real_of(const struct toy *toy, uint64_t address)
{
    uint64_t real;
    toy_translate(&toy->machine, address, &real);
    return real;
}

/* Probes. */

static bool is_privileged(uint16_t opcode)
{
    return opcode == TOY_PUT || opcode == TOY_GET || opcode == TOY_RTT || opcode == TOY_ASK ||
           opcode == TOY_HALT;
}

static bool meets(const struct probe *probe, const struct probe_hit *hit)
{
    uint64_t operand = probe->virtual ? hit->address : hit->real;

    switch (probe->kind) {
    case PROBE_ADDRESS:
        return probe_covers(probe, probe->virtual ? hit->instruction : hit->real_instruction);
    case PROBE_OPCODE:
        return probe->from == hit->opcode;
    case PROBE_PRIVILEGED:
        return is_privileged(hit->opcode);
    default:
        return hit->length > 0 && (hit->store ? probe->stores : probe->fetches) &&
               operand <= probe->to && operand + hit->length > probe->from;
    }
}

static bool stops_before(struct toy *toy, const struct instruction *instruction)
{
    const struct storage_operand *operand = &instruction->operands[0];
    struct probe_hit hit = {
        .instruction = instruction->address,
        .real_instruction = real_of(toy, instruction->address),
        .opcode = instruction->code[0],
        .family = instruction->code[0],
        .address = operand->address,
        .real = real_of(toy, operand->address),
        .length = operand->length,
        .store = operand->stored,
    };

    for (hit.kind = PROBE_ADDRESS; hit.kind <= PROBE_REFERENCE; hit.kind++) {
        const struct probe_list *list =
            hit.kind == PROBE_REFERENCE ? &toy->watch.ranges : &toy->watch.others;
        if (watch_had_turn(&toy->watch, toy->cycles, hit.instruction, hit.kind))
            continue;
        for (size_t i = 0; i < list->count; i++) {
            if (list->items[i].kind == hit.kind && meets(&list->items[i], &hit) &&
                watch_wants(&list->items[i])) {
                watch_stop(&toy->watch, toy->cycles, &hit);
                return true;
            }
        }
    }
    return false;
}

/* Interruptions. */

static void interrupt(struct toy *toy, const struct instruction *cause, bool is_trap, uint8_t code)
{
    toy->interruption.pending = true;
    toy->interruption.is_trap = is_trap;
    toy->interruption.code = code;
    toy->interruption.instruction = cause->address;
}

static void take_interruption(struct toy *toy)
{
    bool is_trap = toy->interruption.is_trap;
    struct probe_hit hit = {
        .kind = PROBE_INTERRUPTION,
        .interruption = is_trap ? INTERRUPTION_PROGRAM : INTERRUPTION_SVC,
        .code = toy->interruption.code,
        .old_status = machine_status(&toy->machine),
    };
    uint8_t status_and_code[4 * WORD];

    store_be64(status_and_code, hit.old_status.word << 16 | hit.code);
    toy_write(toy, toy_address(0, TOY_OLD_STATUS), status_and_code, sizeof status_and_code);
    toy_set_status(toy, real_word(&toy->machine, is_trap ? TOY_TRAP_VECTOR : TOY_MCL_VECTOR));
    toy->interruption.pending = false;
    toy->cycles++;
    if (watch_wants_interruption(&toy->watch, hit.interruption, hit.code))
        watch_enqueue(&toy->watch, &hit);
}

/* Instructions. */

static void store(struct toy *toy, const struct storage_operand *operand, const uint8_t *bytes)
{
    for (unsigned i = 0; i < operand->length; i += WORD)
        toy_write(toy, real_of(toy, operand->address + i), bytes + i, WORD);
}

/* `operand` holds what the instruction's operand in storage now does. */
static void execute(struct toy *toy, const struct instruction *instruction, uint8_t *operand)
{
    struct processor *processor = &toy->processor;
    unsigned r = instruction->code[1] >> 4 & LAST_REGISTER;
    uint16_t *data = &processor->registers[TOY_DATA][r];

    switch (instruction->code[0]) {
    case TOY_LOAD:
        *data = load_be16(operand);
        break;
    case TOY_STORE:
        store_be16(operand, *data);
        store(toy, &instruction->operands[0], operand);
        break;
    case TOY_ADD:
        *data = (uint16_t)(*data + load_be16(operand));
        processor->flags = *data ? FLAG_NONZERO : 0;
        break;
    case TOY_CALL:
        processor->registers[TOY_BASE][r] = processor->next;
        break;
    case TOY_PUT:
        toy_type_line(toy, operand);
        break;
    case TOY_GET:
        store(toy, &instruction->operands[0], toy->line);
        break;
    case TOY_MCL:
        interrupt(toy, instruction, false, instruction->code[1]);
        break;
    case TOY_RTT:
        toy_set_status(toy, load_be64(storage_bytes(&toy->storage, TOY_OLD_STATUS * WORD)) >> 16);
        break;
    case TOY_ASK:
        toy->reading = true;
        break;
    case TOY_HALT:
        processor->flags |= FLAG_HALTED;
        break;
    default:
        break;
    }
}

static void step(struct toy *toy, const struct instruction *instruction)
{
    const struct storage_operand *operand = &instruction->operands[0];
    uint8_t bytes[LINE_SIZE] = {0};

    watch_observe(&toy->watch, toy->cycles, instruction->address, instruction->code);
    toy->cycles++;
    toy->instructions++;
    if (instruction->length == 0 ||
        !machine_fetch(&toy->machine, operand->address, true, bytes, operand->length)) {
        interrupt(toy, instruction, true, TRAP_ABSENT);
    } else if (!toy_kind(instruction->code).mnemonic) {
        interrupt(toy, instruction, true, TRAP_INSTRUCTION);
    } else {
        toy->processor.next = (uint16_t)(toy->processor.next + instruction->length / WORD);
        execute(toy, instruction, bytes);
    }
    if (instruction->branches) {
        toy->processor.next = (uint16_t)(instruction->target / WORD);
        if (toy->watch.trail.on)
            watch_branch(&toy->watch, instruction->address, instruction->target);
    }
}

static bool trap_handler_traps(const struct toy *toy)
{
    return toy->interruption.is_trap &&
           toy->interruption.instruction ==
               toy_address(0, real_word(&toy->machine, TOY_TRAP_VECTOR));
}

static enum machine_event run(struct toy *toy, const struct machine_limits *limits)
{
    while (toy->watch.queued == 0) {
        if (limits_reached(limits, toy->cycles, toy->instructions))
            return MACHINE_PAUSED;
        if (toy->loading) {
            toy->loading = false;
            toy->cycles++;
            return MACHINE_LOAD_FAILED;
        }
        if (toy->interruption.pending) {
            if (trap_handler_traps(toy))
                return MACHINE_INTERRUPTION_LOOP;
            take_interruption(toy);
            continue;
        }
        struct machine_status status = machine_status(&toy->machine);
        if (status.waiting)
            return toy->reading ? MACHINE_WAITING : MACHINE_DISABLED_WAIT;
        struct instruction instruction = instruction_at(&toy->machine, status.address);
        if (stops_before(toy, &instruction))
            return MACHINE_PROBED;
        step(toy, &instruction);
    }
    watch_report_queued(&toy->watch);
    return MACHINE_PROBED;
}

struct machine_stop toy_run(struct machine *machine, const struct machine_limits *limits)
{
    return (struct machine_stop){.event = run(toy_of(machine), limits),
                                 .wake_after = MACHINE_NEVER};
}
