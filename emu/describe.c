#include "emu/describe.h"

#include <string.h>

#include "emu/architecture.h"

struct phrase address_text(const struct machine *machine, uint64_t address)
{
    return machine->architecture->address_text(address);
}

bool address_read(const struct machine *machine, const char *word, uint64_t *address, bool *virtual)
{
    *virtual = false;
    return word && machine->architecture->read_address(word, address, virtual);
}

bool address_is_virtual(const struct machine *machine, uint64_t address)
{
    bool virtual;
    return address_read(machine, address_text(machine, address).text, &address, &virtual) &&
           virtual;
}

uint64_t address_in_word(const struct machine *machine, uint64_t word)
{
    return machine->architecture->address_in_word(machine, word);
}

uint64_t address_as_word(const struct machine *machine, uint64_t address)
{
    return address / machine->architecture->unit;
}

uint64_t address_highest(const struct machine *machine)
{
    return UINT64_MAX >> (64 - 8 * machine->architecture->address_size);
}

const char *status_name(const struct machine *machine)
{
    unsigned set;
    register_set_of_role(machine, ROLE_STATUS, &set);
    return machine->architecture->registers[set].name;
}

struct phrase status_text(const struct machine *machine, struct machine_status status,
                          enum status_style style)
{
    return machine->architecture->status_text(machine, status, style);
}

struct phrase status_now(const struct machine *machine)
{
    return phrase_of("%s = %s", status_name(machine),
                     status_text(machine, machine_status(machine), STATUS_SPACED).text);
}

unsigned instruction_boundary(const struct machine *machine)
{
    return machine->architecture->instruction_boundary ? machine->architecture->instruction_boundary
                                                       : 2;
}

bool instruction_fetch(const struct machine *machine, uint64_t address, bool virtual,
                       uint8_t code[LONGEST_INSTRUCTION])
{
    /* Its length is not known yet, and the page after a short one need not be there. */
    size_t most = machine->architecture->longest_instruction;
    size_t present = 0;
    memset(code, 0, LONGEST_INSTRUCTION);
    while (present < most) {
        size_t part = machine_page_part(machine, address + present, most - present);
        if (!machine_fetch(machine, address + present, virtual, code + present, part))
            break;
        present += part;
    }
    unsigned length = instruction_shape(machine, code).length;
    memset(code + length, 0, LONGEST_INSTRUCTION - length);
    return length <= present;
}

struct instruction_shape instruction_shape(const struct machine *machine, const uint8_t *code)
{
    return machine->architecture->shape(machine, code);
}

struct instruction_kind instruction_kind(const struct machine *machine, const uint8_t *code)
{
    return machine->architecture->kind(code);
}

struct instruction instruction_at(const struct machine *machine, uint64_t address)
{
    struct instruction instruction = {.address = address};
    machine->architecture->inspect(machine, &instruction);
    return instruction;
}

void instruction_add_code(const struct machine *machine, const uint8_t *code, struct buffer *out)
{
    unsigned length = instruction_shape(machine, code).length;
    for (unsigned i = 0; i < length; i++)
        buffer_printf(out, "%02X", code[i]);
    buffer_fill(out, ' ', 2 * (machine->architecture->longest_instruction - length) + 1);
}

void instruction_add_source(const struct machine *machine, uint64_t address, const uint8_t *code,
                            struct buffer *out)
{
    machine->architecture->disassemble(machine, address, code, out);
}
