#include "emu/machine.h"

#include <stdlib.h>
#include <string.h>
#include <strings.h>

#include "emu/architecture.h"
#include "emu/base/bytes.h"
#include "emu/storage.h"

bool native_use_named(const char *name, enum native_use *use)
{
    static const char *const names[] = {
        [NATIVE_AUTO] = "auto", [NATIVE_ALWAYS] = "always", [NATIVE_NEVER] = "never"};
    for (enum native_use each = NATIVE_AUTO; name && each <= NATIVE_NEVER; each++) {
        if (strcasecmp(name, names[each]) == 0) {
            *use = each;
            return true;
        }
    }
    return false;
}

struct machine *machine_create(const struct machine_config *config)
{
    struct machine_config own = *config;
    if (own.cycle_time == 0)
        own.cycle_time = 1;
    if (own.native == NATIVE_DEFAULT && !native_use_named(getenv("ESPION_NATIVE"), &own.native))
        own.native = NATIVE_AUTO;
    struct machine *machine = own.model->architecture->create(&own);
    machine->architecture = own.model->architecture;
    machine->config = own;
    return machine;
}

void machine_destroy(struct machine *machine)
{
    if (!machine)
        return;
    if (machine->recorder.destroy)
        machine->recorder.destroy(machine->recorder.context);
    if (machine->includer)
        machine_include(machine->includer, NULL);
    machine_include(machine, NULL);
    machine->architecture->destroy(machine);
}

const struct machine_config *machine_configuration(const struct machine *machine)
{
    return &machine->config;
}

const struct architecture *machine_architecture(const struct machine *machine)
{
    return machine->architecture;
}

static unsigned machines_in(const struct machine *machine)
{
    unsigned count = 0;
    for (; machine; machine = machine->included)
        count++;
    return count;
}

bool machine_include(struct machine *espion, struct machine *objet)
{
    if (machines_in(objet) >= MOST_SEGMENTS)
        return false;
    if (espion->included)
        espion->included->includer = NULL;
    if (objet && objet->includer)
        objet->includer->included = NULL;
    espion->included = objet;
    if (objet)
        objet->includer = espion;
    return true;
}

uint64_t machine_included_stores(const struct machine *espion)
{
    return espion->included_stores;
}

/* Running. */

void machine_set_recorder(struct machine *machine, const struct machine_recorder *recorder)
{
    machine->recorder = recorder ? *recorder : (struct machine_recorder){0};
}

struct machine_stop machine_run(struct machine *machine, const struct machine_limits *limits)
{
    if (machine->recorder.run)
        return machine->recorder.run(machine->recorder.context, limits);
    return machine_run_directly(machine, limits);
}

struct machine_stop machine_run_directly(struct machine *machine,
                                         const struct machine_limits *limits)
{
    return machine->architecture->run(machine, limits);
}

uint64_t machine_cycles(const struct machine *machine)
{
    return machine->architecture->cycles(machine);
}

uint64_t machine_instructions(const struct machine *machine)
{
    return machine->architecture->instructions(machine);
}

uint64_t machine_changes(const struct machine *machine)
{
    return machine_cycles(machine) + machine->inputs + machine->device_generation;
}

uint64_t machine_time(const struct machine *machine)
{
    return machine->architecture->time(machine);
}

unsigned machine_pace(const struct machine *machine)
{
    return machine->architecture->pace ? machine->architecture->pace(machine) : MACHINE_FULL_PACE;
}

struct polling machine_study_loop(const struct machine *machine, machine_stepper *step,
                                  void *context)
{
    const struct architecture *architecture = machine->architecture;
    return architecture->study_loop ? architecture->study_loop(machine, step, context)
                                    : (struct polling){0};
}

/* Looking. */

struct machine_status machine_status(const struct machine *machine)
{
    return machine->architecture->status(machine);
}

uint64_t machine_register(const struct machine *machine, unsigned set, unsigned number)
{
    const struct register_set *row = &machine->architecture->registers[set];
    if (row->role != ROLE_STORED)
        return machine->architecture->read_register(machine, set, number);
    uint8_t bytes[sizeof(uint64_t)] = {0};
    machine_read(machine, row->address, bytes + sizeof bytes - row->bits / 8, row->bits / 8);
    return load_be64(bytes);
}

/* The storage in which an address lies, or null. The address becomes one of that storage. */
static const struct storage *storage_with(const struct machine *machine, uint32_t *address)
{
    while (!storage_has(machine->storage, *address)) {
        if (!machine->included || *address < MACHINE_SEGMENT_SIZE)
            return NULL;
        machine = machine->included;
        *address -= MACHINE_SEGMENT_SIZE;
    }
    return machine->storage;
}

bool machine_has(const struct machine *machine, uint64_t address, size_t length)
{
    if (address > MACHINE_MOST_STORAGE || length > MACHINE_MOST_STORAGE - address)
        return false;
    for (uint32_t at = (uint32_t)address; at < address + length; at = block_of(at) + BLOCK_SIZE) {
        uint32_t inner = at;
        if (!storage_with(machine, &inner))
            return false;
    }
    return true;
}

bool machine_read(const struct machine *machine, uint64_t address, void *bytes, size_t length)
{
    if (!machine_has(machine, address, length))
        return false;
    for (size_t done = 0; done < length;) {
        uint32_t inner = (uint32_t)(address + done);
        uint32_t part = block_part(inner, length - done);
        const struct storage *storage = storage_with(machine, &inner);
        memcpy((uint8_t *)bytes + done, storage_bytes(storage, inner), part);
        done += part;
    }
    return true;
}

