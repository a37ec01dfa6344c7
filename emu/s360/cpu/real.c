#include "emu/s360/cpu/cpu.h"
#include "emu/s360/cpu/shared/field.h"
#include "emu/s360/io/subsystem.h"

static bool is_included(const struct cpu *cpu, uint32_t address)
{
    return cpu->machine.included && address >= MACHINE_SEGMENT_SIZE &&
           !storage_has(&cpu->storage, address);
}

static void purge_page(struct cpu *cpu, uint32_t address)
{
    tlb_purge_block(cpu, address);
    tlb_purge_block(cpu, address ^ BLOCK_SIZE);
}

static uint8_t *writable(struct cpu *cpu, uint32_t address)
{
    uintptr_t before = (uintptr_t)storage_bytes(&cpu->storage, address);
    uint8_t *bytes = storage_writable_bytes(&cpu->storage, address);
    if ((uintptr_t)bytes != before)
        purge_page(cpu, address);
    return bytes;
}

static bool write_in_block(struct cpu *cpu, uint32_t address, const void *bytes, uint32_t length)
{
    if (is_included(cpu, address)) {
        cpu->machine.included_stores++;
        return machine_write(cpu->machine.included, address - MACHINE_SEGMENT_SIZE, bytes, length);
    }
    field_copy(writable(cpu, address), bytes, length);
    cache_note_store(cpu, address, length);
    return true;
}

bool real_write(struct cpu *cpu, uint32_t address, const void *bytes, size_t length)
{
    if (!machine_has(&cpu->machine, address, length))
        return false;
    for (const uint8_t *from = bytes; length > 0;) {
        uint32_t part = block_part(address, length);
        if (!write_in_block(cpu, address, from, part))
            return false;
        address += part;
        from += part;
        length -= part;
    }
    return true;
}

bool real_set_key(struct cpu *cpu, uint32_t address, uint8_t key)
{
    if (is_included(cpu, address)) {
        struct input input = {
            .kind = INPUT_KEY, .address = address - MACHINE_SEGMENT_SIZE, .value = key};
        cpu->machine.included_stores++;
        return machine_input(cpu->machine.included, &input);
    }
    if (!storage_has(&cpu->storage, address))
        return false;
    uint8_t *place = storage_key(&cpu->storage, address);
    if (*place != (key & KEY_BITS)) {
        *place = key & KEY_BITS;
        tlb_purge_block(cpu, address);
        cache_note_key(cpu, address);
    }
    return true;
}

void real_set_frame(struct cpu *cpu, uint32_t address, const struct frame *frame)
{
    storage_set_frame(&cpu->storage, address, frame);
    purge_page(cpu, address);
    for (uint32_t block = address; block < address + MACHINE_PAGE_SIZE; block += BLOCK_SIZE) {
        cache_note_store(cpu, block, BLOCK_SIZE);
        cache_note_key(cpu, block);
    }
}

static void exchange_with_page_0(struct cpu *cpu, uint32_t address)
{
    if (address == 0)
        return;
    struct frame low = storage_frame(&cpu->storage, 0);
    struct frame other = storage_frame(&cpu->storage, address);
    blob_retain(low.page);
    real_set_frame(cpu, 0, &other);
    real_set_frame(cpu, address, &low);
    blob_release(low.page);
}

void real_set_prefix(struct cpu *cpu, uint32_t prefix)
{
    exchange_with_page_0(cpu, cpu->prefix);
    exchange_with_page_0(cpu, prefix);
    cpu->prefix = prefix;
}

bool real_allows(const struct cpu *cpu, uint32_t address, uint8_t key, enum access access)
{
    if (key == 0)
        return true;
    uint8_t lock = machine_key(&cpu->machine, address);
    return lock >> 4 == key || (access == ACCESS_FETCH && !(lock & KEY_FETCH_PROTECTED));
}

static void mark_key(struct cpu *cpu, uint32_t address, enum access access)
{
    *storage_key(&cpu->storage, address) |=
        KEY_REFERENCED | (access & ACCESS_STORE ? KEY_CHANGED : 0);
}

static void log_marking(struct cpu *cpu, uint32_t address, uint8_t key)
{
    struct marking_log *log = &cpu->marking_log;
    if (log->cycle != cpu->cycles) {
        log->cycle = cpu->cycles;
        log->count = 0;
    }
    if (log->count < MARKING_LOG_SIZE) {
        log->entries[log->count].address = address;
        log->entries[log->count++].key = key;
    }
}

