/*
 * Each instruction that has a rule, on many values near the edges, on both engines. The fuzzer of
 * twins.h finds how instructions meet; this finds a carry or a guard digit that one has got wrong.
 */
#include <string.h>

#include "emu/base/bytes.h"
#include "emu/base/memory.h"
#include "emu/s360/cpu/cpu.h"
#include "emu/s360/native/native.h"
#include "t/emu/s360/cpu/guest.h"

enum {
    AT_ROWS = 0x4000,
    ROW_SIZE = 128, /* registers 2 to 5, F0, F2, two fields of 16 bytes, and room for the results */
    ROWS = 1024,
};

enum filling {
    BINARY,
    FLOATING,
    DECIMAL
};

/* Each mnemonic with each form of its operands. An address is that of a field in the row. */
static const struct {
    enum filling filling;
    const char *mnemonics;
    const char *forms;
} groups[] = {
    {BINARY, "LPR LNR LTR LCR AR SR ALR SLR CR CLR NR OR XR MR DR MSR LBR LHR LLCR LLHR",
     "2,4 2,2 2,3"},
    {BINARY, "L LH A AH S SH AL SL C CH CL N O X M MH D MS IC STC STH ST LT LB LLC LLH CVD",
     "2,32(,6)"},
    {BINARY, "SLL SRL SLA SRA SLDL SRDL SRDA", "2,0 2,1 2,31 2,32 2,63 2,0(4) 2,5(2)"},
    {BINARY, "SLLK SRLK SRAK RLL", "2,4,0 2,4,9 2,2,40 2,4,0(2)"},
    {BINARY, "ARK SRK ALRK SLRK NRK ORK XRK", "2,3,4 2,3,2 2,2,2"},
    {BINARY, "ICM CLM STCM",
     "2,1,32(6) 2,3,32(6) 2,6,32(6) 2,7,32(6) 2,8,32(6) 2,14,32(6) 2,15,32(6)"},
    {BINARY, "LHI AHI CHI MHI AFI CFI MSFI", "2,1 2,-1 2,-32768"},
    {BINARY, "TMLL TMLH NILL NILH OILL OILH IILL IILH", "2,0 2,1 2,32769 2,65535"},
    {BINARY, "ALFI SLFI CLFI NILF OILF XILF", "2,1 2,X'80000000' 2,X'FFFFFFFF'"},
    {BINARY, "TM CLI NI OI XI", "32(6),0 32(6),1 32(6),128 35(6),195"},
    {BINARY, "ASI CHSI CHHSI MVHI MVHHI", "32(6),1 32(6),-128"},
    {BINARY, "CLFHSI CLHHSI", "32(6),1 32(6),65535"},
    {BINARY, "MVC CLC NC OC XC MVN MVZ",
     "32(1,6),48(6) 32(3,6),48(6) 32(7,6),48(6) 32(13,6),48(6) "
     "32(17,6),35(6) 33(20,6),32(6) 35(9,6),32(6) 32(6,6),32(6)"},
    {FLOATING, "ADR AER SDR SER CDR CER MDR MER DDR DER LTDR LTER LCDR LCER LPDR LPER LNDR LNER",
     "0,2 0,0"},
    {FLOATING, "AD AE SD SE CD CE MD ME DD DE LD LE STD STE", "0,32(,6)"},
    {DECIMAL, "AP SP ZAP CP MP DP",
     "40(8,6),56(8,6) 45(3,6),62(2,6) 47(1,6),59(5,6) 32(16,6),60(4,6) "
     "41(7,6),41(7,6) 42(6,6),45(3,6) 38(10,6),62(2,6)"},
    {DECIMAL, "UNPK MVO",
     "32(5,6),61(3,6) 32(16,6),56(8,6) 32(2,6),60(4,6) 32(9,6),63(1,6) 44(4,6),45(3,6)"},
    {DECIMAL, "CVB", "2,40(,6)"},
    {BINARY, "PACK",
     "32(3,6),59(5,6) 32(8,6),48(16,6) 32(8,6),62(2,6) 32(1,6),60(4,6) 45(3,6),43(5,6)"},
};

static uint64_t next_random(uint64_t *seed)
{
    *seed = *seed * UINT64_C(6364136223846793005) + UINT64_C(1442695040888963407);
    return (*seed ^ *seed >> 29) * UINT64_C(0x9E3779B97F4A7C15) ^ *seed >> 32;
}

static uint32_t some_word(uint64_t *seed)
{
    static const uint32_t edges[] = {0, 0x8000, 0x10000, 0x80000000};
    uint64_t bits = next_random(seed);
    if (bits % 2)
        return edges[bits >> 1 & 3] + (uint32_t)(bits >> 3 & 3) - 2;
    return (uint32_t)((int64_t)bits >> (32 + (bits >> 1 & 31)));
}

