/* The table of requests, and HELP, which is read from it. */
#include <string.h>

#include "emu/base/memory.h"
#include "server/spy/definitions.h"
#include "server/spy/gdb/gdb.h"
#include "server/spy/past.h"
#include "server/spy/requests/handlers.h"
#include "server/spy/where.h"

static request_handler request_help;

#define ADDRESSES                                                                                  \
    "An address is hexadecimal, plus ORIGIN; or a name, PROGRAM.NAME, :line, * for\n"              \
    "the next instruction, R13 or 8(13) from a register, or [addr] from a pointer.\n"              \
    "Join terms with + and -, as in [[4(13)]+4].\n"                                                \
    "Suffixes: .A absolute, .R from the origin, .S a symbol, .V virtual."

#define CONSTANTS "Constants are as in a DC: C'ABC', X'0A23', F'-1', 3H'0', PL4'5', A(LOOP).\n"

#define FORMS                                                                                      \
    "Forms are as in a DC: X C F H P Z D E A B, and I for instructions, as in XL8,\n"              \
    "CL20, 4F, 10I. A name brings its own form; a DSECT's is laid over the address.\n"             \
    "PSW, CSW, CCW [ccu] and SAVEAREA are put into words; the last two follow chains.\n"

#define DIRECTIVES                                                                                 \
    "Kinds: EXTERNAL SVC PROGRAM MACHECK IO PRIVOP ALL. Directives: NORMAL ignores\n"              \
    "it, TRACE reports it, NOTRACE does not, SPY goes on in simulation, STOP stops.\n"             \
    "A number may follow the kind: SVC 35 (decimal), IO 191 or PROGRAM 11 (both hex).\n"           \
    "IF expression may end the line. At first it is STOP TRACE."

