/* The dialogue before login: the banner, the few commands, and the password. It is the loop's. */
#pragma once

#include "server/cp/terminal/dialogue.h"

void login_greet(struct dialogue *dialogue);
void login_prompt(struct dialogue *dialogue);

/* Takes what was typed before login. False while a password is being checked. */
bool login_take(struct dialogue *dialogue, struct typed *item);
void login_abandon(struct dialogue *dialogue);
