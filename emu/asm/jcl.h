/*
 * Job control, read into steps and their DD statements. That of DOS and of ASSIST's batch monitor
 * comes out as if it were OS's. Reading never fails: what is not understood is remarked on.
 */
#pragma once

#include "emu/base/buffer.h"

/* Stands in in-stream data for a comment of job control, so that later lines keep their numbers. */
#define JCL_COMMENT "\f"

enum {
    JCL_NAME = 8,
    JCL_DATA_SET = 64, /* characters in a data set's name, with its member */
    JCL_MOST_STEPS = 255,
    JCL_MOST_DDS = 3273, /* in one job */
    JCL_MOST_TESTS = 64, /* comparisons and operators in the COND and the IFs of one step */
    JCL_SYSPARM = 32,    /* characters */
};

enum jcl_medium {
    JCL_SCRATCH, /* a data set with no name */
    JCL_NAMED,
    JCL_IN_STREAM,
    JCL_DUMMY,
    JCL_SYSOUT,
};

struct jcl_dd {
    char part[JCL_NAME + 1]; /* the step of a procedure that it is for, as in GO.SYSIN */
    char name[JCL_NAME + 1];
    bool continues; /* it is concatenated to the one before, and has its names */
    enum jcl_medium medium;
    char data_set[JCL_DATA_SET + 1];
    char postponed[JCL_NAME + 1]; /* DDNAME=: the later DD that says what this one is */
    bool has_symbols;             /* in its data, by SYMBOLS= */
    bool is_new;                  /* by DISP */
    bool extends;                 /* DISP=MOD */
    char format[JCL_NAME + 1];
    unsigned record_length;
    unsigned block_size;
    unsigned line;       /* of the statement */
    unsigned first_line; /* of the data */
    struct buffer data;
};

/* The outcomes of comparing a number with a return code, as the bits of a branch's mask. */
enum {
    JCL_EQUAL = 8,
    JCL_LOW = 4,
    JCL_HIGH = 2,
};

/* These stand in a test in place of a step's number. */
enum {
    JCL_ANY_STEP = 0x100,
    JCL_HIGHEST_CODE,
    JCL_ZERO, /* a step that runs no program of the user's, and so returns 0 */
    JCL_AND,
    JCL_OR,
    JCL_NOT,
};

#define JCL_NOT_RUN UINT32_MAX /* in place of a return code */

/*
 * A test holds if `code`, compared with that step's return code, has one of the outcomes. A step's
 * tests and their operators are in postfix order, and it is passed over if any result holds.
 */
struct jcl_test {
    uint32_t code;
    uint32_t outcomes;
    uint32_t step;
    uint32_t before; /* only this many steps count, as an IF is decided where it stands */
};

struct jcl_tests {
    struct jcl_test items[JCL_MOST_TESTS];
    size_t count;
};

/* `codes` has the return codes of the `count` steps so far. The tests need not be sound. */
bool jcl_passes_over(const struct jcl_tests *tests, const uint32_t *codes, size_t count);

/* What a step does, as far as its name tells. A procedure may do several. */
enum jcl_work {
    JCL_ASSEMBLES = 1,
    JCL_LINKS = 2,
    JCL_GOES = 4,     /* it runs what has been assembled */
    JCL_FOREIGN = 8,  /* a compiler or utility that we do not have */
    JCL_IDLE = 16,    /* IEFBR14 */
    JCL_BY_NAME = 32, /* a program of the user's */
};

struct jcl_step {
    char name[JCL_NAME + 1];
    char caller[JCL_NAME + 1];      /* the job's step, if this is one of an in-stream procedure */
    char program[JCL_DATA_SET + 1]; /* or the procedure; empty if there was no EXEC */
    char member[JCL_NAME + 1];      /* a procedure's MBR= */
    bool is_procedure;
    unsigned work;
    bool has_parm; /* for the program that it runs */
    struct buffer parm;
    char parm_dd[JCL_NAME + 1];
    char sysparm[JCL_SYSPARM + 1]; /* from the assembler's PARM */
    struct jcl_tests tests;
    unsigned line;
    struct jcl_dd *dds;
    size_t dd_count;
    size_t dd_capacity;
};

struct jcl {
    bool has_control; /* without it, there is one step, whose SYSIN is the whole text */
    struct jcl_step *steps;
    size_t count;
    size_t capacity;
    struct buffer remarks; /* lines that start with a line's number */
};

/* Takes what job_decode gave. */
struct jcl jcl_read(const struct buffer *text);
void jcl_free(struct jcl *jcl);

/* The first DD of the assembler's input, or null. */
const struct jcl_dd *jcl_source(const struct jcl_step *step);

/* The first DD of that name for the program that the step runs, or null. */
const struct jcl_dd *jcl_find(const struct jcl_step *step, const char *name);
bool jcl_is_for_program(const struct jcl_step *step, const struct jcl_dd *dd);

/* What XREAD reads: FT05F001, XREAD or SYSIN. Null if the step has none. */
const struct jcl_dd *jcl_cards(const struct jcl_step *step);

/* The next DD of a concatenation, or null. */
const struct jcl_dd *jcl_next(const struct jcl_step *step, const struct jcl_dd *dd);

/* Names of data sets. */

struct data_set_name {
    char library[JCL_DATA_SET + 1]; /* all but the member */
    char member[JCL_DATA_SET + 1];
    char last[JCL_DATA_SET + 1]; /* the member, or else the last qualifier */
};

struct data_set_name jcl_split_name(const char *name);

/* True if it is made of qualifiers and perhaps a member, and so cannot be a path. */
bool jcl_is_name(const char *name);
