/* Addresses in the OBJET, as the user writes them and as SPY shows them. */
#pragma once

#include "emu/asm/symbols.h"
#include "server/spy/request.h"

struct place {
    uint64_t address;
    bool virtual;
    const struct symbol *symbol; /* if a name stood alone; lasts only as long as the request */
};

/* Each refuses, and returns false, if the word is no address. The place need not exist. */
bool place_parse(struct coupling *coupling, const char *word, struct place *place);
bool request_place(struct request *request, struct place *place);
bool request_place_of_code(struct request *request, struct place *place); /* even, and last */

/* Also takes 480-490, where the difference would be below zero. Otherwise `to` is `from`. */
bool request_place_or_range(struct request *request, struct place *from, struct place *to,
                            bool *is_range);

/* Likewise, and also two addresses as two words. Both are virtual if either is. */
bool request_span(struct request *request, struct place *from, struct place *to, bool *is_range);

/* A word in hexadecimal, to which no origin is added; or else the address of a name. */
bool request_value(struct request *request, uint64_t *value);

/* NAME or PROGRAM.NAME, in the current program first. Null after a refusal. */
const struct symbol *place_symbol(struct coupling *coupling, const char *name);

/* An address as the OBJET's program would now mean it: virtual if translation is on. */
struct place place_of_program(const struct machine *machine, uint64_t address);
struct place place_of_instruction(const struct machine *machine);
struct place place_of(uint64_t address, bool virtual);
struct place place_after(struct place place, uint64_t offset);

/* True of an address that can only be virtual, as 272,3.08. It is quick for those that are low. */
bool address_names_file(const struct machine *machine, uint64_t address);

/* The end of the file that a virtual address names, or else of its 16M. */
uint64_t address_last_in_space(const struct machine *machine, uint64_t address);

/* How far an address that names a file lies from the start of that file. */
uint64_t address_in_file(const struct machine *machine, uint64_t address);

/* Such an address is virtual whatever the caller says. */
struct place place_in(const struct machine *machine, uint64_t address, bool virtual);

/* False, with the words for a refusal, unless all those bytes exist. */
bool place_exists(const struct machine *machine, struct place place, uint64_t length,
                  struct error *why);

/* Refuses, and returns false, unless all those bytes exist. */
bool place_check(struct coupling *coupling, struct place place, uint64_t length);
bool place_check_range(struct coupling *coupling, struct place from, uint64_t last);

/* These print no message when they fail, and leave no trace in the OBJET. */
bool place_read(const struct machine *machine, struct place place, void *bytes, size_t length);
bool place_read_instruction(const struct machine *machine, struct place place, uint8_t *code);

/* After place_check and coupling_may_alter. */
void place_write(struct machine *machine, struct place place, const void *bytes, size_t length);

/* So that it can be typed back: "012008", "012008.V" or "272,3.08". Messages use these two. */
struct phrase place_written(const struct machine *machine, struct place place);
struct phrase place_text(const struct coupling *coupling, uint64_t address, bool virtual);

/* With no suffix: only for an address that is known to be real. */
struct phrase place_address(const struct coupling *coupling, uint64_t address);

/*
 * The address that the symbols have for a place. That is its own, unless it is virtual and leads to
 * real storage that has a name: a supervisor may map a part of itself elsewhere.
 */
uint64_t place_in_symbols(const struct coupling *coupling, struct place place);

/* The statement there, or null. */
const struct source_line *place_statement(const struct coupling *coupling, struct place place);

/* False if it has none, or if it is real and the name is that of a virtual address elsewhere. */
bool place_has_name(const struct coupling *coupling, struct place place);

/*
 * Appends the instruction as a programmer writes it. Unless its source is known, where its branch
 * and its operands lead with the present registers follows: "L 3,8(,12)   -> 012288".
 */
void place_add_instruction(const struct coupling *coupling, struct place place, const uint8_t *code,
                           struct buffer *out);

/* Appends "LOOP" or "LOOP+1C". False, with nothing added, if the address has no name. */
bool place_add_name(const struct coupling *coupling, struct place place, struct buffer *out);
bool address_add_name(const struct vm *vm, uint64_t address, struct buffer *out);

/* Appends the name and the source statement of an address, after some blanks, if it has any. */
void place_annotate(const struct coupling *coupling, struct place place, struct buffer *line);

/* Appends "12: LOOP AP TOTAL,PRICE": the line's number, and its fields with one blank between. */
void source_add(const struct source_line *source, struct buffer *line);
