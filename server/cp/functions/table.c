/* Every console function: its spellings, who may use it, and what HELP says of it. */
#include <string.h>

#include "emu/base/memory.h"
#include "server/cp/extension.h"
#include "server/cp/functions/device_handlers.h"
#include "server/cp/functions/handlers.h"
#include "server/cp/functions/keys.h"
#include "server/site/site.h"

#define EVERYONE NULL

/* Whose machine a function may act on: the caller's own, or also a user's that they spy on. */
#define OWN false
#define ANY true

/* clang-format off */
static const struct function functions[] = {
    /* The machine. */
    {"Ipl", NULL, EVERYONE, function_ipl, "ccu|name [PARM text]",
     "Clear storage, and load a device or a system", OWN},
    {"IPLSave", NULL, EVERYONE, function_iplsave, "ccu", "Load without clearing storage", OWN},
    {"Begin", NULL, EVERYONE, function_begin, "[address]", "Let the machine run", OWN},
    {"SPY", NULL, EVERYONE, function_spy, "[userid [WATCH [OFF]]]", "Debug the machine from an ESPION", OWN},
    {"Display", NULL, EVERYONE, function_display, "a[-b]|Ta[-b]|register",
     "Show storage, text or registers", ANY},
    {"DUmp", NULL, EVERYONE, function_dump, "a[-b]|register",
     "Put the same on the printer", OWN},
    {"STore", NULL, EVERYONE, function_store, "a|Sa|register hex...",
     "Alter words, bytes (S) or registers", ANY},
    {"External", NULL, EVERYONE, function_external, NULL, "Press the interrupt key", OWN},
    {"ATTN", "REQuest", EVERYONE, function_attention, NULL, "Press the console's request key", OWN},
    {"RESet", "SYStem RESET", EVERYONE, function_reset, "[CLEAR]", "System reset", OWN},
    {"SYStem CLEAR", NULL, EVERYONE, function_clear, NULL, "As RESET CLEAR", OWN},
    {0}, /* here go those that only the architecture has */
    {"SET IPL", NULL, EVERYONE, function_set_ipl, "CLEAR|NOCLEAR", "Whether IPL clears storage",
     OWN},
    {"SET ADSTOP", "ADSTOP", EVERYONE, function_adstop, "address|OFF", "Stop there, once", OWN},
    {"SET TRace", "TRace", EVERYONE, function_trace,
     "SVC|IO|PROG|EXT|SIO|PRIV|BRANCH|INST|ALL... [PRINTER|OFF]", "List events as they happen", OWN},
    {"DEFine STORage", "DEFine CORE", EVERYONE, function_define_storage, "size",
     "Resize storage, which clears it", OWN},
    {"DEFine MODel", NULL, EVERYONE, function_define_model, NULL /* the models */,
     "Change the processor, which clears storage", OWN},
    {"Query Virtual", NULL, EVERYONE, function_query_virtual, "[ccu]",
     "Storage and devices, or one device", ANY},
    {"Query STORage", "Query CORE", EVERYONE, function_query_storage, NULL,
     "The size of storage", ANY},
    {"Query SYStems", NULL, EVERYONE, function_query_systems, NULL,
     "The systems that IPL can name", OWN},

    /* Devices and named systems. */
    {"DEFine", NULL, EVERYONE, function_define,
     "T2314 ccu cylinders|RDR|PUN|PRT|TAPE|GRAF|LINE|CTCA ccu|ccu ccu",
     "Add a temporary disk or device, or move one", OWN},
    {"DETach", NULL, EVERYONE, function_detach, "ccu", "Remove a device", OWN},
    {"READy", NULL, EVERYONE, function_ready, "ccu", "Present device end", OWN},
    {"COUPle", NULL, EVERYONE, function_couple, "ccu [TO] userid|* ccu",
     "Join two channel-to-channel adapters", OWN},
    {"LInk", NULL, EVERYONE, function_link, "userid|* ccu [myccu] [R|RR|W|WR|M|MR|MW]",
     "Use a minidisk", OWN},
    {"MOUNT", NULL, EVERYONE, function_mount, "ccu name|OFF [R/O|NEW]",
     "Load or unload a tape", OWN},
    {"DEVINIT", NULL, EVERYONE, function_devinit, "ccu [file...|*] [option...]",
     "Under espion run: change a device's host file", OWN},
    {"DEVLIST", NULL, EVERYONE, function_devlist, "[ccu]",
     "Under espion run: each device's host file", OWN},
    {"REWind", NULL, EVERYONE, function_rewind, "ccu", "Wind a tape to its load point", OWN},
    {"Query TApes", NULL, EVERYONE, function_query_tapes, NULL,
     "The tapes that MOUNT can name", OWN},
    {"Purge TAPE", NULL, EVERYONE, function_purge_tape, "name", "Erase one of your tapes", OWN},
    {"SAVEsys", NULL, EVERYONE, function_savesys, "name [from-to] [PRIVATE]",
     "Save the machine as a named system", OWN},
    {"Purge SYSTEM", NULL, EVERYONE, function_purge_system, "name",
     "Delete one of your named systems", OWN},

    /* The spool. */
    {"Close", NULL, EVERYONE, function_close, "ccu|RDR|PUN|PRT|CON [PURGE|HOLD] [NAME name]",
     "Finish the open file", OWN},
    {"SPool", NULL, EVERYONE, function_spool,
     "ccu [TO userid|OFF] [CONT|NOCONT] [HOLD|NOHOLD] [CLASS c] [COPY n]",
     "Set a reader's, punch's or printer's options", OWN},
    {"SPool CONsole", NULL, EVERYONE, function_spool_console,
     "[START|STOP] [TERM|NOTERM] [TO userid|OFF] [CLOSE|PURGE]",
     "Keep the console in a printer file", OWN},
    {"Xfer", NULL, EVERYONE, function_xfer, "ccu TO userid|OFF",
     "Send the files that it closes to a user", OWN},
    {"SET CARDsave", NULL, EVERYONE, function_set_cardsave, "ON|OFF",
     "Keep decks after they are read", OWN},
    {"Query Files", NULL, EVERYONE, function_query_files, "[ALL]",
     "Count your spool files, or list them", OWN},
    {"Query Reader", "Query RDR", EVERYONE, function_query_reader, NULL,
     "The decks in your reader", OWN},
    {"Query PRINter", "Query PRT", EVERYONE, function_query_printer, NULL,
     "Your printed files", OWN},
    {"Query PUnch", "Query PCH", EVERYONE, function_query_punch, NULL, "Your punched files", OWN},
    {"Query SENT", NULL, EVERYONE, function_query_sent, NULL,
     "Files of yours that others hold", OWN},
    {"PEEK", NULL, EVERYONE, function_peek, "[number|RDR|PUN|PRT]",
     "Show a spool file, by default the latest", OWN},
    {"Purge", NULL, EVERYONE, function_purge, "RDR|PUN|PRT|SENT|ALL|number...",
     "Delete spool files", OWN},
    {"TRANsfer", NULL, EVERYONE, function_transfer, "RDR|PUN|PRT|ALL|number... TO userid",
     "Give closed files to a user", OWN},

    /* The session. */
    {"LOGout", "LOGoff", EVERYONE, function_logout, "[HOLD]", "End; HOLD keeps the line", OWN},
    {"DISConnect", NULL, EVERYONE, function_disconnect, "[HOLD]", "Leave the machine running", OWN},
    {"SLeep", NULL, EVERYONE, function_sleep, NULL, "Only receive messages, until ATTN", OWN},
    {"Msg", "Message", EVERYONE, function_message, "userid|CP text",
     "Write to a user or the operator", OWN},
    {"MSGNOH", NULL, EVERYONE, function_message_bare, "* text",
     "Write to yourself, with no heading", OWN},
    {"SET MSG", NULL, EVERYONE, function_set_msg, "ON|OFF", "Receive messages", OWN},
    {"SET WNG", NULL, EVERYONE, function_set_wng, "ON|OFF", "Receive warnings", OWN},
    {"SET EMSG", NULL, EVERYONE, function_set_emsg, "ON|CODE|TEXT|OFF",
     "How CMS words its errors", OWN},
    {"SET RUN", NULL, EVERYONE, function_set_run, "ON|OFF",
     "Let the machine run on after ATTN", OWN},
    {"SET CASE", NULL, EVERYONE, function_set_case, "UPPER|MIXED",
     "Whether the guest gets lower case", OWN},
    {"SET LINEDit", NULL, EVERYONE, function_set_linedit, "ON|OFF|CP|ALL",
     "Line editing; ALL includes the guest's lines", OWN},
    {"SET APLBALL", NULL, EVERYONE, function_set_aplball, "ON|OFF",
     "Taken for old scripts' sake", OWN},
    {"TERMinal", NULL, EVERYONE, function_terminal, "CHARDEL|LINEDEL|LINEND|ESCAPE c|ON|OFF, CPWORD word",
     "Choose the editing characters, or another word than #CP", OWN},
    {"SET PFnn", NULL, EVERYONE, function_set_pf, "[IMMED|DELAYED] text|RETRIEVE|BACKWARD|FORWARD",
     "Define a function key", OWN},
    {"Query PFnn", NULL, EVERYONE, function_query_pf, NULL, "One key; QUERY PF for all", OWN},
    {"Query SET", "Query TERMinal", EVERYONE, function_query_set, NULL,
     "All of those settings", OWN},
    {"PASSword", NULL, EVERYONE, function_password, NULL, "Change your password", OWN},
    {"Query Names", NULL, EVERYONE, function_query_names, NULL, "Who is logged in", OWN},
    {"Query Users", NULL, EVERYONE, function_query_users, "[userid]", "How many, or that one", OWN},
    {"Query Time", NULL, EVERYONE, function_query_time, NULL, "The time, and the time used", OWN},
    {"Query MEMory", NULL, EVERYONE, function_query_memory, NULL,
     "The host's memory that you hold", OWN},
    {"Query Logmsg", NULL, EVERYONE, function_query_logmsg, NULL, "The message of the day", OWN},
    {"Query LIMits", NULL, EVERYONE, function_query_limits, "[userid]",
     "Limits on idle time and on the CPU", OWN},
    {"Query SHUTDOWN", NULL, EVERYONE, function_query_shutdown, NULL, "Whether one is to come", OWN},
    {"CP", NULL, EVERYONE, function_cp, "function", "The same as that function alone", ANY},
    {"Help", "?", EVERYONE, function_help, "[function]", "This list, or one function", OWN},

    /* The operator. */
    {"Msg ALL", "Message ALL", "AB", function_message_all, "text", "Write to everyone", OWN},
    {"Wng", "Warning", "AB", function_warning, "userid|ALL text",
     "Warn, in spite of SET MSG OFF", OWN},
    {"SET LOGmsg", NULL, "A", function_set_logmsg, "[ADD] text|OFF",
     "Set the message of the day", OWN},
    {"SET MAX", NULL, "A", function_set_max, "n", "Limit the users; 0 for no limit", OWN},
    {"SET PRIORity", NULL, "A", function_set_priority, "userid n", "From 1, the best, to 99", OWN},
    {"Query PRIORity", NULL, "AB", function_query_users, "[userid]",
     "Each user's priority and activity", OWN},
    {"Query MAX", NULL, "AB", function_query_max, NULL, "The limit on users", OWN},
    {"Query LINes", "Query PORTs", "AB", function_query_lines, NULL, "Every connection", OWN},
    {"KILL", "FORCE", "A", function_kill, "userid", "Log a user out", OWN},
    {"AUTOLOG", NULL, "AB", function_autolog, "userid", "Log a user in, with no terminal", OWN},
    {"SEND", NULL, "A", function_send, "[CP] userid [text]",
     "Type at a disconnected machine, or its CP", OWN},
    {"WATCH", NULL, "A", function_watch, "userid [OFF]", "See a disconnected machine's console", OWN},
    {"SET SHARE", NULL, "A", function_set_share, "userid percent|OFF",
     "Limit a user's share of one core", OWN},
    {"SET IDLE", NULL, "A", function_set_idle, "userid time|OFF",
     "Limit idle time: 90S, 15M, 2H", OWN},
    {"DROP", NULL, "A", function_drop, "userid ccu", "Free a line that somebody has dialled", OWN},
    {"BAN", NULL, "A", function_ban, "address[/bits] [reason]",
     "Close and refuse its connections", OWN},
    {"UNBAN", NULL, "A", function_unban, "address[/bits]", "Undo BAN", OWN},
    {"Query BANs", NULL, "AB", function_query_bans, NULL, "The banned addresses", OWN},
    {"ENable", NULL, "A", function_enable, "[ALL]", "Allow logins", OWN},
    {"DISAble", NULL, "A", function_disable, "[ALL]", "Allow only operators to log in", OWN},
    {"ACNT", "ACCOUNT", "AB", function_account, "[userid|ALL]",
     "Show and record the time used", OWN},
    {"ATTach", NULL, "A", function_attach, "[TAPE] name TO userid AS ccu [R/O|R/W]",
     "Hand out a whole volume or a tape", OWN},
    {"DETach FROM", NULL, "A", function_detach_from, "userid ccu",
     "Take a device from a user", OWN},
    {"DRain", NULL, "A", function_drain, "[name|RDR|PUN|PRT|ALL]",
     "Withhold a volume, tape, send or receive", OWN},
    {"STArt", NULL, "A", function_start, "[name|RDR|PUN|PRT|ALL]", "Undo DRAIN", OWN},
    {"Query VOLumes", "Query DASD", "AB", function_query_volumes, NULL,
     "Volumes and tapes, and who uses them", OWN},
    {"Query SPool", NULL, "AB", function_query_spool, NULL, "Who holds and has made spool files", OWN},
    {"Query Files OF", NULL, "AB", function_query_files_of, "userid", "List a user's spool files", OWN},
    {"Purge FROM", NULL, "A", function_purge_from, "userid RDR|PUN|PRT|SENT|ALL|number...",
     "Delete a user's spool files", OWN},
    {"SAVEsys PUBLIC", NULL, "B", function_savesys_public, "name [from-to]",
     "Save a named system for everyone", OWN},
    {"Purge PUBLIC", NULL, "B", function_purge_public, "name", "Delete a public named system", OWN},
    {"RELOAD", "DIRECTory", "AB", function_reload, NULL, "Read the directory again", OWN},
    {"SHUTDOWN", NULL, "A", function_shutdown, "[IN time [reason]|CANCEL]",
     "Save every machine, and stop", OWN},
};
/* clang-format on */

