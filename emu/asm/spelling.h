/* Finds, among the names offered, the one most like a misspelt one. */
#pragma once

struct spelling {
    const char *wanted;
    const char *best; /* null until a name is close enough */
    unsigned distance;
};

struct spelling spelling_of(const char *wanted);

/* Case does not count. The name must last as long as `best` is used. */
void spelling_offer(struct spelling *spelling, const char *name);
