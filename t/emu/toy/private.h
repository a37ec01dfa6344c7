/* What the toy's files share. */
#pragma once

#include "emu/storage.h"
#include "emu/watch.h"
#include "t/emu/toy/toy.h"

enum {
    WORD = 2, /* bytes */
    PAGE_WORDS = 256,
    LINE_SIZE = 8 * WORD,
    LAST_REGISTER = 7,
    FILE_SHIFT = 32, /* of the file's number, in an address */
};

enum flag {
    FLAG_HALTED = 0x8000,
    FLAG_NONZERO = 0x0001, /* the latest sum */
};

/* A monitor call's code is its number, and a trap's is one of these. */
enum trap {
    TRAP_NONE,
    TRAP_INSTRUCTION,
    TRAP_ABSENT,
};

/* What a saved system keeps. */
struct processor {
    uint16_t registers[TOY_STATUS][LAST_REGISTER + 1]; /* number 0 is always zero */
    uint16_t flags;
    uint16_t file;
    uint16_t next;
};

struct toy {
    struct machine machine;
    struct storage storage;
    struct watch watch;

    struct processor processor;
    uint64_t cycles;
    uint64_t instructions;
    uint64_t elapsed;

    struct {
        bool pending;
        bool is_trap;
        uint8_t code;
        uint64_t instruction;
    } interruption; /* the latest */

    struct device_config console; /* it has no type while none is attached */
    bool reading;
    bool loading; /* an IPL has begun, which will fail: nothing loads from a console */
    uint8_t line[LINE_SIZE];
};

static inline struct toy *toy_of(const struct machine *machine)
{
    return (struct toy *)machine;
}

static inline uint64_t toy_address(uint64_t file, uint64_t word)
{
    return file << FILE_SHIFT | word * WORD;
}

/* toy.c */
bool toy_write(struct toy *toy, uint64_t real, const void *bytes, size_t length);
void toy_set_status(struct toy *toy, uint64_t word);

/* processor.c */
struct machine_stop toy_run(struct machine *machine, const struct machine_limits *limits);
bool toy_translate(const struct machine *machine, uint64_t virtual, uint64_t *real);

/* instructions.c */
struct instruction_shape toy_shape(const struct machine *machine, const uint8_t *code);
struct instruction_kind toy_kind(const uint8_t *code);
void toy_inspect(const struct machine *machine, struct instruction *instruction);
void toy_disassemble(const struct machine *machine, uint64_t address, const uint8_t *code,
                     struct buffer *out);
const char *toy_opcode_name(uint16_t opcode);
bool toy_opcode_named(const char *mnemonic, uint16_t *opcode);

/* describe.c */
struct phrase toy_address_text(uint64_t address);
bool toy_read_address(const char *word, uint64_t *address, bool *virtual);
struct phrase toy_status_text(const struct machine *machine, struct machine_status status,
                              enum status_style style);
struct exception toy_latest_exception(const struct machine *machine);
bool toy_add_cause(const struct machine *machine, const struct probe_hit *hit, struct buffer *out,
                   uint64_t *address);

/* console.c */
const struct device_type *toy_type_at(size_t index);
bool toy_attach(struct machine *machine, const struct device_config *config, struct error *error);
bool toy_detach(struct machine *machine, uint16_t address);
bool toy_reconfigure(struct machine *machine, const struct device_config *config);
const struct device_config *toy_device(const struct machine *machine, uint16_t address);
const struct device_config *toy_device_at(const struct machine *machine, size_t index);
enum console_read toy_console_read(const struct machine *machine, uint16_t address);
void toy_type_line(struct toy *toy, const uint8_t line[LINE_SIZE]);
bool toy_take_line(struct toy *toy, const struct input *input);
