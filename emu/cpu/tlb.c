#include "emu/base/memory.h"
#include "emu/cpu/cpu.h"

#define NO_TAG UINT32_MAX

void tlb_create(struct cpu *cpu, unsigned space)
{
    struct tlb *tlb = memory_new(1, sizeof *tlb);
    memset(tlb->fetch_tags, 0xFF, sizeof tlb->fetch_tags);
    memset(tlb->store_tags, 0xFF, sizeof tlb->store_tags);
    cpu->tlbs[space] = tlb;
    cpu->tlb = tlb;
}

void tlb_free_all(struct cpu *cpu)
{
    for (unsigned space = 0; space < TLB_SPACES; space++) {
        free(cpu->tlbs[space]);
        cpu->tlbs[space] = NULL;
    }
    cpu->tlb = NULL;
}

size_t tlb_private_bytes(const struct cpu *cpu)
{
    size_t total = 0;
    for (unsigned space = 0; space < TLB_SPACES; space++)
        total += cpu->tlbs[space] ? sizeof(struct tlb) : 0;
    return total;
}

void tlb_enter(struct cpu *cpu, unsigned space, uint32_t address, uint32_t real, enum access access)
{
    struct tlb *tlb = cpu->tlbs[space];
    size_t index = tlb_index(address);
    uint32_t tag = block_of(address);
    real = block_of(real);
    unsigned watched = cpu->watch.references ? watch_block(cpu, tag, real) : 0;

    if (!tlb->bytes[index])
        tlb->used[tlb->used_count++] = (uint16_t)index;
    if (access & ACCESS_STORE)
        tlb->store_tags[index] = tag | (watched ? TLB_WATCHED : 0);
    else if (block_of(tlb->store_tags[index]) != tag)
        tlb->store_tags[index] = NO_TAG;
    tlb->fetch_tags[index] = tag | (watched & ACCESS_FETCH ? TLB_WATCHED : 0);
    tlb->bytes[index] = (uint8_t *)storage_bytes(&cpu->storage, real);
    tlb->marks[index] = cache_marks(&cpu->cache, real);
    tlb->real[index] = real;
}

static void drop(struct tlb *tlb, size_t index)
{
    tlb->fetch_tags[index] = NO_TAG;
    tlb->store_tags[index] = NO_TAG;
}

static void purge_from(struct cpu *cpu, unsigned first_space)
{
    for (unsigned space = first_space; space < TLB_SPACES; space++) {
        struct tlb *tlb = cpu->tlbs[space];
        while (tlb && tlb->used_count > 0) {
            size_t index = tlb->used[--tlb->used_count];
            drop(tlb, index);
            tlb->bytes[index] = NULL;
        }
    }
}

void tlb_purge_all(struct cpu *cpu)
{
    purge_from(cpu, 0);
}

void tlb_purge_translated(struct cpu *cpu)
{
    purge_from(cpu, TLB_TRANSLATED);
    cache_unlink(cpu);
}

void tlb_purge_block(struct cpu *cpu, uint32_t real)
{
    real = block_of(real);
    for (unsigned space = 0; space < TLB_TRANSLATED; space++) {
        if (cpu->tlbs[space])
            drop(cpu->tlbs[space], tlb_index(real));
    }
    for (unsigned space = TLB_TRANSLATED; space < TLB_SPACES; space++) {
        struct tlb *tlb = cpu->tlbs[space];
        for (unsigned i = 0; tlb && i < tlb->used_count; i++) {
            if (tlb->real[tlb->used[i]] == real)
                drop(tlb, tlb->used[i]);
        }
    }
}
