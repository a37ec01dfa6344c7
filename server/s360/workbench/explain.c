/* EXPLAIN operation: what the table of opcodes, or a built-in macro's own comment, says of it. */
#include <string.h>

#include "emu/s360/asm/mnemonic.h"
#include "emu/s360/cpu/operand.h"
#include "server/cp/vm.h"
#include "server/host/builtin.h"
#include "server/s360/workbench/requests.h"

/* Null where the form says enough. */
static const char *words_for_use(enum operand_use use)
{
    switch (use) {
    case USE_PAIR:
        return "is an even register and the next";
    case USE_GPRS:
        return "begins a range of registers";
    case USE_CRS:
        return "begins a range of control registers";
    case USE_SHORT:
        return "is a short floating-point register";
    case USE_LONG:
        return "is a long floating-point register";
    case USE_EXTENDED:
        return "is a pair of floating-point registers";
    case USE_ADDRESS:
        return "is only an address, and no storage is touched";
    case USE_FETCH:
        return "is fetched";
    case USE_STORE:
        return "is stored into";
    case USE_UPDATE:
        return "is fetched, and gets the result";
    default:
        return NULL;
    }
}

static void add_use(struct buffer *out, const struct opcode *opcode, unsigned number)
{
    enum operand_use use = number == 1 ? opcode->first : opcode->second;
    bool in_storage = use == USE_FETCH || use == USE_STORE || use == USE_UPDATE;
    if (use == USE_ADDRESS && opcode->flags & OPCODE_BRANCH)
        buffer_printf(out, " Operand %u is where it goes.", number);
    else if (in_storage && opcode->size)
        buffer_printf(out, " Operand %u, of %u byte%s, %s.", number, opcode->size,
                      opcode->size == 1 ? "" : "s", words_for_use(use));
    else if (words_for_use(use))
        buffer_printf(out, " Operand %u %s.", number, words_for_use(use));
}

static void add_mask(struct buffer *out, const struct opcode *opcode, int mask)
{
    enum {
        ALWAYS = 15,
        CONDITION_CODES = 4
    };
    buffer_printf(out, "This is %s with the mask %d", opcode->mnemonic, mask);
    if (mask == 0 || mask == ALWAYS || !opcode_branches_on_condition(opcode)) {
        buffer_add_text(out, mask == 0 ? ": never. " : mask == ALWAYS ? ": always. " : ". ");
        return;
    }
    const char *lead = ": if the condition code is ";
    for (int code = 0; code < CONDITION_CODES; code++) {
        if (mask & 8 >> code) {
            buffer_printf(out, "%s%d", lead, code);
            lead = " or ";
        }
    }
    buffer_add_text(out, ". ");
}

/* Three lines: the operands, the name, and the rest. */
static void explain_instruction(struct call *call, const struct opcode *opcode, int mask)
{
    struct buffer *out = &call->reply;
    struct operand_list operands = operands_of(opcode);
    for (unsigned i = 0, all = operands.count, kept = 0; mask >= 0 && i < all; i++) {
        if (operands.items[i].kind != OPERAND_MASK)
            operands.items[kept++] = operands.items[i];
        operands.count = kept;
    }
    buffer_printf(out, "%s\n%s\n", operands_form(&operands, opcode).text, opcode->name);
    if (mask >= 0)
        add_mask(out, opcode, mask);
    buffer_printf(out, "Code %02X, %u bytes.", opcode->code, opcode_length(opcode));
    if (opcode->flags & OPCODE_SETS_R1)
        buffer_add_text(out, " It changes R1.");
    add_use(out, opcode, 1);
    add_use(out, opcode, 2);
    if (opcode->flags & OPCODE_PRIVILEGED)
        buffer_add_text(out, " It is privileged.");
    const struct model *model = machine_configuration(call->vm->machine)->model;
    if (!(opcode->models & 1U << model->number))
        buffer_printf(out, " Your model, the %s, does not have it.", model->name);
}

/* A built-in macro begins with comments for its user, the first of which says what it does. */
static bool explain_macro(struct call *call, const char *name)
{
    struct buffer source = {0};
    const char *comment =
        builtin_macro(NULL, name, &source) ? strstr(buffer_text(&source), "\n.* ") : NULL;
    if (comment)
        buffer_add_text(&call->reply, "\nmacro\n");
    for (const char *at = comment; at && strncmp(at, "\n.* ", 4) == 0 && at[4] != ' ';
         at = strchr(at + 1, '\n'))
        buffer_printf(&call->reply, "%.*s ", (int)strcspn(at + 4, "\n"), at + 4);
    buffer_free(&source);
    return comment != NULL;
}

void workbench_explain(struct call *call)
{
    const char *name = words_next(&call->words);
    int mask = -1;
    const struct opcode *opcode = name ? opcode_named(name) : NULL;
    if (name && !opcode)
        opcode = mnemonic_find(name, &mask);
    if (opcode)
        explain_instruction(call, opcode, mask);
    else if (!name || !explain_macro(call, name))
        workbench_refuse(call, "ABSENT", "that is no instruction, and no built-in macro");
}
