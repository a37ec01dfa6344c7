/* What LAB asks of its surroundings: the machine, the time, and the examples that it offers. */
#include <string.h>
#include <sys/param.h>

#include "emu/base/bytes.h"
#include "emu/base/memory.h"
#include "emu/media/geometry.h"
#include "emu/s360/io/channel.h"
#include "server/cp/devices/devices.h"
#include "server/s360/lab/examples.h"
#include "server/s360/lab/lab.h"
#include "server/s360/lab/names.h"
#include "server/site/spool.h"

enum diagnose_result lab_survey(const struct hypercall *request)
{
    enum {
        STORAGE_AT = 16,
        CPU_TIME_AT = 20,
        CONSOLE_AT = 24,
        CYLINDERS_AT = 26,
        DISK_TYPE_AT = 28,
        READ_ONLY_AT = 29,
        GUEST_AT = 30, /* stored only for a guest */
        SURVEY_SIZE = 31,
        MICROSECONDS_PER_HUNDREDTH = 10000,
    };
    uint8_t survey[SURVEY_SIZE] = {0};
    hypercall_stamp(request, hypercall_now(request), '.', survey);
    store_be32(survey + STORAGE_AT, machine_configuration(request->machine)->storage_size);
    store_be32(survey + CPU_TIME_AT,
               (uint32_t)(hypercall_microseconds_used(request) / MICROSECONDS_PER_HUNDREDTH));
    store_be16(survey + CONSOLE_AT, devices_console(request->vm->devices));
    const struct device_config *disk = hypercall_device(request, request->ry);
    if (disk && disk->type->class == DEVICE_DISK) {
        store_be16(survey + CYLINDERS_AT, (uint16_t)disk->cylinders);
        bool fixed_block = device_type_is_fixed_block(disk->type);
        survey[DISK_TYPE_AT] =
            fixed_block ? FIXED_BLOCK_CODE : channel_type_of(disk->type)->vm_type;
        survey[READ_ONLY_AT] = disk->read_only;
    }
    survey[GUEST_AT] = user_is_guest(request->vm->user);
    return hypercall_deliver(request, hypercall_address(request, request->rx), survey,
                             survey[GUEST_AT] ? SURVEY_SIZE : GUEST_AT);
}

/* Block 0 of an example is its entry in a directory. */
enum diagnose_result lab_example(const struct hypercall *request)
{
    if (request->ry == LAST_REGISTER)
        return hypercall_fault(request, FAULT_SPECIFICATION);
    uint32_t address = hypercall_address(request, request->rx);
    uint32_t example = hypercall_get(request, request->ry);
    uint32_t number = hypercall_get(request, request->ry + 1);
    size_t size = number == 0 ? CMS_ENTRY_SIZE : CMS_BLOCK;
    if (!hypercall_reaches(request, address, size))
        return hypercall_fault(request, FAULT_ADDRESSING);

    const struct codepage *codepage = &request->vm->user->cp->codepage;
    struct cms_file file;
    if (!lab_example_read(example, codepage, &file))
        return hypercall_condition(request, 1);
    uint8_t block[CMS_BLOCK] = {0};
    uint64_t start = (uint64_t)(number - 1) * CMS_BLOCK;
    if (number == 0) {
        struct cms_entry entry = lab_example_entry(example, codepage, &file);
        memcpy(block, entry.fst, sizeof entry.fst);
    } else if (start < file.data.length) {
        memcpy(block, file.data.data + start, MIN(file.data.length - start, CMS_BLOCK));
    }
    cms_file_free(&file);
    machine_write(request->machine, address, block, size);
    return hypercall_condition(request, 0);
}

/* Condition code 1 if the reader is empty, and 2 if its next deck has no name that will do. */
enum diagnose_result lab_name_deck(const struct hypercall *request)
{
    const struct user *user = request->vm->user;
    uint32_t address = hypercall_address(request, request->rx);
    if (!hypercall_reaches(request, address, LAB_ID_SIZE))
        return hypercall_fault(request, FAULT_ADDRESSING);
    uint32_t next = devices_next_spool_file(request->vm->devices,
                                            (uint16_t)hypercall_get(request, request->ry));
    if (next ==
        0) /* with no spool, a deck is a host's file, whose name is not the guest's affair */
        return hypercall_condition(request, site_spool(user->cp->site) ? 1 : 2);
    size_t count = 0;
    struct spool_file *files = spool_list(site_spool(user->cp->site), user->name, &count);
    struct cms_name id;
    bool named = false;
    for (size_t i = 0; i < count && !named; i++)
        named = files[i].id == next && lab_name_from_host(files[i].name, &id);
    memory_free(files);
    if (!named)
        return hypercall_condition(request, 2);
    lab_store_name(request->vm, address, &id);
    return hypercall_condition(request, 0);
}

enum diagnose_result lab_case(const struct hypercall *request)
{
    hypercall_set(request, request->rx, !request->vm->user->options.lower_case);
    return hypercall_end(request);
}
