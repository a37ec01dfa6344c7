/* Runs every case on each of its models, by each of the processor's paths. */
#include <stdio.h>

#include "emu/s360/asm/disassemble.h"
#include "emu/s360/s360.h"
#include "t/emu/s360/cpu/case.h"
#include "t/emu/s360/cpu/trial.h"
#include "t/support/suite.h"

enum {
    MOST_REPORTS = 8, /* for a file */
};

struct tally {
    const char *file;
    unsigned trials;
    unsigned failures;
    struct buffer failed; /* the mnemonics */
    const struct opcode *latest;
};

static void report(const struct cpu_case *item, enum s360_model model, enum trial_manner manner,
                   const char *differences)
{
    static const char *const manners[] = {"cold", "warm", "primed", "stepped"};
    struct buffer code = {0};
    for (size_t at = 0; at < item->length; at += instruction_length(item->code[at])) {
        buffer_add_text(&code, at ? "; " : "");
        disassemble(item->code + at, &code);
    }
    printf("# %s:%u: on the %s, %s: %s\n#   %s\n%s", item->file, item->line,
           case_model_names[model], manners[manner], buffer_text(&code), item->text, differences);
    fflush(stdout);
    buffer_free(&code);
}

static bool passes(const struct cpu_case *item, enum s360_model model, bool reporting)
{
    struct machine *machine = trial_start(model, &item->before);
    struct buffer differences = {0};
    bool passed = true;
    for (enum trial_manner manner = 0; passed && manner < TRIAL_MANNERS; manner++) {
        struct snapshot actual;
        trial_run(machine, manner, &item->before, &actual);
        snapshot_compare(&item->before, &item->expected, &actual, &differences);
        passed = differences.length == 0;
        if (!passed && reporting)
            report(item, model, manner, buffer_text(&differences));
    }
    buffer_free(&differences);
    trial_end(machine);
    return passed;
}

static void try_case(void *context, const struct cpu_case *item)
{
    struct tally *tally = context;
    tally->file = item->file;
    tally->trials++;
    for (enum s360_model model = 0; model < MODEL_COUNT; model++) {
        if (!(item->models >> model & 1) || passes(item, model, tally->failures < MOST_REPORTS))
            continue;
        tally->failures++;
        if (item->opcode && item->opcode != tally->latest) {
            buffer_printf(&tally->failed, " %s", item->opcode->mnemonic);
            tally->latest = item->opcode;
        }
        return;
    }
}

START_TEST(each_case_leaves_the_state_that_it_should)
{
    struct tally tally = {0};
    case_read_file((size_t)_i, try_case, &tally);
    ck_assert_uint_gt(tally.trials, 0);
    ck_assert_msg(tally.failures == 0, "%u of the %u cases in %s fail:%.1000s", tally.failures,
                  tally.trials, tally.file, buffer_text(&tally.failed));
}

void add_tests(TCase *tests)
{
    tcase_add_loop_test(tests, each_case_leaves_the_state_that_it_should, 0, CASE_FILES);
}
