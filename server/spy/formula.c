#include "server/spy/formula.h"

#include <ctype.h>
#include <string.h>

#include "emu/base/memory.h"
#include "server/spy/form.h"
#include "server/spy/pointer.h"

struct evaluation {
    const struct node *nodes;
    const struct scene *scene;
    const struct machine *machine;
    struct error *why; /* may be null */
    bool failed;
};

node_index formula_add(struct formula *formula, struct node node)
{
    formula->nodes = memory_grow(formula->nodes, formula->count, &formula->capacity, sizeof node);
    formula->nodes[formula->count] = node;
    return (node_index)formula->count++;
}

void formula_free(struct formula *formula)
{
    memory_free(formula->nodes);
    *formula = (struct formula){0};
}

int64_t formula_signed(const struct machine *machine, uint64_t value)
{
    unsigned bits = 8 * machine_architecture(machine)->word_size;

    return value >> bits == 0 ? signed_in(value, bits) : (int64_t)value;
}

/* True if this is the first failure, and somebody wants to know its cause. */
static bool fail(struct evaluation *evaluation)
{
    bool first = !evaluation->failed;

    evaluation->failed = true;
    return first && evaluation->why;
}

static void fail_to_read(struct evaluation *evaluation, struct place place, uint64_t length)
{
    if (fail(evaluation))
        place_exists(evaluation->machine, place, length, evaluation->why);
}

static struct place place_at(struct evaluation *evaluation, node_index index);

static struct place follow(struct evaluation *evaluation, struct place at)
{
    struct place target = {0};

    if (!evaluation->failed && !pointer_at(evaluation->machine, at, &target))
        fail_to_read(evaluation, at, pointer_size(evaluation->machine));
    return target;
}

static struct place sum(struct evaluation *evaluation, const struct node *node)
{
    struct place place = place_at(evaluation, node->left);
    struct place term = place_at(evaluation, node->right);

    place.address += node->kind == NODE_AFTER ? term.address : -term.address;
    place.address &= address_highest(evaluation->machine);
    place.virtual |= term.virtual;
    if (node->kind == NODE_BEFORE && address_names_file(evaluation->machine, term.address))
        place.virtual = false; /* a distance within the file */
    return place;
}

static struct place place_at(struct evaluation *evaluation, node_index index)
{
    const struct machine *machine = evaluation->machine;
    const struct node *node = &evaluation->nodes[index];

    switch (node->kind) {
    case NODE_HERE:
        return place_of_instruction(machine);
    case NODE_BASED:
        return pointer_in_register(machine, node->set, node->number,
                                   place_at(evaluation, node->left).address);
    case NODE_POINTER:
        return follow(evaluation, place_at(evaluation, node->left));
    case NODE_AFTER:
    case NODE_BEFORE:
        return sum(evaluation, node);
    case NODE_IN_STORAGE:
        return place_in(machine, place_at(evaluation, node->left).address, node->virtual);
    default:
        return (struct place){.address = node->value, .virtual = node->virtual};
    }
}

static void explain_no_number(struct evaluation *evaluation, const struct node *node,
                              struct place place)
{
    struct phrase at = place_written(evaluation->machine, place);
    size_t zeros = strspn(at.text, "0");

    error_format(evaluation->why, "%cL%" PRIu64 " AT %s HOLDS NO NUMBER: COMPARE IT AS [%s XL1]",
                 node->form, node->value, at.text,
                 at.text + zeros - (zeros > 0 && !isalnum((unsigned char)at.text[zeros])));
}

static int64_t contents(struct evaluation *evaluation, const struct node *node)
{
    struct place place = place_at(evaluation, node->left);
    uint8_t bytes[FORM_LONGEST_ITEM];
    int64_t value = 0;

    if (!place_read(evaluation->machine, place, bytes, node->value)) {
        fail_to_read(evaluation, place, node->value);
    } else if (!form_integer(evaluation->scene->coupling, node->form, bytes, node->value, &value) &&
               fail(evaluation)) {
        explain_no_number(evaluation, node, place);
    }
    bool is_word = node->form == 'X' || node->form == 'C' || node->form == 'A' || node->form == 'B';
    return is_word ? formula_signed(evaluation->machine, (uint64_t)value) : value;
}

