/* ASSIST's instructions. The processor does the conversions, and the supervisor the input and
 * output. */
#include "emu/base/codepage.h"
#include "emu/debraine/cpu/step.h"

enum {
    DECIMAL_FIELD = 12,
    HEX_FIELD = 8,
    MOST_DECIMAL_DIGITS = 9,
    MOST_SCANNED = 4096, /* blanks, and then digits */

    CODE_PLUS = 0x4E, /* in every EBCDIC code page */
    CODE_MINUS = 0x60,
    CODE_A = 0xC1,
    CODE_ZERO = 0xF0,
};

/* Writing. */

static uint8_t digit_code(unsigned digit)
{
    return (uint8_t)(digit < 10 ? CODE_ZERO + digit : CODE_A + digit - 10);
}

INSTRUCTION(XDECO)
{
    uint8_t *text = field(step, based_address(step), DECIMAL_FIELD, ACCESS_STORE);
    if (!text)
        return;
    bool negative = (int32_t)*gpr1(step) < 0;
    uint32_t rest = negative ? -*gpr1(step) : *gpr1(step);
    size_t at = DECIMAL_FIELD;
    memset(text, EBCDIC_BLANK, DECIMAL_FIELD);
    do {
        text[--at] = digit_code(rest % 10);
        rest /= 10;
    } while (rest > 0);
    if (negative)
        text[--at] = CODE_MINUS;
}

INSTRUCTION(XHEXO)
{
    uint8_t *text = field(step, based_address(step), HEX_FIELD, ACCESS_STORE);
    for (unsigned i = 0; text && i < HEX_FIELD; i++)
        text[i] = digit_code(*gpr1(step) >> (28 - 4 * i) & 0xF);
}

/* Reading. */

struct scan {
    struct step *step;
    operand_address address;
    uint32_t value;
};

/* Zero, from the first byte on that could not be had. */
static uint8_t next_code(struct scan *scan)
{
    struct step *step = scan->step;
    const uint8_t *byte =
        step->outcome ? NULL : field(step, wrap(step, scan->address), 1, ACCESS_FETCH);
    return byte ? *byte : 0;
}

static struct scan start_scan(struct step *step)
{
    struct scan scan = {.step = step, .address = based_address(step)};
    end_burst(step->cpu);
    for (unsigned count = 0; count < MOST_SCANNED && next_code(&scan) == EBCDIC_BLANK; count++)
        scan.address++;
    return scan;
}

/* Takes up to `most` digits, and returns how many there were. */
static unsigned scan_digits(struct scan *scan, unsigned radix, unsigned most)
{
    unsigned count = 0;
    for (; count < most; count++, scan->address++) {
        unsigned code = next_code(scan);
        unsigned digit = code >= CODE_ZERO ? code - CODE_ZERO : code - CODE_A + 10;
        if (digit >= radix || digit_code(digit) != code)
            break;
        scan->value = scan->value * radix + digit;
    }
    return count;
}

INSTRUCTION(XDECI)
{
    struct scan scan = start_scan(step);
    uint8_t sign = next_code(&scan);
    scan.address += sign == CODE_PLUS || sign == CODE_MINUS;
    unsigned count = scan_digits(&scan, 10, MOST_SCANNED);
    if (step->outcome)
        return;
    step->cc = CC_3;
    if (count >= 1 && count <= MOST_DECIMAL_DIGITS) {
        *gpr1(step) = sign == CODE_MINUS ? -scan.value : scan.value;
        step->cc = (int32_t)*gpr1(step);
    }
    step_mark(step, scan.address);
}

/* It leaves the condition code alone unless it fails. */
INSTRUCTION(XHEXI)
{
    struct scan scan = start_scan(step);
    unsigned count = scan_digits(&scan, 16, HEX_FIELD);
    if (step->outcome)
        return;
    if (count > 0)
        *gpr1(step) = scan.value;
    else
        step->cc = CC_3;
    step_mark(step, scan.address);
}

/* Input and output. The supervisor finds the area present, and allowed to the task. */

static void call_for_service(struct step *step, enum service_code code, enum access access)
{
    operand_address area = based_address(step);
    uint32_t length = (uint32_t)second_address(step);
    uint8_t words[12];
    if (!step_specifies(step, length <= SERVICE_MOST_BYTES) || !reach(step, area, length, access))
        return;
    store_be64(words, area);
    store_be32(words + 8, length);
    debraine_write(step->cpu, ASSIGNED_SERVICE_AREA, words, sizeof words);
    step_interrupt(step, INTERRUPTION_SVC, code);
}

INSTRUCTION(XREAD)
{
    call_for_service(step, SERVICE_XREAD, ACCESS_STORE);
}

INSTRUCTION(XPRNT)
{
    call_for_service(step, SERVICE_XPRNT, ACCESS_FETCH);
}

INSTRUCTION(XPNCH)
{
    call_for_service(step, SERVICE_XPNCH, ACCESS_FETCH);
}

const struct behaviour *const debraine_assist_behaviours[] = {
    &XDECO, &XHEXO, &XDECI, &XHEXI, &XREAD, &XPRNT, &XPNCH, NULL,
};
