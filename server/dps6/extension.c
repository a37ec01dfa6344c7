#include "server/dps6/extension.h"

#include "server/cp/functions/handlers.h"
#include "server/dps6/private.h"
#include "server/spy/extension.h"
#include "server/spy/form.h"
#include "server/spy/requests/handlers.h"

static void function_no_key(struct call *call)
{
    call_refuse(call, CALL_FAILED,
                "this panel has no interrupt key; ATTN interrupts from the console");
}

static void function_no_printer(struct call *call)
{
    call_refuse(call, CALL_FAILED, "this machine has no printer; use DISPLAY, or SPY's DUMP");
}

/* The first four take the place of CP's own. */
static const struct function functions[] = {
    {"Display", NULL, NULL, dps6_function_display, "a[-b]|Ta[-b]|Rn|Bn|Mn|P|S|I|T|REGisters",
     "Show words, text or registers", .reaches_others = true},
    {"DUmp", NULL, NULL, function_no_printer, NULL, "Not on this machine; SPY has one", false},
    {"STore", NULL, NULL, dps6_function_store, "a|Sa|Rn|Bn|Mn|P|S|I|T hex...",
     "Alter words, bytes (S) or registers", .reaches_others = true},
    {"External", NULL, NULL, function_no_key, NULL, "Not on this machine", false},
    {"INITialise", "INITialize", NULL, function_reset, "[CLEAR]", "The same as RESET", false},
    {"LOAD", NULL, NULL, dps6_function_load, "[number|name] [KEEP]", "Load an object program",
     false},
    {"STEP", NULL, NULL, dps6_function_step, "[n]", "Run n instructions, and show each", false},
    {0},
};

static const struct request_type requests[] = {
    {"*BASE", request_register_indirect, "b [form]", "Show where a base register points",
     "*BASE 3 TSA", NULL},
    {"REGISTERS", dps6_request_registers, "", "Show all the registers", "REGISTERS", NULL},
    {"SET", dps6_request_set, "register value", "Alter a register", "SET R1 2A",
     "The registers are R1 to R7, B1 to B7, M1 to M7, P, S, I, T and RDBR. The value is\n"
     "hexadecimal, or a name."},
    {"DATA", request_registers, "[r [r]]", "Show the data registers, R1 to R7", "DATA 1 3", NULL},
    {"BASE", request_registers, "[b [b]]", "Show the base registers, B1 to B7", "BASE 7", NULL},
    {"MODE", request_registers, "[m [m]]", "Show the mode registers, M1 to M7", "MODE 1", NULL},
    {"STACK", request_registers, "", "Show T, the address of the stack", "STACK", NULL},
    {"RDBR", request_registers, "", "Show the remote descriptor base register", "RDBR", NULL},
    {"STATUS", request_registers, "", "Show S, I and P", "STATUS", NULL},
    {"LEVELS", dps6_request_levels, "[n]", "List the levels, or show one's save areas", "LEVELS 10",
     "With a number, in decimal, it shows that level's interrupt save area, and then its\n"
     "trap save areas from the newest on. X addr ISA and X addr TSA show any other."},
    {"SEGMENTS", dps6_request_segments, "", "Show the MMU's descriptors", "SEGMENTS",
     "Each right is given as the least privileged ring that has it."},
    {"VECTORS", dps6_request_vectors, "", "Show the traps' vectors and pools, and the timers",
     "VECTORS", NULL},
    {0},
};

static const struct named_form named_forms[] = {
    {"ISA", dps6_show_isa},
    {"TSA", dps6_show_tsa},
    {0},
};

static const struct help_line help[] = {
    {"PSW, CSW, CCW", "ISA and TSA put a save area into words. A form's length counts bytes."},
    {"the next instruction, R13",
     "the next instruction, 8(3) from base register 3, or [addr] from a pointer."},
    {"Join terms with", "Join terms with + and -. Addresses and offsets count words."},
    {"OVER runs a BAL", "OVER runs an LNJ or an MCL until it has returned."},
    {"It follows the save areas",
     "It looks at the base registers, and under RECORD ON at the history, which has all"},
    {"STOP INSTRUCTION takes",
     "STOP INSTRUCTION takes a mnemonic: IOLD, or ADD.S if it looks hex."},
    {"Kinds: EXTERNAL SVC", "Kinds: MCL TRAP CLOCK IO LEV PRIVOP ALL. Directives: NORMAL ignores"},
    {"A number may follow",
     "A number may follow the kind, as in TRAP 15, LEV 10 (both decimal) or IO 400, and"},
    {"WHO R5, or", "WHO R5, or WHO BASE 3, finds what last changed a register."},
    {"Values: R0",
     "Values: R1, B1, CC (for I), PC, HITS, COUNT, a name, A(addr), [addr form], 12,"},
    {"Example: IF R3=0 PSW", "Example: IF R3=0 REGISTERS"},
    {"Example: WHEN SVC", "Example: WHEN MCL TRACE"},
    {"Example: ON PROGRAM", "Example: ON TRAP 15 STOP TRACE"},
    {"Example: STORE", "Example: STORE 200 1C05 0000"},
    {"Example: BREAK", "Example: BREAK 1 10A"},
    {"Example: IPLSPY", "Example: IPLSPY 400"},
    {"Example: TRACK", "Example: TRACK 400 0 0"},
    {0},
};

static const struct spy_extension spy = {
    .requests = requests, .named_forms = named_forms, .help = help};

const struct cp_extension dps6_extension = {
    .architecture = &dps6_architecture,
    .functions = functions,
    .spy = &spy,
};