uint8_t machine_key(const struct machine *machine, uint64_t address)
{
    uint32_t inner = (uint32_t)address;
    const struct storage *storage =
        address < MACHINE_MOST_STORAGE ? storage_with(machine, &inner) : NULL;
    return storage ? storage_frame(storage, inner).keys[inner / BLOCK_SIZE % BLOCKS_PER_PAGE] : 0;
}

bool machine_translate(const struct machine *machine, uint64_t virtual, uint64_t *real)
{
    return machine->config.model->translates &&
           machine->architecture->translate(machine, virtual, real);
}

bool machine_locate(const struct machine *machine, uint64_t address, bool virtual, uint64_t *real)
{
    *real = address;
    return !virtual || machine_translate(machine, address, real);
}

size_t machine_page_part(const struct machine *machine, uint64_t address, size_t length)
{
    size_t room = machine->architecture->page_size - address % machine->architecture->page_size;
    return length < room ? length : room;
}

static bool fetch_part(const struct machine *machine, uint64_t address, bool virtual, void *bytes,
                       size_t length)
{
    uint64_t real;
    if (machine_locate(machine, address, virtual, &real))
        return machine_read(machine, real, bytes, length);
    return machine->architecture->read_absent &&
           machine->architecture->read_absent(machine, address, bytes, length);
}

bool machine_fetch(const struct machine *machine, uint64_t address, bool virtual, void *bytes,
                   size_t length)
{
    for (size_t done = 0; done < length;) {
        size_t part = machine_page_part(machine, address + done, length - done);
        if (!fetch_part(machine, address + done, virtual, (uint8_t *)bytes + done, part))
            return false;
        done += part;
    }
    return true;
}

void machine_remark(struct machine *machine, struct phrase remark)
{
    if (!machine->remark.text[0])
        machine->remark = remark;
}

const char *machine_first_remark(const struct machine *machine)
{
    return machine->remark.text;
}

size_t machine_private_bytes(const struct machine *machine)
{
    return machine->architecture->own_bytes(machine) + storage_private_bytes(machine->storage);
}

void machine_trim(struct machine *machine)
{
    if (machine->architecture->trim)
        machine->architecture->trim(machine);
}

bool machine_page_out(struct machine *machine, struct swap *swap, struct error *error)
{
    machine_trim(machine);
    return storage_page_out(machine->storage, swap, error);
}

bool machine_take_lost_page(struct machine *machine)
{
    bool lost = machine->storage->lost_page;
    machine->storage->lost_page = false;
    return lost;
}

/* Inputs. */

bool machine_input_directly(struct machine *machine, const struct input *input)
{
    machine->inputs += input->kind > INPUT_STOPPED;
    return machine->architecture->input(machine, input);
}

bool machine_input(struct machine *machine, const struct input *input)
{
    if (machine->recorder.input)
        return machine->recorder.input(machine->recorder.context, input);
    return machine_input_directly(machine, input);
}

bool machine_write(struct machine *machine, uint64_t address, const void *bytes, size_t length)
{
    struct input input = {.kind = INPUT_STORE, .address = address, .data = bytes, .length = length};
    return machine_input(machine, &input);
}

bool machine_store(struct machine *machine, uint64_t address, bool virtual, const void *bytes,
                   size_t length)
{
    for (size_t done = 0; done < length;) {
        struct input input = {.kind = INPUT_STORE, .data = (const uint8_t *)bytes + done};
        input.length = machine_page_part(machine, address + done, length - done);
        if (!machine_locate(machine, address + done, virtual, &input.address)) {
            input.kind = INPUT_STORE_ABSENT;
            input.address = address + done;
        }
        if (!machine_input(machine, &input))
            return false;
        done += input.length;
    }
    return true;
}

bool machine_set_register(struct machine *machine, unsigned set, unsigned number, uint64_t value)
{
    const struct register_set *row = &machine->architecture->registers[set];
    if (row->role == ROLE_STORED) {
        uint8_t bytes[sizeof value];
        store_be64(bytes, value);
        return machine_write(machine, row->address, bytes + sizeof bytes - row->bits / 8,
                             row->bits / 8);
    }
    struct input input = {.kind = INPUT_REGISTER, .set = set, .address = number, .value = value};
    bool exists = register_set_has(row, number) || (row->bits > 64 && number == STATUS_UPPER);
    return exists && machine_has_registers(machine, set) && machine_input(machine, &input);
}

bool machine_jump(struct machine *machine, uint64_t address)
{
    return machine_input(machine, &(struct input){.kind = INPUT_JUMP, .address = address});
}

bool machine_end_diagnose(struct machine *machine, unsigned exception)
{
    return machine_input(machine, &(struct input){.kind = INPUT_END_DIAGNOSE, .value = exception});
}

/* Saving. */

static void require_same(struct state *state, uint32_t value)
{
    state_require(state, state_integer(state, value, 4) == value);
}

void machine_state(struct machine *machine, struct state *state)
{
    require_same(state, machine->config.model->number);
    require_same(state, machine->config.storage_size);
    require_same(state, machine->config.cycle_time);
    machine->architecture->state(machine, state);
}

void machine_address_state(const struct machine *machine, uint64_t *address, struct state *state)
{
    *address = state_integer(state, *address, machine->architecture->address_size);
}
