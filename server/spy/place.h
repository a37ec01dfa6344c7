/* Addresses in the OBJET, as the user writes them and as SPY shows them. Looking leaves no trace.
 */
#pragma once

#include "emu/asm/symbols.h"
#include "server/spy/request.h"

enum {
    PLACE_OF_CSW = 0x40,
    PLACE_OF_CAW = 0x48,
    SMALLEST_PAGE = 0x800,
    ADDRESS_MASK = 0xFFFFFF,
};

struct place {
    uint32_t address;
    bool virtual;
    const struct symbol *symbol; /* if a name stood alone; lasts only as long as the request */
};

/* Each refuses, and returns false, if the word is no address. The place need not exist. */
bool place_parse(struct coupling *coupling, const char *word, struct place *place);
bool request_place(struct request *request, struct place *place);
bool request_place_of_code(struct request *request, struct place *place); /* even, and last */

/* A word in hexadecimal, to which no origin is added; or else the address of a name. */
bool request_value(struct request *request, uint64_t *value);

/* NAME or PROGRAM.NAME, in the current program first. Null after a refusal. */
const struct symbol *place_symbol(struct coupling *coupling, const char *name);

/* An address as the OBJET's program would now mean it: virtual if translation is on. */
struct place place_of_program(const struct machine *machine, uint32_t address);
struct place place_of_instruction(const struct machine *machine);
struct place place_after(struct place place, uint32_t offset);

/* The address in a word: its low 24 bits, unless the PSW asks for 32. */
uint32_t place_wrap(const struct machine *machine, uint32_t word);

/* Refuses, and returns false, unless all those bytes exist. */
bool place_check(struct coupling *coupling, struct place place, uint32_t length);
bool place_check_range(struct coupling *coupling, struct place from, uint32_t last);

/* These say nothing. */
bool place_real(const struct machine *machine, struct place place, uint32_t *real);
bool place_read(const struct machine *machine, struct place place, void *bytes, size_t length);
bool place_read_instruction(const struct machine *machine, struct place place, uint8_t *code);

/* After place_check and coupling_may_alter. */
void place_write(struct machine *machine, struct place place, const void *bytes, size_t length);

/* Appends the name and the source statement of an address, after some blanks, if it has any. */
void place_annotate(const struct coupling *coupling, uint32_t address, struct buffer *line);

/* Appends "12: LOOP AP TOTAL,PRICE": the line's number, and its fields with one blank between. */
void source_add(const struct source_line *source, struct buffer *line);
