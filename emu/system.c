#include "emu/system.h"

#include "emu/base/file.h"
#include "emu/base/memory.h"
#include "emu/parts.h"

static const struct file_format format = {"ESPNSYS\n", 1, "saved system"};

struct saved_system {
    atomic_size_t references;
    enum machine_model model; /* whose control registers these are */
    uint64_t psw;
    uint32_t gpr[GPR_COUNT];
    uint64_t fpr[FPR_COUNT];
    uint32_t cr[CR_COUNT];
    uint32_t first; /* the address of a page */
    uint32_t page_count;
    struct frame *frames;
};

static uint32_t address_of(const struct saved_system *system, uint32_t page)
{
    return system->first + page * MACHINE_PAGE_SIZE;
}

static struct saved_system *system_new(void)
{
    struct saved_system *system = memory_new(1, sizeof *system);
    atomic_init(&system->references, 1);
    return system;
}

struct saved_system *system_capture(struct machine *machine, uint32_t first, uint32_t last)
{
    struct cpu *cpu = &machine->cpu;
    if (first > last || last >= MACHINE_MOST_STORAGE)
        return NULL;
    struct saved_system *system = system_new();
    system->model = cpu->model;
    system->psw = psw_value(cpu);
    memcpy(system->gpr, cpu->gpr, sizeof system->gpr);
    memcpy(system->fpr, cpu->fpr, sizeof system->fpr);
    memcpy(system->cr, cpu->cr, sizeof system->cr);
    system->first = first - first % MACHINE_PAGE_SIZE;
    system->page_count = (last - system->first) / MACHINE_PAGE_SIZE + 1;
    system->frames = memory_new(system->page_count, sizeof *system->frames);
    for (uint32_t i = 0; i < system->page_count; i++) {
        system->frames[i] = storage_frame(&cpu->storage, address_of(system, i));
        system->frames[i].mapped = false;
        blob_retain(system->frames[i].page);
    }
    tlb_purge_all(cpu);
    return system;
}

struct saved_system *system_retain(struct saved_system *system)
{
    if (system)
        atomic_fetch_add(&system->references, 1);
    return system;
}

void system_release(struct saved_system *system)
{
    if (!system || atomic_fetch_sub(&system->references, 1) > 1)
        return;
    for (uint32_t i = 0; system->frames && i < system->page_count; i++)
        blob_release(system->frames[i].page);
    free(system->frames);
    free(system);
}

uint32_t system_first(const struct saved_system *system)
{
    return system->first;
}

uint32_t system_last(const struct saved_system *system)
{
    return address_of(system, system->page_count) - 1;
}

bool system_load(const struct saved_system *system, struct cpu *cpu)
{
    if (system_last(system) >= cpu->storage.size)
        return false;
    cpu_reset(cpu, RESET_CLEAR);
    for (uint32_t i = 0; i < system->page_count; i++)
        storage_set_frame(&cpu->storage, address_of(system, i), &system->frames[i]);
    tlb_purge_all(cpu);
    memcpy(cpu->gpr, system->gpr, sizeof system->gpr);
    memcpy(cpu->fpr, system->fpr, sizeof system->fpr);
    for (unsigned i = 0; system->model == cpu->model && i < CR_COUNT; i++)
        cpu_set_control(cpu, i, system->cr[i]);
    psw_load(cpu, system->psw);
    return true;
}

bool system_map(const struct saved_system *system, struct cpu *cpu, bool mapped)
{
    for (uint32_t i = 0; i < system->page_count; i++) {
        struct frame frame = mapped ? system->frames[i] : (struct frame){0};
        frame.mapped = mapped;
        real_set_frame(cpu, address_of(system, i), &frame);
    }
    return true;
}

bool system_mapped(const struct machine *machine, const struct saved_system *system)
{
    const struct storage *storage = &machine->cpu.storage;
    return storage_frame(storage, system->first).mapped &&
           storage_frame(storage, system_last(system)).mapped;
}

static void system_state(struct saved_system *system, struct state *state)
{
    STATE_FIELD(state, system->model, 4);
    STATE_FIELD(state, system->psw, 8);
    for (unsigned i = 0; i < GPR_COUNT; i++)
        STATE_FIELD(state, system->gpr[i], 4);
    for (unsigned i = 0; i < FPR_COUNT; i++)
        STATE_FIELD(state, system->fpr[i], 8);
    for (unsigned i = 0; i < CR_COUNT; i++)
        STATE_FIELD(state, system->cr[i], 4);
    STATE_FIELD(state, system->first, 4);
    STATE_FIELD(state, system->page_count, 4);
    uint64_t end = system->first + (uint64_t)system->page_count * MACHINE_PAGE_SIZE;
    if (!state_require(state, system->model <= MODEL_370 &&
                                  system->first % MACHINE_PAGE_SIZE == 0 &&
                                  system->page_count > 0 && end <= MACHINE_MOST_STORAGE))
        return;
    if (state->loading)
        system->frames = memory_new(system->page_count, sizeof *system->frames);
    for (uint32_t i = 0; i < system->page_count; i++)
        frame_state(&system->frames[i], state);
}

void system_encode(const struct saved_system *system, struct buffer *out)
{
    /* Saving a field assigns it, and other threads may be reading the original. */
    struct saved_system copy = {.model = system->model,
                                .psw = system->psw,
                                .first = system->first,
                                .page_count = system->page_count,
                                .frames = system->frames};
    memcpy(copy.gpr, system->gpr, sizeof copy.gpr);
    memcpy(copy.fpr, system->fpr, sizeof copy.fpr);
    memcpy(copy.cr, system->cr, sizeof copy.cr);
    struct state state = state_saving(out);
    file_begin(&format, out);
    system_state(&copy, &state);
    file_seal(out);
}

struct saved_system *system_decode(const void *bytes, size_t length, struct error *error)
{
    struct reader content = reader_over(bytes, length);
    uint32_t version;
    if (!file_unseal(&format, &content, &version, error))
        return NULL;
    struct saved_system *system = system_new();
    struct state state = state_loading(content.at, content.left);
    system_state(system, &state);
    if (state_require(&state, state.in.left == 0))
        return system;
    system_release(system);
    error_format(error, "the saved system is damaged; save it again");
    return NULL;
}
