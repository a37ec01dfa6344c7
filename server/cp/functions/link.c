/* LINK: another user's minidisk, or one's own again. */
#include <openssl/crypto.h>
#include <stdio.h>
#include <string.h>
#include <strings.h>

#include "emu/base/memory.h"
#include "server/cp/functions/device_operands.h"

#define PASSWORD_KEYWORD "PASS="

enum {
    MOST_WRONG_SHARE_PASSWORDS = 10, /* in one login */
};

struct link_request {
    char named_owner[NAME_CAPACITY];
    uint16_t named_address;
    uint16_t address;
    enum link_mode mode;
    bool mode_given;
    char password[NAME_CAPACITY]; /* if one was needed, and was right */

    /* Whose MDISK statement it is, at the end of any LINK statements. */
    char owner[NAME_CAPACITY];
    struct device_statement minidisk;
};

static void open_link(struct call *call)
{
    const struct link_request *request = call->context;
    struct devices *devices = call->vm->devices;
    struct error error;
    struct unit *unit = disk_link(devices->site, devices->user, request->owner, &request->minidisk,
                                  request->address, request->mode, &error);
    bool writes = unit && unit->link.writes;
    if (unit)
        memcpy(unit->password, request->password, sizeof unit->password);
    if (devices_adopt(devices, unit, &error))
        call_say(call, "DEV %s LINKED %s%s", devices_address_text(devices, request->address).text,
                 writes ? "R/W" : "R/O",
                 !writes && request->mode >= LINK_W ? ", AS IT CANNOT BE WRITTEN NOW" : "");
    else
        call_refuse(call, CALL_FAILED, "%s %03X is not linked: %s", request->named_owner,
                    request->named_address, error.message);
}

/* Each link for writing gives a guest a copy, so without this they could fill the host's disk. */
static bool has_copy(const struct user *user, const struct device_statement *minidisk)
{
    for (const struct vm *vm = user->base; vm; vm = vm->espion) {
        for (size_t i = 0; i < vm->devices->count; i++) {
            const struct unit *unit = vm->devices->units[i];
            if (unit->link.writes && strcmp(unit->name, minidisk->name) == 0 &&
                unit->config.first_cylinder == minidisk->first_cylinder)
                return true;
        }
    }
    return false;
}

static void grant(struct call *call)
{
    const struct link_request *request = call->context;
    if (user_is_guest(call->user) && request->mode >= LINK_W &&
        has_copy(call->user, &request->minidisk)) {
        call_refuse(call, CALL_FAILED,
                    "you have your copy of that disk; DETACH it for a fresh one");
        return;
    }
    vm_will_change(call->vm, call->user, "LINK");
    call_chore(call, open_link, NULL);
}

static void check_password(struct call *call)
{
    struct link_request *request = call->context;
    unsigned *wrong = &call->user->base->devices->wrong_share_passwords;
    char typed[NAME_CAPACITY + 1] = {0};
    const char *word = words_next(&call->words);
    (void)snprintf(typed, sizeof typed, "%.9s", word ? word : "");
    if (*wrong >= MOST_WRONG_SHARE_PASSWORDS) {
        call_refuse(call, CALL_FAILED, "too many share passwords were wrong; log in again");
    } else if (CRYPTO_memcmp(typed, request->minidisk.passwords[share_level(request->mode)],
                             NAME_CAPACITY) == 0 &&
               words_ended(&call->words)) {
        memcpy(request->password, typed, sizeof request->password);
        grant(call);
    } else {
        ++*wrong;
        cp_log(call->cp, "%s LINK TO %s %03X REFUSED: PASSWORD INCORRECT", call->user->name,
               request->owner, request->minidisk.address);
        call_refuse(call, CALL_FAILED, "password incorrect; ask %s for the right one",
                    request->owner);
    }
}

static void seek_permission(struct call *call)
{
    static const char *const prompts[] = {"ENTER READ PASSWORD:\n", "ENTER WRITE PASSWORD:\n",
                                          "ENTER MULT PASSWORD:\n"};
    const struct link_request *request = call->context;
    enum share_password level = share_level(request->mode);
    const char *password = request->minidisk.passwords[level];
    if (!password[0])
        call_refuse(call, CALL_FAILED,
                    "%s %03X is not shared in that mode; the directory must "
                    "give it a password",
                    request->named_owner, request->named_address);
    else if (strcmp(password, "ALL") == 0)
        grant(call);
    else if (user_is_guest(call->user)) /* who could log in again and again, to guess it */
        call_refuse(call, CALL_FAILED, "a guest may link only to disks that need no password");
    else if (words_ended(&call->words))
        call_ask(call, prompts[level], true, check_password);
    else
        check_password(call);
}

/* Whether the caller's own entry gives the disk, in that mode or a stronger one. */
static bool entitled(const struct directory *directory, const char *user,
                     struct link_request *request, const struct device_statement *minidisk)
{
    const struct directory_entry *entry = directory_find(directory, user);
    if (!entry)
        return false;
    const struct device_statement *own = entry_grant(directory, entry, minidisk, LINK_R);
    if (own && !request->mode_given && strcmp(request->named_owner, user) == 0)
        request->mode = own->mode;
    return entry_grant(directory, entry, minidisk, request->mode) ||
           entry->options & OPTION_LNKNOPAS;
}

/* [TO] userid ccu [[AS] ccu] [mode] [(NOPASS)] [[PASS=] password]; the password is left. */
static bool take_operands(struct call *call, struct link_request *request)
{
    struct words *words = &call->words;
    (void)words_accept(words, "TO");
    if (!call_user_name(call, request->named_owner) ||
        !call_device_address(call, &request->named_address))
        return false;
    if (strcmp(request->named_owner, call->user->name) == 0) /* a guest's entry has another name */
        memcpy(request->named_owner, call->user->entry->name, sizeof request->named_owner);
    (void)words_accept(words, "AS");
    struct words ahead = *words;
    request->address = request->named_address;
    if (!words_ended(words) && !link_mode_named(words_next(&ahead), &(enum link_mode){0}) &&
        !call_device_address(call, &request->address))
        return false;
    request->mode_given = !words_ended(words) && !words_accept(words, "(NOPASS)");
    const char *mode = request->mode_given ? words_next(words) : "R";
    if (!link_mode_named(mode, &request->mode)) {
        call_bad_operand(call, mode);
        return false;
    }
    (void)words_accept(words, "(NOPASS)");
    if (strncasecmp(words_rest(words), PASSWORD_KEYWORD, strlen(PASSWORD_KEYWORD)) == 0)
        *words = words_of(words_rest(words) + strlen(PASSWORD_KEYWORD));
    return true;
}

void function_link(struct call *call)
{
    struct link_request *request = call_new_context(call, sizeof *request, memory_free);
    struct error error;
    if (!take_operands(call, request) ||
        !call_conclude(call, devices_vacant(call->vm->devices, request->address, &error), &error))
        return;
    struct directory *directory = site_directory(call->cp->site);
    const struct directory_entry *owner = directory_find(directory, request->named_owner);
    const struct device_statement *minidisk =
        directory_minidisk(directory, &owner, request->named_address);
    if (minidisk) {
        request->minidisk = *minidisk;
        memcpy(request->owner, owner->name, sizeof request->owner);
        if (entitled(directory, call->user->entry->name, request, minidisk))
            grant(call);
        else
            seek_permission(call);
    } else {
        call_refuse(call, CALL_FAILED,
                    "%s has no minidisk %03X in the directory; check the address",
                    request->named_owner, request->named_address);
    }
    directory_release(directory);
}