static const struct request_type table[] = {
    {"X", request_x, "addr [to] [form]", "Show storage", "X 78 XL8",
     "X 480 4FF and X 480-4FF show a range. X alone goes on where the last one ended.\n" FORMS
         ADDRESSES},
    {"*X", request_x_indirect, "addr [form]", "Show where a word points", "*X 48 XL8", NULL},
    {0}, /* here go those that only the architecture has, and one for each set of registers */
    {"FIND", request_find, "constant [from to]", "Search storage", "FIND C'IS WELL'",
     CONSTANTS "It searches all real storage, or the range, or from one address on: FIND X'0A23'\n"
               "0.V searches all virtual storage, and passes over absent pages."},
    {"STORE", request_store, "addr hex|constant...", "Alter storage", "STORE 400 47F00400",
     CONSTANTS
     "A field of a numeric type also takes a signed decimal number: STORE TOTAL +42.\n" ADDRESSES},
    {"SET", request_set, "what [r] value", "Alter a register, PSW, CAW or CSW", "SET GPR 1 2A",
     "SET GPR r, CR r and CAW take a word; PSW, CSW and FPR r take 16 digits."},
    {"TRANSLATE", request_translate, "addr", "Follow a virtual address through the tables",
     "TRANSLATE 7000", NULL},
    {"DEVICES", request_devices, "[ccu]", "Show the OBJET's devices and their state", "DEVICES",
     NULL},
    {"PENDING", request_pending, "", "Show the interruptions that wait", "PENDING", NULL},
    {"TRACK", request_track, "ccu cyl head [record]", "List a track's records, or show one",
     "TRACK 190 0 0",
     "The numbers are decimal. On a fixed-block disk, give one block: TRACK 140 1."},
    {"DUMP", request_dump, "[from to]", "Print registers and storage on 0EE", "DUMP 0 FFF", NULL},
    {"PRINT", request_print, "TERMINAL|PRINTER", "Choose where traces and history go",
     "PRINT PRINTER", NULL},
    {"CLOSE", request_close, "", "End the file on printer 0EE", "CLOSE", NULL},

    {"IPLSPY", request_iplspy, "ccu|system", "Load, and stop before the first instruction",
     "IPLSPY 190", NULL},
    {"GO", request_go, "[addr]", "Let the OBJET run", "GO", "ATTN brings SPY back."},
    {"STEP", request_step, "[n|OVER|OUT|LINE]", "Run and trace n instructions, or a call", "STEP 3",
     "OVER runs a BAL, BALR, BAS, BASR or SVC until it has returned.\n"
     "OUT runs until the present routine has returned.\n"
     "LINE, or OVER LINE, runs to the next statement of the source."},
    {"WHERE", request_where, "[ALL]", "Show the chain of calls that led here", "WHERE",
     "It follows the save areas, and under RECORD ON the history too, which knows all\n"
     "calls and interruptions. ALL studies all of a long history."},
    {"MONITOR", request_monitor, "ON|OFF", "Choose simulation or semi-autonomous mode",
     "MONITOR OFF",
     "ON: BREAK, STOP, AT, ON, TRACE, COLLECT, COUNT, BLIP and NUMBINST apply.\n"
     "OFF: BREAK and WHEN apply, and TRACE lists privileged instructions only."},
    {"NUMBINST", request_numbinst, "n|FLOW", "Limit each GO to n instructions", "NUMBINST 20",
     NULL},
    {"BREAK", request_break, "[n] addr [IF expression]", "Stop once, before an instruction",
     "BREAK 1 12216",
     "With IF it waits until that holds, as in BREAK LOOP IF R2=2: see HELP IF.\n" ADDRESSES},
    {"AT", request_at, "addr [IF expression]", "Stop, or run a macro, at each passage", "AT 121FA",
     "The lines that follow, up to an empty one, are run at each hit. The OBJET then\n"
     "goes on, unless there are none or one is READ. With IF it stops only at times."},
    {"READ", request_read, "", "In a macro: take requests until GO", "IF R3=0 READ", NULL},
    {"STOP", request_stop, "REFERENCE|INSTRUCTION...", "Stop at an operand or at an opcode",
     "STOP REFERENCE 78 7C WRITE",
     "STOP REFERENCE from [to] [READ|WRITE] watches those bytes, or a name's field.\n"
     "Addresses of words stand for the whole words; 78 XL1 is the one byte.\n"
     "STOP INSTRUCTION takes a code or a mnemonic: 9C, SIO, or DE.S if it looks hex.\n"
     "IF expression may end the line."},
    {"WHEN", request_when, "kind [n] directive...", "Watch interruptions, under MONITOR OFF",
     "WHEN SVC TRACE", DIRECTIVES},
    {"ON", request_on, "kind [n] directive...", "Watch interruptions, under MONITOR ON",
     "ON PROGRAM STOP TRACE", DIRECTIVES "\nPRIVOP counts only if it is named."},
    {"LIST", request_list, "[kind]", "Show the stops and the settings", "LIST INSTRUCTION",
     "Kinds: BREAK AT INSTRUCTION REFERENCE STOP WHEN ON DEFINE MODES SYMBOLS ALL."},
    {"CLEAR", request_clear, "kind [which]", "Remove stops", "CLEAR BREAK 1",
     "BREAK n|addr, AT addr, INSTRUCTION op, REFERENCE addr, WHEN or ON kind [n]: that\n"
     "one, or else all of the kind. ALL: every stop. DEFINE name: a defined request."},

    {"TRACE", request_trace, "ON|OFF [how] [where]", "List instructions as they run",
     "TRACE ON TAIL BRONLY",
     "How: TAIL with operands and changes, or FAST. ALLI, or BRONLY for branches only.\n"
     "Where: from to, a control section, PROBLEM or SUPERVISOR. T: a branch taken.\n"
     "TRACE CCW [ccu...] lists each start, command and status of those devices, or of\n"
     "all, in either mode; with FAST, only starts and errors. TRACE CCW OFF ends that\n"
     "alone, and TRACE OFF both."},
    {"COLLECT", request_collect, "[ON n|OFF|n]", "Keep the last n instructions; show them",
     "COLLECT ON 20", NULL},
    {"COUNT", request_count, "[ON|OFF]", "Count instructions; show the count", "COUNT ON", NULL},
    {"BLIP", request_blip, "n|OFF", "Give a sign of life every n instructions", "BLIP 1000000",
     NULL},
    {"PROFILE", request_profile, "[ON|OFF|NEVER|n]", "Chart where the instructions are spent",
     "PROFILE ON",
     "ON starts counting from zero. Alone, or with the number of bars, it draws the\n"
     "charts. NEVER lists all the statements that were not executed."},

    {"PANEL", request_panel, "[addr|VIEW pane]", "Take the full screen", "PANEL",
     "Keys: s step, o over, g go, b back, r back to a stop, q quit, : a request;\n"
     "arrows move in the code, space sets a stop there, + and - move in storage.\n"
     "v, or VIEW, shows STORAGE, CALLS, CONTROL, CHANNEL or STOPS below the code.\n"
     "On a 3270, the last line of the screen names the PF keys."},
    {"RECORD", request_record, "[ON|OFF]", "Keep a history, for BACK and WHO", "RECORD ON",
     "Alone, it tells how much is kept. Past the site's quota, the oldest part goes."},
    {"BACK", request_back, "[n|LINE|TO n]", "Undo n instructions, or run back to a stop", "BACK 1",
     "GO and STEP then replay, repeating no output, up to the present. An alteration\n"
     "in the past discards the old future, writes to disks and tapes included.\n"
     "LINE undoes a statement. TO n goes, either way, to where n instructions had run."},
    {"WHO", request_who, "addr [form] [ALL]", "Find the latest store that changed it", "WHO 78 XL8",
     "WHO R5, or WHO FPR 0, finds what last changed a register.\n"
     "The OBJET does not move; BACK with the count in the reply goes to that store.\n"
     "ALL replays all of a long history, for a change that was soon undone again."},
    {"GDB", request_gdb, "", "Let gdb drive, forwards and backwards", "GDB",
     "In gdb-multiarch, type target remote with the port that this names. From afar,\n"
     "connect with espion connect --gdb PORT. gdb's monitor makes any request of SPY."},
    {"IF", request_if, "expression request", "Make a request only at times", "IF R3=0 PSW",
     "Values: R0 to R15, CC, PC, HITS, COUNT, a name, A(addr), [addr form], 12, X'1F',\n"
     "01F, C'AB'. Operators: * / MOD + - & | = <> < > <= >= NOT AND OR, parentheses."},
    {"DEFINE", request_define, "name", "Make a new request out of others", "DEFINE LOOK",
     "The lines that follow, up to an empty one, are its body. &1 to &9 stand for its\n"
     "arguments, and &* for all. It is kept for your next login."},
    {"SYMBOLS", request_symbols, "[name|LOAD|CLEAR...]", "List, choose, load or clear symbols",
     "SYMBOLS LOAD NUCLEUS AT 2000",
     "SYMBOLS LOAD file [type] [PART n] [AT addr] takes an object deck, a source or a\n"
     "load map from your spool or your disk 191, or under espion run from the host.\n"
     "SYMBOLS CLEAR [file] removes that file's, or all. SYMBOLS name chooses the\n"
     "program in which names are looked for first; * is the one that is running."},
    {"ORIGIN", request_origin, "[addr]", "Set what is added to addresses", "ORIGIN 12000", NULL},
    {"ADD", request_add, "hex hex", "Add", "ADD 12008 1F2", NULL},
    {"SUBTRACT", request_subtract, "hex hex", "Subtract", "SUBTRACT 121FA 12008", NULL},
    {"DECHEX", request_dechex, "n", "Turn decimal into hexadecimal", "DECHEX 4096", NULL},
    {"HEXDEC", request_hexdec, "hex", "Turn hexadecimal into decimal", "HEXDEC 1000", NULL},
    {"HELP", request_help, "[request]", "Explain", "HELP BREAK", NULL},
    {"LOGSPY", request_logspy, "", "Destroy the ESPION; the OBJET runs on", "LOGSPY", NULL},
};

