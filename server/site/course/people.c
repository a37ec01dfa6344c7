#include "server/site/course/people.h"

#include <string.h>
#include <strings.h>

#include "server/site/course/spelling.h"

bool people_share(char *const one[PERSON_FACTS], char *const other[PERSON_FACTS],
                  enum person_fact fact)
{
    const char *a = one[fact];
    const char *b = other[fact];
    if (!a || !b)
        return false;
    if (fact == PERSON_NAME)
        return strcmp(spelling_to_compare(a).text, spelling_to_compare(b).text) == 0;
    if (fact == PERSON_ID) /* a spreadsheet drops its leading zeros */
        return strcasecmp(a + strspn(a, "0"), b + strspn(b, "0")) == 0;
    return strcasecmp(a, b) == 0;
}

static bool differ(char *const one[], char *const other[], enum person_fact fact)
{
    return one[fact] && other[fact] && !people_share(one, other, fact);
}

enum likeness people_compare(char *const one[PERSON_FACTS], char *const other[PERSON_FACTS])
{
    if (differ(one, other, PERSON_ID) || differ(one, other, PERSON_LOGIN))
        return LIKENESS_NONE;
    int numbers = people_share(one, other, PERSON_ID) + people_share(one, other, PERSON_LOGIN);
    bool email = people_share(one, other, PERSON_EMAIL);
    if (numbers == 0 && !email)
        return !differ(one, other, PERSON_EMAIL) && people_share(one, other, PERSON_NAME)
                   ? LIKENESS_SAME
                   : LIKENESS_NONE;
    if (numbers + email > 1 || !differ(one, other, PERSON_NAME))
        return LIKENESS_SAME;
    return email ? LIKENESS_EMAIL_ONLY : LIKENESS_NUMBER_ONLY;
}

const char *person_title(char *const person[PERSON_FACTS])
{
    return person[PERSON_NAME] ?: person[PERSON_LOGIN] ?: person[PERSON_EMAIL] ?: "";
}
