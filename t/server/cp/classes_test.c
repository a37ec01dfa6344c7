/* Walks the table of console functions: no other class gets through, by terminal or by DIAGNOSE. */
#include <string.h>

#include "emu/base/memory.h"
#include "emu/s360/s360.h"
#include "t/support/inside.h"
#include "t/support/suite.h"

enum {
    TEXT_ADDRESS = 0x600,
    PROGRAM_ADDRESS = 0x400,
};

static void open_as(struct inside *inside, const char *but_classes, const char *model)
{
    struct buffer directory = {0};
    buffer_add_text(&directory, "USER TESTER SESAME 256K 256K ");
    for (int letter = 'A'; letter <= 'H'; letter++)
        if (!strchr(but_classes, letter))
            buffer_add_byte(&directory, (uint8_t)letter);
    buffer_printf(&directory, "\n OPTION MODEL %s\n", model);
    inside_prepare(inside, buffer_text(&directory));
    inside_log_in(inside);
    buffer_free(&directory);
}

/* Has the guest issue the line by DIAGNOSE 08, and returns the code that it gets back. */
static uint64_t issue(struct inside *inside, const char *line)
{
    static const uint8_t program[] = {
        0x83, 0x12, 0x00, 0x08, /* DIAG 1,2,8 */
        0x82, 0x00, 0x04, 0x08, /* LPSW of the wait that follows */
        0x00, 0x02, 0x00, 0x00, 0x00, 0x00, 0x00, 0x00,
    };
    struct machine *machine = inside_user(inside)->base->machine;
    struct buffer text = {0};
    codepage_encode(&inside->cp->codepage, line, &text);
    machine_write(machine, TEXT_ADDRESS, text.data, text.length);
    machine_write(machine, PROGRAM_ADDRESS, program, sizeof program);
    machine_set_register(machine, REGISTER_GPR, 1, TEXT_ADDRESS);
    machine_set_register(machine, REGISTER_GPR, 2, text.length);
    buffer_free(&text);
    ck_assert_ptr_nonnull(strstr(inside_type(inside, "begin 400"), "DISABLED WAIT"));
    return machine_register(machine, REGISTER_GPR, 2);
}

static void check_refused(const struct function *function, const char *model)
{
    struct inside inside;
    open_as(&inside, function->classes, model);
    uint64_t unknown = issue(&inside, "FROBNICATE");
    ck_assert_uint_ne(unknown, issue(&inside, "QUERY STORAGE"));
    const char *spellings[] = {function->name, function->alias};
    for (size_t i = 0; i < COUNT_OF(spellings) && spellings[i]; i++) {
        ck_assert_msg(strstr(inside_type(&inside, spellings[i]), "is for privilege class"),
                      "%s: %s", spellings[i], buffer_text(&inside.shown));
        ck_assert_uint_eq(issue(&inside, spellings[i]), unknown);
    }
    ck_assert_msg(!strstr(inside_type(&inside, "help"), function->summary), "HELP lists %s",
                  function->name);
    inside_close(&inside);
}

START_TEST(no_other_class_gets_through)
{
    struct inside inside;
    open_as(&inside, "", "360");
    size_t privileged = 0;
    const struct function *function;
    for (size_t i = 0; (function = function_at(inside_user(&inside)->top, i)); i++) {
        if (function->classes) {
            check_refused(function, _i ? "370" : "360");
            privileged++;
        }
    }
    ck_assert_uint_ge(privileged, 12);
    inside_close(&inside);
}
END_TEST

START_TEST(every_spelling_leads_to_its_own_function)
{
    struct inside inside;
    open_as(&inside, "", "360");
    const struct function *function;
    for (size_t i = 0; (function = function_at(inside_user(&inside)->top, i)); i++) {
        const char *spellings[] = {function->name, function->alias};
        for (size_t n = 0; n < COUNT_OF(spellings) && spellings[n]; n++) {
            struct buffer line = {0};
            buffer_add_text(&line, "help ");
            for (const char *at = spellings[n]; *at; at++)
                if (*at < 'a' || *at > 'z')
                    buffer_add_byte(&line, (uint8_t)*at);
            ck_assert_msg(strstr(inside_type(&inside, buffer_text(&line)), function->summary),
                          "%s: %s", buffer_text(&line), buffer_text(&inside.shown));
            buffer_free(&line);
        }
    }
    inside_close(&inside);
}
END_TEST

void add_tests(TCase *tests)
{
    tcase_add_loop_test(tests, no_other_class_gets_through, 0, 2);
    tcase_add_test(tests, every_spelling_leads_to_its_own_function);
}
