#include "t/emu/dps6/guest.h"

#include "emu/asm/asm.h"
#include "emu/base/bytes.h"
#include "emu/base/memory.h"
#include "emu/dps6/asm/instruction_set.h"
#include "emu/terminal.h"
#include "t/support/suite.h"

enum {
    MEMORY_SIZE = 128 << 10,
    LOG = 0xF00,
};

static const char preamble[] = " MACRO\n"
                               "&L NOTE &VALUE\n"
                               "&L LDR $R7,=&VALUE\n"
                               " STR $R7,+$B7\n"
                               " MEND\n"
                               " MACRO\n"
                               "&L HERE\n"
                               "&L STS +$B7\n"
                               " MEND\n"
                               " MACRO\n"
                               " POINT &AT,&TO\n"
                               "P&SYSNDX EQU $\n"
                               " ORG ZERO+&AT\n"
                               " DC <&TO\n"
                               " ORG P&SYSNDX\n"
                               " MEND\n"
                               " MACRO\n"
                               " LEVEL &N,&START,&RING,&M1=0,&M2=0,&MAP=0\n"
                               " POINT X'80'+&N*$AF,ISA&N\n"
                               " DC <&MAP,0,<0\n"
                               "ISA&N DC 0,&M1,&M2,<&START,(3-&RING)*X'2000'\n"
                               " RESV 34\n"
                               " MEND\n"
                               " MACRO\n"
                               " TRAP &N,&HANDLER\n"
                               " POINT X'80'-&N*$AF,&HANDLER\n"
                               " MEND\n"
                               " MACRO\n"
                               " POOL &N,&COUNT\n"
                               " LCLA &I\n"
                               " POINT X'10'-&N*$AF,POOL&N\n"
                               "POOL&N EQU $\n"
                               ".MORE ANOP\n"
                               "&I SETA &I+1\n"
                               " AIF (&I EQ &COUNT).LAST\n"
                               " DC <$+4+4*$AF\n"
                               " RESV 4+3*$AF\n"
                               " AGO .MORE\n"
                               ".LAST RESV 4+4*$AF\n"
                               " MEND\n"
                               "TEST START 0\n"
                               "ZERO RESV X'100'\n"
                               "LOG EQU ZERO+X'F00'\n"
                               "BEGIN EQU $\n";

static bool print(void *context, uint8_t command, const uint8_t *data, size_t length)
{
    buffer_add(context, data, length);
    if (command != CONSOLE_WRITE)
        buffer_add_byte(context, command == CONSOLE_ALARM ? '\a' : '\n');
    return true;
}

static struct load_module assembled(enum dps6_form form, const char *source)
{
    struct buffer text = {0};
    struct asm_result result;
    struct load_module module;
    struct error error;

    buffer_printf(&text, "%s%s END BEGIN\n", preamble, source);
    struct asm_request request = {.name = "test",
                                  .source = text.data,
                                  .length = text.length,
                                  .instructions = form == DPS6_LONG_FORM
                                                      ? &dps6_long_instruction_set
                                                      : &dps6_short_instruction_set};
    ck_assert_msg(asm_assemble(&request, &result), "%.900s", buffer_text(&result.diagnostics));
    struct object_deck deck = {"test", result.deck.data, result.deck.length};
    ck_assert_msg(dps6_link(&deck, 1, form, MEMORY_SIZE, &module, &error), "%s", error.message);
    asm_result_free(&result);
    buffer_free(&text);
    return module;
}

struct guest *six_create(int form, const char *source)
{
    struct guest *guest = memory_new(1, sizeof *guest);
    struct device_config console = {.address = DPS6_CONSOLE_ADDRESS,
                                    .type =
                                        device_type_of_class(&dps6_architecture, DEVICE_CONSOLE),
                                    .host = {.context = &guest->printed, .output = print}};
    struct error error;

    guest->module = assembled((enum dps6_form)form, source);
    guest->machine = machine_create(&(struct machine_config){
        .model = &dps6_architecture.models[DPS6_LONG_FORM - form], .storage_size = MEMORY_SIZE});
    ck_assert(machine_attach(guest->machine, &console, &error));
    machine_write(guest->machine, guest->module.origin, guest->module.image.data,
                  guest->module.image.length);
    machine_set_register(guest->machine, DPS6_SET_B, 7, LOG);
    machine_jump(guest->machine, guest->module.entry);
    return guest;
}

void six_destroy(struct guest *guest)
{
    machine_destroy(guest->machine);
    load_module_free(&guest->module);
    buffer_free(&guest->printed);
    memory_free(guest);
}

struct machine_stop six_run(struct guest *guest)
{
    return machine_run(guest->machine,
                       &(struct machine_limits){.cycles = machine_cycles(guest->machine) + 1000000,
                                                .instructions = MACHINE_NEVER});
}

uint32_t six_address(const struct guest *guest, const char *name)
{
    const struct symbol *symbol = symbols_find(guest->module.symbols, NULL, name, NULL);

    ck_assert_msg(symbol, "there is no %s", name);
    return (uint32_t)(symbol->value / DPS6_WORD_SIZE);
}

unsigned six_word(const struct guest *guest, uint32_t address)
{
    uint8_t bytes[DPS6_WORD_SIZE];

    ck_assert(
        machine_read(guest->machine, (uint64_t)address * DPS6_WORD_SIZE, bytes, sizeof bytes));
    return load_be16(bytes);
}

void six_store(struct guest *guest, uint32_t address, unsigned word)
{
    uint8_t bytes[DPS6_WORD_SIZE];

    store_be16(bytes, (uint16_t)word);
    ck_assert(
        machine_write(guest->machine, (uint64_t)address * DPS6_WORD_SIZE, bytes, sizeof bytes));
}

struct phrase six_log(const struct guest *guest)
{
    struct phrase log = {0};
    uint64_t end = machine_register(guest->machine, DPS6_SET_B, 7);

    for (uint32_t at = LOG; at < end; at++)
        log = phrase_of("%s%s%04X", log.text, at > LOG ? " " : "", six_word(guest, at));
    return log;
}

void assert_logs(int form, const char *source, const char *log)
{
    struct guest *guest = six_create(form, source);
    enum machine_event event = six_run(guest).event;

    ck_assert_msg(event == MACHINE_DISABLED_WAIT, "it did not halt: %s %s", six_log(guest).text,
                  dps6_why_stuck(guest->machine).text);
    ck_assert_str_eq(six_log(guest).text, log);
    six_destroy(guest);
}
