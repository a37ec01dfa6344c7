/* The toy's addresses, status and interruptions, in words. */
#include <inttypes.h>
#include <stdio.h>
#include <string.h>

#include "emu/base/words.h"
#include "t/emu/toy/private.h"

struct phrase toy_address_text(uint64_t address)
{
    uint64_t file = address >> FILE_SHIFT;
    uint32_t word = (uint32_t)address / WORD;

    if (file == 0)
        return phrase_of("%04X", word);
    return phrase_of("%" PRIu64 ",%u.%02u", file, word / PAGE_WORDS, word % PAGE_WORDS);
}

/* Takes the decimal number that stands before `end`, and passes both. */
static bool take_part(const char **at, char end, uint64_t most, uint64_t *value)
{
    const char *stop = strchr(*at, end);
    char digits[WORD_CAPACITY];

    if (!stop)
        return false;
    snprintf(digits, sizeof digits, "%.*s", (int)(stop - *at), *at);
    *at = stop + 1;
    return word_decimal(digits, most, value);
}

bool toy_read_address(const char *word, uint64_t *address, bool *virtual)
{
    uint64_t file;
    uint64_t page;
    uint64_t offset;

    if (word_hex(word, UINT32_MAX / WORD, &offset)) {
        *address = toy_address(0, offset);
        return true;
    }
    if (!take_part(&word, ',', UINT16_MAX, &file) || file == 0 ||
        !take_part(&word, '.', UINT16_MAX / PAGE_WORDS, &page) ||
        !word_decimal(word, PAGE_WORDS - 1, &offset))
        return false;
    *address = toy_address(file, page * PAGE_WORDS + offset);
    *virtual = true;
    return true;
}

struct phrase toy_status_text(const struct machine *machine, struct machine_status status,
                              enum status_style style)
{
    (void)machine;
    if (style == STATUS_PACKED)
        return phrase_of("%012" PRIX64, status.word);
    if (style == STATUS_SPACED)
        return phrase_of("%04X %04X %04X", (uint16_t)(status.word >> 32),
                         (uint16_t)(status.word >> 16), (uint16_t)status.word);
    return phrase_of("%s, %s, AT %s", status.waiting ? "IDLE" : "BUSY",
                     status.condition ? "NONZERO" : "ZERO", toy_address_text(status.address).text);
}

struct exception toy_latest_exception(const struct machine *machine)
{
    const struct toy *toy = toy_of(machine);
    return (struct exception){
        toy->interruption.code == TRAP_ABSENT ? "ABSENT PAGE" : "NO SUCH INSTRUCTION",
        toy->interruption.instruction, toy->interruption.instruction >> FILE_SHIFT != 0};
}

bool toy_add_cause(const struct machine *machine, const struct probe_hit *hit, struct buffer *out,
                   uint64_t *address)
{
    struct exception latest = toy_latest_exception(machine);

    if (hit->interruption == INTERRUPTION_SVC)
        buffer_printf(out, "MCL %u", hit->code);
    else
        buffer_add_text(out, latest.name);
    buffer_printf(out, " AT %s", toy_address_text(latest.instruction).text);
    *address = latest.instruction;
    return true;
}
