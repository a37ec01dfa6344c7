#include "server/cp/relief.h"

#include "emu/base/memory.h"
#include "emu/history/history.h"
#include "emu/swap.h"
#include "server/cp/crew.h"
#include "server/cp/user_private.h"
#include "server/host/capacity.h"
#include "server/site/site.h"

#define BETWEEN_SWEEPS (20 * NANOSECONDS_PER_MILLISECOND)
#define BETWEEN_EVICTIONS NANOSECONDS_PER_SECOND
#define BETWEEN_WARNINGS (600 * NANOSECONDS_PER_SECOND)

enum {
    WORTH_ASKING = 32 * 1024,
    WORTH_TRIMMING = 16 << 20, /* freed since the heap was last trimmed */
    RESERVE = 48 << 20,
    BUSY_INSTRUCTIONS = 400000, /* fewer than make a machine translate */
    IDLE_SECONDS = 5,
};

struct relief {
    struct swap *swap; /* null if there is none */
    size_t budget; /* `memory`, which stands lower for a while after the host has refused some */
    size_t peak;
    bool trimming;

    /* Host times. */
    uint64_t swept_at;
    uint64_t stuck_since;
    uint64_t lowered_at;
    uint64_t quiet_until;
};

struct paging {
    struct user *user;
    bool failed;
    struct error error;
};

struct relief *relief_create(struct cp *cp)
{
    struct relief *relief = memory_new(1, sizeof *relief);
    relief->budget = ledger_budgets(cp->ledger).memory;
    char *folder = site_path(cp->site, "machines");
    struct error error;
    if (folder && !(relief->swap = swap_open(folder, &error)))
        cp_log(cp, "IDLE MACHINES CANNOT BE PUT ON DISK: %s", error.message);
    memory_free(folder);
    return relief;
}

void relief_destroy(struct relief *relief)
{
    if (relief)
        swap_close(relief->swap);
    memory_free(relief);
    memory_keep_reserve(0);
}

uint64_t relief_paged_out(const struct cp *cp)
{
    return cp->relief->swap ? swap_bytes(cp->relief->swap) : 0;
}

/* One user. */

uint64_t relief_trim_idle(struct user *user)
{
    struct user_relief *relief = &private_of(user)->relief;
    uint64_t instructions = 0;
    for (const struct vm *vm = user->base; vm && vm->user == user; vm = vm->espion)
        instructions += machine_instructions(vm->machine);
    if (instructions - relief->trimmed_after < BUSY_INSTRUCTIONS)
        return MACHINE_NEVER;
    if (instructions != relief->instructions) {
        relief->instructions = instructions;
        relief->resting_since = host_now();
    }
    uint64_t due = relief->resting_since + IDLE_SECONDS * NANOSECONDS_PER_SECOND;
    if (host_now() < due)
        return due;
    for (struct vm *vm = user->base; vm && vm->user == user; vm = vm->espion)
        machine_trim(vm->machine);
    relief->trimmed_after = instructions;
    return MACHINE_NEVER;
}

static void page_out(void *context)
{
    struct paging *paging = context;
    struct user *user = paging->user;
    struct swap *swap = user->cp->relief->swap;
    for (struct vm *vm = user->base; vm; vm = vm->espion)
        machine_trim(vm->machine);
    for (struct vm *vm = user->base; vm && vm->user == user && swap && !paging->failed;
         vm = vm->espion)
        paging->failed = !machine_page_out(vm->machine, swap, &paging->error);
}

static void paged_out(void *context)
{
    struct paging *paging = context;
    struct user *user = paging->user;
    private_of(user)->relief.floor = user->payer->bytes;
    if (paging->failed)
        cp_log(user->cp, "%s COULD NOT BE PUT ON DISK: %s", user->name, paging->error.message);
    crew_chore_ended(user);
    memory_free(paging);
}

void relief_after_resuming(struct user *user)
{
    struct paging paging = {.user = user};
    if (ledger_pressure(user->cp->ledger) >= PRESSURE_NEAR)
        page_out(&paging);
    if (paging.failed)
        user_log(user, "%s COULD NOT BE PUT ON DISK: %s", user->name, paging.error.message);
}

/* False once there is no more history to be had from it. */
static bool cut_history(struct vm *vm)
{
    struct user *user = vm->user;
    const struct ledger *ledger = user->cp->ledger;
    if (history_thin(vm->history) && history_extent(vm->history).checkpoints > 1)
        return true;
    if (!vm->history || !history_is_at_rest(vm->history) ||
        user->payer->bytes <= ledger_share(ledger))
        return false;
    if (ledger_pressure(ledger) < PRESSURE_CROWDED)
        return true;

    /* Even one checkpoint keeps every page from going to disk. */
    vm_forget_history(vm);
    user_printf(user, "? the service is short of memory, so RECORD is now OFF\n");
    return false;
}

bool relief_act(struct user *user)
{
    struct user_relief *relief = &private_of(user)->relief;
    if (!relief->due)
        return false;
    relief->due = false;
    bool has_more = false;
    for (struct vm *vm = user->base; vm && vm->user == user; vm = vm->espion)
        has_more |= cut_history(vm);
    if (has_more || (!crew_is_idle(user) && !budget_holds(user))) {
        relief->spared_until = host_now() + 10 * BETWEEN_SWEEPS;
        return true;
    }
    struct paging *paging = memory_new(1, sizeof *paging);
    paging->user = user;
    crew_chore(user, page_out, paged_out, paging);
    return true;
}

