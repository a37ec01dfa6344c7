/*
 * The condition code lies in CC, in the interpreter's own form (shared/common.h). An instruction
 * sets it only if something may read it, or native code may be left, before the next one does.
 */
#include "emu/s360/native/emit.h"

bool cc_wanted(struct emitter *e, unsigned codes)
{
    e->survey->sets_cc = true;
    e->codes = codes;
    return e->host && e->instruction->cc_live_after;
}

struct place cc_constant(unsigned code)
{
    return beyond(IN_CPU(engine.conditions), code * (int64_t)sizeof(condition));
}

/* Each way of testing CC, and the codes for which it holds. The cheapest come first. */
static const struct test {
    enum {
        WITH_ZERO,
        WITH_CODE_3,
        PLUS_ONE_WITH_ONE
    } comparison;
    enum host_relation relation;
    unsigned codes;
} tests[] = {
    {WITH_ZERO, IF_EQUAL, CODE_0},
    {WITH_ZERO, IF_LESS, CODE_1},
    {WITH_ZERO, IF_GREATER, CODE_2 | CODE_3},
    {WITH_CODE_3, IF_EQUAL, CODE_3},
    {WITH_CODE_3, IF_NOT_BELOW, CODE_1 | CODE_3},
    {PLUS_ONE_WITH_ONE, IF_GREATER, CODE_2},
};

/* Codes 0 and 3 are not neighbours, so the one is turned into the other. */
static enum host_relation test_for_0_or_3(struct emitter *e)
{
    host_move(e->host, 8, A, CC);
    host_compare(e->host, 8, A, cc_constant(3));
    host_move_if(e->host, IF_EQUAL, A, cc_constant(0));
    host_compare(e->host, 8, A, constant(0));
    return IF_EQUAL;
}

static enum host_relation make_test(struct emitter *e, const struct test *test)
{
    if (test->comparison == PLUS_ONE_WITH_ONE) {
        host_address(e->host, 8, A, at(REG_CC, 1));
        host_compare(e->host, 8, A, constant(1));
    } else {
        host_compare(e->host, 8, CC, test->comparison == WITH_ZERO ? constant(0) : cc_constant(3));
    }
    return test->relation;
}

enum host_relation cc_test(struct emitter *e, unsigned mask)
{
    if (mask == 0 || mask == ANY_CODE)
        return mask ? IF_ALWAYS : IF_NEVER;
    e->survey->reads_cc = true;
    for (size_t i = 0; i < sizeof tests / sizeof *tests; i++) {
        if (!((tests[i].codes ^ mask) & e->codes))
            return make_test(e, &tests[i]);
        if (!((~tests[i].codes ^ mask) & e->codes))
            return opposite(make_test(e, &tests[i]));
    }
    return mask & CODE_0 ? test_for_0_or_3(e) : opposite(test_for_0_or_3(e));
}

void cc_code_into(struct emitter *e, struct place to)
{
    struct place codes = IN_CPU(engine.codes);
    e->survey->reads_cc = true;
    host_move(e->host, 4, to, constant(0));
    host_compare(e->host, 8, CC, constant(0));
    if (e->codes & CODE_1)
        host_move_if(e->host, IF_LESS, to, beyond(codes, sizeof(uint64_t)));
    if (e->codes & CODE_2)
        host_move_if(e->host, IF_GREATER, to, beyond(codes, 2 * sizeof(uint64_t)));
    if (e->codes & CODE_3) {
        host_compare(e->host, 8, CC, cc_constant(3));
        host_move_if(e->host, IF_EQUAL, to, beyond(codes, 3 * sizeof(uint64_t)));
    }
}
