/* What an editor's log point says at each passage: a text with expressions in braces. */
#pragma once

struct coupling;
struct log_point;

/* From "TOTAL is {TOTAL}". Null after a refusal. */
struct log_point *log_point_parse(struct coupling *coupling, const char *text);
void log_point_free(struct log_point *log); /* accepts null */

const char *log_point_text(const struct log_point *log);
void log_point_say(const struct log_point *log, struct coupling *coupling);
