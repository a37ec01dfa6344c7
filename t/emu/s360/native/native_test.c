/* When a machine translates, what that costs it, and what the host is spared. */
#include "emu/s360/native/native.h"

#include <errno.h>
#include <linux/filter.h>
#include <linux/seccomp.h>
#include <stdio.h>
#include <string.h>
#include <sys/mman.h>
#include <sys/prctl.h>
#include <sys/syscall.h>

#include "emu/base/memory.h"
#include "emu/base/payer.h"
#include "emu/s360/native/rules/rules.h"
#include "t/emu/s360/cpu/guest.h"

#define SUMMING "L 3,=F'400000'; SR 2,2; TOP: AR 2,3; ST 2,X'800'; BCT 3,TOP; SVC 0; "
#define SUM_OF_LAPS ((uint32_t)(UINT64_C(400000) * 400001 / 2))

/* Copies a routine with a new number in it to X'2000', and calls that so often. */
#define CHURNING(versions, calls)                                                                  \
    "L 7,=A(X'2000'); L 9,=F'" #versions "'; NEW: STCM 9,3,PART+2; NI PART+2,15;"                  \
    "MVC 0(250,7),PART; LA 3," #calls "; AGAIN: BALR 11,7; BCT 3,AGAIN; BCT 9,NEW; SVC 0;"         \
    "PART: LA 2,0; DC 40X'1E5250502800'; BR 11; DS XL8"

static struct machine *guest_using(enum native_use use, const char *statements)
{
    struct machine *machine = guest_new(MODEL_370, statements);
    native_attach(cpu_of(machine), use);
    return machine;
}

/* Runs it on the interpreter too, which must end in the same state. */
static struct native_counts counts_of(enum native_use use, const char *statements,
                                      uint64_t *instructions)
{
    struct machine *machine = guest_using(use, statements);
    struct machine *twin = guest_using(NATIVE_NEVER, statements);
    ck_assert_uint_eq(guest_finish(machine), GUEST_SVC);
    ck_assert_uint_eq(guest_finish(twin), GUEST_SVC);
    assert_same_state(machine, twin);
    ck_assert_uint_eq(native_counts(twin).regions, 0);
    struct native_counts counts = native_counts(machine);
    *instructions = machine_instructions(machine);
    machine_destroy(machine);
    machine_destroy(twin);
    return counts;
}

START_TEST(a_busy_loop_comes_to_run_natively)
{
    uint64_t instructions;
    struct native_counts counts = counts_of(NATIVE_AUTO, SUMMING, &instructions);
    ck_assert_uint_le(counts.regions, 6);
    ck_assert_uint_gt(counts.executed, instructions / 2);
}
END_TEST

START_TEST(a_machine_that_has_done_little_takes_no_memory_for_translating)
{
    const char *little = "L 3,=F'50000'; TOP: BCT 3,TOP; SVC 0";
    struct machine *able = guest_using(NATIVE_AUTO, little);
    struct machine *unable = guest_using(NATIVE_NEVER, little);
    guest_finish(able);
    guest_finish(unable);
    ck_assert_uint_eq(machine_private_bytes(able), machine_private_bytes(unable));
    machine_destroy(able);
    machine_destroy(unable);
}
END_TEST

static bool grant(struct payer *payer, size_t bytes, struct error *error)
{
    (void)payer, (void)bytes, (void)error;
    return true;
}

static bool refuse(struct payer *payer, size_t bytes, struct error *error)
{
    (void)payer, (void)bytes;
    return error_set(error, "no");
}

static size_t mapped_with(const char *permissions)
{
    FILE *maps = fopen("/proc/self/maps", "r");
    size_t total = 0;
    for (char line[512]; fgets(line, sizeof line, maps);) {
        char *rest;
        size_t from = strtoul(line, &rest, 16);
        size_t to = strtoul(rest + 1, &rest, 16);
        total += strncmp(rest + 1, permissions, 3) == 0 ? to - from : 0;
    }
    fclose(maps);
    return total;
}

