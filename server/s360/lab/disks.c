#include "server/s360/lab/disks.h"

#include <string.h>

#include "emu/base/bytes.h"
#include "emu/base/memory.h"
#include "emu/history/history.h"
#include "emu/s360/debug/inspect.h"
#include "server/cp/clock.h"
#include "server/runner/runner.h"
#include "server/s360/lab/examples.h"
#include "server/s360/lab/lab.h"

/* What LAB tells of itself in its low storage; see conf/lab/lowcore.copy. */
enum {
    MARK_AT = 0xF60,
    ACTIVITY_AT = 0xF64,
    ACCESSED_AT = 0xF68, /* a halfword for each mode */
    NOT_ACCESSED = 0xFFFF,

    HOLDS_DISK = 0x80,
    AWAITS_COMMAND = 0x40,
};

#define MARK 0xD3C1C2F2U                   /* LAB2 */
#define EXITS UINT64_C(0x8310031883000318) /* which every LAB has had at LAB_SECOND_EXIT */

enum system {
    NO_SYSTEM,
    OTHER_SYSTEM,
    FIRST_LAB, /* it tells nothing, and has only disk A */
    TELLING_LAB,
};

static const struct vm *bottom_of(const struct vm *vm)
{
    while (vm->objet)
        vm = vm->objet;
    return vm;
}

static uint64_t fetch(const struct vm *vm, uint32_t address, size_t size)
{
    uint8_t bytes[sizeof(uint64_t)] = {0};
    if (machine_architecture(vm->machine) == &s360_architecture)
        address += inspect_low_origin(vm->machine); /* see shelter.h */
    machine_read(vm->machine, address, bytes + sizeof bytes - size, size);
    return load_be64(bytes);
}

static enum system system_of(const struct vm *vm)
{
    if (!vm->started)
        return NO_SYSTEM;
    if (machine_architecture(vm->machine) != &s360_architecture ||
        fetch(vm, LAB_SECOND_EXIT, sizeof(uint64_t)) != EXITS)
        return OTHER_SYSTEM;
    return fetch(vm, MARK_AT, WORD_SIZE) == MARK ? TELLING_LAB : FIRST_LAB;
}

static uint16_t address_of(const struct vm *vm, char mode)
{
    enum system system = system_of(vm);
    if (mode < 'A' || mode > 'Z' || mode == LAB_EXAMPLES_MODE)
        return NOT_ACCESSED;
    if (system == TELLING_LAB)
        return (uint16_t)fetch(vm, ACCESSED_AT + 2 * (uint32_t)(mode - 'A'), 2);
    if (mode == LAB_OWN_MODE)
        return 0x191;
    if (system == FIRST_LAB || (mode != 'D' && mode != 'E'))
        return NOT_ACCESSED;
    return mode == 'D' ? 0x192 : 0x193;
}

bool lab_disk(const struct vm *vm, char mode, struct lab_disk *disk)
{
    const struct vm *owner = bottom_of(vm);
    uint16_t address = address_of(owner, mode);
    const struct device_config *device =
        address == NOT_ACCESSED ? NULL : machine_device(owner->machine, address);
    if (!device || device->type->class != DEVICE_DISK || !device->host.volume)
        return false;
    *disk = (struct lab_disk){
        .cms = {device->host.volume, device->first_cylinder, device_cylinders(device),
                &vm->user->cp->codepage},
        .address = address,
        .read_only = device->read_only || owner != vm,
    };
    return true;
}

static enum lab_result refuse_mode(char mode, struct error *error)
{
    if (mode == LAB_OWN_MODE)
        error_format(error, "you have no disk to keep files on; for a temporary one, type "
                            "#CP DEFINE T2314 191 5");
    else
        error_format(error, "no disk has the mode %c; ACCESS shows those that there are", mode);
    return LAB_NO_DISK;
}

static enum lab_result result_of(enum cms_result result, const struct lab_disk *disk,
                                 struct error *error)
{
    if (result == CMS_DONE || result == CMS_ABSENT)
        return result == CMS_DONE ? LAB_DONE : LAB_ABSENT;
    error_prefix(error, "disk %03X", disk->address);
    return result == CMS_FULL ? LAB_FULL : LAB_FAILED;
}

static void list_examples(const struct codepage *codepage, struct cms_listing *listing)
{
    size_t capacity = 0;
    struct cms_file file;
    listing->formatted = true;
    for (unsigned number = 1; lab_example_read(number, codepage, &file); number++) {
        listing->entries =
            memory_grow(listing->entries, listing->count, &capacity, sizeof *listing->entries);
        listing->entries[listing->count++] = lab_example_entry(number, codepage, &file);
        cms_file_free(&file);
    }
}

enum lab_result lab_list(const struct vm *vm, char mode, struct cms_listing *listing,
                         struct error *error)
{
    *listing = (struct cms_listing){0};
    if (mode == LAB_EXAMPLES_MODE) {
        list_examples(&vm->user->cp->codepage, listing);
        return LAB_DONE;
    }
    struct lab_disk disk;
    if (!lab_disk(vm, mode, &disk))
        return refuse_mode(mode, error);
    return result_of(cms_list(&disk.cms, listing, error) ? CMS_DONE : CMS_FAILED, &disk, error);
}