static int64_t divide(struct evaluation *evaluation, enum node_kind kind, int64_t a, int64_t b)
{
    if (b == 0) {
        if (fail(evaluation))
            error_format(evaluation->why, DIVISOR_IS_ZERO);
        return 0;
    }
    if (b == -1)
        return kind == NODE_QUOTIENT ? (int64_t) - (uint64_t)a : 0;
    return kind == NODE_QUOTIENT ? a / b : a % b;
}

static int64_t calculate(struct evaluation *evaluation, enum node_kind kind, int64_t a, int64_t b)
{
    switch (kind) {
    case NODE_BIT_OR:
        return a | b;
    case NODE_BIT_AND:
        return a & b;
    case NODE_PLUS:
        return (int64_t)((uint64_t)a + (uint64_t)b);
    case NODE_MINUS:
        return (int64_t)((uint64_t)a - (uint64_t)b);
    case NODE_TIMES:
        return (int64_t)((uint64_t)a * (uint64_t)b);
    default:
        return divide(evaluation, kind, a, b);
    }
}

static int64_t number_at(struct evaluation *evaluation, node_index index);

/*
 * An address that names a file is wider than a word. A register or a word that is compared with
 * one counts as the address that it points to.
 */
static int64_t widened(const struct evaluation *evaluation, const struct node *node, int64_t value,
                       int64_t other)
{
    const struct machine *machine = evaluation->machine;
    const struct architecture *architecture = machine_architecture(machine);
    unsigned bits = 8 * architecture->word_size;
    uint64_t address;

    if (!address_names_file(machine, (uint64_t)other * architecture->unit))
        return value;
    if (node->kind == NODE_REGISTER)
        address = pointer_in_register(machine, node->set, node->number, 0).address;
    else if (node->kind == NODE_CONTENTS && node->value == pointer_size(machine))
        address = pointer_target(machine, (uint64_t)value);
    else if (node->kind == NODE_CONTENTS)
        address = address_in_word(machine, (uint64_t)value & (UINT64_MAX >> (64 - bits)));
    else
        return value;
    return (int64_t)address_as_word(machine, address);
}

static bool compare(struct evaluation *evaluation, const struct node *node)
{
    const struct node *left = &evaluation->nodes[node->left];
    const struct node *right = &evaluation->nodes[node->right];
    int64_t a = number_at(evaluation, node->left);
    int64_t b = number_at(evaluation, node->right);

    if (right->kind == NODE_ADDRESS_OF)
        a = widened(evaluation, left, a, b);
    else if (left->kind == NODE_ADDRESS_OF)
        b = widened(evaluation, right, b, a);
    if (a == b)
        return node->kind == NODE_EQUAL || node->kind == NODE_AT_MOST ||
               node->kind == NODE_AT_LEAST;
    if (a < b)
        return node->kind == NODE_UNEQUAL || node->kind == NODE_LESS || node->kind == NODE_AT_MOST;
    return node->kind == NODE_UNEQUAL || node->kind == NODE_GREATER || node->kind == NODE_AT_LEAST;
}

static int64_t operate(struct evaluation *evaluation, const struct node *node)
{
    if (node->kind >= NODE_EQUAL && node->kind <= NODE_AT_LEAST)
        return compare(evaluation, node);
    int64_t left = number_at(evaluation, node->left);
    if (node->kind == NODE_OR)
        return left || number_at(evaluation, node->right);
    if (node->kind == NODE_AND)
        return left && number_at(evaluation, node->right);
    return calculate(evaluation, node->kind, left, number_at(evaluation, node->right));
}

