/*
 * The processor of Debraine's machine, with its storage and drum. Private to emu/debraine.
 *
 *   run.c        the loop around the bursts of instructions: waits, timers and channels
 *   dispatch.c   decodes instructions, and runs a burst of them
 *   cells.c      RASR and RASL, and physical storage
 *   operand.c    from a symbolic address to bytes
 *   interrupt.c  the PSW, and interruptions
 *   watch.c      applies the probes
 *   step.h       what the instructions are written with; the other files are their families
 */
#pragma once

#include "emu/debraine/debraine.h"
#include "emu/debraine/opcode.h"
#include "emu/s360/cpu/shared/common.h"
#include "emu/storage.h"
#include "emu/watch.h"

/* An address as a pair holds it: the file in the left word, and the local address in the right. */
typedef uint64_t operand_address;

#define ADDRESS_BITS (UINT64_C(0xFFFFFFFF00000000) | LOCAL_BITS)
#define BLOCK_ADDRESS_BITS (ADDRESS_BITS & ~(uint64_t)DISPLACEMENT_BITS)

static inline uint64_t symbolic_of(operand_address address)
{
    return symbolic_address((uint32_t)(address >> 32), (uint32_t)address);
}

/* False for a physical address, and for one that a sum has carried past the end of its file. */
static inline bool symbolic_as_pair(uint64_t symbolic, operand_address *address)
{
    *address = (uint64_t)symbolic_file(symbolic) << 32 | symbolic_local(symbolic);
    return symbolic_of(*address) == symbolic;
}

/* How many of `length` bytes lie in the page of the first. */
static inline uint32_t page_part(uint64_t address, size_t length)
{
    uint32_t room = PAGE_BYTES - (address & DISPLACEMENT_BITS);
    return length < room ? (uint32_t)length : room;
}

enum {
    MARKS_SHIFT = 24, /* in a cell */
    NO_CELL = -1,
    MOST_BLOCKS = MACHINE_MOST_STORAGE / PAGE_BYTES,
};

static inline unsigned cell_marks(uint64_t cell)
{
    return cell >> MARKS_SHIFT & 0xFF;
}

static inline uint64_t as_marks(unsigned marks)
{
    return (uint64_t)marks << MARKS_SHIFT;
}

/* A cell of RASL. */
static inline unsigned cell_last_page(uint64_t cell)
{
    return cell >> 16 & 0xFF;
}

/* The PSW, but for pair 0 and the condition code. */
struct psw {
    uint8_t system_mask;
    bool waiting;
    bool problem;
    uint16_t code;
    uint8_t length; /* in words */
    uint8_t program_mask;
};

/* The PSW as storage has it. */
struct psw_words {
    uint32_t first;
    uint64_t rest;
};

enum {
    PSW_BYTES = 12,
    PSW_LENGTH_SHIFT = 30,
    DIAGNOSE_LENGTH = 8,
};

struct stack_limits {
    uint8_t pair; /* zero if none is watched */
    uint32_t file;
    uint32_t lowest;
    uint32_t highest;
};

/* Times are in the units of the TOD clock. */
struct clocks {
    uint32_t cycle_time;
    uint64_t elapsed; /* beyond what the cycles took */
    uint64_t waited;
    uint64_t clock_at_start;
    uint64_t comparator;
    uint64_t cpu_timer_zero; /* the time at which the CPU timer reads zero */
};

/* An interruption that the instruction in hand asks for. */
struct request {
    enum interruption_class class;
    uint16_t code;
    operand_address address; /* of an absent block */
};

/* The program interruptions and absent blocks of late. */
struct faults {
    uint16_t code; /* of the latest program interruption */
    operand_address instruction;
    uint64_t cycle;  /* that which follows the latest of either class */
    uint8_t classes; /* a bit for each that was taken in the unbroken run that ended then */
};

/* What RASR answered lately. A key is a block address, or TLB_EMPTY if that access is not known. */
struct tlb_entry {
    uint64_t fetch_key;
    uint64_t store_key;
    uint8_t *bytes;
    uint32_t block;
};

#define TLB_EMPTY UINT64_MAX

enum {
    TLB_ENTRIES = 256,
    MOST_MARKINGS = 16,
    LONGEST_FIELD = 256,
    ZERO_REGISTER = PAIRED_REGISTERS, /* stands for an index or a base that is left out */
};

/* The marks that one cycle has set. */
struct markings {
    uint64_t cycle;
    unsigned count;
    struct {
        uint16_t cell;
        uint8_t marks;
    } entries[MOST_MARKINGS];
};

/* Operands that straddle two pages are copied here. */
struct bounce {
    uint8_t bytes[2 * LONGEST_FIELD];
    const uint8_t *stored; /* what is to go back to `address`, or null */
    operand_address address;
    uint32_t length;
};

