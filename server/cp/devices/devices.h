/*
 * The devices of one virtual machine, and what stands behind them on the site: volumes, tapes and
 * open spool files. A set belongs to whoever owns its machine, on any thread. Only the calls that
 * say so block. Devices at work block their worker briefly, as when a spool file closes.
 */
#pragma once

#include "emu/base/state.h"
#include "server/site/site.h"

enum {
    CONSOLE_ADDRESS = 0x009,
    TIMER_ADDRESS = 0x0FF,
    ESPION_READER = 0x0EC,
    ESPION_PUNCH = 0x0ED,
    ESPION_PRINTER = 0x0EE,
    ESPION_DISK = 0x691,
};

struct devices;
struct trail;

/* An empty set. `console` stands behind each console that is added. */
struct devices *devices_create(struct site *site, const char *user, struct machine *machine,
                               const struct device_host *console);

/*
 * Closes open spool files, gives up links and erases temporary disks. The machine still exists.
 * Blocks, unless devices_quiet: that holds for an ESPION that has left nothing open.
 */
void devices_destroy(struct devices *devices);
bool devices_quiet(const struct devices *devices);

/* Three ways to fill a set. */

/*
 * Blocks. All that the entry gives, the pseudo-timer, and a console if it names none. A device
 * that cannot be had, or only read-only, gets a line for the user in `notes`.
 */
void devices_add_entry(struct devices *devices, const struct directory_entry *entry,
                       struct buffer *notes);

/* After the last of specification.h: the usual console if there is none, and the pseudo-timer. */
void devices_add_defaults(struct devices *devices);

/*
 * Console 009, timer, 0EC, 0ED, 0EE, and the OBJET's 191 (or 691) read-only at 691. The OBJET's
 * set may be null, and is read by its owner. On a bare site 0EE prints to espion-0EE.txt.
 */
void devices_add_espion(struct devices *devices, const struct devices *objet);

/* Use. */

/* The address of its first console, of those that the user's own terminal stands behind. */
uint16_t devices_console(const struct devices *devices);

/*
 * Whether a terminal from that host may have that display, line or console. `wanted` is the address
 * or the group that it asks for, or empty.
 */
bool devices_admit(const struct devices *devices, uint16_t address, const char *wanted,
                   const char *origin);

bool devices_dedicated(const struct devices *devices, uint16_t address);
bool devices_temporary(const struct devices *devices, uint16_t address);

/* An address with as many digits as this machine gives it. */
struct phrase devices_address_text(const struct devices *devices, uint16_t address);

/* A line for each device, in order of address, as QUERY VIRTUAL shows them. */
void devices_describe(const struct devices *devices, struct buffer *out);

/* Presents device end on each idle reader that now has a deck. True if there was one. */
bool devices_deck_arrived(struct devices *devices);

/* The deck that a reader has begun to read, or null. */
const struct blob *devices_open_deck(struct devices *devices, uint16_t address);

/* The number of the spool file that a reader is reading, or would read next; or 0. */
uint32_t devices_next_spool_file(struct devices *devices, uint16_t address);

/* One line of UTF-8 on that printer, as for DUMP. */
bool devices_print(struct devices *devices, uint16_t address, const char *line,
                   struct error *error);

/* The address of its first device of a class; false if it has none. */
bool devices_first(const struct devices *devices, enum device_class class, uint16_t *address);

/* Blocks. Finishes the file that is open on a reader, punch or printer. The name may be null. */
bool devices_close(struct devices *devices, uint16_t address, const char *name,
                   struct error *error);

/*
 * A change of architecture. First the devices that it cannot have are detached, which is refused if
 * one is a temporary disk or a host's file. After the move come those of the entry that the former
 * one could not have. The last two block, and put a line for each device in `notes`.
 */
bool devices_may_shed(const struct devices *devices, const struct model *model,
                      struct error *error);
void devices_shed(struct devices *devices, const struct architecture *architecture,
                  struct buffer *notes);
void devices_add_newly_fitting(struct devices *devices, const struct directory_entry *entry,
                               const struct architecture *former, struct buffer *notes);

/* Attaches the devices to another machine, which they fit, as when storage is redefined. */
void devices_move(struct devices *devices, struct machine *machine);

/* Of an empty set: where its devices note what they do to the spool. It may be null. */
void devices_leave_trail(struct devices *devices, struct trail *trail);

/*
 * Saving. Save or restore the set before machine_state; what it holds outside is saved apart, by
 * holdings.h. After a save that was written safely, devices_hibernate (which blocks) takes the
 * place of devices_destroy: it leaves open spool files and temporary disks to the restored set.
 */
void devices_save(struct devices *devices, struct state *state);
void devices_hibernate(struct devices *devices);

/*
 * Both block. The first fills an empty set; `base` is the set of the user's own machine, or null
 * if this is that one. What the directory no longer allows, or is not to be had, gets a line in
 * `notes`, and the second call takes it away, after machine_state.
 */
bool devices_restore(struct devices *devices, const struct devices *base, struct state *state,
                     struct buffer *notes, struct error *error);
void devices_withdraw(struct devices *devices);
