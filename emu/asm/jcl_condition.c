/* COND and IF: their text becomes tests, and the tests say whether a step is passed over. */
#include <ctype.h>
#include <stdio.h>
#include <string.h>
#include <strings.h>

#include "emu/asm/jcl_private.h"
#include "emu/base/memory.h"

enum {
    ANY_OUTCOME = JCL_EQUAL | JCL_LOW | JCL_HIGH,
    LONGEST_WORD = 32,
};

static bool compares(const struct jcl_test *test, uint32_t code)
{
    unsigned outcome = test->code == code ? JCL_EQUAL : test->code < code ? JCL_LOW : JCL_HIGH;
    return code != JCL_NOT_RUN && test->outcomes & outcome;
}

static bool holds(const struct jcl_test *test, const uint32_t *codes, size_t count)
{
    if (test->step < JCL_ANY_STEP)
        return test->step < count && compares(test, codes[test->step]);
    uint32_t highest = 0;
    bool any = false;
    for (size_t i = 0; i < count && i < test->before; i++) {
        any |= compares(test, codes[i]);
        if (codes[i] != JCL_NOT_RUN && codes[i] > highest)
            highest = codes[i];
    }
    return test->step == JCL_ANY_STEP ? any : compares(test, test->step == JCL_ZERO ? 0 : highest);
}

bool jcl_passes_over(const struct jcl_tests *tests, const uint32_t *codes, size_t count)
{
    _Static_assert(JCL_MOST_TESTS <= 64, "each result has a bit");
    uint64_t stack = 0; /* its top is the lowest bit */
    for (size_t i = 0; i < tests->count; i++) {
        const struct jcl_test *test = &tests->items[i];
        if (test->step == JCL_NOT)
            stack ^= 1;
        else if (test->step == JCL_OR)
            stack = stack >> 1 | (stack & 1);
        else if (test->step == JCL_AND)
            stack = stack >> 1 & (stack | ~UINT64_C(1));
        else
            stack = stack << 1 | holds(test, codes, count);
    }
    return stack != 0;
}

bool jcl_add_test(struct jcl_tests *tests, struct jcl_test test)
{
    if (tests->count == JCL_MOST_TESTS)
        return false;
    tests->items[tests->count++] = test;
    return true;
}

static uint32_t outcomes_of(const char *word)
{
    static const struct {
        const char *spellings;
        uint32_t outcomes;
    } relations[] = {
        {" EQ = ", JCL_EQUAL},
        {" NE ¬= ^= != ", JCL_LOW | JCL_HIGH},
        {" LT < ", JCL_LOW},
        {" GT > ", JCL_HIGH},
        {" LE <= NG ¬> ^> ", JCL_LOW | JCL_EQUAL},
        {" GE >= NL ¬< ^< ", JCL_HIGH | JCL_EQUAL},
    };
    for (size_t i = 0; i < COUNT_OF(relations); i++)
        if (jcl_is_among(relations[i].spellings, word))
            return relations[i].outcomes;
    return 0;
}

/* (code,relation) or (code,relation,step). No step runs after an ABEND, so ONLY means never. */
static bool take_test(const struct jcl *jcl, const struct jcl_operand *text,
                      struct jcl_tests *tests)
{
    if (jcl_value_is(text, "ONLY"))
        return jcl_add_test(tests, (struct jcl_test){.outcomes = ANY_OUTCOME, .step = JCL_ZERO});
    if (jcl_value_is(text, "EVEN"))
        return true;
    struct jcl_list list = jcl_sublist(text);
    struct jcl_operand parts[3] = {0};
    char relation[JCL_NAME + 1];
    char name[JCL_DATA_SET + 1];
    for (size_t i = 0; i < COUNT_OF(parts) && jcl_next_operand(&list, &parts[i]);)
        i++;
    jcl_value_name(&parts[1], relation, JCL_NAME);
    jcl_value_name(&parts[2], name, JCL_DATA_SET);
    struct jcl_test test = {jcl_value_number(&parts[0]), outcomes_of(relation),
                            jcl_step_named(jcl, name), jcl->count ? (uint32_t)jcl->count - 1 : 0};
    if (test.step == JCL_ANY_STEP && jcl_is_among(" C ASM L LKED ", name))
        test.step = JCL_ZERO; /* a step of a catalogued procedure */
    return test.outcomes && (!*name || test.step != JCL_ANY_STEP) && jcl_add_test(tests, test);
}

bool jcl_take_cond(const struct jcl *jcl, const struct jcl_operand *cond, struct jcl_tests *tests)
{
    struct jcl_list list = jcl_sublist(cond);
    size_t count = tests->count;
    bool sound = true;
    if (list.at < list.end && isdigit((unsigned char)*list.at))
        sound = take_test(jcl, cond, tests);
    else
        for (struct jcl_operand test; sound && jcl_next_operand(&list, &test);)
            sound = take_test(jcl, &test, tests);
    tests->count = sound ? tests->count : count;
    return sound;
}

