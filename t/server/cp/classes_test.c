/* Walks the table of console functions: no other class gets through, by terminal or by DIAGNOSE. */
#include <event2/event.h>
#include <string.h>

#include "emu/base/memory.h"
#include "server/cp/crew.h"
#include "server/cp/site/site.h"
#include "t/support/suite.h"

enum {
    TEXT_ADDRESS = 0x600,
    PROGRAM_ADDRESS = 0x400,
};

struct bench {
    struct port port;
    struct buffer shown;
    enum port_status status;
    struct event_base *base;
    struct site *site;
    struct cp *cp;
    struct directory_entry entry;
    struct user *user;
};

static void show(struct port *port, const char *text, size_t length)
{
    buffer_add(&((struct bench *)port)->shown, text, length);
}

static void set_status(struct port *port, enum port_status status, const char *prompt, bool hidden)
{
    (void)prompt;
    (void)hidden;
    ((struct bench *)port)->status = status;
}

static bool never_congested(struct port *port)
{
    (void)port;
    return false;
}

static void hang_up(struct port *port)
{
    ((struct bench *)port)->user = NULL;
}

static void stopped(void *base)
{
    event_base_loopbreak(base);
}

static void open_bench(struct bench *bench, uint32_t classes, enum machine_model model)
{
    static const struct port_ops ops = {
        .write = show, .status = set_status, .congested = never_congested, .close = hang_up};
    struct error error;
    struct settings settings = settings_default();
    *bench = (struct bench){
        .port = {.ops = &ops, .kind = "LINE"},
        .base = loop_create(false, &error),
        .site = site_open_bare(&settings, &error),
        .entry = {.name = "TESTER", .classes = classes, .priority = TASK_USUAL_PRIORITY},
    };
    struct cp_host host = {.context = bench->base, .stopped = stopped};
    bench->cp = cp_create(bench->base, bench->site, &host, true, &error);
    ck_assert_ptr_nonnull(bench->cp);
    bench->user = user_create(bench->cp, NULL, &bench->entry);
    bench->user->base = bench->user->top = vm_create(bench->user, model, MACHINE_SEGMENT_SIZE);
    user_connect(bench->user, dialogue_attach(bench->cp, &bench->port));
}

static void close_bench(struct bench *bench)
{
    cp_shut_down(bench->cp);
    event_base_dispatch(bench->base);
    cp_destroy(bench->cp);
    site_close(bench->site);
    event_base_free(bench->base);
    buffer_free(&bench->shown);
}

static const char *type(struct bench *bench, const char *line)
{
    buffer_truncate(&bench->shown, 0);
    bench->status = PORT_RUNNING;
    dialogue_line(bench->user->dialogue, line);
    while (bench->status != PORT_CP_READ && bench->user)
        event_base_loop(bench->base, EVLOOP_ONCE);
    ck_assert_msg(bench->user, "%s got through", line);
    return buffer_text(&bench->shown);
}

/* Has the guest issue the line by DIAGNOSE 08, and returns the code that it gets back. */
static uint64_t issue(struct bench *bench, const char *line)
{
    static const uint8_t program[] = {
        0x83, 0x12, 0x00, 0x08, /* DIAG 1,2,8 */
        0x82, 0x00, 0x04, 0x08, /* LPSW of the wait that follows */
        0x00, 0x02, 0x00, 0x00, 0x00, 0x00, 0x00, 0x00,
    };
    struct machine *machine = bench->user->base->machine;
    struct buffer text = {0};
    codepage_encode(&bench->cp->codepage, line, &text);
    machine_write(machine, TEXT_ADDRESS, text.data, text.length);
    machine_write(machine, PROGRAM_ADDRESS, program, sizeof program);
    machine_set_register(machine, REGISTER_GPR, 1, TEXT_ADDRESS);
    machine_set_register(machine, REGISTER_GPR, 2, text.length);
    buffer_free(&text);
    ck_assert_ptr_nonnull(strstr(type(bench, "begin 400"), "DISABLED WAIT"));
    return machine_register(machine, REGISTER_GPR, 2);
}

static uint32_t every_class_but(const char *classes)
{
    uint32_t bits = CLASS_BIT('Z') | (CLASS_BIT('Z') - 1);
    for (; *classes; classes++)
        bits &= ~CLASS_BIT(*classes);
    return bits;
}

static void check_refused(const struct function *function, enum machine_model model)
{
    struct bench bench;
    open_bench(&bench, every_class_but(function->classes), model);
    uint64_t unknown = issue(&bench, "FROBNICATE");
    ck_assert_uint_ne(unknown, issue(&bench, "QUERY STORAGE"));
    const char *spellings[] = {function->name, function->alias};
    for (size_t i = 0; i < COUNT_OF(spellings) && spellings[i]; i++) {
        ck_assert_msg(strstr(type(&bench, spellings[i]), "is for privilege class"), "%s: %s",
                      spellings[i], buffer_text(&bench.shown));
        ck_assert_uint_eq(issue(&bench, spellings[i]), unknown);
    }
    ck_assert_msg(!strstr(type(&bench, "help"), function->summary), "HELP lists %s",
                  function->name);
    close_bench(&bench);
}

START_TEST(no_other_class_gets_through)
{
    size_t privileged = 0;
    const struct function *function;
    for (size_t i = 0; (function = function_at(i)); i++) {
        if (function->classes) {
            check_refused(function, _i ? MODEL_370 : MODEL_360);
            privileged++;
        }
    }
    ck_assert_uint_ge(privileged, 12);
}
END_TEST

START_TEST(every_spelling_leads_to_its_own_function)
{
    struct bench bench;
    open_bench(&bench, every_class_but(""), MODEL_360);
    const struct function *function;
    for (size_t i = 0; (function = function_at(i)); i++) {
        const char *spellings[] = {function->name, function->alias};
        for (size_t n = 0; n < COUNT_OF(spellings) && spellings[n]; n++) {
            struct buffer line = {0};
            buffer_add_text(&line, "help ");
            for (const char *at = spellings[n]; *at; at++)
                if (*at < 'a' || *at > 'z')
                    buffer_add_byte(&line, (uint8_t)*at);
            ck_assert_msg(strstr(type(&bench, buffer_text(&line)), function->summary), "%s: %s",
                          buffer_text(&line), buffer_text(&bench.shown));
            buffer_free(&line);
        }
    }
    close_bench(&bench);
}
END_TEST

void add_tests(TCase *tests)
{
    tcase_add_loop_test(tests, no_other_class_gets_through, 0, 2);
    tcase_add_test(tests, every_spelling_leads_to_its_own_function);
}
