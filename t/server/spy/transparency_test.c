/* The thesis's central claim: whatever SPY does short of altering it, the OBJET does the same. */
#include <stdio.h>
#include <string.h>

#include "emu/base/file.h"
#include "emu/base/memory.h"
#include "emu/s360/s360.h"
#include "t/server/spy/desk.h"
#include "t/support/scratch.h"
#include "t/support/suite.h"

enum {
    SEEDS = 12,
    CARDS = 12,
    LARGEST_FILE = 1 << 20,
    MOST_SESSIONS = 100000,
};

/* Each %s stands for a label of the guest's code, %p for one of its data, and %n for a number. */
static const char *const requests[] = {
    "go",
    "go",
    "go",
    "go",
    "go",
    "go",
    "go",
    "go",
    "step %n",
    "step over",
    "monitor on",
    "monitor off",
    "numbinst %n",
    "numbinst flow",
    "trace on tail alli",
    "trace on fast bronly",
    "trace off",
    "trace off",
    "break 1 %s",
    "break 2 %s",
    "at %s\n",
    "at %s\nx %p\nif r7=%n read\n",
    "at %s\ngpr\n",
    "stop reference %p",
    "stop reference %p write",
    "stop reference %s",
    "stop inst sio",
    "stop inst mvc",
    "stop inst ap",
    "clear all",
    "when all normal",
    "when all stop",
    "when priv spy trace",
    "when io trace",
    "on all normal",
    "on all trace",
    "on external stop",
    "on priv stop",
    "collect on %n",
    "collect",
    "count on",
    "blip %n",
    "profile on",
    "profile",
    "profile off",
    "x 8000 xl64",
    "x %p",
    "x %s 8i",
    "*x 48 xl8",
    "x [[48]]+1; x; x r14 3i",
    "x 7ff0-8010 i",
    "find c'CARD'",
    "find x'9C00' 0 8fff",
    "if [[48]]<>r7 x [48]",
    "b %s; g; s",
    "*gpr 14 2i",
    "trace ccw",
    "trace ccw",
    "trace ccw 00c",
    "trace ccw off",
    "devices",
    "devices 00c",
    "pending",
    "translate 8000",
    "*x 48 ccw",
    "x 40 csw",
    "x 38 psw",
    "x %p savearea",
    "psw",
    "csw",
    "fpr",
    "list",
    "record on",
    "back %n",
    "who %p",
    "who r7",
    "who r14",
    "where",
    "where",
    "step out",
    "break 3 %s if r7 mod 3=0 and cc=0",
    "at %s if hits mod 4=0\nwhere\n",
    "stop reference %p if [8000 xl1]=0 and r7>%n",
    "stop reference %p xl1 write",
    "stop inst mvc if [0(14) h]<0",
    "on svc %n stop",
    "on io 00c trace if r7 mod 2=0",
    "when program 7 stop if pc<>0",
    "when priv stop if r7=%n",
    "trace on fast work await",
    "trace on problem",
    "trace on fast supervisor",
};

static const char *const code[] = {"work", "patched", "flip",   "flipped", "sumcode",  "await",
                                   "note", "iodone",  "called", "faulted", "external", "move"};
static const char *const data[] = {"card", "total", "timer", "csw", "line", "busy", "copy"};

struct trial {
    struct scratch scratch;
    struct desk *desk;
    uint64_t random;
};

static unsigned pick(struct trial *trial, size_t count)
{
    trial->random = trial->random * 6364136223846793005U + 1442695040888963407U;
    return (unsigned)((trial->random >> 33) % count);
}

static struct trial start(enum s360_model model, int seed)
{
    struct trial trial = {.scratch = scratch_create(), .random = (uint64_t)seed};
    struct buffer text = {0};
    struct error error;
    char reader[600];
    char printer[600];

    for (unsigned i = 0; i < CARDS; i++)
        buffer_printf(&text, "CARD %03u\n", i * 37);
    snprintf(reader, sizeof reader, "00C:2540R:%s",
             scratch_write(&trial.scratch, "cards", text.data, text.length));
    snprintf(printer, sizeof printer, "00E:1403:%s", scratch_path(&trial.scratch, "lines"));
    trial.desk = desk_create(model, (const char *const[]){reader, printer, NULL});

    char *path = source_path("t/server/spy/restless.asm");
    buffer_truncate(&text, 0);
    ck_assert(file_read(path, LARGEST_FILE, &text, &error));
    desk_load(trial.desk, buffer_text(&text), model == MODEL_370 ? "370" : "");
    buffer_free(&text);
    memory_free(path);
    return trial;
}

