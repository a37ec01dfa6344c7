/* The requests that a session knows, and what it tells a client of them. */
#include <string.h>

#include "emu/base/memory.h"
#include "server/spy/dap/private.h"

static const struct job_type table[] = {
    {"initialize", job_initialize, NEEDS_NOTHING, false},
    {"attach", job_attach, NEEDS_NOTHING, false},
    {"launch", job_launch, NEEDS_NOTHING, false},
    {"configurationDone", job_configuration_done, NEEDS_TURN, false},
    {"disconnect", job_disconnect, NEEDS_NOTHING, true},
    {"terminate", job_terminate, NEEDS_NOTHING, true},
    {"cancel", job_cancel, NEEDS_NOTHING, true},
    {"pause", job_pause, NEEDS_NOTHING, true},
    {"threads", job_threads, NEEDS_NOTHING, false},

    {"continue", job_continue, NEEDS_REST, false},
    {"next", job_next, NEEDS_REST, false},
    {"stepIn", job_step_in, NEEDS_REST, false},
    {"stepOut", job_step_out, NEEDS_REST, false},
    {"stepBack", job_step_back, NEEDS_REST, false},
    {"reverseContinue", job_reverse_continue, NEEDS_REST, false},
    {"gotoTargets", job_goto_targets, NEEDS_COUPLING, false},
    {"goto", job_goto, NEEDS_REST, false},

    {"setBreakpoints", job_set_breakpoints, NEEDS_TURN, false},
    {"setFunctionBreakpoints", job_set_function_breakpoints, NEEDS_TURN, false},
    {"setInstructionBreakpoints", job_set_instruction_breakpoints, NEEDS_TURN, false},
    {"setDataBreakpoints", job_set_data_breakpoints, NEEDS_TURN, false},
    {"setExceptionBreakpoints", job_set_exception_breakpoints, NEEDS_TURN, false},
    {"dataBreakpointInfo", job_data_breakpoint_info, NEEDS_COUPLING, false},
    {"breakpointLocations", job_breakpoint_locations, NEEDS_TURN, false},

    {"stackTrace", job_stack_trace, NEEDS_REST, false},
    {"exceptionInfo", job_exception_info, NEEDS_REST, false},
    {"scopes", job_scopes, NEEDS_COUPLING, false},
    {"variables", job_variables, NEEDS_COUPLING, false},
    {"setVariable", job_set_variable, NEEDS_COUPLING, false},
    {"setExpression", job_set_expression, NEEDS_COUPLING, false},
    {"evaluate", job_evaluate, NEEDS_TURN, false},
    {"completions", job_completions, NEEDS_COUPLING, false},
    {"source", job_source, NEEDS_COUPLING, false},
    {"loadedSources", job_loaded_sources, NEEDS_TURN, false},
    {"readMemory", job_read_memory, NEEDS_COUPLING, false},
    {"writeMemory", job_write_memory, NEEDS_COUPLING, false},
    {"disassemble", job_disassemble, NEEDS_COUPLING, false},

    {"espion/timeline", job_timeline, NEEDS_COUPLING, false},
    {"espion/seek", job_seek, NEEDS_REST, false},
    {"espion/who", job_who, NEEDS_REST, false},
    {"espion/profile", job_profile, NEEDS_COUPLING, false},
    {"espion/storage", job_storage, NEEDS_COUPLING, false},
    {"espion/type", job_type_line, NEEDS_NOTHING, false},
};

const struct job_type *job_type_named(const char *command)
{
    for (size_t i = 0; i < COUNT_OF(table); i++)
        if (strcmp(table[i].command, command) == 0)
            return &table[i];
    return NULL;
}

json_t *dap_capabilities(void)
{
    static const char *const supported[] = {
        "supportsConfigurationDoneRequest",
        "supportsFunctionBreakpoints",
        "supportsConditionalBreakpoints",
        "supportsHitConditionalBreakpoints",
        "supportsLogPoints",
        "supportsInstructionBreakpoints",
        "supportsDataBreakpoints",
        "supportsDataBreakpointBytes",
        "supportsBreakpointLocationsRequest",
        "supportsExceptionFilterOptions",
        "supportsExceptionInfoRequest",
        "supportsStepBack",
        "supportsSteppingGranularity",
        "supportsGotoTargetsRequest",
        "supportsDelayedStackTraceLoading",
        "supportsEvaluateForHovers",
        "supportsSetVariable",
        "supportsSetExpression",
        "supportsCompletionsRequest",
        "supportsLoadedSourcesRequest",
        "supportsReadMemoryRequest",
        "supportsWriteMemoryRequest",
        "supportsDisassembleRequest",
        "supportsCancelRequest",
        "supportsTerminateRequest",
    };
    json_t *capabilities = json_pack("{so}", "exceptionBreakpointFilters", filters_offered());

    for (size_t i = 0; i < COUNT_OF(supported); i++)
        json_object_set_new(capabilities, supported[i], json_true());
    return capabilities;
}