enum activity {
    ACTIVITY_OPERATING,
    ACTIVITY_DIAGNOSING,
    ACTIVITY_LOADING,
};

struct op;
struct decoded;

struct processor {
    uint32_t gpr[PAIRED_REGISTERS + 1]; /* while an instruction runs, 0' is past it */
    condition cc;
    struct psw psw;
    uint64_t cycles;
    uint64_t horizon;      /* the cycle at which the burst ends */
    struct tlb_entry *tlb; /* that of the PSW's state */
    uint64_t fpr[FPR_COUNT];
    struct stack_limits limits;

    uint64_t *rasr;
    uint32_t blocks;
    uint64_t rasl[RASL_CELLS];

    enum activity activity;
    struct debraine_diagnose diagnose;
    uint16_t load_device;
    bool key_pressed;
    uint64_t other_cycles; /* those that began no instruction */
    uint32_t late_events;  /* of the channels, during this disabled wait */
    struct clocks clocks;
    struct faults faults;

    struct storage storage;
    struct storage drum;
    struct channels *channels;
    struct watch watch;
    struct machine machine;

    /* The rest is no part of the machine's state. */
    enum machine_event event; /* for the run to report, unless MACHINE_PAUSED */
    struct request request;
    struct markings markings;
    struct bounce bounce;
    struct decoded *decoded;               /* null until an instruction runs */
    struct tlb_entry tlbs[2][TLB_ENTRIES]; /* the supervisor's, and the problem program's */
};

static inline struct processor *processor_of(const struct machine *machine)
{
    return (struct processor *)((char *)machine - offsetof(struct processor, machine));
}

static inline operand_address next_instruction(const struct processor *cpu)
{
    return pair_value(cpu->gpr);
}

static inline size_t tlb_index(operand_address address)
{
    return (((uint32_t)address >> PAGE_SHIFT) + (uint32_t)(address >> 32) * 37) % TLB_ENTRIES;
}

/* Makes the instruction in hand the last of its burst. */
static inline void end_burst(struct processor *cpu)
{
    cpu->horizon = cpu->cycles;
}

static inline uint64_t guest_time(const struct processor *cpu)
{
    return cpu->cycles * cpu->clocks.cycle_time + cpu->clocks.elapsed;
}

static inline uint64_t time_of_day(const struct processor *cpu)
{
    return cpu->clocks.clock_at_start + guest_time(cpu);
}

/* The channels that may interrupt, as channels_pending gives them. Those from 6 on share a mask. */
static inline uint32_t enabled_channels(const struct processor *cpu)
{
    const uint32_t from_channel_6 = 0x03FFFFFF;
    uint32_t own = (uint32_t)cpu->psw.system_mask << 24 & ~from_channel_6;
    return own | (cpu->psw.system_mask & SYSTEM_IO ? from_channel_6 : 0);
}

/* processor.c */

enum reset {
    RESET_SYSTEM,  /* ends I/O, and drops pending interruptions */
    RESET_INITIAL, /* also the PSW, the timers, the stack limits, RASR and RASL */
    RESET_CLEAR,   /* also the registers, storage and the drum */
};

enum {
    DEBRAINE_SYSTEM_BYTES = 4 + 4 * PAIRED_REGISTERS + 8 * FPR_COUNT + 13 + 8 * MOST_BLOCKS,
};

struct machine *debraine_create(const struct machine_config *config);
void debraine_destroy(struct machine *machine);
void debraine_reset(struct processor *cpu, enum reset kind);
void debraine_state(struct machine *machine, struct state *state);
void debraine_save_system(struct machine *machine, struct state *state);
bool debraine_load_system(struct processor *cpu, const struct saved_system *system);

/* run.c and input.c */

struct machine_stop debraine_run(struct machine *machine, const struct machine_limits *limits);
bool debraine_input(struct machine *machine, const struct input *input);

/* Whether the first two words of storage are an address at which an IPL can start. */
bool debraine_can_start(const struct processor *cpu);

/* dispatch.c */

/* Runs that many instructions, unless one of them ends the burst. */
void debraine_burst(struct processor *cpu, uint64_t most);

/* The first has them decoded again. The second also gives back their memory. */
void debraine_forget_instructions(struct processor *cpu);
void debraine_free_instructions(struct processor *cpu);
size_t debraine_decoded_bytes(const struct processor *cpu);

/* cells.c */

/* The cell that holds an address's block, even one that is loading; or NO_CELL. */
int debraine_find_block(const struct processor *cpu, operand_address address);

/* The cell of RASL that holds its page, or NO_CELL. */
int debraine_find_on_drum(const struct processor *cpu, operand_address address, uint32_t *page);

