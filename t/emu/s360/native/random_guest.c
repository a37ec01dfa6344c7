/* All of a random guest but its statements: the registers, data, tables and supervisor. */
#include "t/emu/s360/native/random_guest.h"

#include <string.h>

#include "emu/base/bytes.h"
#include "emu/base/memory.h"
#include "emu/device_host.h"
#include "emu/probe.h"

enum {
    AT_CCW = AT_REGISTERS + 0x40,
    AT_FIRST_PSW = AT_CCW + 8,
    AT_FAULTS = AT_FIRST_PSW + 8, /* a packed count */
    KEY_BLOCK = 0x800,
};

/* Register 0 is no base, so its pair is always free. */
static void deal_registers(struct random_guest *guest)
{
    uint8_t pairs[8] = {0};
    for (uint8_t i = 1; i < 8; i++) {
        uint32_t place = 1 + below(guest, i);
        pairs[i] = pairs[place];
        pairs[place] = (uint8_t)(2 * i);
    }
    memcpy(guest->free_pairs, pairs, sizeof guest->free_pairs);
    for (unsigned role = 0; role < ROLES; role++)
        guest->roles[role] = (uint8_t)(pairs[4 + role % 4] + role / 4);
}

static void write_registers(struct random_guest *guest)
{
    uint8_t *registers = guest->storage + AT_REGISTERS;
    uint32_t values[ROLES] = {
        [CODE_BASE] = guest->origin,
        [DATA_BASE] = AT_DATA + 0x1000 - (guest->spread / 2 & ~7U),
        [OTHER_BASE] = AT_DATA + 8 * below(guest, 0x240),
        [DECIMAL_BASE] = AT_DECIMALS + 8 * below(guest, 32),
        [OUTER_COUNT] = 1,
        [INNER_COUNT] = 1,
        [LINK] = guest->entry,
    };
    for (size_t i = 0; i < 16; i++)
        store_be32(registers + 4 * i, random_value(guest));
    for (size_t role = 0; role < ROLES; role++)
        store_be32(registers + 4 * guest->roles[role], values[role]);

    for (size_t field = 1; field <= DECIMAL_FIELDS; field++) {
        uint8_t *last = guest->storage + values[DECIMAL_BASE] + field * DECIMAL_FIELD_SIZE - 1;
        for (uint32_t left = below(guest, one_in(guest, 4) ? 16 : 4); left > 0; left--) {
            uint32_t digits = below(guest, 100);
            *(last - left) = (uint8_t)(digits / 10 << 4 | digits % 10);
        }
        *last = (uint8_t)(below(guest, 10) << 4);
        *last |= (uint8_t)(0xA + below(guest, 6));
    }
}

static void write_data(struct random_guest *guest)
{
    bool sparse = one_in(guest, 3); /* so that long comparisons go on */
    for (size_t at = 0; at < DATA_SIZE; at += 4)
        if (!sparse || one_in(guest, 16))
            store_be32(guest->storage + AT_DATA + at, random_value(guest));
}

/* A page of the upper half is either itself, or another name for its twin in the lower. */
static void write_tables(struct random_guest *guest)
{
    uint8_t *storage = guest->storage;
    for (size_t segment = 0; segment < 16; segment++)
        store_be32(storage + AT_SEGMENT_TABLE + 4 * segment, 1);
    if (guest->model == MODEL_67) {
        store_be32(storage + AT_SEGMENT_TABLE, 0x1F000000 | AT_PAGE_TABLE);
    } else {
        store_be32(storage + AT_SEGMENT_TABLE, 0xF0000000 | AT_PAGE_TABLE);
        store_be32(storage + AT_SEGMENT_TABLE + 4,
                   0xF0000000 | (AT_PAGE_TABLE + 2 * HALF_STORAGE / guest->page_size));
    }
    for (uint32_t page = 0; page < RANDOM_STORAGE; page += guest->page_size) {
        uint32_t frame = one_in(guest, 2) ? page : page % HALF_STORAGE;
        store_be16(storage + AT_PAGE_TABLE + 2 * page / guest->page_size, (uint16_t)(frame >> 8));
    }
    memcpy(storage + AT_GOOD_PAGE_TABLE, storage + AT_PAGE_TABLE, PAGE_TABLE_SIZE);
}

