/*
 * Random bytes as what a guest on Debraine's machine tells its host. First come the lengths (two
 * bytes each) of four parts, and then the parts:
 *
 * - entries of ASA's table of files, from slot 0 on;
 * - the tables of a file, which go on page 1 of the drum, as if after a page of text;
 * - records of symbols, which are packed and become the appendix of those tables;
 * - storage from REQUESTS on: for each DIAGNOSE its request and then its code, and what they name.
 */
#include <string.h>
#include <sys/param.h>

#include "emu/asm/records.h"
#include "emu/base/bytes.h"
#include "emu/base/reader.h"
#include "emu/debraine/asm/toolchain.h"
#include "server/debraine/private.h"
#include "t/fuzz/fuzz.h"
#include "t/support/inside.h"

enum {
    PARTS = 4,
    NEW_PROGRAM_PSW = 0xD0,
    PROGRAM = 0x800,
    REQUESTS = 0x900,
    FILE_TABLE = 0x8000,
    FIRST_SLOT = 12 * 16,
    MOST_PART = 0x1000,
    MOST_ROUNDS = 20, /* ATTN ends each, so that nothing runs for ever */
};

static const char asker[] = "ASKER START 0\n"
                            " ORG ASKER+X'D0'\n"
                            " DC A(0,0,SKIP)\n"
                            " ORG ASKER+X'800'\n"
                            " LA 1',X'900'\n"
                            "NEXT MVC CALL+6(2),14(1')\n"
                            "CALL DIAG 1',0,0\n"
                            "SKIP LA 1',16(1')\n"
                            " C 1',=A(X'A00')\n"
                            " BL NEXT\n"
                            " LPSW WAIT\n"
                            " DS 0D\n"
                            "WAIT DC X'00020000',A(0,0)\n"
                            " END\n";

static void load_asker(struct vm *vm)
{
    struct asm_request request = {"asker", asker, strlen(asker),
                                  .instructions = debraine_toolchain.instructions,
                                  .codepage = vm_codepage(vm)};
    struct asm_result result;
    struct debraine_files files = {0};
    struct error error;
    FUZZ_REQUIRE(asm_assemble(&request, &result));
    struct object_deck deck = {"", result.deck.data, result.deck.length};
    FUZZ_REQUIRE(debraine_read_decks(&deck, 1, &files, &error));
    const struct buffer *text = &files.items->text;
    machine_write(vm->machine, NEW_PROGRAM_PSW, text->data + NEW_PROGRAM_PSW, ASSIGNED_PSW_STEP);
    machine_write(vm->machine, PROGRAM, text->data + PROGRAM, text->length - PROGRAM);
    FUZZ_REQUIRE(machine_jump(vm->machine, symbolic_address(0, PROGRAM)));
    debraine_files_free(&files);
    asm_result_free(&result);
}

/* Without sound records the tables stay as they are, with their own length. */
static void put_tables(struct machine *machine, struct reader header, struct reader records)
{
    struct buffer tables = {0};
    struct symbols *symbols = symbols_from_records(records.at, records.left);
    buffer_add(&tables, header.at, header.left);
    if (symbols && tables.length >= TABLES_HEADER) {
        symbols_pack(symbols, &tables);
        store_be32(tables.data + TABLES_LENGTH, (uint32_t)tables.length);
    }
    struct input input = {.kind = DEBRAINE_INPUT_DRUM,
                          .address = PAGE_BYTES,
                          .data = buffer_text(&tables),
                          .length = tables.length};
    FUZZ_REQUIRE(machine_input(machine, &input));
    symbols_release(symbols);
    buffer_free(&tables);
}

static void prepare_guest(struct vm *vm, const struct reader parts[PARTS])
{
    struct error error;
    uint8_t table[sizeof(uint32_t)];
    FUZZ_REQUIRE(vm_load_system(vm, ASA_SYSTEM, &error) == VM_LOADED);
    store_be32(table, FILE_TABLE);
    machine_write(vm->machine, ASSIGNED_FILE_TABLE, table, sizeof table);
    machine_write(vm->machine, FILE_TABLE + FIRST_SLOT, parts[0].at, parts[0].left);
    put_tables(vm->machine, parts[1], parts[2]);
    machine_write(vm->machine, REQUESTS, parts[3].at, parts[3].left);
    load_asker(vm);
}

static void look(struct inside *inside)
{
    static const char *const lines[] = {"spy", "symbols", "rasr", "x main", "where", "logspy"};
    for (size_t i = 0; i < sizeof lines / sizeof *lines; i++)
        inside_type(inside, lines[i]);
}

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size)
{
    struct reader input = reader_over(data, size);
    struct reader parts[PARTS];
    size_t lengths[PARTS];
    for (size_t i = 0; i < PARTS; i++)
        lengths[i] = reader_big_endian(&input, 2) % MOST_PART;
    for (size_t i = 0; i < PARTS; i++) {
        size_t length = MIN(lengths[i], input.left);
        parts[i] = reader_over(length ? reader_take(&input, length) : (const void *)"", length);
    }

    struct inside inside;
    inside_prepare(&inside, "USER TESTER SESAME 64K 1M G\n OPTION MODEL DEBRAINE\n"
                            " MDISK 130 3310 16 400 VOL MR\n");
    inside_log_in(&inside);
    prepare_guest(inside_user(&inside)->base, parts);
    look(&inside);
    for (unsigned round = 0; round < MOST_ROUNDS; round++) {
        inside_type_impatiently(&inside, "#cp begin");
        if (strstr(buffer_text(&inside.shown), "DISABLED WAIT"))
            break;
    }
    inside_close(&inside);
    return 0;
}
