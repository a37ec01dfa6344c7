#include "server/site/directory.h"

#include <ctype.h>
#include <string.h>

#include "emu/base/memory.h"
#include "emu/s360/s360.h"
#include "server/cli/tables.h"
#include "t/support/suite.h"

static struct directory *parse(const char *text)
{
    struct error error = {0};
    struct directory *directory =
        directory_parse(all_architectures, "d", text, strlen(text), &error);
    ck_assert_msg(directory, "%s", error.message);
    return directory;
}

static void expect_refusal(const void *bytes, size_t length, const char *part)
{
    struct error error = {0};
    ck_assert_ptr_null(directory_parse(all_architectures, "d", bytes, length, &error));
    ck_assert_msg(strstr(error.message, part), "\"%s\" lacks \"%s\"", error.message, part);
}

START_TEST(a_bare_user_gets_the_defaults_of_vm_370)
{
    struct directory *directory = parse("u Ann Secret");
    const struct directory_entry *entry = directory_find(directory, "aNN");
    ck_assert_str_eq(entry->name, "ANN");
    ck_assert_str_eq(entry->password, "Secret");
    ck_assert_uint_eq(entry->storage, 128 << 10);
    ck_assert_uint_eq(entry->most_storage, 1 << 20);
    ck_assert_uint_eq(entry->classes, CLASS_BIT('G'));
    ck_assert_uint_eq(entry->priority, 50);
    ck_assert_mem_eq(entry->editing, "#\xA2@\"", EDIT_CHARACTERS);
    ck_assert_ptr_eq(entry->model, S360_MODEL(MODEL_360));
    ck_assert_ptr_null(directory_find(directory, "ANNE"));
    directory_release(directory);
}
END_TEST

START_TEST(a_storage_above_1m_is_its_own_maximum)
{
    struct directory *directory = parse("USER A * 512K\nUSER B * 2M");
    ck_assert_uint_eq(directory_find(directory, "A")->most_storage, 1 << 20);
    ck_assert_uint_eq(directory_find(directory, "B")->most_storage, 2 << 20);
    directory_release(directory);
}
END_TEST

START_TEST(a_line_led_by_a_star_or_a_hash_is_a_comment)
{
    struct directory *directory = parse("*USER A *\n#USER B *\n * USER C *\n # USER D *\nUSER E *");
    ck_assert_uint_eq(directory_count(directory), 1);
    directory_release(directory);
}
END_TEST

START_TEST(every_operand_of_a_user_is_kept)
{
    struct directory *directory =
        parse("USER A * 9K 2M ABG 7 % OFF 5B ON and a remark\n ACCOUNT 42 BIN7\n"
              " OPTION ECMODE CPUID 000611 SPY\n IPL CMS PARM AUTOCR  SEG=X\n"
              "USER B NOLOG\n OPTION MODEL 67 ECMODE\n");
    const struct directory_entry *a = directory_at(directory, 0);
    ck_assert_int_eq(a->password_kind, PASSWORD_STORED);
    ck_assert_uint_eq(a->storage, 12 << 10);
    ck_assert_uint_eq(a->classes, CLASS_BIT('A') | CLASS_BIT('B') | CLASS_BIT('G'));
    ck_assert_uint_eq(a->priority, 7);
    ck_assert_mem_eq(a->editing, "%\0$\"", EDIT_CHARACTERS);
    ck_assert_str_eq(a->distribution, "BIN7");
    ck_assert_uint_eq(a->options, OPTION_ECMODE | OPTION_SPY);
    ck_assert_ptr_eq(a->model, S360_MODEL(MODEL_370));
    ck_assert_str_eq(a->ipl_parm, "AUTOCR SEG=X");
    ck_assert_int_eq(directory_at(directory, 1)->password_kind, PASSWORD_NOLOG);
    ck_assert_ptr_eq(directory_at(directory, 1)->model, S360_MODEL(MODEL_67));
    directory_release(directory);
}
END_TEST

static const struct {
    const char *name;
    unsigned bits;
} options[] = {
    {"SPY", OPTION_SPY},
    {"ECMODE", OPTION_ECMODE},
    {"REALTIMER", OPTION_REALTIMER},
    {"ACCT", OPTION_ACCT},
    {"LNKNOPAS", OPTION_LNKNOPAS},
    {"ISAM VIRT=REAL SVCOFF BMX STFIRST AFFINITY 1", 0},
};