static uint64_t some_float(uint64_t *seed)
{
    static const uint8_t characteristics[] = {0x40, 0x40, 0x41, 0x41, 0x41, 0x42, 0x47, 0x48,
                                              0x4E, 0x4F, 0x50, 0x00, 0x01, 0x7F, 0x20, 0x60};
    uint64_t choice = next_random(seed);
    uint64_t bits = next_random(seed) >> 8;
    uint64_t first_digit = UINT64_C(1) << 52;
    uint64_t fractions[] = {bits,
                            bits,
                            bits >> (choice >> 8 & 63),
                            0,
                            first_digit,
                            16 * first_digit - 1 - bits % 3,
                            first_digit + bits % 3,
                            bits >> 32 << 32};
    return (choice & UINT64_C(1) << 63) | (uint64_t)characteristics[choice % 16] << 56 |
           fractions[choice >> 4 & 7];
}

static void some_packed(uint64_t *seed, uint8_t *field)
{
    static const uint8_t signs[] = {0xC, 0xC, 0xD, 0xD, 0xF, 0xA, 0xB, 0xE};
    uint64_t choice = next_random(seed);
    unsigned digits = (unsigned)(choice >> 8 & 31) >> (choice >> 16 & 3);
    memset(field, 0, 16);
    field[15] = choice % 61 ? signs[choice >> 24 & 7] : 5;
    for (unsigned i = 1; i <= digits; i++) {
        uint64_t digit = choice >> 28 & 3 ? next_random(seed) % (choice % 29 ? 10 : 16) : 9;
        field[15 - i / 2] |= (uint8_t)(digit << (i % 2 * 4));
    }
}

static void fill_row(enum filling filling, uint64_t *seed, uint8_t *row)
{
    for (size_t at = 0; at < 64; at += 4)
        store_be32(row + at, some_word(seed));
    if (next_random(seed) % 4 == 0)
        memcpy(row + 48, row + 32, next_random(seed) % 17);
    for (size_t at = 16; filling == FLOATING && at < 40; at += 8)
        store_be64(row + at, some_float(seed));
    for (size_t at = 32; filling == DECIMAL && at < 64; at += 16)
        some_packed(seed, row + at);
}

/* The program mask changes halfway. An interruption's old PSW goes into the row. */
static struct machine *run(enum native_use use, const char *statement, const uint8_t *rows)
{
    struct buffer text = {0};
    buffer_printf(&text,
                  "MVC X'68'(8),=A(0,CHECK); L 6,=A(%d); BAL 14,HALF; L 1,=X'0F000000'; SPM 1;"
                  "BAL 14,HALF; SVC 0; CHECK: MVC 112(8,6),X'28'; LPSW X'28'; HALF: LA 9,%d;"
                  "ROW: LM 2,5,0(6); LD 0,16(,6); LD 2,24(,6); %s; BALR 1,0; STM 1,5,64(6);"
                  "STD 0,88(,6); LA 6,%d(,6); BCT 9,ROW; BR 14",
                  AT_ROWS, ROWS / 2, statement, ROW_SIZE);
    struct machine *machine = guest_new(MODEL_370X, buffer_text(&text));
    native_attach(cpu_of(machine), use);
    machine_write(machine, AT_ROWS, rows, (size_t)ROWS * ROW_SIZE);
    ck_assert_uint_eq(guest_finish(machine), GUEST_SVC);
    buffer_free(&text);
    return machine;
}

static void compare_engines(const char *statement, const uint8_t *rows)
{
    struct machine *interpreter = run(NATIVE_NEVER, statement, rows);
    struct machine *translator = run(NATIVE_ALWAYS, statement, rows);
    unsigned row = 0;
    for (uint8_t right[ROW_SIZE], found[ROW_SIZE]; row < ROWS; row++) {
        machine_read(interpreter, AT_ROWS + row * ROW_SIZE, right, ROW_SIZE);
        machine_read(translator, AT_ROWS + row * ROW_SIZE, found, ROW_SIZE);
        if (memcmp(right, found, ROW_SIZE) != 0)
            break;
    }
    ck_assert_msg(row == ROWS, "%s differs in row %u", statement, row);
    ck_assert_uint_eq(native_counts(translator).failures, 0);
    ck_assert(native_counts(translator).executed > ROWS || !native_is_possible());
    machine_destroy(interpreter);
    machine_destroy(translator);
}

START_TEST(each_rule_gives_what_the_interpreter_gives)
{
    uint8_t *rows = memory_new(ROWS, ROW_SIZE);
    uint64_t seed = (uint64_t)_i;
    for (size_t row = 0; row < ROWS; row++)
        fill_row(groups[_i].filling, &seed, rows + row * ROW_SIZE);
    char *mnemonics = memory_string(groups[_i].mnemonics);
    for (char *more = mnemonics, *mnemonic; (mnemonic = strsep(&more, " "));) {
        char *forms = memory_string(groups[_i].forms);
        for (char *rest = forms, *form; (form = strsep(&rest, " "));)
            compare_engines(phrase_of("%s %s", mnemonic, form).text, rows);
        memory_free(forms);
    }
    memory_free(mnemonics);
    memory_free(rows);
}
END_TEST

void add_tests(TCase *tests)
{
    tcase_add_loop_test(tests, each_rule_gives_what_the_interpreter_gives, 0, COUNT_OF(groups));
}