/* A symbolic address as a pair; or a physical one, by the page that its block holds. */
bool debraine_name_of(const struct processor *cpu, uint64_t any, operand_address *address);

void debraine_set_cell(struct processor *cpu, unsigned number, uint64_t cell);
uint64_t debraine_initial_cell(unsigned number);

/* Sets marks in a cell. debraine_unmark takes back those among `marks` that this cycle has set. */
void debraine_mark(struct processor *cpu, unsigned number, unsigned marks);
void debraine_unmark(struct processor *cpu, unsigned marks);

void debraine_purge_tlb(struct processor *cpu);

/* Physical storage, which must exist. The pointer is good to the end of the block. */
uint8_t *debraine_writable(struct processor *cpu, uint32_t physical);
void debraine_write(struct processor *cpu, uint32_t physical, const void *bytes, size_t length);

/* operand.c. On failure cpu->request is an absent block, or cpu->event is MACHINE_PROBED. */

/* Makes sure of the block that an instruction lies in. No probe sees that. */
bool debraine_reach_instruction(struct processor *cpu, operand_address address, uint32_t *block);

/* Makes sure of every block of an operand, and ends the burst. */
bool debraine_reach(struct processor *cpu, const struct op *op, operand_address address,
                    uint32_t length, enum access access);

/* These copy an operand that has been reached. */
void debraine_load(const struct processor *cpu, operand_address address, uint8_t *bytes,
                   uint32_t length);
void debraine_store(struct processor *cpu, operand_address address, const uint8_t *bytes,
                    uint32_t length);

/* Up to LONGEST_FIELD contiguous bytes, or null. A copy goes back by debraine_settle. */
uint8_t *debraine_operand(struct processor *cpu, const struct op *op, operand_address address,
                          uint32_t length, enum access access);

/* The second is fetched. Where the two overlap in storage, so do the bytes returned. */
struct operands debraine_operands(struct processor *cpu, const struct op *op, operand_address first,
                                  uint32_t first_length, enum access access, operand_address second,
                                  uint32_t second_length);

void debraine_settle(struct processor *cpu);

/* interrupt.c */

struct psw_words debraine_psw(const struct processor *cpu);
void debraine_load_psw(struct processor *cpu, struct psw_words words);
struct psw debraine_psw_fields(struct psw_words words);
struct machine_status debraine_psw_as_status(struct psw_words words);

/* Swaps the PSWs. `length` is the instruction's, in bytes. */
void debraine_interrupt(struct processor *cpu, enum interruption_class class, uint16_t code,
                        unsigned length);

/*
 * Takes cpu->request for the instruction at that address, and counts its cycle; the length is zero
 * if it could not be fetched. If the handler would only repeat it for ever, sets cpu->event
 * instead.
 */
void debraine_take_request(struct processor *cpu, operand_address instruction, unsigned length);

/* watch.c */

/* Whether a probe or the observer may want an instruction at that displacement. */
bool debraine_may_stop(const struct processor *cpu, uint32_t displacement, const struct op *op);

/* These return true, with cpu->event set, if a probe stops the instruction in hand. */
bool debraine_watch_instruction(struct processor *cpu, const struct op *op);
bool debraine_watch_operand(struct processor *cpu, const struct op *op, operand_address address,
                            uint32_t length, enum access access);

/* The kinds of access that probes want to see in some bytes of one block. */
unsigned debraine_watched(const struct processor *cpu, operand_address address, uint32_t physical,
                          uint32_t length);

struct channel_access;
void debraine_watch_channel(struct processor *cpu, const struct channel_access *reference,
                            enum access access);
void debraine_watch_interruption(struct processor *cpu, enum interruption_class class,
                                 uint16_t code, struct psw_words old);

/* channels.c and drum.c */

/* The channels, with the drum on them. */
void debraine_connect_channels(struct processor *cpu);
void debraine_attach_drum(struct processor *cpu);

/* The bytes must lie on the drum. */
void debraine_write_drum(struct storage *drum, uint32_t address, const void *bytes, size_t length);

/* absent.c */

/* Where a page is kept while no block holds it. */
struct page_home {
    enum {
        HOME_UNKNOWN,
        HOME_DRUM,
        HOME_DISK,
    } kind;
    uint64_t place; /* a page of the drum, or a sector of the disk */
    uint16_t device;
};

struct page_home debraine_home_of(const struct processor *cpu, operand_address address);
bool debraine_read_absent(const struct machine *machine, uint64_t virtual, void *bytes,
                          size_t length);
bool debraine_store_absent(struct processor *cpu, uint64_t virtual, const void *bytes,
                           size_t length);
