/* GO, STEP, MONITOR, NUMBINST and LOGSPY. */
#include "server/spy/line_step.h"
#include "server/spy/place.h"
#include "server/spy/requests/handlers.h"
#include "server/spy/run.h"
#include "server/spy/where.h"

static bool move_to(struct request *request)
{
    struct coupling *coupling = request->coupling;
    struct place place;

    if (!request_place_of_code(request, &place))
        return false;
    if (!machine_status(request->machine).translating && !place_check(coupling, place, 2))
        return false;
    if (!coupling_may_alter(coupling, "GO %s", place_written(request->machine, place).text))
        return false;
    return machine_jump(request->machine, place.address) ||
           spy_refuse(coupling, "THE OBJET CANNOT RUN AT %s: GIVE ANOTHER ADDRESS",
                      place_written(request->machine, place).text);
}

static bool has_program(struct request *request)
{
    struct machine_status status = machine_status(request->machine);

    return request->coupling->objet->started || status.word != 0 || status.address != 0 ||
           spy_refuse(request->coupling, "THE OBJET HAS NO PROGRAM: TYPE IPLSPY, OR GO AN ADDRESS");
}

void request_go(struct request *request)
{
    if (words_ended(&request->words) ? has_program(request) : move_to(request))
        run_go(request->coupling);
}

void request_step(struct request *request)
{
    bool over = request_accept(request, "OVER");
    bool out = !over && request_accept(request, "OUT");
    bool by_line = !out && request_accept(request, "LINE");
    bool shown = !request->coupling->panel; /* which shows the changes in its own way */
    uint64_t count = 1;

    if (!over && !out && !by_line && !words_ended(&request->words) &&
        !request_decimal(request, 1, INT64_MAX, &count))
        return;
    if (!request_ended(request) || !has_program(request))
        return;
    if (by_line)
        line_step(request->coupling, over);
    else if (over)
        run_step_over(request->coupling, shown);
    else if (out)
        where_step_out(request->coupling);
    else
        run_steps(request->coupling, count, shown);
}

void request_monitor(struct request *request)
{
    bool on = true;

    if (request_on_or_off(request, &on) && request_ended(request))
        run_set_monitor(request->coupling, on);
}

void request_numbinst(struct request *request)
{
    uint64_t count = 0;

    if (request_count_or(request, "FLOW", 1, &count))
        request->coupling->numbinst = count;
}

void request_logspy(struct request *request)
{
    if (request_ended(request)) {
        request->coupling->leaving = true;
        activity_end_above(request->coupling, NULL);
    }
}