void real_touch(struct cpu *cpu, uint32_t address, enum access access)
{
    const uint8_t *key = storage_key(&cpu->storage, address);
    uint8_t before = *key;
    mark_key(cpu, address, access);
    if (*key != before)
        log_marking(cpu, address, before);
    if (access & ACCESS_STORE)
        writable(cpu, address);
}

void real_untouch(struct cpu *cpu)
{
    struct marking_log *log = &cpu->marking_log;
    while (log->cycle == cpu->cycles && log->count > 0) {
        log->count--;
        real_set_key(cpu, log->entries[log->count].address, log->entries[log->count].key);
    }
}

uint64_t real_fetch_low(struct cpu *cpu, size_t address, size_t size)
{
    address += cpu->low_origin;
    mark_key(cpu, (uint32_t)address, ACCESS_FETCH);
    return load_be64(storage_bytes(&cpu->storage, (uint32_t)address)) >> (64 - 8 * size);
}

void real_store_low(struct cpu *cpu, size_t address, uint64_t value, size_t size)
{
    address += cpu->low_origin;
    const struct tlb *tlb = &cpu->tlbs[TLB_REAL_KEY_0].tlb;
    if (tlb_admits(tlb, (uint32_t)address, (uint32_t)size, ACCESS_STORE)) {
        field_store(tlb_bytes(tlb, (uint32_t)address), size, value);
        return;
    }
    uint8_t bytes[sizeof value];
    field_store(bytes, size, value);
    mark_key(cpu, (uint32_t)address, ACCESS_STORE);
    write_in_block(cpu, (uint32_t)address, bytes, (uint32_t)size);
}

/* A channel's addresses are absolute, bar those of the CAW and its kin, which no CCW names. */
static uint32_t real_address_of(const struct cpu *cpu, const struct channel_access *reference)
{
    uint32_t page = reference->address & ~(uint32_t)(MACHINE_PAGE_SIZE - 1);
    bool assigned =
        reference->purpose == CHANNEL_CONTROL && !reference->ccw && reference->address < LOW_END;
    return !assigned && (page == 0 || page == cpu->prefix) ? reference->address ^ cpu->prefix
                                                           : reference->address;
}

static enum channel_fault admit_channel(struct cpu *cpu, const struct channel_access *reference,
                                        uint32_t real, enum access access)
{
    bool own = storage_has(&cpu->storage, real);
    if (!own && !machine_has(&cpu->machine, real, reference->length))
        return CHANNEL_PROGRAM_CHECK;
    if (!real_allows(cpu, real, reference->key, access))
        return CHANNEL_PROTECTION_CHECK;
    if (own)
        mark_key(cpu, real, access);
    if (cpu->watch.references && reference->purpose == CHANNEL_DATA)
        watch_channel(cpu, reference, real, access);
    return CHANNEL_NO_FAULT;
}

static enum channel_fault channel_fetch(void *context, const struct channel_access *reference,
                                        void *bytes)
{
    struct cpu *cpu = context;
    uint32_t real = real_address_of(cpu, reference);
    enum channel_fault fault = admit_channel(cpu, reference, real, ACCESS_FETCH);
    if (!fault)
        machine_read(&cpu->machine, real, bytes, reference->length);
    return fault;
}

static enum channel_fault channel_store(void *cpu, const struct channel_access *reference,
                                        const void *bytes)
{
    uint32_t real = real_address_of(cpu, reference);
    enum channel_fault fault = admit_channel(cpu, reference, real, ACCESS_STORE);
    if (!fault)
        write_in_block(cpu, real, bytes, reference->length);
    return fault;
}

static uint64_t time_of_day(void *cpu)
{
    return timer_clock(cpu);
}

static uint64_t processor_time(void *cpu)
{
    return timer_busy(cpu);
}

static void line_printed(void *cpu)
{
    timer_nudge(cpu);
}

static bool block_multiplexing(void *context)
{
    const struct cpu *cpu = context;
    return cpu->model != MODEL_67 && cpu->cr[CR_SYSTEM] & CR0_BLOCK_MULTIPLEXING;
}

static uint64_t io_instruction(void *context, bool *virtual)
{
    const struct cpu *cpu = context;
    *virtual = cpu->psw.space & TLB_TRANSLATED;
    return cpu_address_of(cpu, cpu->op);
}

void real_connect(struct cpu *cpu, struct channel_bus *bus)
{
    *bus = (struct channel_bus){
        .context = cpu,
        .fetch = channel_fetch,
        .store = channel_store,
        .time_of_day = time_of_day,
        .processor_time = processor_time,
        .line_printed = line_printed,
        .block_multiplexing = block_multiplexing,
        .io_watch = &cpu->machine.io_watch,
        .instruction = io_instruction,
    };
}
