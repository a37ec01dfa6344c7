/*
 * One assembly in progress: private to emu/asm and the instruction sets.
 *
 * The first pass expands macros. It records each statement that results and lays it out at once,
 * so that later macros can ask about its symbols. If a length depended on a symbol further on,
 * the recorded statements are laid out again until nothing moves. The final pass runs the same
 * code once more, and this time reports faults, punches the deck and prints the listing.
 *
 * Text is as emu/asm/character.h says. Most objects lie in an arena that ends with the assembly.
 */
#pragma once

#include "emu/asm/asm.h"
#include "emu/asm/limits.h"
#include "emu/base/memory.h"

enum {
    MOST_TERMS = 4, /* unpaired relocatable terms in a value */
};

struct assembly;

enum line_kind {
    LINE_STATEMENT,
    LINE_COMMENT,
    LINE_MACRO_COMMENT, /* ".*", which is never generated */
    LINE_CARD,          /* what follows REPRO */
};

/* A statement as read or as generated. The fields point into one copy of `text`, from `label`. */
struct line {
    enum line_kind kind;
    uint32_t number;
    const char *file;
    const char *cards; /* as in the file, with "\n" between continuations; null if generated */
    const char *text;  /* joined, and without the sequence field */
    const char *label;
    const char *operation;
    const char *operands;
    const char *remarks;
    const struct line_fault {
        unsigned severity;
        const char *cause;
        const char *remedy;
    } * fault; /* found while reading, and reported if the statement is reached */
};

struct lines {
    const struct line **items;
    size_t count;
    size_t capacity;
};

enum section_kind {
    SECTION_CONTROL, /* private code if it has no name */
    SECTION_DUMMY,
    SECTION_COMMON,
    SECTION_EXTERNAL,
    SECTION_WEAK,
    SECTION_PSEUDO_REGISTER, /* DXD */
};

/* A location counter. What is assembled under each of a section's counters follows the one before.
 */
struct counter {
    const char *name;
    struct section *section;
    uint32_t start;    /* offsets in the section. This one is as the pass before found it */
    uint32_t location; /* while another is in use */
    uint32_t end;

    /* Where it was first aligned to a halfword, a word and a doubleword, if before any wider one.
     */
    uint32_t aligned_at[3];
    unsigned boundaries; /* those that it has: 2, 4 and 8, added up */
    struct counter *next;
};

struct section {
    const char *name;
    enum section_kind kind;
    uint16_t id; /* in the deck's dictionary */
    bool in_q_constant;
    uint8_t alignment;    /* of a pseudo register */
    unsigned unaddressed; /* references that the instruction set could not address */
    uint8_t unit_shift;   /* bytes >> this = addresses */
    bool has_origin;      /* the source gave it */
    uint32_t origin;      /* these three count bytes */
    uint32_t location;    /* like all values, an offset from the origin */
    uint32_t length;
    struct counter first_counter;
    struct counter *counter;    /* the one whose value is in `location` */
    struct definition *members; /* its symbols, gathered after the final pass */
    struct definition *last_member;
    struct section *next;
};

/* A number, plus the origin of each term's section times its factor. */
struct value {
    int32_t number;
    uint32_t length;              /* attribute */
    bool unknown;                 /* it uses a symbol that has no value, or none yet */
    const struct name *qualifier; /* the label of the USING that is to resolve it, or null */
    unsigned count;
    struct term {
        struct section *section;
        int factor;
    } terms[MOST_TERMS];
};

struct attributes {
    char type;     /* as T' gives it */
    char declared; /* as the DC spells it, which differs if it has a length modifier */
    uint32_t length;
    uint32_t count;
    int32_t scale;
};

struct definition {
    struct name *name;
    struct value value;
    struct attributes attributes;
    size_t statement;
    unsigned pass; /* the latest that defined it */
    struct reference {
        size_t statement;
        struct reference *next;
    } * references, *last_reference;
    struct definition *next;
    struct definition *next_member;
};

/* A name, with each meaning that it has: as a symbol, a section, an operation and so on. */
struct name {
    struct name *next;
    uint32_t hash;
    uint32_t scope;
    struct definition *definition;
    const struct line *lookahead; /* the statement of open code that has it as its label */
    struct section *section;
    struct section *external; /* in a V-constant */
    struct counter *counter;  /* as the label of a LOCTR */
    const struct operation *operation;
    struct binding *binding; /* as a variable symbol */
    struct variable *global;
    struct literal *literal;
    size_t target;      /* as a sequence symbol: one more than the index of its line */
    bool written_twice; /* as a label in open code */
    bool operation_known;
    bool sought; /* in the library */
    bool reported;
    bool entry;
    bool labels_using;
    bool system; /* a system variable of XF, which no source may declare */
    char text[];
};

enum operation_class {
    OPERATION_DIRECTIVE,
    OPERATION_INSTRUCTION,
    OPERATION_CONDITIONAL, /* done as macros are expanded, with no substitution */
    OPERATION_MACRO,
};

