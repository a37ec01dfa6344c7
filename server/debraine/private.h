/*
 * The host's side of ASA: private to server/debraine. docs/formats/asa.md has the DIAGNOSE codes.
 * Any guest may use them, so nothing that it says is trusted. Whatever changes the machine goes
 * through machine_input, so that history can replay it.
 */
#pragma once

#include "emu/asm/asm.h"
#include "emu/debraine/asm/file.h"
#include "emu/debraine/debraine.h"
#include "server/cp/vm.h"
#include "server/spy/request.h"

#define ASA_SYSTEM "ASA"

/* The numbers of ASA's own files. Task t's service file is the directory's plus t. */
enum {
    ASA_DIRECTORY_FILE = 999000,
    ASA_FIRST_TABLES_FILE = 999100,
    ASA_LAST_OWN_FILE = 999999,
};

enum asa_code {
    ASA_COMMAND = 0x008,
    ASA_ADD_CARD = 0x400,
    ASA_ASSEMBLE = 0x404,
    ASA_TAKE_FILE = 0x408,
    ASA_GET_TEXT = 0x40C,
    ASA_GET_TABLES = 0x410,
    ASA_GET_MESSAGE = 0x414,
    ASA_GET_LISTING = 0x418,
    ASA_ASK_FOR_JOB = 0x41C,
    ASA_PRINT = 0x420,
    ASA_READ = 0x424,
    ASA_JOB_STARTS = 0x428,
    ASA_JOB_ENDED = 0x42C,
};

/* The condition codes with which they end. */
enum answer {
    ANSWER_DONE = 0,
    ANSWER_NO = 1,
    ANSWER_LOST = 3,
};

/* Text that a guest fetches a line at a time, mostly in order. */
struct fetched_lines {
    struct buffer text;
    uint32_t number; /* of the line at `offset` */
    size_t offset;
};

/* The vm's `own`. None of it is saved: ASA is told that it is lost, and starts again. */
struct desk {
    struct buffer deck;
    uint32_t cards; /* that were offered; more than the deck holds, if it is too long */
    struct debraine_file in_hand;
    struct fetched_lines messages;
    struct fetched_lines listing;

    struct symbols *symbols; /* the vm's, as debraine_find_symbols last left them */
    uint32_t symbols_stamp;  /* ASA's count of changes at that time */
};

/* One DIAGNOSE, with the three words of its request. The area exists. */
struct block {
    struct vm *vm;
    struct slice *slice; /* null in the steps of a call */
    uint32_t code;
    uint32_t address;
    uint32_t area;
    uint32_t length;
    uint32_t number;
};

typedef enum diagnose_result request_server(const struct block *request);

/* diagnose.c */

enum diagnose_result debraine_serve_diagnose(struct vm *vm, struct slice *slice);

/* False, with the instruction ended by an exception, if the request is not valid. */
bool block_take(struct vm *vm, struct slice *slice, struct block *request);
enum diagnose_result block_answer(const struct block *request, enum answer answer);

/* Appends the area as UTF-8, without its trailing blanks. */
void block_get_text(const struct block *request, struct buffer *text);

/* Stores as much of the text as fits, and its length in the request. */
void block_put_text(const struct block *request, const char *text);

/* assembling.c */

request_server desk_add_card;
request_server desk_assemble;
request_server desk_take_example;
request_server desk_get_page;
request_server desk_get_line;
void desk_take_in_hand(struct vm *vm, const struct debraine_file *file);
void desk_release(void *own);

/* symbols.c: brings the vm's symbols up to date with ASA's directory, if it is ASA that runs. */
void debraine_find_symbols(struct vm *vm);

/* requests.c */
extern const struct request_type debraine_requests[];

/* fault.c */

/* All zero for a stop that is not the instruction's fault. */
struct cause {
    bool is_call;       /* of a block that the task may not have */
    bool is_branch;     /* that block was to hold the next instruction */
    unsigned exception; /* a program interruption's code */
};

/* Appends the statement at that address, its operands as they now are, and the likely cause. */
void debraine_explain(const struct vm *vm, uint64_t address, struct cause cause,
                      struct buffer *out);

/* After ASA_JOB_ENDED for a fault: leaves the machine as the program had it, and explains. */
void debraine_return_to_fault(const struct block *request, struct buffer *out);