static enum lab_result read_example(const struct vm *vm, const struct cms_name *id,
                                    struct cms_file *file, struct error *error)
{
    struct cms_name other;
    for (unsigned number = 1; lab_example_name(number, &other); number++)
        if (strcmp(id->name, other.name) == 0 && strcmp(id->type, other.type) == 0 &&
            lab_example_read(number, &vm->user->cp->codepage, file))
            return LAB_DONE;
    error_format(error, "there is no file %s %s; LISTF shows what there is", id->name, id->type);
    return LAB_ABSENT;
}

/* A disk whose directory cannot be read, as one of another system, is passed over in a search. */
static bool is_listable(const struct lab_disk *disk)
{
    struct cms_listing listing;
    struct error ignored;
    bool listable = cms_list(&disk->cms, &listing, &ignored);
    memory_free(listing.entries);
    return listable;
}

static enum lab_result search(const struct vm *vm, const struct cms_name *id, char *mode,
                              struct cms_file *file, struct error *error)
{
    for (unsigned index = 0; index < LAB_MODES; index++) {
        char letter = (char)('A' + index);
        struct lab_disk disk;
        if (!lab_disk(vm, letter, &disk))
            continue;
        enum cms_result result = cms_read(&disk.cms, id, file, error);
        if (result == CMS_ABSENT || (result == CMS_FAILED && !is_listable(&disk)))
            continue;
        *mode = letter;
        return result_of(result, &disk, error);
    }
    enum lab_result result = read_example(vm, id, file, error);
    if (result == LAB_DONE)
        *mode = LAB_EXAMPLES_MODE;
    return result;
}

enum lab_result lab_read(const struct vm *vm, const struct cms_name *id, char *mode,
                         struct cms_file *file, struct error *error)
{
    *file = (struct cms_file){0};
    if (*mode == LAB_ANY_MODE)
        return search(vm, id, mode, file, error);
    if (*mode == LAB_EXAMPLES_MODE)
        return read_example(vm, id, file, error);
    struct lab_disk disk;
    if (!lab_disk(vm, *mode, &disk))
        return refuse_mode(*mode, error);
    return result_of(cms_read(&disk.cms, id, file, error), &disk, error);
}

enum cms_result lab_search_disks(const struct vm *vm, const struct cms_name *id,
                                 struct cms_file *file, struct error *error)
{
    char mode = LAB_ANY_MODE;
    enum lab_result result = lab_read(vm, id, &mode, file, error);
    if (result == LAB_DONE && mode != LAB_EXAMPLES_MODE)
        return CMS_DONE;
    cms_file_free(file);
    return result == LAB_FAILED ? CMS_FAILED : CMS_ABSENT;
}

static bool is_in_command(const struct vm *vm)
{
    enum system system = system_of(vm);
    if (system == FIRST_LAB)
        return console_read(vm) == CONSOLE_NOT_READING;
    return system == TELLING_LAB && fetch(vm, ACTIVITY_AT, 1) & HOLDS_DISK;
}

/* Why the disk may not be written now, or null. */
static const char *objection(const struct vm *vm, const struct lab_disk *disk)
{
    if (vm->objet)
        return "is read-only under SPY; LOGSPY first";
    if (disk->read_only)
        return "is read-only; keep the file on disk A";
    if (system_of(vm) == OTHER_SYSTEM)
        return "may be in use by the system that is loaded; IPL LAB first";
    /* Going back would undo LAB's own writes, on which ours would have built. */
    if (vm->history && (!runner_under_way(vm) || history_has_disk_writes(vm->history)))
        return "cannot be written while SPY records LAB itself; type RECORD OFF";
    return NULL;
}

enum lab_result lab_may_write(const struct vm *vm, char mode, struct error *error)
{
    struct lab_disk disk;
    if (mode == LAB_EXAMPLES_MODE) {
        error_format(error, "everyone shares the examples; keep the file on disk A");
        return LAB_READ_ONLY;
    }
    if (!lab_disk(vm, mode, &disk))
        return refuse_mode(mode, error);
    if (objection(vm, &disk)) {
        error_format(error, "disk %03X %s", disk.address, objection(vm, &disk));
        return LAB_READ_ONLY;
    }
    if (is_in_command(vm) && !runner_under_way(vm)) {
        error_format(error, "LAB is in the middle of a command; let that end, or IPL LAB");
        return LAB_BUSY;
    }
    return LAB_DONE;
}

time_t lab_local_time(const struct vm *vm)
{
    time_t now = time(NULL);
    struct tm local = {0};
    localtime_r(&now, &local);
    local.tm_year += clock_year_offset(vm->user);
    return timegm(&local);
}

enum lab_result lab_write(const struct vm *vm, const struct cms_name *id, char mode,
                          const struct cms_file *file, struct error *error)
{
    struct lab_disk disk;
    enum lab_result result = lab_may_write(vm, mode, error);
    if (result != LAB_DONE || !lab_disk(vm, mode, &disk))
        return result;
    return result_of(cms_write(&disk.cms, id, file, lab_local_time(vm), error), &disk, error);
}

enum lab_result lab_erase(const struct vm *vm, const struct cms_name *id, char mode,
                          struct error *error)
{
    struct lab_disk disk;
    enum lab_result result = lab_may_write(vm, mode, error);
    if (result != LAB_DONE || !lab_disk(vm, mode, &disk))
        return result;
    return result_of(cms_erase(&disk.cms, id, error), &disk, error);
}

bool lab_awaits_command(const struct vm *vm)
{
    return system_of(vm) == TELLING_LAB && fetch(vm, ACTIVITY_AT, 1) & AWAITS_COMMAND &&
           console_read(vm) != CONSOLE_NOT_READING;
}