struct parser {
    const struct jcl *jcl;
    const char *rest;
    char word[LONGEST_WORD + 1]; /* the next: a name, a number, an operator or a parenthesis */
    unsigned depth;
    struct jcl_tests *tests;
};

static void advance(struct parser *parser)
{
    const char *at = parser->rest + strspn(parser->rest, " \t");
    size_t length = 0;
    while (isalnum((unsigned char)at[length]) || (at[length] && strchr("$#@.", at[length])))
        length++;
    if (!length) {
        length = !strncmp(at, "¬", strlen("¬")) ? strlen("¬") : *at != '\0';
        length += *at && !strchr("()&|", *at) ? strspn(at + length, "=<>") : 0;
    }
    snprintf(parser->word, sizeof parser->word, "%.*s", (int)length, at);
    for (char *c = parser->word; *c; c++)
        *c = (char)toupper((unsigned char)*c);
    parser->rest = at + length;
}

static bool accept(struct parser *parser, const char *words)
{
    bool found = jcl_is_among(words, parser->word);
    if (found)
        advance(parser);
    return found;
}

static bool add_operator(struct parser *parser, uint32_t which)
{
    return jcl_add_test(parser->tests, (struct jcl_test){.step = which});
}

/* What follows RC. A test has its number first, so the relation is turned round. */
static bool take_comparison(struct parser *parser, struct jcl_test test)
{
    uint32_t given = outcomes_of(parser->word);
    advance(parser);
    struct jcl_operand number = {.value = parser->word, .length = strlen(parser->word)};
    test.code = jcl_value_number(&number);
    test.outcomes =
        (given & JCL_EQUAL) | (given & JCL_LOW ? JCL_HIGH : 0) | (given & JCL_HIGH ? JCL_LOW : 0);
    bool sound = given && isdigit((unsigned char)*parser->word);
    advance(parser);
    return sound && jcl_add_test(parser->tests, test);
}

/* What follows RUN, ABEND or ABENDCC. A fault ends the job, so no IF ever sees one. */
static bool take_truth(struct parser *parser, struct jcl_test test)
{
    uint32_t relation = outcomes_of(parser->word);
    bool is_negated = false;
    if (relation) {
        advance(parser);
        is_negated = (relation != JCL_EQUAL) != !strcmp(parser->word, "FALSE");
        advance(parser);
    }
    return jcl_add_test(parser->tests, test) && (!is_negated || add_operator(parser, JCL_NOT));
}

static bool take_fact(struct parser *parser)
{
    char subject[sizeof parser->word];
    memcpy(subject, parser->word, sizeof subject);
    advance(parser);
    const char *dot = strrchr(subject, '.');
    const char *kind = dot ? dot + 1 : subject;
    struct jcl_test test = {.step = dot ? jcl_step_named(parser->jcl, subject) : JCL_HIGHEST_CODE,
                            .before = (uint32_t)parser->jcl->count};
    if (test.step == JCL_ANY_STEP)
        return false;
    if (!strcmp(kind, "RC"))
        return take_comparison(parser, test);
    test.outcomes = strcmp(kind, "RUN") ? 0 : ANY_OUTCOME;
    return jcl_is_among(" RUN ABEND ABENDCC ", kind) && take_truth(parser, test);
}

static bool take_expression(struct parser *parser);

static bool take_term(struct parser *parser)
{
    if (++parser->depth > JCL_MOST_TESTS)
        return false;
    bool sound = accept(parser, " NOT ¬ ^ ! ") ? take_term(parser) && add_operator(parser, JCL_NOT)
                 : accept(parser, " ( ")       ? take_expression(parser) && accept(parser, " ) ")
                                               : take_fact(parser);
    parser->depth--;
    return sound;
}

/* AND and OR have one rank, and are taken from the left. */
static bool take_expression(struct parser *parser)
{
    bool sound = take_term(parser);
    while (sound && jcl_is_among(" AND & OR | ", parser->word)) {
        uint32_t which = jcl_is_among(" AND & ", parser->word) ? JCL_AND : JCL_OR;
        advance(parser);
        sound = take_term(parser) && add_operator(parser, which);
    }
    return sound;
}

bool jcl_take_condition(const struct jcl *jcl, const char *text, struct jcl_tests *tests)
{
    struct parser parser = {.jcl = jcl, .rest = text, .tests = tests};
    advance(&parser);
    bool sound = take_expression(&parser) && accept(&parser, " THEN ");
    tests->count = sound ? tests->count : 0;
    return sound;
}
