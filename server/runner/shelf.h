/*
 * The shelf: all that a job will need while it runs, and that never changes. It holds the steps,
 * their DD statements, the records of the data sets, and the modules. server/runner/plan makes it,
 * and server/runner/os reads it. Under LAB it lies in the guest's storage, and so is saved with the
 * machine and is not to be trusted. docs/formats/job.md describes it.
 *
 * Each struct here is a row of big-endian words. A "place" is an offset in the shelf with ON_SHELF
 * added, or else an address in storage.
 */
#pragma once

#include <stdint.h>

#include "emu/base/buffer.h"

#define ON_SHELF 0x80000000U

enum {
    SHELF_WORD = 4,
    SHELF_LONGEST_RECORD = 32760,
    SHELF_MOST_PARM = 100,
    SHELF_MOST_MODULES = 64,
    SHELF_MOST_ENTRIES = 512, /* names that LINK and LOAD know */
};

/* Eight characters of EBCDIC. */
struct shelf_name {
    uint32_t words[2];
};

/* Some bytes, or some rows. */
struct shelf_run {
    uint32_t place;
    uint32_t count;
};

/* At the start of the shelf. */
struct shelf_head {
    struct shelf_run steps;
    struct shelf_run entries;
    uint32_t has_cards; /* the front end's cards were given on purpose, and replace the job's */
};

enum step_flag {
    STEP_IN_JOB = 1,
    STEP_HAS_PARM = 2,
    STEP_KEEPS_CARDS = 4, /* XREAD or a DD wants them, so they replace no other data */
};

struct shelf_step {
    struct shelf_run title; /* UTF-8 */
    uint32_t flags;
    uint32_t entry; /* the place of its program's */
    struct shelf_run parm;
    struct shelf_run dds;
    uint32_t cards;         /* the place of the DD for XREAD, or zero */
    struct shelf_run tests; /* each a struct jcl_test, which counts the steps of the shelf */
};

/* A name by which a program can be called. */
struct shelf_entry {
    struct shelf_name name;
    uint32_t address;
    uint32_t origin;
    uint32_t length;
    uint32_t image; /* the place of a fresh copy, or zero */
};

/* The bits of a DCB's RECFM. */
enum record_format {
    FORMAT_FIXED = 0x80,
    FORMAT_VARIABLE = 0x40,
    FORMAT_UNDEFINED = FORMAT_FIXED | FORMAT_VARIABLE,
    FORMAT_BLOCKED = 0x10,
    FORMAT_ASA = 0x04,
    FORMAT_MACHINE = 0x02,
};

/* Zero stands for what nobody has said. */
struct record_layout {
    uint32_t format;
    uint32_t length;
    uint32_t block_size;
};

enum dd_flag {
    DD_CONTINUES = 1, /* it is concatenated to the row before */
    DD_PRINTS = 2,    /* what is written goes to the terminal */
    DD_DISCARDS = 4,  /* what is written is not kept: DUMMY and SYSOUT */
    DD_EXTENDS = 8,
    DD_GIVEN = 16, /* by --dd, so that nothing replaces it */
};

struct shelf_dd {
    struct shelf_name name;
    uint32_t flags;
    uint32_t set; /* its place */
    struct record_layout layout;
};

enum set_flag {
    SET_EXISTS = 1,
    SET_IS_RAW = 2,      /* bytes, which the layout will cut into records */
    SET_IN_STREAM = 4,   /* cards, of which a program may read the first columns alone */
    SET_PERMANENT = 8,   /* its name outlasts the job */
    SET_OF_CARDS = 16,   /* this and the next are set only at run time */
    SET_CHANGED = 32,    /* since it last went home */
    SET_OVERFLOWED = 64, /* it is printed, and there was no room to keep it too */
    SET_PRINTED = 128,
};

struct shelf_set {
    struct shelf_run title; /* UTF-8 */
    struct shelf_run home;  /* what the front end calls the file that is to keep it; or empty */
    uint32_t flags;
    struct shelf_run records;
};

/* The bytes follow. */
struct shelf_record {
    uint32_t next;
    uint32_t length;
};

/* Outside the shelf, records are a buffer in which each follows a halfword with its length. */
void record_list_add(struct buffer *records, const void *bytes, size_t length);

/* `*at` starts at 0. Null after the last. */
const uint8_t *record_list_next(const struct buffer *records, size_t *at, size_t *length);

/* Turns words from the host's order into the guest's, or back. */
void shelf_turn(void *row, size_t size);
struct shelf_name shelf_name_of(const uint8_t *ebcdic);