struct function_tables {
    struct phrase models;
    size_t count;
    struct function_table {
        const struct architecture *architecture;
        struct function *rows;
        size_t count;
    } tables[];
};

static const struct function *row_named(const struct function *rows, size_t count, const char *name)
{
    for (size_t i = 0; i < count; i++)
        if (rows[i].name && strcmp(rows[i].name, name) == 0)
            return &rows[i];
    return NULL;
}

static void merge(struct function_table *table, const struct function *own, const char *models)
{
    size_t own_count = 0;
    while (own && own[own_count].name)
        own_count++;
    table->rows = memory_new(COUNT_OF(functions) + own_count, sizeof *table->rows);
    for (const struct function *row = functions; row < functions + COUNT_OF(functions); row++) {
        for (size_t i = 0; !row->name && i < own_count; i++)
            if (!row_named(functions, COUNT_OF(functions), own[i].name))
                table->rows[table->count++] = own[i];
        if (!row->name)
            continue;
        const struct function *replacement = row_named(own, own_count, row->name);
        struct function *place = &table->rows[table->count++];
        *place = replacement ? *replacement : *row;
        if (place->run == function_define_model)
            place->operands = models;
    }
}

struct function_tables *function_tables_create(const struct cp *cp)
{
    architecture_list architectures = site_architectures(cp->site);
    size_t count = 0;
    while (architectures[count])
        count++;
    struct function_tables *all = memory_new(1, sizeof *all + count * sizeof *all->tables);
    all->models = model_names(architectures, "|", "|");
    all->count = count;
    for (size_t i = 0; i < count; i++) {
        all->tables[i].architecture = architectures[i];
        merge(&all->tables[i], cp_extension_of(cp, architectures[i])->functions, all->models.text);
    }
    return all;
}

void function_tables_destroy(struct function_tables *tables)
{
    for (size_t i = 0; i < tables->count; i++)
        memory_free(tables->tables[i].rows);
    memory_free(tables);
}

const struct function *function_at(const struct vm *vm, size_t index)
{
    const struct function_table *table = vm->user->cp->functions->tables;
    while (table->architecture != machine_architecture(vm->machine))
        table++;
    return index < table->count ? &table->rows[index] : NULL;
}