/* Everyone. */

static size_t to_be_had_from(struct user *user)
{
    struct user_relief *relief = &private_of(user)->relief;
    size_t bytes = user->payer->bytes;
    relief->floor = bytes < relief->floor ? bytes : relief->floor;
    return bytes - relief->floor;
}

static int compare_idleness(const void *one, const void *other)
{
    uint64_t a = private_of(*(struct user *const *)one)->relief.ran_at;
    uint64_t b = private_of(*(struct user *const *)other)->relief.ran_at;
    return (a > b) - (a < b);
}

static void sweep(struct cp *cp)
{
    struct user **users = memory_new(cp->user_count, sizeof(struct user *));
    size_t count = 0;
    for (struct user *user = NULL; (user = cp_next_user(cp, user));)
        if (to_be_had_from(user) >= WORTH_ASKING && !user_is_leaving(user) &&
            private_of(user)->relief.spared_until <= cp->relief->swept_at)
            users[count++] = user;
    qsort((void *)users, count, sizeof(struct user *), compare_idleness);
    size_t excess = ledger_excess(cp->ledger);
    for (size_t i = 0, expected = 0; i < count && expected < excess; i++) {
        expected += to_be_had_from(users[i]);
        private_of(users[i])->relief.due = true;
        crew_schedule(users[i]);
    }
    memory_free((void *)users);
}

static struct user *largest_above_share(const struct cp *cp, bool favoured)
{
    struct user *largest = NULL;
    size_t most = ledger_share(cp->ledger);
    for (struct user *user = NULL; (user = cp_next_user(cp, user));) {
        if (user->payer->bytes > most && !user_is_leaving(user) && !user_has_class(user, 'A') &&
            budget_favours(user->entry) == favoured) {
            largest = user;
            most = user->payer->bytes;
        }
    }
    return largest;
}

static void evict_the_largest(struct cp *cp)
{
    struct user *largest = largest_above_share(cp, false);
    if (!largest && ledger_pressure(cp->ledger) == PRESSURE_FULL)
        largest = largest_above_share(cp, true);
    if (!largest)
        return;
    cp_log(cp, "%s IS PUT OFF THE SERVICE: HOLDS %zuK, AND MEMORY IS FULL", largest->name,
           (size_t)largest->payer->bytes >> 10);
    user_tell(largest, "? the service is out of memory, and you hold the most; log in again later");
    user_dismiss(largest, user_is_guest(largest) ? USER_LOGS_OUT : USER_HIBERNATES);
}

/* The host has the last word. What it has refused once, it may give again some minutes later. */
static void follow_host(struct cp *cp, uint64_t now)
{
    struct relief *relief = cp->relief;
    size_t in_use_then = memory_take_shortage();
    size_t lower = in_use_then / 8 * 7;
    if (in_use_then && lower < ledger_budgets(cp->ledger).memory) {
        cp_log(cp, "THE HOST HAS REFUSED MEMORY; THE BUDGET IS %zuM FOR NOW", lower >> 20);
        ledger_set_memory(cp->ledger, lower);
        relief->lowered_at = now;
    } else if (relief->lowered_at && now - relief->lowered_at > BETWEEN_WARNINGS) {
        ledger_set_memory(cp->ledger, relief->budget);
        relief->lowered_at = 0;
    }
    if (ledger_pressure(cp->ledger) < PRESSURE_CROWDED)
        memory_keep_reserve(RESERVE);
}

static void trim_heap(void *relief)
{
    (void)relief;
    capacity_trim_heap();
}

static void heap_trimmed(void *relief)
{
    ((struct relief *)relief)->trimming = false;
}

static void return_free_pages(struct cp *cp)
{
    struct relief *relief = cp->relief;
    size_t in_use = memory_in_use();
    relief->peak = in_use > relief->peak ? in_use : relief->peak;
    if (relief->trimming || relief->peak - in_use < WORTH_TRIMMING)
        return;
    relief->trimming = true;
    relief->peak = in_use;
    chores_add(cp->chores, trim_heap, heap_trimmed, relief);
}

static void look(struct cp *cp, uint64_t now)
{
    struct relief *relief = cp->relief;
    follow_host(cp, now);
    return_free_pages(cp);
    ledger_reckon_share(cp->ledger);
    enum pressure pressure = ledger_pressure(cp->ledger);
    if (pressure < PRESSURE_TIGHT || !relief->stuck_since)
        relief->stuck_since = pressure >= PRESSURE_TIGHT ? now : 0;
    if (pressure == PRESSURE_NONE)
        return;
    if (now >= relief->quiet_until) {
        cp_log(cp, "MEMORY IS SHORT: %zuM OF %zuM; IDLE MACHINES GO TO DISK", memory_in_use() >> 20,
               ledger_budgets(cp->ledger).memory >> 20);
        relief->quiet_until = now + BETWEEN_WARNINGS;
    }
    sweep(cp);
    if (relief->stuck_since && now - relief->stuck_since > 3 * BETWEEN_EVICTIONS) {
        relief->stuck_since += BETWEEN_EVICTIONS;
        evict_the_largest(cp);
    }
}

void relief_seek(struct cp *cp)
{
    uint64_t now = host_now();
    if (cp->alone || cp->shutting_down || now - cp->relief->swept_at < BETWEEN_SWEEPS)
        return;
    cp->relief->swept_at = now;
    struct payer *former = payer_switch(NULL);
    look(cp, now);
    payer_switch(former);
}
