#include "emu/base/memory.h"

#include <stdint.h>
#include <stdio.h>
#include <string.h>
#include <sys/mman.h>
#include <time.h>

#include "emu/base/payer.h"

/* Under ASan, a store just before a block must still be caught. */
#ifdef __SANITIZE_ADDRESS__
#include <sanitizer/asan_interface.h>
#else
#define ASAN_POISON_MEMORY_REGION(bytes, size) ((void)0)
#define ASAN_UNPOISON_MEMORY_REGION(bytes, size) ((void)0)
#endif

enum {
    /* If the host refuses a block, other threads get 30 seconds to give some back. */
    MOST_TRIES = 3000,
    PAUSE_NANOSECONDS = 10000000,

    MOST_MAPPINGS = 16384, /* a quarter of what Linux usually allows a process */
};

/* What precedes each block. */
struct header {
    _Alignas(max_align_t) struct payer *payer;
    size_t cost;
};

/* The heap belongs to the process, and so do these. */
static atomic_size_t in_use;
static atomic_size_t shortage;
static atomic_uint mappings;
static _Atomic(void *) reserve;

void *memory_checked(void *allocated)
{
    if (!allocated) {
        fputs("espion: the host has run out of memory\n", stderr);
        abort();
    }
    return allocated;
}

static size_t whole_size(size_t count, size_t size)
{
    size_t whole;
    if (__builtin_mul_overflow(count, size, &whole) || whole > PTRDIFF_MAX / 2)
        memory_checked(NULL);
    return sizeof(struct header) + whole;
}

/* The C library keeps a word before each block, and rounds up. */
static size_t cost_of(size_t whole)
{
    size_t step = _Alignof(max_align_t);
    return (whole + sizeof(size_t) + step - 1) / step * step;
}

/* Returns once it is worth trying again. */
static void outlast_refusal(unsigned tries)
{
    if (tries == MOST_TRIES)
        memory_checked(NULL);
    atomic_store(&shortage, atomic_load(&in_use));
    void *spare = atomic_exchange(&reserve, NULL);
    free(spare);
    if (!spare)
        nanosleep(&(struct timespec){.tv_nsec = PAUSE_NANOSECONDS}, NULL);
}

static void *enter(struct header *header, struct payer *payer, size_t whole)
{
    *header = (struct header){payer, cost_of(whole)};
    atomic_fetch_add(&in_use, header->cost);
    payer_charge(payer, header->cost);
    ASAN_POISON_MEMORY_REGION(&header->cost, sizeof header->cost);
    return header + 1;
}

static struct header *header_of(void *items)
{
    struct header *header = (struct header *)items - 1;
    ASAN_UNPOISON_MEMORY_REGION(header, sizeof *header);
    return header;
}

static void strike_out(struct header entry)
{
    atomic_fetch_sub(&in_use, entry.cost);
    payer_credit(entry.payer, entry.cost);
}

void *memory_new(size_t count, size_t size)
{
    size_t whole = whole_size(count, size);
    struct header *header;
    for (unsigned tries = 0; !(header = calloc(1, whole)); tries++)
        outlast_refusal(tries);
    return enter(header, payer_now(), whole);
}

/* Whoever resizes a block takes over its bill, unless that is the service. */
void *memory_resize(void *items, size_t count, size_t size)
{
    size_t whole = whole_size(count, size);
    struct header *old = items ? header_of(items) : NULL;
    struct header before = old ? *old : (struct header){0};
    struct header *header;
    for (unsigned tries = 0; !(header = realloc(old, whole)); tries++)
        outlast_refusal(tries);
    items = enter(header, payer_now() ? payer_now() : before.payer, whole);
    strike_out(before);
    return items;
}

void memory_free(void *items)
{
    if (!items)
        return;
    struct header *header = header_of(items);
    strike_out(*header);
    free(header);
}

void *memory_copy(const void *bytes, size_t size)
{
    void *copy = memory_resize(NULL, size, 1);
    return size ? memcpy(copy, bytes, size) : copy;
}

char *memory_string(const char *text)
{
    return memory_copy(text, strlen(text) + 1);
}

void *memory_grow(void *items, size_t count, size_t *capacity, size_t size)
{
    if (count < *capacity)
        return items;
    *capacity = count < 4 ? 4 : 2 * count;
    return memory_resize(items, *capacity, size);
}

void *memory_map_code(size_t size, struct payer **charged)
{
    void *pages = MAP_FAILED;
    if (atomic_fetch_add(&mappings, 1) < MOST_MAPPINGS)
        pages = mmap(NULL, size, PROT_READ | PROT_EXEC, MAP_PRIVATE | MAP_ANONYMOUS | MAP_NORESERVE,
                     -1, 0);
    if (pages == MAP_FAILED) {
        atomic_fetch_sub(&mappings, 1);
        return NULL;
    }
    *charged = payer_now();
    atomic_fetch_add(&in_use, size);
    payer_charge(*charged, size);
    return pages;
}

void memory_unmap_code(void *pages, size_t size, struct payer *charged)
{
    munmap(pages, size);
    atomic_fetch_sub(&mappings, 1);
    strike_out((struct header){charged, size});
}

size_t memory_in_use(void)
{
    return atomic_load(&in_use);
}

void memory_keep_reserve(size_t bytes)
{
    if (bytes == 0 || !atomic_load(&reserve))
        free(atomic_exchange(&reserve, bytes ? malloc(bytes) : NULL));
}

size_t memory_take_shortage(void)
{
    return atomic_exchange(&shortage, 0);
}
