/* What the front panel's lights show of a machine. */
#include <inttypes.h>

#include "emu/base/bytes.h"
#include "server/cp/extension.h"
#include "server/cp/workbench/private.h"

enum {
    WORD_OF_LIGHTS = 4, /* bytes */
    MOST_SHOWN_REGISTERS = 16,
};

static void add_general_registers(const struct machine *machine, struct buffer *out)
{
    unsigned index = 0;
    register_set_of_role(machine, ROLE_GENERAL, &index);
    const struct register_set *set = register_set_at(machine, index);
    for (unsigned number = 0; number < MOST_SHOWN_REGISTERS; number++)
        buffer_printf(
            out, " %" PRIX32,
            register_set_has(set, number) ? (uint32_t)machine_register(machine, index, number) : 0);
}

void workbench_add_lights(const struct machine *machine, uint64_t address, struct buffer *out)
{
    struct machine_status status = machine_status(machine);
    struct instruction next = instruction_at(machine, status.address);
    uint8_t stored[WORD_OF_LIGHTS] = {0};
    machine_read(machine, address, stored, sizeof stored);
    buffer_printf(out, "%d %" PRIX32 " %" PRIX32 " %" PRIX32 " %" PRIX32, status.waiting,
                  (uint32_t)(status.word >> 32), (uint32_t)status.word, load_be32(next.code),
                  load_be32(stored));
    add_general_registers(machine, out);
    buffer_add_byte(out, '\t');
    if (next.length > 0 && !status.waiting)
        instruction_add_source(machine, next.address, next.code, out);
    buffer_add_byte(out, '\n');
}

/* LIGHTS address */
void workbench_lights(struct call *call)
{
    const struct machine *machine = call->vm->machine;
    uint64_t address = 0;
    if (!word_hex(words_next(&call->words), UINT32_MAX, &address)) {
        workbench_refuse(call, "FAILED", "LIGHTS needs the address of a word to show");
        return;
    }
    workbench_add_word(call, "%s", machine_configuration(machine)->model->title);
    workbench_add_lights(machine, address * machine_architecture(machine)->unit, &call->reply);
}

void workbench_add_showpiece(const struct cp *cp, struct buffer *out)
{
    for (const struct cp_extension *const *one = cp->tables->extensions; *one && !out->length;
         one++)
        if ((*one)->workbench && (*one)->workbench->add_showpiece)
            (*one)->workbench->add_showpiece(out);
}