START_TEST(native_code_is_never_writable_and_is_charged_until_it_is_trimmed)
{
    static const struct payer_rules rules = {.may_take = grant};
    struct payer *payer = payer_create(&rules, sizeof *payer);
    struct machine *machine = guest_using(NATIVE_AUTO, SUMMING);
    size_t executable = mapped_with("r-x");
    size_t both = mapped_with("rwx");
    payer_switch(payer);
    guest_finish(machine);
    size_t code = mapped_with("r-x") - executable;
    ck_assert_uint_gt(code, 0);
    ck_assert_uint_eq(mapped_with("rwx"), both);
    ck_assert_uint_ge(payer->bytes, machine_private_bytes(machine) - sizeof(struct cpu) - code / 2);
    machine_trim(machine);
    ck_assert_uint_eq(mapped_with("r-x"), executable);
    ck_assert_uint_lt(payer->bytes, code / 4);
    payer_switch(NULL);
    machine_destroy(machine);
    payer_release(payer);
}
END_TEST

static void expect_interpreting(void)
{
    struct machine *machine = guest_using(NATIVE_AUTO, SUMMING);
    ck_assert_uint_eq(guest_finish(machine), GUEST_SVC);
    ck_assert_uint_eq(guest_gpr(machine, 2), SUM_OF_LAPS);
    ck_assert_uint_eq(native_counts(machine).executed, 0);
    ck_assert_uint_le(native_counts(machine).regions, 4);
    machine_destroy(machine);
}

START_TEST(a_user_who_may_take_no_more_memory_is_interpreted)
{
    static const struct payer_rules rules = {.may_take = refuse};
    struct payer *payer = payer_create(&rules, sizeof *payer);
    payer_switch(payer);
    expect_interpreting();
    payer_switch(NULL);
    payer_release(payer);
}
END_TEST

/* As systemd's MemoryDenyWriteExecute does. Each test has a process of its own. */
static void forbid_executable_pages(void)
{
    struct sock_filter steps[] = {
        BPF_STMT(BPF_LD | BPF_W | BPF_ABS, offsetof(struct seccomp_data, nr)),
        BPF_JUMP(BPF_JMP | BPF_JEQ | BPF_K, SYS_mprotect, 0, 3),
        BPF_STMT(BPF_LD | BPF_W | BPF_ABS, offsetof(struct seccomp_data, args[2])),
        BPF_JUMP(BPF_JMP | BPF_JSET | BPF_K, PROT_EXEC, 0, 1),
        BPF_STMT(BPF_RET | BPF_K, SECCOMP_RET_ERRNO | EPERM),
        BPF_STMT(BPF_RET | BPF_K, SECCOMP_RET_ALLOW),
    };
    struct sock_fprog filter = {COUNT_OF(steps), steps};
    ck_assert_int_eq(prctl(PR_SET_NO_NEW_PRIVS, 1, 0, 0, 0), 0);
    ck_assert_int_eq(prctl(PR_SET_SECCOMP, SECCOMP_MODE_FILTER, &filter), 0);
}

START_TEST(a_host_that_makes_no_page_executable_interprets)
{
    forbid_executable_pages();
    expect_interpreting();
}
END_TEST

/* Each round has so many new routines that they are placed to make room for more. */
START_TEST(code_is_not_run_again_once_the_host_has_refused_a_page)
{
    struct machine *machine = guest_using(
        NATIVE_AUTO, "L 9,=F'2000'; OUTER: LA 3,400; TOP: BCT 3,TOP; L 7,=A(X'2000'); LA 8,60;"
                     "CALL: CH 9,=H'1000'; BH LOAD; BALR 11,7; B NEXT; LOAD: MVC 0(256,7),PART;"
                     "NEXT: LA 7,256(,7); BCT 8,CALL; BCT 9,OUTER; SVC 0;"
                     "PART: DC 120X'2A02'; BR 11; DS XL16");
    guest_run_to(machine, 700000);
    ck_assert_uint_gt(native_counts(machine).executed, 0);
    forbid_executable_pages();
    ck_assert_uint_eq(guest_finish(machine), GUEST_SVC);
    ck_assert(cpu_of(machine)->engine.hopeless);
    machine_destroy(machine);
}
END_TEST

START_TEST(a_machine_is_interpreted_once_the_process_has_too_many_mappings)
{
    enum {
        MOST = 16384,
        SIZE = 4096,
    };
    void **mappings = (void **)memory_new(MOST + 1, sizeof *mappings);
    struct payer *charged;
    size_t count = 0;
    while (count <= MOST && (mappings[count] = memory_map_code(SIZE, &charged)))
        count++;
    ck_assert_uint_eq(count, MOST);
    expect_interpreting();
    while (count > 0)
        memory_unmap_code(mappings[--count], SIZE, NULL);
    memory_free((void *)mappings);
}
END_TEST

