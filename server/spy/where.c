#include "server/spy/where.h"

void where_now(const struct coupling *coupling, struct call_chain *chain)
{
    const struct machine *machine = coupling->objet->machine;

    chain->count = 0;
    if (coupling->halt == HALT_PROBE && coupling->hit.kind == PROBE_INTERRUPTION)
        chain->calls[chain->count++] = call_of_interruption(machine, &coupling->hit);
    calls_complete(machine, chain);
}
