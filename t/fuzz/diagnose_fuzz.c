/*
 * Random bytes as a guest under CP, with its devices and DIAGNOSE. The first byte picks the model,
 * the next 64 are the registers, and the rest is storage from 400 on. A program interruption goes
 * on to the next instruction.
 */
#include "emu/base/reader.h"
#include "emu/s360/s360.h"
#include "t/fuzz/fuzz.h"
#include "t/support/inside.h"

enum {
    START = 0x400,
    MOST_PROGRAM = 0x1000,
};

static void open_with_model(struct inside *inside, uint8_t choice)
{
    static const char *const models[] = {"360", "67", "370"};
    struct buffer directory = {0};
    buffer_printf(&directory,
                  "USER TESTER SESAME 64K 1M G\n OPTION MODEL %s ACCT\n CONSOLE 009 1052\n"
                  " SPOOL 00C 2540 READER\n SPOOL 00D 2540 PUNCH\n SPOOL 00E 1403\n"
                  " MDISK 191 2314 1 1 VOL MR\n TAPE 181\n SPECIAL 020 3270\n",
                  models[choice % 3]);
    inside_prepare(inside, buffer_text(&directory));
    inside_log_in(inside);
    buffer_free(&directory);
}

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size)
{
    struct reader input = reader_over(data, size);
    struct inside inside;
    open_with_model(&inside, reader_byte(&input));
    inside_type(&inside, "store 68 0 200 l200 82000028");
    struct machine *machine = inside_user(&inside)->base->machine;
    for (unsigned number = 0; number < 16; number++)
        machine_set_register(machine, REGISTER_GPR, number, reader_big_endian(&input, 4));
    machine_write(machine, START, input.at, input.left < MOST_PROGRAM ? input.left : MOST_PROGRAM);
    inside_type_impatiently(&inside, "begin 400");
    inside_close(&inside);
    return 0;
}