struct operation {
    const char *name;
    void (*perform)(struct assembly *as);
    enum operation_class class;
    int variant; /* tells apart the operations that share a function */
    union {
        const void *opcode; /* a row in the instruction set's own table */
        const struct macro *macro;
    };

    /* T' and L' of its label, for a macro that asks ahead of the statement. Zero means U and 1. */
    char label_type;
    uint8_t label_length;

    bool yields;          /* to a library's macro of the same name, which older sources may call */
    bool is_later;        /* an instruction that only the newest model has */
    const char *stand_in; /* the library's macro that does its work on the others, or null */
};

struct statement {
    size_t index;
    const struct line *line;
    const struct line *origin;         /* the statement of open code that led to it */
    const struct line *model;          /* what it was generated from, or null */
    const char *macro;                 /* null in open code */
    const struct operation *operation; /* null if it is only listed */
    struct name *label;
    struct message {
        const char *text; /* for the terminal */
        const char *summary;
        struct message *next;
    } * messages;
};

struct assembly {
    const struct asm_request *request;
    const char *job_sysparm; /* from the PARM of the job's step */
    const struct instruction_set *set;
    struct asm_result *result;
    struct codepage codepage;  /* of decks */
    struct codepage text_code; /* of character constants and terms */
    uint8_t unit_shift;        /* bytes >> this = addresses */
    bool free_form;            /* see struct instruction_set */

    struct arena_block *arena;
    struct name **names;
    size_t name_count;
    size_t name_buckets;
    int64_t work_left;
    int64_t work_in_reserve; /* from which asm_note_progress makes up `work_left` */
    int64_t memory_left;
    size_t unwatched_work; /* since the watchman was last asked */
    uint32_t scopes;
    bool abandoned;
    bool ended;
    bool takes_stand_ins; /* see struct operation */
    bool used_stand_in;
    bool used_later;
    bool warned_of_ellipsis;

    struct statement *statements;
    size_t count;
    size_t capacity;
    struct expander *expander;

    /* The statement at hand. */
    struct statement now;
    size_t index;
    const char *at;    /* the next character of its operands */
    struct value here; /* what "*" means */
    unsigned depth;
    bool failed;
    bool warned; /* a warning has been given, so further ones are dropped */
    bool quiet;  /* a fault fails the statement, and is left for the final pass to report */
    bool sizing;
    bool takes_literals;
    bool wants_even; /* the literal that is next taken must lie at an even address */
    bool peeking;    /* at a statement that is not being assembled */
    bool reserving;  /* in DS, whose values only give lengths */
    bool has_here;
    bool used_here;

    unsigned pass;
    bool final;
    bool looked_forward;
    bool moved;
    struct definition *definitions;
    struct definition **last_definition;
    struct section *sections;
    struct section **last_section;
    struct section *section;
    struct section *unnamed[SECTION_COMMON + 1];
    size_t section_count;
    struct pool *pools;
    struct pool *pool;
    void *usings;           /* only the instruction set knows what this holds */
    uint8_t *pushed_usings; /* room for ASM_MOST_PUSHES copies of it */
    size_t push_count;
    void *own; /* the instruction set's too */

    struct punch *punch;
    struct printer *printer;
};

/* Resources (names.c). Once either allowance is spent the assembly is abandoned. */

void asm_start_allowances(struct assembly *as);
bool asm_spend(struct assembly *as, size_t work);
void asm_note_progress(struct assembly *as);
bool asm_hold(struct assembly *as, size_t bytes);
void asm_unhold(struct assembly *as, size_t bytes);
void *asm_allocate(struct assembly *as, size_t size) __attribute__((returns_nonnull));
char *asm_copy(struct assembly *as, const char *text, size_t length);
void asm_free_arena(struct assembly *as);

/* Scope 0 holds symbols, and folds case. Others come from asm_new_scope, and keep it. */
struct name *asm_name(struct assembly *as, const char *text, size_t length);
struct name *asm_scoped_name(struct assembly *as, uint32_t scope, const char *text, size_t length);
uint32_t asm_new_scope(struct assembly *as);

/*
 * Messages (message.c). `at` points into the statement's fields, or is null. A statement gets one
 * error at most. In a format, "\n" parts the cause from the remedy.
 */

void asm_report(struct assembly *as, unsigned severity, const char *at, const char *format, ...)
    PRINTF_LIKE(4);
void asm_abandon(struct assembly *as, const char *format, ...) PRINTF_LIKE(2);

/* Returns false. */
#define asm_error(as, ...)                                                                         \
    ({                                                                                             \
        asm_report(as, ASM_ERROR, __VA_ARGS__);                                                    \
        false;                                                                                     \
    })

/* Statements (asm.c). */

void asm_record(struct assembly *as, const struct statement *statement);
void asm_perform(struct assembly *as);

/* Operations (operation.c). */

const struct operation *asm_find_operation(struct assembly *as, struct name *name);
void asm_unknown_operation(struct assembly *as);
bool asm_is_instruction(const struct operation *operation); /* which may be null */