/* The stores share a look-up, and only the last meets code. */
START_TEST(a_later_store_of_a_window_takes_effect_in_the_code)
{
    uint64_t instructions;
    counts_of(NATIVE_ALWAYS,
              "LA 3,50; TOP: BAL 11,PART; AR 5,2; MVC WORK(8),PART; STC 3,WORK+3;"
              "MVC PART(8),WORK; BCT 3,TOP; SVC 0; WORK: DS D; PART: LA 2,0; BR 11; DS H",
              &instructions);
}
END_TEST

START_TEST(a_byte_that_is_patched_all_the_time_is_read_and_not_translated_again)
{
    uint64_t instructions;
    struct native_counts counts = counts_of(
        NATIVE_AUTO,
        "L 3,=F'250000'; LA 6,X'800'; TOP: STC 3,MOVE+1; STC 3,PICK+3; XI FLIP+1,X'F0';"
        "STC 3,X'40'(,6); MOVE: MVC X'400'(1,6),0(6); PICK: IC 1,X'400'(,6); FLIP: NOP ODD;"
        "ALR 5,1; ODD: ALR 5,1; BCT 3,TOP; SVC 0",
        &instructions);
    ck_assert_uint_le(counts.regions, 16);
    ck_assert_uint_lt(counts.misses, 100);
    ck_assert_uint_gt(counts.executed, instructions / 2);
}
END_TEST

START_TEST(an_operand_that_always_misses_stops_leaving_native_code)
{
    uint64_t instructions;
    struct native_counts counts =
        counts_of(NATIVE_AUTO, "L 3,=F'400000'; TOP: AL 2,X'FFE'; ST 3,X'FFF'; BCT 3,TOP; SVC 0",
                  &instructions);
    ck_assert_uint_lt(counts.misses, 1000);
    ck_assert_uint_gt(counts.executed, instructions / 2);
}
END_TEST

START_TEST(a_base_register_that_turns_out_to_vary_is_no_longer_guessed)
{
    uint64_t instructions;
    struct native_counts counts =
        counts_of(NATIVE_AUTO,
                  "LA 9,20; LA 6,X'800'; OUTER: L 3,=F'50000'; LA 11,TOP; BALR 14,11; LA 6,4(,6);"
                  "BCT 9,OUTER; SVC 0; TOP: ST 3,0(,6); BCT 3,TOP; BR 14",
                  &instructions);
    ck_assert_uint_le(counts.regions, 6);
    ck_assert_uint_gt(counts.executed, instructions * 2 / 3);
}
END_TEST

START_TEST(code_that_is_loaded_again_gets_its_region_back)
{
    uint64_t instructions;
    struct native_counts counts =
        counts_of(NATIVE_AUTO,
                  "L 7,=A(X'2000'); LA 9,300; LOAD: MVC 0(32,7),PART; LA 3,4000; BALR 11,7;"
                  "BCT 9,LOAD; SVC 0; PART: AR 2,3; BCTR 3,7; BR 11; DS XL32",
                  &instructions);
    ck_assert_uint_le(counts.regions, 6);
    ck_assert_uint_gt(counts.revivals, 100);
}
END_TEST

START_TEST(translating_is_held_to_a_share_of_the_time_spent_running)
{
    struct machine *machine = guest_using(NATIVE_AUTO, CHURNING(500, 170));
    cpu_of(machine)->engine.paid_until = NATIVE_MOST_CREDIT;
    ck_assert_uint_eq(guest_finish(machine), GUEST_SVC);
    uint64_t translated = native_counts(machine).instructions;
    ck_assert_uint_gt(translated, 0);
    ck_assert_uint_le(translated, machine_instructions(machine) / 600);
    machine_destroy(machine);
}
END_TEST

