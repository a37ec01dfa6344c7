#include "server/cp/ticket.h"

#include <openssl/crypto.h>
#include <openssl/rand.h>
#include <stdio.h>
#include <string.h>

#include "server/cp/terminal/dialogue.h"
#include "server/cp/user_private.h"

const char *ticket_issue(struct user *user)
{
    char *ticket = private_of(user)->ticket;
    unsigned char secret[TICKET_LENGTH / 2];
    if (!ticket_is_out(user) && RAND_bytes(secret, sizeof secret) == 1)
        OPENSSL_buf2hexstr_ex(ticket, TICKET_LENGTH + 1, NULL, secret, sizeof secret, '\0');
    private_of(user)->ticket_stamp = user->dialogue->password_stamp;
    return ticket;
}

void ticket_set(struct user *user, const char *ticket)
{
    snprintf(private_of(user)->ticket, TICKET_LENGTH + 1, "%s", ticket);
}

bool ticket_is_out(const struct user *user)
{
    return private_of(user)->ticket[0] != '\0';
}

bool ticket_fits(const struct user *user, const char *ticket)
{
    return ticket_is_out(user) && strlen(ticket) == TICKET_LENGTH &&
           CRYPTO_memcmp(private_of(user)->ticket, ticket, TICKET_LENGTH) == 0;
}

bool ticket_is_for_password(const struct user *user, uint64_t stamp)
{
    return user_is_guest(user) || private_of(user)->ticket_stamp == stamp;
}