/* The whole machine, clocks and keys included, and then all that it printed. */
static struct buffer finish(struct trial *trial)
{
    struct machine *machine = trial->desk->objet->machine;
    struct buffer outcome = {0};
    struct state state = state_saving(&outcome);
    struct error error;

    ck_assert_uint_eq((uint32_t)machine_status(machine).address, 0x600D);
    machine_state(machine, &state);
    desk_destroy(trial->desk);
    size_t before = outcome.length;
    ck_assert(file_read(scratch_path(&trial->scratch, "lines"), LARGEST_FILE, &outcome, &error));
    ck_assert_ptr_nonnull(strstr(buffer_text(&outcome) + before, "CARD 407"));
    scratch_remove(&trial->scratch);
    return outcome;
}

static void add_operand(struct trial *trial, char kind, struct buffer *line)
{
    if (kind == 'n')
        buffer_printf(line, "%u", 1 + pick(trial, 50));
    else if (kind == 's')
        buffer_add_text(line, code[pick(trial, COUNT_OF(code))]);
    else
        buffer_add_text(line, data[pick(trial, COUNT_OF(data))]);
}

static void type_at_random(struct trial *trial)
{
    const char *at = requests[pick(trial, COUNT_OF(requests))];
    struct buffer line = {0};

    do {
        if (*at == '%') {
            add_operand(trial, *++at, &line);
        } else if (*at && *at != '\n') {
            buffer_add_byte(&line, (uint8_t)*at);
        } else {
            desk_type(trial->desk, buffer_text(&line), 3 + pick(trial, 40));
            buffer_free(&line);
        }
    } while (*at++);
}

/* Yields the instructions that ran while it was coupled. */
static uint64_t meddle(struct trial *trial)
{
    struct desk *desk = trial->desk;
    uint64_t before = machine_instructions(desk->objet->machine);

    desk_couple(desk);
    desk_type(desk, "numbinst 200", 10);
    for (unsigned left = pick(trial, 40); left > 0; left--)
        type_at_random(trial);
    ck_assert_ptr_null(strstr(buffer_text(&desk->user.terminal.outbox), "UNKNOWN REQUEST"));
    desk_uncouple(desk);
    return machine_instructions(desk->objet->machine) - before;
}

START_TEST(a_watched_guest_ends_in_the_state_of_an_unwatched_one)
{
    enum s360_model model = (const enum s360_model[]){MODEL_360, MODEL_67, MODEL_370}[_i % 3];
    struct trial plain = start(model, _i);
    struct trial watched = start(model, _i);
    uint64_t coupled = 0;

    ck_assert_int_eq(desk_run(plain.desk, UINT32_MAX), MACHINE_DISABLED_WAIT);
    for (unsigned i = 0; desk_run(watched.desk, 1 + pick(&watched, 300)) == MACHINE_PAUSED; i++) {
        ck_assert_uint_lt(i, MOST_SESSIONS);
        coupled += meddle(&watched);
    }
    ck_assert_uint_gt(coupled, machine_instructions(plain.desk->objet->machine) / 4);

    struct buffer expected = finish(&plain);
    struct buffer actual = finish(&watched);
    ck_assert_uint_eq(actual.length, expected.length);
    ck_assert(memcmp(actual.data, expected.data, expected.length) == 0);
    buffer_free(&expected);
    buffer_free(&actual);
}
END_TEST

/* Without this, the test above could pass on a guest that met no timer and noticed nothing. */
START_TEST(the_guest_takes_timer_interruptions_and_notices_one_altered_byte)
{
    struct trial plain = start(MODEL_360, 0);
    struct trial altered = start(MODEL_360, 0);

    desk_couple(altered.desk);
    desk_type(altered.desk, "store move+1 01", 10);
    desk_uncouple(altered.desk);
    desk_run(plain.desk, UINT32_MAX);
    desk_run(altered.desk, UINT32_MAX);
    ck_assert_uint_ne(machine_register(plain.desk->objet->machine, REGISTER_GPR, 9),
                      machine_register(altered.desk->objet->machine, REGISTER_GPR, 9));

    desk_couple(plain.desk);
    desk_type(plain.desk, "if ticks>2 and size=65536 dechex 2989", 10);
    ck_assert_ptr_nonnull(strstr(buffer_text(&plain.desk->user.terminal.outbox), "00000BAD"));

    struct buffer outcomes[] = {finish(&plain), finish(&altered)};
    buffer_free(&outcomes[0]);
    buffer_free(&outcomes[1]);
}
END_TEST

void add_tests(TCase *tests)
{
    tcase_add_loop_test(tests, a_watched_guest_ends_in_the_state_of_an_unwatched_one, 0, SEEDS);
    tcase_add_test(tests, the_guest_takes_timer_interruptions_and_notices_one_altered_byte);
}
