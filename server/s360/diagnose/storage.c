/* The codes that concern storage: its size, pages given back, and named segments. */
#include "emu/system.h"
#include "server/s360/diagnose/handlers.h"
#include "server/site/site.h"
#include "server/site/systems.h"

enum segment_function {
    SEGMENT_LOAD_SHARED = 0x0,
    SEGMENT_LOAD_PRIVATE = 0x4, /* the same here, as shared pages are copied when stored into */
    SEGMENT_PURGE = 0x8,
    SEGMENT_FIND = 0xC,
};

enum {
    SEGMENT_NAME_SIZE = 8,
    SEGMENT_ERROR = 2, /* the condition code, with one of these message numbers */
    MESSAGE_NO_SUCH_SYSTEM = 44,
    MESSAGE_UNREADABLE_SYSTEM = 177,
};

enum diagnose_result diagnose_release(const struct hypercall *request)
{
    uint32_t first = hypercall_address(request, request->rx);
    uint32_t last = hypercall_address(request, request->ry);
    if (first % MACHINE_PAGE_SIZE != 0 || last % MACHINE_PAGE_SIZE != 0 || first > last)
        return hypercall_fault(request, FAULT_SPECIFICATION);
    if (last >= machine_configuration(request->machine)->storage_size)
        return hypercall_fault(request, FAULT_ADDRESSING);
    struct input release = {
        .kind = INPUT_RELEASE,
        .address = first,
        .length = last - first + MACHINE_PAGE_SIZE,
    };
    machine_input(request->machine, &release);
    return hypercall_end(request);
}

enum diagnose_result diagnose_storage_size(const struct hypercall *request)
{
    hypercall_set(request, request->rx, machine_configuration(request->machine)->storage_size);
    return hypercall_end(request);
}

static unsigned segment_error(const struct hypercall *request, uint32_t message)
{
    hypercall_set(request, request->ry, message);
    return SEGMENT_ERROR;
}

/* Returns the condition code. */
static unsigned use_segment(const struct hypercall *request, enum segment_function function,
                            struct saved_system *segment)
{
    bool loaded = s360_has_segment(request->machine, segment);
    struct input mapping = {.kind = INPUT_SEGMENT, .system = segment};
    if (function == SEGMENT_FIND) {
        hypercall_set(request, request->rx, system_first(segment));
        hypercall_set(request, request->ry, system_last(segment));
        return !loaded;
    }
    if (function == SEGMENT_PURGE)
        return !(loaded && machine_input(request->machine, &mapping));

    mapping.value = 1;
    if (!machine_input(request->machine, &mapping))
        return segment_error(request, MESSAGE_UNREADABLE_SYSTEM);
    hypercall_set(request, request->rx, system_first(segment));
    uint32_t storage_size = machine_configuration(request->machine)->storage_size;
    if (system_first(segment) >= storage_size)
        return 0;
    /* It took the place of the machine's own pages, up to the address given in Ry. */
    uint32_t last = system_last(segment);
    hypercall_set(request, request->ry, last < storage_size ? last : storage_size - 1);
    return 1;
}

static enum system_lookup find_segment(const struct user *user, const uint8_t *field,
                                       struct saved_system **segment)
{
    struct buffer text = {0};
    codepage_decode(&user->cp->codepage, field, SEGMENT_NAME_SIZE, '?', &text);
    struct words words = words_of(buffer_text(&text));
    char name[NAME_CAPACITY];
    bool named = name_take(words_next(&words), name) && words_ended(&words);
    buffer_free(&text);
    if (!named)
        return SYSTEM_UNKNOWN;
    struct error ignored;
    return systems_find(site_systems(user->cp->site), user->name, name, segment, &ignored);
}

enum diagnose_result diagnose_segment(const struct hypercall *request)
{
    uint32_t address = hypercall_address(request, request->rx);
    uint32_t function = hypercall_get(request, request->ry);
    if (address % DOUBLEWORD != 0 || function > SEGMENT_FIND || function % 4 != 0)
        return hypercall_fault(request, FAULT_SPECIFICATION);
    uint8_t field[SEGMENT_NAME_SIZE];
    if (!machine_read(request->machine, address, field, sizeof field))
        return hypercall_fault(request, FAULT_ADDRESSING);

    struct saved_system *segment = NULL;
    enum system_lookup lookup = find_segment(request->vm->user, field, &segment);
    if (lookup != SYSTEM_FOUND) {
        uint32_t message =
            lookup == SYSTEM_UNKNOWN ? MESSAGE_NO_SUCH_SYSTEM : MESSAGE_UNREADABLE_SYSTEM;
        return hypercall_condition(request, segment_error(request, message));
    }
    unsigned condition = use_segment(request, (enum segment_function)function, segment);
    system_release(segment);
    return hypercall_condition(request, condition);
}