START_TEST(each_option_grants_itself_and_no_other)
{
    struct buffer text = {0};
    buffer_printf(&text, "USER A *\n OPTION %s", options[_i].name);
    struct directory *directory = parse(buffer_text(&text));
    ck_assert_uint_eq(directory_at(directory, 0)->options, options[_i].bits);
    directory_release(directory);
    buffer_free(&text);
}
END_TEST

static const struct {
    const char *text;
    const char *type;
    const char *name;
    enum statement_kind kind;
    enum link_mode mode;
} devices[] = {
    {"C 1F 3210 T", "3215", "", STATEMENT_CONSOLE, LINK_R},
    {"SPOOL 01F 2540 READ *", "2540R", "", STATEMENT_SPOOL, LINK_R},
    {"S 1F 2540 P", "2540P", "", STATEMENT_SPOOL, LINK_R},
    {"S 1F 3211 B", "3211", "", STATEMENT_SPOOL, LINK_R},
    {"SPE 1F TIMER", "TIMER", "", STATEMENT_SPECIAL, LINK_R},
    {"SPECIAL 1F 2701 IBM", "2703", "", STATEMENT_SPECIAL, LINK_R},
    {"SPECIAL 1F 2703 2741c", "2741C", "", STATEMENT_SPECIAL, LINK_R},
    {"SPECIAL 1F TTY", "TTY", "", STATEMENT_SPECIAL, LINK_R},
    {"M 1F 2319 001 010 VM-1", "2314", "VM-1", STATEMENT_MDISK, LINK_W},
    {"MDISK 1F 3350 0 1 V MWV A B C remark", "3350", "V", STATEMENT_MDISK, LINK_MW},
    {"MDISK 1F 3330 T-DISK 5", "3330", "", STATEMENT_TDISK, LINK_W},
    {"L MAINT 1F", NULL, "MAINT", STATEMENT_LINK, LINK_R},
    {"LINK MAINT 190 1F WR", NULL, "MAINT", STATEMENT_LINK, LINK_WR},
    {"D 1F SYSRES", NULL, "SYSRES", STATEMENT_DEDICATE, LINK_W},
    {"DEDICATE 1F VOLID ABC", NULL, "ABC", STATEMENT_DEDICATE, LINK_W},
    {"DEDICATE 1F SYSRES R/O", NULL, "SYSRES", STATEMENT_DEDICATE, LINK_RR},
    {"OVERLAY 1F 3330 DLIBA1", "3330", "DLIBA1", STATEMENT_OVERLAY, LINK_R},
    {"TAPE 1F tos360", "3420", "TOS360", STATEMENT_TAPE, LINK_R},
};

START_TEST(each_device_statement_is_read)
{
    struct buffer text = {0};
    buffer_printf(&text, "USER A *\n%s", devices[_i].text);
    struct directory *directory = parse(buffer_text(&text));
    const struct device_statement *device = directory_device(directory_at(directory, 0), 0x1F);
    ck_assert_int_eq(device->kind, devices[_i].kind);
    ck_assert_pstr_eq(device->type ? device->type->name : NULL, devices[_i].type);
    ck_assert_str_eq(device->name, devices[_i].name);
    ck_assert_int_eq(device->mode, devices[_i].mode);
    directory_release(directory);
    buffer_free(&text);
}
END_TEST

START_TEST(what_has_no_meaning_here_gets_a_warning_and_no_device)
{
    struct directory *directory = parse("DIRECTORY 6A1 3350 VM50-1\nUSER A *\n OPTION BMX\n"
                                        " DEDICATE 100 480\n IUCV ALLOW\n"
                                        " MDISK 300 3390 0 END V\n MDISK 301 2311 TOP 0 1 X\n");
    for (const char *line = "134567"; *line; line++)
        ck_assert_ptr_nonnull(strstr(directory_warnings(directory), (char[]){':', *line, ':', 0}));
    ck_assert_uint_eq(directory_at(directory, 0)->device_count, 0);
    directory_release(directory);
}
END_TEST