static int64_t number_at(struct evaluation *evaluation, node_index index)
{
    const struct machine *machine = evaluation->machine;
    const struct node *node = &evaluation->nodes[index];

    switch (node->kind) {
    case NODE_NUMBER:
        return (int64_t)node->value;
    case NODE_REGISTER:
        return signed_in(machine_register(machine, node->set, node->number),
                         machine_architecture(machine)->registers[node->set].bits);
    case NODE_CONDITION_CODE:
        return machine_status(machine).condition;
    case NODE_HITS:
        return (int64_t)evaluation->scene->hits;
    case NODE_COUNT:
        return (int64_t)evaluation->scene->count;
    case NODE_ADDRESS_OF:
        return (int64_t)address_as_word(machine, place_at(evaluation, node->left).address);
    case NODE_CONTENTS:
        return contents(evaluation, node);
    default:
        return operate(evaluation, node);
    }
}

bool formula_place(const struct formula *formula, const struct scene *scene, struct place *place,
                   struct error *why)
{
    struct evaluation evaluation = {formula->nodes, scene, scene->machine, why, false};

    *place = place_at(&evaluation, (node_index)(formula->count - 1));
    return !evaluation.failed;
}

bool formula_number(const struct formula *formula, const struct scene *scene, int64_t *value,
                    struct error *why)
{
    struct evaluation evaluation = {formula->nodes, scene, scene->machine, why, false};

    *value = number_at(&evaluation, (node_index)(formula->count - 1));
    return !evaluation.failed;
}

static unsigned operand_count(enum node_kind kind)
{
    if (kind == NODE_AFTER || kind == NODE_BEFORE || kind >= NODE_OR)
        return 2;
    return kind == NODE_BASED || kind == NODE_POINTER || kind == NODE_IN_STORAGE ||
           kind == NODE_ADDRESS_OF || kind == NODE_CONTENTS;
}

/* No node may serve twice, or a few of them could take for ever to evaluate. */
static bool claim_operands(const struct formula *formula, const struct node *node, bool *claimed)
{
    for (unsigned i = 0; i < operand_count(node->kind); i++) {
        node_index index = i == 0 ? node->left : node->right;
        if (index >= formula->count || claimed[index] ||
            (formula->nodes[index].kind < NODE_NUMBER) != (node->kind < NODE_OR))
            return false;
        claimed[index] = true;
    }
    return true;
}

static bool is_sound(const struct coupling *coupling, const struct node *node)
{
    const struct register_set *set = register_set_at(coupling->objet->machine, node->set);
    struct form form;

    if (node->kind == NODE_BASED || node->kind == NODE_REGISTER)
        return set && register_set_is_numbered(set) && register_set_has(set, node->number);
    if (node->kind == NODE_CONTENTS)
        return node->value <= FORM_LONGEST_ITEM &&
               form_parse(coupling, phrase_of("%cL%" PRIu64, node->form, node->value).text,
                          &form) &&
               form.type == node->form;
    return node->kind < NODE_KINDS;
}

static void node_state(struct node *node, struct state *state)
{
    STATE_FIELD(state, node->kind, 1);
    STATE_FIELD(state, node->left, 2);
    STATE_FIELD(state, node->right, 2);
    STATE_FIELD(state, node->set, 1);
    STATE_FIELD(state, node->number, 1);
    STATE_FIELD(state, node->form, 1);
    STATE_FIELD(state, node->virtual, 1);
    STATE_FIELD(state, node->value, 8);
}

void formula_state(struct formula *formula, const struct coupling *coupling, struct state *state)
{
    size_t count = state_integer(state, formula->count, 2);
    bool claimed[MOST_FORMULA_NODES] = {0};

    state_require(state, count > 0 && count <= MOST_FORMULA_NODES);
    for (size_t i = 0; i < count && state_sound(state); i++) {
        struct node node = state->loading ? (struct node){0} : formula->nodes[i];
        node_state(&node, state);
        if (state->loading && state_require(state, is_sound(coupling, &node) &&
                                                       claim_operands(formula, &node, claimed)))
            formula_add(formula, node);
    }
}