static const struct request_type *row_named(const struct request_type *rows, size_t count,
                                            const char *name)
{
    for (size_t i = 0; i < count; i++)
        if (rows[i].name && strcmp(rows[i].name, name) == 0)
            return &rows[i];
    return NULL;
}

/* Returns the end of what it has added. */
static struct request_type *add_own(const struct coupling *coupling, size_t own_count,
                                    struct request_type *next)
{
    const struct request_type *own = coupling->extension->requests;
    const struct register_set *set;

    for (size_t i = 0; i < own_count; i++)
        if (!row_named(table, COUNT_OF(table), own[i].name))
            *next++ = own[i];
    for (unsigned i = 0; (set = register_set_at(coupling->objet->machine, i)); i++) {
        const char *operands = set->first == set->last ? "" : "[r [r]]";
        if (!row_named(own, own_count, set->name))
            *next++ = (struct request_type){set->name,  request_registers, operands,
                                            set->title, set->name,         NULL};
    }
    return next;
}

struct request_type *request_table_create(const struct coupling *coupling)
{
    const struct request_type *own = coupling->extension->requests;
    size_t own_count = 0;

    while (own && own[own_count].name)
        own_count++;
    struct request_type *rows =
        memory_new(COUNT_OF(table) + own_count + MOST_REGISTER_SETS, sizeof *rows);
    struct request_type *next = rows;
    for (const struct request_type *row = table; row < table + COUNT_OF(table); row++) {
        const struct request_type *replacement =
            row->name ? row_named(own, own_count, row->name) : NULL;
        if (row->name)
            *next++ = replacement ? *replacement : *row;
        else
            next = add_own(coupling, own_count, next);
    }
    return rows;
}

static void summarise(struct coupling *coupling, const struct request_type *type)
{
    int room = 29 - (int)strlen(type->name);

    spy_say(coupling, "%s %-*s %s", type->name, room, type->operands, type->summary);
}

static void say_details(struct coupling *coupling, const char *details, const struct help_line *own)
{
    for (const char *at = details; at && *at;) {
        size_t length = strcspn(at, "\n");
        const struct help_line *line = own;
        while (line && line->start && strncmp(at, line->start, strlen(line->start)) != 0)
            line++;
        if (line && line->start)
            say_details(coupling, line->instead, NULL);
        else
            spy_say(coupling, "%.*s", (int)length, at);
        at += length + (at[length] == '\n');
    }
}

static void explain(struct coupling *coupling, const struct request_type *type)
{
    summarise(coupling, type);
    say_details(coupling, type->details, coupling->extension->help);
    say_details(coupling, phrase_of("Example: %s", type->example).text, coupling->extension->help);
}

static void request_help(struct request *request)
{
    struct coupling *coupling = request->coupling;
    const char *word = words_next(&request->words);
    const struct request_type *type = word ? request_type_named(coupling, word) : NULL;

    if (type) {
        explain(coupling, type);
    } else if (!word) {
        for (type = coupling->requests; type->name; type++)
            summarise(coupling, type);
        spy_say(coupling,
                "Any unambiguous beginning will do. HELP with a request gives an example.");
        spy_say(coupling,
                "Alone, G and C are GO, S is STEP and B is BREAK. A ; separates requests.");
    } else if (definitions_list(coupling, word) == 0) {
        request_refuse_unknown(coupling, word);
    }
}