START_TEST(a_users_own_statements_hold_over_a_profiles)
{
    struct directory *directory =
        parse("USER A *\n INCLUDE LATER\n CONSOLE 9 3215\n IPL 190\nUSER B *\n INCLUDE LATER\n"
              "PROFILE LATER\n IPL LAB\n OPTION MODEL 67\n CONSOLE 9 1052\n TAPE 180\n");
    const struct directory_entry *a = directory_find(directory, "A");
    ck_assert_uint_eq(directory_count(directory), 2);
    ck_assert_uint_eq(a->device_count, 2);
    ck_assert_str_eq(directory_device(a, 9)->type->name, "3215");
    ck_assert_str_eq(a->ipl, "190");
    ck_assert_ptr_eq(a->model, S360_MODEL(MODEL_67));
    ck_assert_str_eq(directory_find(directory, "B")->ipl, "LAB");
    directory_release(directory);
}
END_TEST

START_TEST(a_profile_gives_a_model_and_an_account_only_to_users_who_name_none)
{
    struct directory *directory =
        parse("PROFILE P\n OPTION MODEL 67 SPY\n ACCOUNT CLASS BIN1\n"
              "USER A *\n OPTION MODEL 370 ACCT\n ACCOUNT OWN BIN2\n INCLUDE P\n"
              "USER B *\n INCLUDE P\n");
    const struct directory_entry *a = directory_find(directory, "A");
    const struct directory_entry *b = directory_find(directory, "B");
    ck_assert_ptr_eq(a->model, S360_MODEL(MODEL_370));
    ck_assert_str_eq(a->account, "OWN");
    ck_assert_str_eq(a->distribution, "BIN2");
    ck_assert_uint_eq(a->options, OPTION_MODEL | OPTION_SPY | OPTION_ACCT);
    ck_assert_ptr_eq(b->model, S360_MODEL(MODEL_67));
    ck_assert_str_eq(b->account, "CLASS");
    ck_assert_str_eq(b->distribution, "BIN1");
    directory_release(directory);
}
END_TEST

START_TEST(a_users_limits_hold_over_the_profiles_and_its_commands_come_after)
{
    struct directory *directory =
        parse("PROFILE P\nOPTION IDLE 15 SHARE 10 YEAR_OFFSET -28 GUESTS 5\nCOMMAND first\n"
              "USER A *\nINCLUDE P\n"
              "USER B *\nINCLUDE P\nOPTION IDLE 90 SEC SHARE OFF GUESTS 2\nCOMMAND second");
    const struct directory_entry *a = directory_find(directory, "A");
    const struct directory_entry *b = directory_find(directory, "B");
    ck_assert(a->idle_seconds == 900 && a->share == 10 && a->year_offset == -28 && a->guests == 5);
    ck_assert(b->idle_seconds == 90 && b->share == 0 && b->year_offset == -28 && b->guests == 2);
    ck_assert_str_eq(buffer_text(&b->commands), "first\nsecond\n");
    directory_release(directory);
}
END_TEST

START_TEST(commands_and_replies_cannot_grow_without_end)
{
    struct buffer text = {0};
    buffer_add_text(&text, "USER A *\n");
    for (int i = 0; i < SCRIPT_MOST_BYTES; i++)
        buffer_add_text(&text, _i ? "REPLY //\n" : "COMMAND CP\n");
    expect_refusal(text.data, text.length, "statements of A are over 4096 bytes");
    buffer_free(&text);
}
END_TEST

