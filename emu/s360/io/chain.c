#include "emu/s360/io/chain.h"

#include "emu/base/bytes.h"
#include "emu/base/memory.h"
#include "emu/s360/io/subchannel.h"
#include "emu/s360/io/words.h"

enum {
    DOUBLEWORDS = MACHINE_MOST_STORAGE / CCW_SIZE,
};

struct ccw_walk ccw_walk_at(const struct device_type *type, uint32_t address, bool virtual)
{
    return (struct ccw_walk){.type = type,
                             .virtual = virtual,
                             .next = address,
                             .visited = memory_new(DOUBLEWORDS / 8, 1)};
}

void ccw_walk_free(struct ccw_walk *chain)
{
    buffer_free(&chain->skips);
    memory_free(chain->visited);
    chain->visited = NULL;
}

static bool was_visited(const struct ccw_walk *chain, uint32_t address)
{
    uint32_t index = address / CCW_SIZE % DOUBLEWORDS;
    return chain->visited[index / 8] & 1U << index % 8;
}

static void visit(struct ccw_walk *chain, uint32_t address)
{
    uint32_t index = address / CCW_SIZE % DOUBLEWORDS;
    chain->visited[index / 8] |= (uint8_t)(1U << index % 8);
}

/* This way goes no further. The chain goes on where a search that succeeds would take it. */
static void turn_back(struct ccw_walk *chain, enum ccw_walk_end end)
{
    struct buffer *skips = &chain->skips;

    chain->ended = true;
    chain->end = end;
    chain->end_address = chain->next;
    while (chain->ended && end != WALK_LEAVES_STORAGE && skips->length > 0) {
        chain->next = load_be32(skips->data + skips->length - sizeof chain->next);
        buffer_truncate(skips, skips->length - sizeof chain->next);
        chain->ended = was_visited(chain, chain->next);
        chain->data_chained = chain->after_tic = false;
    }
}

static void follow(struct ccw_walk *chain, const struct io_command *command)
{
    uint8_t flags = command->code[4];
    bool searches = !chain->data_chained && ccw_may_skip(chain->type, command->code[0]);

    chain->after_tic = command->jumps;
    if (command->fault) {
        turn_back(chain, WALK_INVALID);
    } else if (command->jumps) {
        chain->next = (uint32_t)command->operand;
    } else if (flags & (CCW_CHAIN_DATA | CCW_CHAIN_COMMAND)) {
        chain->next += CCW_SIZE;
        chain->data_chained = flags & CCW_CHAIN_DATA;
        if (searches && !chain->data_chained)
            store_be32(buffer_extend(&chain->skips, sizeof chain->next), chain->next + CCW_SIZE);
    } else {
        turn_back(chain, WALK_ENDS);
    }
}

bool ccw_walk_next(struct ccw_walk *chain, const struct machine *machine,
                   struct io_command *command)
{
    uint8_t ccw[CCW_SIZE];

    if (!chain->ended && !machine_fetch(machine, chain->next, chain->virtual, ccw, sizeof ccw))
        turn_back(chain, WALK_LEAVES_STORAGE);
    if (chain->ended)
        return false;
    if (was_visited(chain, chain->next)) {
        turn_back(chain, WALK_LOOPS);
        return ccw_walk_next(chain, machine, command);
    }
    visit(chain, chain->next);
    *command = ccw_in_words(chain->type, chain->next, ccw, chain->data_chained);
    if (command->jumps && chain->after_tic)
        command->fault = "A TIC MAY NOT FOLLOW A TIC";
    follow(chain, command);
    return true;
}

const struct device_config *ccw_walk_device(const struct machine *machine, uint64_t program)
{
    const struct device_config *latest = NULL;
    const struct device_config *device;
    struct device_report report;
    uint64_t started_at = 0;

    for (size_t i = 0; (device = machine_any_device_at(machine, i)); i++) {
        if (machine_device_report(machine, device->address, &report) && report.has_program &&
            report.program == program && report.started_at >= started_at) {
            latest = device;
            started_at = report.started_at;
        }
    }
    return latest;
}

size_t ccw_read_program(const struct machine *machine, uint16_t device, uint64_t program,
                        struct io_command *commands, size_t room)
{
    struct ccw_walk chain =
        ccw_walk_at(machine_any_device(machine, device)->type, (uint32_t)program, false);
    size_t count = 0;

    while (program % CCW_SIZE == 0 && count < room &&
           ccw_walk_next(&chain, machine, &commands[count]))
        count++;
    ccw_walk_free(&chain);
    return count;
}
