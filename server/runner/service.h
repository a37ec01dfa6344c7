/* One escape or supervisor call under way, and its reach into the machine. Private to the runner.
 */
#pragma once

#include "emu/base/phrase.h"
#include "server/runner/codes.h"
#include "server/runner/dialect.h"
#include "server/runner/escape.h"

/*
 * What the services know of the job, as a row of words in storage; see server/runner/os/area.h.
 * All zero if the program has none, or has overwritten it.
 */
struct control {
    uint32_t mark;
    uint32_t dialect;
    uint32_t shelf; /* its address, if it is in storage */

    /* How a step is called. */
    uint32_t psw_bits;
    uint32_t save_area;
    uint32_t exit;
    uint32_t arguments; /* for register 1 if the step has no PARM, or zero */
    uint32_t parm_area;

    uint32_t step;
    uint32_t return_codes; /* the address of a word for each step */
    uint32_t highest_code;

    /* The heads of lists. */
    uint32_t files;
    uint32_t sets;
    uint32_t modules;
    uint32_t links;
    uint32_t link_depth;

    /* For GETMAIN. */
    uint32_t heap;
    uint32_t heap_end; /* as it was at first */
    uint32_t freed;    /* the address of a bit for each doubleword */
    uint32_t rover;

    /* The cards. */
    uint32_t cards_are_taken;
    struct shelf_name cards_reader;
    uint32_t cards_have_ended;

    /* What a dump at the end shows. */
    uint32_t dump_start;
    uint32_t dump_length;
    uint32_t dump_is_limited;
};

/* The first exception or ABEND ends it. */
struct service {
    struct machine *machine;
    const struct escape_host *host;
    struct escape_result result;
    struct control control;
    struct control loaded; /* as it was found */
    uint32_t control_at;
};

struct service service_begin(struct machine *machine, const struct escape_host *host);
struct escape_result service_end(struct service *service);

static inline bool service_is_sound(const struct service *service)
{
    return service->result.outcome == ESCAPE_DONE;
}

/* These two return false. The reason is a sentence for the report. */
bool service_stop(struct service *service, enum escape_outcome outcome, uint32_t code);
bool service_abend(struct service *service, uint32_t code, const char *format, ...) PRINTF_LIKE(3);

/* The program goes on there, instead of after the call. */
void service_jump(struct service *service, uint32_t address);
void service_note(struct service *service, const char *format, ...) PRINTF_LIKE(2);

uint32_t service_gpr(const struct service *service, unsigned number);
uint32_t service_address(const struct service *service, unsigned number);
void service_set_gpr(struct service *service, unsigned number, uint32_t value);
uint32_t service_next_address(const struct service *service);

/* From a base and displacement, and an index. */
uint32_t service_operand(const struct service *service, const uint8_t *field, unsigned index);

/* Storage as the program addresses it, with its key. A failure is an exception. */
bool service_fetch(struct service *service, uint32_t address, void *bytes, size_t length);
uint32_t service_fetch_word(struct service *service, uint32_t address);
bool service_can_store(struct service *service, uint32_t address, size_t length);
void service_store(struct service *service, uint32_t address, const void *bytes, size_t length);

/* The words of escape.h. */
uint32_t service_low_word(const struct service *service, uint32_t offset);
void service_set_low_word(struct service *service, uint32_t offset, uint32_t value);

/* Prints EBCDIC. With `controlled`, a first character that is a carriage control is taken as one.
 */
void service_print(struct service *service, const uint8_t *text, size_t length, bool controlled);
struct phrase service_name_text(const struct service *service, struct shelf_name name);
struct shelf_name service_fetch_name(struct service *service, uint32_t address);