static const char *const faults[][2] = {
    {"CONSOLE 9 1052", "d:1: CONSOLE belongs to nobody"},
    {"USER ../A *", "d:1: \"../A\" is wrong here; write a name"},
    {"USER A", "d:1: the statement ends too soon; add a password"},
    {"USER A * 17M", "8K to 16M"},
    {"USER A * 4K", "8K to 16M"},
    {"USER A * 2M 1M", "above its maximum"},
    {"USER A * 1M 1M G1", "class letters"},
    {"USER A * 1M 1M G 0", "priority"},
    {"USER A * 1M 1M G 100", "priority"},
    {"USER A *\n\nuser a *", "d:3: user A is already on line 1"},
    {"USER A *\nMDSIK 191", "d:2: \"MDSIK\" is wrong here; write a statement"},
    {"USER A *\nOPTION SPI", "an option"},
    {"USER A *\nOPTION MODEL 390", "360, 67, 370, 370X, DEBRAINE, DPS6 or LEVEL6"},
    {"USER A *\nOPTION GUESTS", "add a number of guests"},
    {"USER A *\nOPTION GUESTS 10001", "from 1 to 10000"},
    {"USER A * 1M 1M AG\nOPTION GUESTS 1", "d:1: anybody can log in as A"},
    {"PROFILE P\nOPTION SPY\nUSER A *\nOPTION GUESTS 1\nINCLUDE P", "d:3: anybody can log in"},
    {"USER A *\nOPTION GUESTS 1 AUTOLOG", "both GUESTS and AUTOLOG"},
    {"USER A *\nOPTION IDLE 5D", "a time such as"},
    {"USER A *\nOPTION SHARE 101", "from 1 to 100"},
    {"USER A *\nOPTION YEAR_OFFSET 1972", "from -120 to 120"},
    {"USER A *\nOPTION REIPL", "nothing to load"},
    {"USER A *\nCOMMAND", "add a console function"},
    {"USER A *\nREPLY /IEA101A R 00,U", "between slashes"},
    {"USER A *\nTAPE 1000", "000 to FFF"},
    {"USER A *\nTAPE 180\nTAPE 180", "d:3: A already has a device at 180, from line 2"},
    {"USER A *\nSPOOL C 2540", "READER or PUNCH"},
    {"USER A *\nCONSOLE 9 2314", "console type"},
    {"USER A *\nMDISK 191 2314 0 0 V", "from 1 to 2000"},
    {"USER A *\nMDISK 191 2314 0 2001 V", "from 1 to 2000"},
    {"USER A *\nMDISK 191 2314 2001 1 V", "from 0 to 2000"},
    {"USER A *\nMDISK 191 2314 0 1 SEVENCH", "volume serial"},
    {"USER A *\nACCOUNT NINECHARS", "up to 8 characters"},
    {"USER A *\nMDISK 191 2314 0 1 ../V", "volume serial"},
    {"USER A *\nMDISK 191 2314 0 1 V RW", "a mode"},
    {"USER A *\nMDISK 191 2314 0 1 V R NINECHARS", "over 8 characters"},
    {"USER A *\nIPL A\nIPL B", "two IPL statements"},
    {"USER A *\nINCLUDE NONE\nUSER B *", "d:2: there is no profile NONE"},
    {"PROFILE P\nINCLUDE P", "cannot include another"},
};

START_TEST(a_fault_is_named_with_its_line)
{
    expect_refusal(faults[_i][0], strlen(faults[_i][0]), faults[_i][1]);
}
END_TEST

static void expect_sample(const struct buffer *text)
{
    struct error error = {0};
    struct directory *directory =
        directory_parse(all_architectures, "d", text->data, text->length, &error);
    ck_assert_msg(directory, "%s", error.message);
    const struct directory_entry *entry = directory_find(directory, "A");
    ck_assert_uint_eq(entry->storage, 1 << 20);
    ck_assert_int_eq(directory_device(entry, 0x191)->mode, LINK_W);
    directory_release(directory);
}

START_TEST(it_does_not_matter_how_the_file_was_saved)
{
    static const char sample[] = "\tUSER\tA * 1M\r\n\r\n* REMARK\rMDISK 191 2314 1 2 V\x1A";
    struct buffer wide = {0};
    struct buffer cards = {0};
    struct buffer spread = {0};
    buffer_add_text(&wide, "\xFF\xFE");
    for (const char *at = sample; *at; at++)
        buffer_add(&wide, (uint8_t[]){(uint8_t)tolower(*at), 0}, 2);
    buffer_printf(&cards, "%-72sDIR00010\n%-72sDIR00020", "USER A * 1M", " MDISK 191 2314 1 2 V");
    buffer_printf(&spread, "\xEF\xBB\xBFUSER A * %9000s\nMDISK\u00A0191 2314 1 2 V", "1M");
    expect_sample(&wide);
    expect_sample(&cards);
    expect_sample(&spread);
    buffer_free(&wide);
    buffer_free(&cards);
    buffer_free(&spread);
}
END_TEST

/* The end of a line of 80 columns, and what the statement keeps of it. */
static const char *const line_ends[][2] = {
    {"DIR00010", ""},         {"AUTOLOAD", "AUTOLOAD"},   {"RELEASE6", "RELEASE6"},
    {"SIZE 100", "SIZE 100"}, {"SIZE=1000", "SIZE=1000"},
};

