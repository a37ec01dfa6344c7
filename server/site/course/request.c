#include "server/site/course/request.h"

enum {
    REQUEST_VERSION = 1,
};

static void name_state(struct state *state, char name[NAME_CAPACITY])
{
    state_text(state, name, NAME_CAPACITY);
    state_require(state, !*name || name_take(name, name));
}

void course_request_state(struct state *state, struct course_request *request)
{
    if (!state_require(state, state_integer(state, REQUEST_VERSION, 1) == REQUEST_VERSION))
        return;
    STATE_FIELD(state, request->verb, 1);
    state_require(state, request->verb < COURSE_VERBS);
    name_state(state, request->course);
    name_state(state, request->assignment);
    name_state(state, request->student);
    STATE_FIELD(state, request->number, 4);
    STATE_FIELD(state, request->on_time, 1);
    STATE_FIELD(state, request->changes, 1);
    assignment_state(state, &request->terms);
    bundle_state(state, &request->files);
}

void course_request_free(struct course_request *request)
{
    assignment_free(&request->terms);
    bundle_free(&request->files);
}

void course_reply_state(struct state *state, struct course_reply *reply)
{
    state_buffer(state, &reply->text);
    bundle_state(state, &reply->files);
}

void course_reply_free(struct course_reply *reply)
{
    buffer_free(&reply->text);
    bundle_free(&reply->files);
}
