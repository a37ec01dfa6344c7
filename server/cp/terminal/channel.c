#include "server/cp/terminal/channel.h"

#include "server/cp/debugger.h"
#include "server/cp/terminal/dialogue.h"
#include "server/cp/terminal/page.h"
#include "server/cp/workbench/workbench.h"

static const struct channel_service *const own_services[CHANNEL_COUNT] = {
    [CHANNEL_PAGE] = &page_service,
    [CHANNEL_FILES] = &workbench_service,
};

static const struct channel_service *service_of(const struct dialogue *dialogue, size_t channel)
{
    return channel == CHANNEL_DEBUGGER ? &dialogue->cp->tables->debugger->client->channel
                                       : own_services[channel];
}

void dialogue_message(struct dialogue *dialogue, unsigned channel, const uint8_t *bytes,
                      size_t length)
{
    if (channel < CHANNEL_COUNT && service_of(dialogue, channel))
        service_of(dialogue, channel)->message(dialogue, bytes, length);
}

void channel_send(struct dialogue *dialogue, enum channel channel, const void *bytes, size_t length)
{
    struct port *port = dialogue->port;
    if (port && port->ops->channel_write)
        port->ops->channel_write(port, channel, bytes, length);
}

void channels_end(struct dialogue *dialogue)
{
    for (size_t channel = 0; channel < CHANNEL_COUNT; channel++) {
        if (dialogue->channels[channel])
            service_of(dialogue, channel)->ended(dialogue);
        dialogue->channels[channel] = NULL;
    }
}
