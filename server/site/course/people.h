/* Whether two rows of rosters, or a row and a user, are one person. */
#pragma once

#include "server/site/directory.h"

enum likeness {
    LIKENESS_NONE,
    LIKENESS_SAME,
    LIKENESS_EMAIL_ONLY,  /* one address, but two names */
    LIKENESS_NUMBER_ONLY, /* one ID or login, but two names */
};

enum likeness people_compare(char *const one[PERSON_FACTS], char *const other[PERSON_FACTS]);

/* True if both have that fact, and it is the same. */
bool people_share(char *const one[PERSON_FACTS], char *const other[PERSON_FACTS],
                  enum person_fact fact);

/* The name, or else whatever is known. Never null. */
const char *person_title(char *const person[PERSON_FACTS]);