START_TEST(only_a_sequence_number_is_dropped_from_columns_73_to_80)
{
    struct buffer text = {0};
    buffer_printf(&text, "USER A *\n%-20s%60s\n", " IPL CMS PARM", line_ends[_i][0]);
    struct directory *directory = parse(buffer_text(&text));
    ck_assert_str_eq(directory_at(directory, 0)->ipl_parm, line_ends[_i][1]);
    directory_release(directory);
    buffer_free(&text);
}
END_TEST

START_TEST(long_operands_and_too_many_devices_are_refused)
{
    struct buffer text = {0};
    buffer_printf(&text, "USER A %0*d", PASSWORD_CAPACITY, 0);
    expect_refusal(text.data, text.length, "over 128 bytes");
    buffer_truncate(&text, 0);
    buffer_printf(&text, "USER A *\nIPL CMS PARM %0*d", IPL_PARM_CAPACITY, 0);
    expect_refusal(text.data, text.length, "over 64 bytes");
    buffer_truncate(&text, 0);
    buffer_add_text(&text, "USER A *\n");
    for (int address = 0; address <= MOST_DEVICES; address++)
        buffer_printf(&text, "TAPE %X\n", address);
    expect_refusal(text.data, text.length, "more than 1024 devices");
    buffer_free(&text);
}
END_TEST

START_TEST(profiles_cannot_multiply_a_small_file_without_bound)
{
    struct buffer text = {0};
    buffer_add_text(&text, "PROFILE P\n");
    for (int address = 0; address < MOST_DEVICES; address++)
        buffer_printf(&text, "TAPE %X\n", address);
    for (int user = 0; user < 2000; user++)
        buffer_printf(&text, "USER U%d *\nINCLUDE P\n", user);
    expect_refusal(text.data, text.length, "devices in all");
    buffer_free(&text);
}
END_TEST

START_TEST(an_endless_file_is_refused)
{
    struct error error;
    ck_assert_ptr_null(directory_load(all_architectures, "/dev/zero", &error));
    ck_assert_ptr_nonnull(strstr(error.message, "larger than the limit"));
}
END_TEST

START_TEST(each_of_ten_thousand_users_is_found)
{
    struct buffer text = {0};
    for (int user = 0; user < 10000; user++)
        buffer_printf(&text, "USER U%d *\n CONSOLE 9 1052\n SPOOL E 1403\n", user);
    struct directory *directory = parse(buffer_text(&text));
    size_t found = 0;
    for (const struct directory_entry *entry; (entry = directory_at(directory, found)); found++)
        if (directory_find(directory, entry->name) != entry)
            break;
    ck_assert_uint_eq(found, 10000);
    directory_release(directory);
    buffer_free(&text);
}
END_TEST

void add_tests(TCase *tests)
{
    tcase_add_test(tests, a_bare_user_gets_the_defaults_of_vm_370);
    tcase_add_test(tests, a_storage_above_1m_is_its_own_maximum);
    tcase_add_test(tests, a_line_led_by_a_star_or_a_hash_is_a_comment);
    tcase_add_test(tests, every_operand_of_a_user_is_kept);
    tcase_add_loop_test(tests, each_option_grants_itself_and_no_other, 0, COUNT_OF(options));
    tcase_add_loop_test(tests, each_device_statement_is_read, 0, COUNT_OF(devices));
    tcase_add_test(tests, what_has_no_meaning_here_gets_a_warning_and_no_device);
    tcase_add_test(tests, a_users_own_statements_hold_over_a_profiles);
    tcase_add_test(tests, a_profile_gives_a_model_and_an_account_only_to_users_who_name_none);
    tcase_add_loop_test(tests, a_fault_is_named_with_its_line, 0, COUNT_OF(faults));
    tcase_add_test(tests, it_does_not_matter_how_the_file_was_saved);
    tcase_add_loop_test(tests, only_a_sequence_number_is_dropped_from_columns_73_to_80, 0,
                        COUNT_OF(line_ends));
    tcase_add_test(tests, long_operands_and_too_many_devices_are_refused);
    tcase_add_test(tests, profiles_cannot_multiply_a_small_file_without_bound);
    tcase_add_test(tests, a_users_limits_hold_over_the_profiles_and_its_commands_come_after);
    tcase_add_loop_test(tests, commands_and_replies_cannot_grow_without_end, 0, 2);
    tcase_add_test(tests, an_endless_file_is_refused);
    tcase_add_test(tests, each_of_ten_thousand_users_is_found);
}