/* A block is entered at every halfword, and then its end is stored over. */
START_TEST(searching_a_crowded_block_is_paid_for)
{
    struct machine *machine = guest_using(
        NATIVE_ALWAYS, "L 7,=A(X'2000'); LA 8,100; LR 6,7; FILL: MVC 0(2,6),=X'0700'; LA 6,2(,6);"
                       "BCT 8,FILL; MVC 0(8,6),=X'07FB000000000000'; LA 8,100; ENTER: BALR 11,7;"
                       "LA 7,2(,7); BCT 8,ENTER; LPSW =X'00020000000000E2'");
    guest_finish(machine);
    uint64_t paid = cpu_of(machine)->engine.paid_until;
    machine_write(machine, 0x2000 + 200, "12345678", 8);
    ck_assert_uint_gt(cpu_of(machine)->engine.paid_until - paid, 100 * 50);
    machine_destroy(machine);
}
END_TEST

START_TEST(a_guest_that_fills_its_room_for_code_starts_afresh)
{
    struct machine *machine = guest_using(NATIVE_ALWAYS, CHURNING(12000, 1));
    while (guest_run_to(machine, machine_cycles(machine) + 5000) == MACHINE_PAUSED)
        ck_assert_uint_lt(machine_private_bytes(machine), 32 << 20);
    ck_assert_uint_eq(guest_address(machine), GUEST_SVC);
    ck_assert_uint_gt(native_counts(machine).code_bytes, 8 << 20);
    ck_assert_uint_gt(native_counts(machine).executed, machine_instructions(machine) * 3 / 4);
    machine_destroy(machine);
}
END_TEST

START_TEST(a_stop_just_after_a_loop_leaves_the_loop_native)
{
    enum {
        AT_SVC = GUEST_START + 16,
    };
    struct machine *machine = guest_using(NATIVE_AUTO, SUMMING);
    probe_add(machine, &(struct probe){.kind = PROBE_ADDRESS, .from = AT_SVC, .to = AT_SVC});
    ck_assert_int_eq(guest_run(machine), MACHINE_PROBED);
    ck_assert_uint_eq(guest_address(machine), AT_SVC);
    ck_assert_uint_eq(machine_instructions(machine), 2 + 3 * 400000);
    ck_assert_uint_gt(native_counts(machine).executed, machine_instructions(machine) / 2);
    machine_destroy(machine);
}
END_TEST

START_TEST(each_rule_names_instructions_that_exist)
{
    const struct rule *const families[] = {branch_rules,  character_rules, control_rules,
                                           decimal_rules, fixed_rules,     floating_rules,
                                           logical_rules, shift_rules};
    for (size_t i = 0; i < COUNT_OF(families); i++) {
        for (const struct rule *rule = families[i]; rule->mnemonics; rule++) {
            char *names = memory_string(rule->mnemonics);
            for (char *rest = names, *name; (name = strsep(&rest, " "));)
                ck_assert_msg(opcode_named(name), "there is no %s", name);
            memory_free(names);
        }
    }
}
END_TEST

void add_tests(TCase *tests)
{
    tcase_add_test(tests, each_rule_names_instructions_that_exist);
    tcase_add_test(tests, a_machine_that_has_done_little_takes_no_memory_for_translating);
    if (!native_is_possible())
        return;
    tcase_add_test(tests, a_busy_loop_comes_to_run_natively);
    tcase_add_test(tests, native_code_is_never_writable_and_is_charged_until_it_is_trimmed);
    tcase_add_test(tests, a_user_who_may_take_no_more_memory_is_interpreted);
    tcase_add_test(tests, a_host_that_makes_no_page_executable_interprets);
    tcase_add_test(tests, a_machine_is_interpreted_once_the_process_has_too_many_mappings);
    tcase_add_test(tests, a_later_store_of_a_window_takes_effect_in_the_code);
    tcase_add_test(tests, a_byte_that_is_patched_all_the_time_is_read_and_not_translated_again);
    tcase_add_test(tests, an_operand_that_always_misses_stops_leaving_native_code);
    tcase_add_test(tests, a_base_register_that_turns_out_to_vary_is_no_longer_guessed);
    tcase_add_test(tests, code_that_is_loaded_again_gets_its_region_back);
    tcase_add_test(tests, translating_is_held_to_a_share_of_the_time_spent_running);
    tcase_add_test(tests, code_is_not_run_again_once_the_host_has_refused_a_page);
    tcase_add_test(tests, searching_a_crowded_block_is_paid_for);
    tcase_add_test(tests, a_guest_that_fills_its_room_for_code_starts_afresh);
    tcase_add_test(tests, a_stop_just_after_a_loop_leaves_the_loop_native);
}
