#include "emu/s360/cpu/parts.h"

#include "emu/s360/cpu/cpu.h"
#include "emu/s360/cpu/shared/bytewise.h"

/* A field in the host's memory. */
struct parts {
    uint8_t *head;
    uint8_t *tail;  /* where the byte at `split` lies */
    uint32_t split; /* the field's length, if it lies all in a row */
};

ALWAYS_INLINE bool find_parts(const struct cpu *cpu, uint32_t address, uint32_t length,
                              enum access access, struct parts *parts)
{
    const struct tlb *tlb = &cpu->tlb;
    uint32_t split = block_part(address, length);
    uint32_t rest = (address + split) & cpu->psw.address_mask;
    if (!tlb_admits(tlb, address, split, access) ||
        (split < length && !tlb_admits(tlb, rest, length - split, access)))
        return false;
    *parts = (struct parts){.head = tlb_bytes(tlb, address), .split = length};
    if (split < length && tlb_bytes(tlb, rest) != parts->head + split) {
        parts->tail = tlb_bytes(tlb, rest);
        parts->split = split;
    }
    return true;
}

ALWAYS_INLINE uint8_t *byte_of(const struct parts *parts, uint32_t index)
{
    return index < parts->split ? parts->head + index : parts->tail + (index - parts->split);
}

/* How many bytes from there on lie in a row in both fields. */
ALWAYS_INLINE uint32_t common_run(const struct parts *one, const struct parts *two, uint32_t index,
                                  uint32_t length)
{
    uint32_t end = index < one->split ? one->split : length;
    return (index < two->split && two->split < end ? two->split : end) - index;
}

ALWAYS_INLINE bool meet(const uint8_t *one, size_t length, const uint8_t *two, size_t two_length)
{
    return (uintptr_t)one < (uintptr_t)two + two_length && (uintptr_t)two < (uintptr_t)one + length;
}

/* Fields that lie apart and overlap are left to access_operands, which alone defines the result. */
ALWAYS_INLINE bool are_tangled(const struct parts *one, uint32_t length, const struct parts *two,
                               uint32_t two_length)
{
    uint32_t rest = length - one->split;
    uint32_t two_rest = two_length - two->split;
    return (rest || two_rest) && (meet(one->head, one->split, two->head, two->split) ||
                                  meet(one->head, one->split, two->tail, two_rest) ||
                                  meet(one->tail, rest, two->head, two->split) ||
                                  meet(one->tail, rest, two->tail, two_rest));
}

enum work {
    MOVING,
    COMPARING,
    CONNECTING
};

/* So that no difference can be taken for PARTS_NOT_AT_HAND. */
ALWAYS_INLINE condition sign_of(condition cc)
{
    return (cc > 0) - (cc < 0);
}

ALWAYS_INLINE condition work_on(enum work work, enum connective connective, uint8_t *to,
                                const uint8_t *from, uint32_t length)
{
    if (work == COMPARING)
        return sign_of(compare(to, from, length));
    if (work == CONNECTING)
        return connect_bytes(connective, to, from, length) ? CC_1 : CC_0;
    move_bytes(to, from, length);
    return CC_0;
}

ALWAYS_INLINE condition work_in_parts(struct cpu *cpu, uint32_t first, uint32_t length,
                                      uint32_t second, enum work work, enum connective connective)
{
    struct parts to;
    struct parts from;
    if (!find_parts(cpu, first, length, work == COMPARING ? ACCESS_FETCH : ACCESS_STORE, &to) ||
        !find_parts(cpu, second, length, ACCESS_FETCH, &from) ||
        (work != COMPARING && are_tangled(&to, length, &from, length)))
        return PARTS_NOT_AT_HAND;
    condition cc = CC_0;
    for (uint32_t done = 0, run; done < length && !(work == COMPARING && cc); done += run) {
        run = common_run(&to, &from, done, length);
        cc |= work_on(work, connective, byte_of(&to, done), byte_of(&from, done), run);
    }
    return cc;
}

/* The usual case is kept apart, so that it needs few registers. */
#define ROUTINE(name, work, connective)                                                            \
    static NEVER_INLINE condition name##_apart(struct cpu *cpu, uint32_t first, uint32_t last,     \
                                               uint32_t second)                                    \
    {                                                                                              \
        return work_in_parts(cpu, first, last + 1, second, work, connective);                      \
    }                                                                                              \
    condition name(struct cpu *cpu, uint32_t first, uint32_t last, uint32_t second)                \
    {                                                                                              \
        const struct tlb *tlb = &cpu->tlb;                                                         \
        if (!tlb_admits(tlb, first, last + 1,                                                      \
                        (work) == COMPARING ? ACCESS_FETCH : ACCESS_STORE) ||                      \
            !tlb_admits(tlb, second, last + 1, ACCESS_FETCH))                                      \
            return name##_apart(cpu, first, last, second);                                         \
        return work_on(work, connective, tlb_bytes(tlb, first), tlb_bytes(tlb, second), last + 1); \
    }

ROUTINE(parts_move, MOVING, AND)
ROUTINE(parts_compare, COMPARING, AND)
ROUTINE(parts_and, CONNECTING, AND)
ROUTINE(parts_or, CONNECTING, INCLUSIVE_OR)
ROUTINE(parts_xor, CONNECTING, EXCLUSIVE_OR)

/* These two want the whole table at hand, though the instructions may use less of it. */

condition parts_translate(struct cpu *cpu, uint32_t first, uint32_t last, uint32_t second)
{
    struct parts bytes;
    struct parts table;
    if (!find_parts(cpu, first, last + 1, ACCESS_STORE, &bytes) ||
        !find_parts(cpu, second, TABLE_SIZE, ACCESS_FETCH, &table) ||
        are_tangled(&bytes, last + 1, &table, TABLE_SIZE))
        return PARTS_NOT_AT_HAND;
    if (!bytes.tail && !table.tail) {
#pragma GCC unroll 4
        for (size_t i = 0; i <= last; i++)
            bytes.head[i] = table.head[bytes.head[i]];
        return CC_0;
    }
    for (uint32_t i = 0; i <= last; i++)
        *byte_of(&bytes, i) = *byte_of(&table, *byte_of(&bytes, i));
    return CC_0;
}

condition parts_test(struct cpu *cpu, uint32_t first, uint32_t last, uint32_t second)
{
    struct parts bytes;
    struct parts table;
    if (!find_parts(cpu, first, last + 1, ACCESS_FETCH, &bytes) ||
        !find_parts(cpu, second, TABLE_SIZE, ACCESS_FETCH, &table))
        return PARTS_NOT_AT_HAND;
    uint32_t i = 0;
    if (!table.tail) {
        while (i < bytes.split && !table.head[bytes.head[i]])
            i++;
    }
    while (i <= last && !*byte_of(&table, *byte_of(&bytes, i)))
        i++;
    if (i > last)
        return CC_0;
    uint32_t mask = cpu->psw.address_mask;
    cpu->gpr[1] = (cpu->gpr[1] & ~mask) | ((first + i) & mask);
    cpu->gpr[2] = (cpu->gpr[2] & ~0xFFU) | *byte_of(&table, *byte_of(&bytes, i));
    return i == last ? CC_2 : CC_1;
}
