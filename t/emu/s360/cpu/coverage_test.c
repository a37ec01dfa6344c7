/* Holds the cases against the table of opcodes, and against what outcomes.c declares. */
#include <stdio.h>

#include "emu/base/memory.h"
#include "emu/s360/s360.h"
#include "t/emu/s360/cpu/case.h"
#include "t/emu/s360/cpu/outcomes.h"
#include "t/support/suite.h"

/* For each row of the table of opcodes. */
struct shown {
    outcome_set on[MODEL_COUNT];
};

/* A condition code counts only if the case starts with another. */
static outcome_set outcomes_shown(const struct cpu_case *item)
{
    const uint64_t *before = item->before.values;
    const uint64_t *after = item->expected.values;
    if (item->last > 0 && after[VALUE_IA] < before[VALUE_IA] + item->last)
        return 0;
    outcome_set outcomes = outcome_of_exception((unsigned)after[VALUE_PROGRAM]);
    if (after[VALUE_CC] != before[VALUE_CC])
        outcomes |= outcome_of_condition((unsigned)after[VALUE_CC]);
    return outcomes;
}

static void note_case(void *context, const struct cpu_case *item)
{
    if (!item->opcode)
        return;
    struct shown *row = (struct shown *)context + (item->opcode - opcode_at(0));
    for (unsigned model = 0; model < MODEL_COUNT; model++)
        row->on[model] |= item->models >> model & 1 ? outcomes_shown(item) : 0;
}

static bool is_covered(const struct opcode *opcode, enum s360_model model, outcome_set shown)
{
    outcome_set declared = outcomes_declared(opcode, model);
    shown |= outcomes_excused(opcode);
    if (declared && !(declared & ~shown))
        return true;
    struct buffer missing = {0};
    outcomes_describe(declared & ~shown, &missing);
    printf("# %s on the %s: %s%s\n", opcode->mnemonic, case_model_names[model],
           declared ? "no case ends in" : "not declared in outcomes.c", buffer_text(&missing));
    fflush(stdout);
    buffer_free(&missing);
    return false;
}

START_TEST(every_opcode_has_a_case_for_each_outcome_on_every_model)
{
    size_t count = 0;
    while (opcode_at(count))
        count++;
    struct shown *rows = memory_new(count, sizeof *rows);
    for (size_t file = 0; file < CASE_FILES; file++)
        case_read_file(file, note_case, rows);
    unsigned gaps = 0;
    for (size_t i = 0; i < count; i++) {
        for (enum s360_model model = 0; model < MODEL_COUNT; model++)
            gaps += !is_covered(opcode_at(i), model, rows[i].on[model]);
    }
    memory_free(rows);
    ck_assert_uint_eq(gaps, 0);
}

/* EX gives whatever its subject does, and LPSW whatever the new PSW brings. */
static void check_declared(void *context, const struct cpu_case *item)
{
    const struct opcode *opcode = item->opcode;
    if (!opcode || item->last > 0 || opcode_executes(opcode->code) || opcode->code == OPCODE_LPSW)
        return;
    outcome_set shown = outcomes_shown(item);
    for (enum s360_model model = 0; model < MODEL_COUNT; model++) {
        if ((item->models >> model & 1) && (shown & ~outcomes_declared(opcode, model))) {
            printf("# %s:%u: on the %s, not declared in outcomes.c: %s\n", item->file, item->line,
                   case_model_names[model], item->text);
            fflush(stdout);
            ++*(unsigned *)context;
        }
    }
}

START_TEST(no_case_has_an_outcome_that_is_not_declared)
{
    unsigned strays = 0;
    for (size_t file = 0; file < CASE_FILES; file++)
        case_read_file(file, check_declared, &strays);
    ck_assert_uint_eq(strays, 0);
}

void add_tests(TCase *tests)
{
    tcase_add_test(tests, every_opcode_has_a_case_for_each_outcome_on_every_model);
    tcase_add_test(tests, no_case_has_an_outcome_that_is_not_declared);
}