/* One program interruption in ten starts the program again, in case it has gone astray. */
static void mend_after_a_fault(struct random_guest *guest)
{
    store_be16(guest->storage + AT_FAULTS, 0x000C);
    EMIT(guest, "MVC", FIELD(AT_PAGE_TABLE, PAGE_TABLE_SIZE, 0), NUMBER(AT_GOOD_PAGE_TABLE));
    EMIT(guest, "AP", FIELD(AT_FAULTS, 2, 0), FIELD(constant(guest, 0x1C, 1).number, 1, 0));
    EMIT(guest, "TM", NUMBER(AT_FAULTS + 1), NUMBER(0xF0));
    EMIT(guest, "BC", NUMBER(7), NUMBER(guest->here + 12));
    EMIT(guest, "LM", NUMBER(0), NUMBER(15), NUMBER(AT_REGISTERS));
    EMIT(guest, "LPSW", NUMBER(AT_FIRST_PSW));
}

static void write_supervisor(struct random_guest *guest)
{
    guest->here = AT_HANDLERS;
    for (uint32_t class = 0; class < INTERRUPTION_CLASSES; class ++) {
        store_be64(guest->storage + LOW_NEW_PSWS + 8 * class, guest->here);
        if (class == INTERRUPTION_PROGRAM)
            mend_after_a_fault(guest);
        if (class == INTERRUPTION_EXTERNAL) {
            EMIT(guest, "MVC", FIELD(LOW_TIMER, 4, 0), constant(guest, below(guest, 512), 4));
            EMIT(guest, "SPT", constant(guest, below(guest, 1 << 26), 8));
        }
        EMIT(guest, "LPSW", NUMBER(LOW_OLD_PSWS + 8 * class));
    }
    store_be64(guest->storage + AT_FIRST_PSW, random_psw(guest, guest->entry));
}

/* Cards are read over the code. */
static void write_channel_program(struct random_guest *guest)
{
    store_be32(guest->storage + LOW_CAW, AT_CCW);
    store_be32(guest->storage + AT_CCW, 0x02000000 | guest->card_address);
    store_be32(guest->storage + AT_CCW + 4, CARD_SIZE);
}

struct random_guest *random_guest(uint64_t seed)
{
    static const enum s360_model models[] = {MODEL_360, MODEL_67,   MODEL_370,
                                             MODEL_370, MODEL_370X, MODEL_370X};
    struct random_guest *guest = memory_new(1, sizeof *guest);
    guest->random = seed;
    guest->model = models[below(guest, COUNT_OF(models))];
    guest->extended = guest->model != MODEL_360 && !one_in(guest, 3);
    guest->page_size = guest->model >= MODEL_370 && one_in(guest, 2) ? 0x800 : 0x1000;
    guest->wildness = 16U << below(guest, 7);
    guest->spread = 16U << below(guest, 7);
    guest->origin = AT_CODE + KEY_BLOCK * (1 + below(guest, 3));
    guest->origin -= 2 * below(guest, one_in(guest, 2) ? 0x100 : 0x400);
    guest->card_address = guest->origin;
    guest->constants_end = AT_CONSTANTS;
    deal_registers(guest);
    write_statements(guest);
    guest->constants_end = AT_FAULTS + 8; /* the statements may have used up their own room */
    write_supervisor(guest);
    write_registers(guest);
    write_data(guest);
    write_tables(guest);
    write_channel_program(guest);
    memcpy(guest->storage + HALF_STORAGE, guest->storage, HALF_STORAGE);
    return guest;
}

static void set_control_registers(const struct random_guest *guest, struct machine *machine)
{
    if (guest->model == MODEL_67) {
        machine_set_register(machine, REGISTER_CR, 0, AT_SEGMENT_TABLE);
        machine_set_register(machine, REGISTER_CR, 6, guest->extended ? 0x8000FF : 0xFF);
    } else if (guest->model != MODEL_360) {
        machine_set_register(machine, REGISTER_CR, 0, guest->page_size << 11 | 0x4C0);
        machine_set_register(machine, REGISTER_CR, 1, AT_SEGMENT_TABLE);
        machine_set_register(machine, REGISTER_CR, 9, 0xA0000000); /* PER: branches and stores */
        machine_set_register(machine, REGISTER_CR, 11, AT_DATA + KEY_BLOCK);
    }
}

void random_guest_load(const struct random_guest *guest, struct machine *machine)
{
    machine_write(machine, 0, guest->storage, sizeof guest->storage);
    for (uint32_t block = AT_CODE; block < RANDOM_STORAGE; block += KEY_BLOCK)
        machine_input(machine, &(struct input){.kind = INPUT_KEY, .address = block, .value = 0x10});
    for (unsigned i = 0; i < 16; i++)
        machine_set_register(machine, REGISTER_GPR, i,
                             load_be32(guest->storage + AT_REGISTERS + (size_t)4 * i));
    set_control_registers(guest, machine);
    machine_set_register(machine, REGISTER_PSW, 0, load_be64(guest->storage + AT_FIRST_PSW));
}
