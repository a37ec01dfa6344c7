/* SET PFnn and QUERY PFnn. The keys are the terminal's, and go when its line does. */
#include "server/cp/functions/keys.h"

#include <string.h>

#include "emu/base/memory.h"
#include "server/cp/terminal/dialogue.h"

enum {
    LONGEST_KEY_TEXT = 130,
};

static const char *const action_words[] = {
    [FUNCTION_KEY_UNDEFINED] = "UNDEFINED", [FUNCTION_KEY_IMMEDIATE] = "IMMed",
    [FUNCTION_KEY_DELAYED] = "DELayed",     [FUNCTION_KEY_RETRIEVE] = "RETrieve",
    [FUNCTION_KEY_BACKWARD] = "BACKWARD",   [FUNCTION_KEY_FORWARD] = "FORWARD",
};

static struct function_keys *keys_of(struct call *call)
{
    struct port *port = call->user->dialogue ? call->user->dialogue->port : NULL;
    if (port && port->ops->function_keys)
        return port->ops->function_keys(port);
    call_refuse(call, CALL_FAILED, "this terminal has no PF keys to set; use a 3270 or telnet");
    return NULL;
}

/* PF5, PF05, or the 5 of PF 5. */
static bool read_number(struct call *call, unsigned *number)
{
    const char *word = words_next(&call->words);
    uint64_t value = 0;
    bool valid = word && word_decimal(strncmp(word, "PF", 2) == 0 ? word + 2 : word,
                                      FUNCTION_KEY_COUNT, &value);
    if (!valid || value == 0)
        call_refuse(call, CALL_BAD_OPERAND, "name a key from PF1 to PF%d", FUNCTION_KEY_COUNT);
    *number = (unsigned)value;
    return valid && value > 0;
}

static enum function_key_action read_action(struct words *words)
{
    for (size_t action = FUNCTION_KEY_IMMEDIATE; action < COUNT_OF(action_words); action++) {
        if (words_accept(words, action_words[action]))
            return (enum function_key_action)action;
    }
    return words_ended(words) ? FUNCTION_KEY_UNDEFINED : FUNCTION_KEY_DELAYED;
}

void function_set_pf(struct call *call)
{
    unsigned number = 0;
    struct function_keys *keys = keys_of(call);
    if (!keys || !read_number(call, &number))
        return;
    struct function_key key = {.action = read_action(&call->words)};
    key.text = words_rest(&call->words);
    bool has_text = key.action == FUNCTION_KEY_IMMEDIATE || key.action == FUNCTION_KEY_DELAYED;
    if (strlen(key.text) > LONGEST_KEY_TEXT)
        call_refuse(call, CALL_BAD_OPERAND, "a key holds %d characters; shorten the text",
                    LONGEST_KEY_TEXT);
    else if (has_text || call_no_more(call))
        function_keys_set(keys, number, key);
}

void function_query_pf(struct call *call)
{
    unsigned wanted = 0;
    struct function_keys *keys = keys_of(call);
    if (!keys || (!words_ended(&call->words) && !read_number(call, &wanted)) || !call_no_more(call))
        return;
    for (unsigned number = 1; number <= FUNCTION_KEY_COUNT; number++) {
        struct function_key key = function_keys_get(keys, number);
        struct words action = words_of(action_words[key.action]);
        if (wanted ? number == wanted : key.action != FUNCTION_KEY_UNDEFINED)
            call_say(call, "PF%02u %s%s%s", number, words_next(&action), key.text[0] ? " " : "",
                     key.text);
    }
}
