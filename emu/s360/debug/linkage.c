#include "emu/s360/debug/linkage.h"

#include "emu/base/bytes.h"
#include "emu/base/codepage.h"
#include "emu/s360/cpu/cpu.h"
#include "emu/s360/cpu/opcode.h"
#include "emu/s360/debug/inspect.h"

#define ON_THE_STACK UINT32_C(0xC6F1E2C1) /* "F1SA", in place of a back pointer */

enum {
    OPCODE_BASR = 0x0D,
    OPCODE_BASSM = 0x0C,
    OPCODE_BAS = 0x4D,
    OPCODE_BRAS = 0xA705,
    OPCODE_BRASL = 0xC005,
    OPCODE_CRB = 0xECF6,
    OPCODE_CLRB = 0xECF7,
    OPCODE_CIB = 0xECFE,
    OPCODE_CLIB = 0xECFF,
    OPCODE_PT = 0xB228,

    AREA_REGISTER = 13,
    AREA_BACK_POINTER = 4, /* offsets in a save area */
    AREA_FORWARD_POINTER = 8,
    AREA_R14 = 12,
    AREA_R15 = 16,

    POINTER_REGISTERS = 1 << 0 | 1 << 1 | 1 << 13 | 1 << 15,
    LONGEST_INLINE_DATA = 256,

    EBCDIC_PERIOD = 0x4B,
    EBCDIC_SLASH = 0x61,
    EBCDIC_A = 0xC1,
};

/* Macros such as WTO and OPEN use BAL to get the address of the data that they branch around. */
static bool passes_data(struct probe_branch branch, const uint8_t *code)
{
    return POINTER_REGISTERS >> (code[1] >> 4) & 1 &&
           branch.to - branch.from <= LONGEST_INLINE_DATA;
}

static uint64_t address_in_register(const struct machine *machine, unsigned number)
{
    return address_in_word(machine, cpu_of(machine)->gpr[number]);
}

static enum transfer transfer_by_base(const struct machine *machine, const uint8_t *code,
                                      unsigned through, uint64_t *link)
{
    if (through == 0 || (load_be16(code + 2) & 0xFFF) > RETURN_REACH)
        return TRANSFER_JUMP;
    *link = address_in_register(machine, through);
    return TRANSFER_RETURN;
}

static enum transfer transfer(const struct machine *machine, struct probe_branch branch,
                              const uint8_t *code, uint64_t *link)
{
    switch (opcode_code_in(code)) {
    case OPCODE_BAL:
    case OPCODE_BAS:
    case OPCODE_BRAS:
    case OPCODE_BRASL:
        return passes_data(branch, code) ? TRANSFER_JUMP : TRANSFER_CALL;
    case OPCODE_BALR:
    case OPCODE_BASR:
    case OPCODE_BASSM:
    case OPCODE_PC:
        return TRANSFER_CALL;
    case OPCODE_BAKR:
        return code[3] >> 4 == 0 ? TRANSFER_CALL : TRANSFER_JUMP;
    case OPCODE_CRB:
    case OPCODE_CLRB:
    case OPCODE_CIB:
    case OPCODE_CLIB:
        return transfer_by_base(machine, code, code[2] >> 4U, link);
    case OPCODE_BC:
        /* B 4(14) and B 4(,14) are alike, and so is B 0(15,14). */
        return transfer_by_base(machine, code, code[2] >> 4 ? code[2] >> 4U : code[1] & 0xFU, link);
    case OPCODE_BCR:
    case OPCODE_BSM:
        *link = address_in_register(machine, code[1] & 0xFU);
        return TRANSFER_RETURN;
    case OPCODE_PT:
    case OPCODE_PR:
    case OPCODE_EX:
    case OPCODE_EXRL:
        return TRANSFER_RETURN;
    case OPCODE_LPSW:
    case OPCODE_DIAGNOSE:
        return TRANSFER_RESUME;
    default:
        return TRANSFER_JUMP;
    }
}

/* What is not on a word's boundary is no save area. */
static uint64_t first_area(const struct machine *machine)
{
    uint64_t area = address_in_register(machine, AREA_REGISTER);

    return area % sizeof(uint32_t) == 0 ? area : 0;
}

static bool read_area(const struct machine *machine, uint64_t area, struct area_reading *reading)
{
    uint8_t bytes[AREA_R15 + sizeof(uint32_t)];

    if (!inspect_read(machine, (uint32_t)area, bytes, sizeof bytes))
        return false;
    uint32_t back = load_be32(bytes + AREA_BACK_POINTER);
    *reading = (struct area_reading){
        .caller_area = back == ON_THE_STACK ? 0 : address_in_word(machine, back),
        .callee_area = address_in_word(machine, load_be32(bytes + AREA_FORWARD_POINTER)),
        .resume = address_in_word(machine, load_be32(bytes + AREA_R14)) & ~(uint64_t)1,
        .entry = address_in_word(machine, load_be32(bytes + AREA_R15)),
    };
    return true;
}

/* A routine that begins with BAKR 14,0 was entered just before the address that the entry has. */
static bool stacked_call(const struct machine *machine, size_t index, struct open_call *call)
{
    const struct later *later = &cpu_of(machine)->later;
    uint8_t code[4];

    if (index >= later->depth)
        return false;
    const struct stack_entry *entry = &later->stack[later->depth - 1 - index];
    uint32_t before = entry->branch_address - (uint32_t)sizeof code;
    bool begins_so = inspect_read(machine, before, code, sizeof code) &&
                     load_be16(code) == OPCODE_BAKR && (code[3] & 0xF) == 0;
    call->resume = entry->return_address;
    call->entry = begins_so ? before : entry->branch_address;
    call->area = address_in_word(machine, entry->gpr[AREA_REGISTER]);
    return true;
}

static bool is_in_identifier(uint8_t byte)
{
    return byte >= EBCDIC_A ? (byte & 0xF) <= 9
                            : byte == EBCDIC_BLANK || byte == EBCDIC_PERIOD || byte == EBCDIC_SLASH;
}

/* As SAVE leaves it: a branch around a length and a text. A BALR for the base may come first. */
static size_t identifier(const struct machine *machine, uint64_t entry,
                         uint8_t name[LONGEST_IDENTIFIER])
{
    enum {
        BRANCH_ALWAYS = 0x47F0,
        JUMP_ALWAYS = 0xA7F4,
        SHORTEST = 4,
    };
    uint8_t bytes[2 + 4 + 1 + LONGEST_IDENTIFIER];
    size_t length = 0;

    if (!inspect_read(machine, (uint32_t)entry, bytes, sizeof bytes))
        return 0;
    const uint8_t *at = bytes + (bytes[0] == OPCODE_BALR ? 2 : 0);
    if (load_be16(at) != BRANCH_ALWAYS && load_be16(at) != JUMP_ALWAYS)
        return 0;
    size_t most = LONGEST_IDENTIFIER;
    at += 4;
    if (!is_in_identifier(*at)) {
        most = *at < most ? *at : most;
        at++;
    }
    for (; length < most && is_in_identifier(at[length]); length++)
        name[length] = at[length];
    while (length > 0 && name[length - 1] == EBCDIC_BLANK)
        length--;
    return length >= SHORTEST ? length : 0;
}

static const uint16_t state_switches[] = {OPCODE_LPSW, OPCODE_DIAGNOSE, OPCODE_PC, OPCODE_PT, 0};

const struct linkage s360_linkage = {
    .transfer = transfer,
    .first_area = first_area,
    .read_area = read_area,
    .stacked_call = stacked_call,
    .area_name = "SAVE AREA",
    .identifier = identifier,
    .state_switches = state_switches,
};
