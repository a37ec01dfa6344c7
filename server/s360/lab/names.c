#include "server/s360/lab/names.h"

#include <stdio.h>
#include <string.h>
#include <sys/param.h>

#include "emu/media/cms/endings.h"
#include "server/cp/vm.h"

static void decode_word(const struct codepage *codepage, const uint8_t *field,
                        char word[CMS_WORD + 1])
{
    size_t length = CMS_WORD;
    while (length > 0 && field[length - 1] == EBCDIC_BLANK)
        length--;
    for (size_t i = 0; i < length; i++)
        word[i] = (char)(field[i] ? codepage->to_latin1[field[i]] : '?');
    word[length] = '\0';
}

bool lab_fetch_name(const struct vm *vm, uint32_t address, struct cms_name *id)
{
    uint8_t field[LAB_ID_SIZE] = {0};
    machine_read(vm->machine, address, field, sizeof field);
    struct cms_name words;
    decode_word(&vm->user->cp->codepage, field, words.name);
    decode_word(&vm->user->cp->codepage, field + CMS_WORD, words.type);
    struct error ignored;
    return cms_name_make(words.name, words.type, id, &ignored);
}

void lab_store_name(const struct vm *vm, uint32_t address, const struct cms_name *id)
{
    uint8_t field[LAB_ID_SIZE];
    codepage_encode_field(&vm->user->cp->codepage, id->name, field, CMS_WORD);
    codepage_encode_field(&vm->user->cp->codepage, id->type, field + CMS_WORD, CMS_WORD);
    machine_write(vm->machine, address, field, sizeof field);
}

bool lab_name_from_host(const char *name, struct cms_name *id)
{
    size_t length = strcspn(name, ".");
    const char *ending = name + length + (name[length] == '.');
    struct cms_name words;
    snprintf(words.name, sizeof words.name, "%.*s", (int)MIN(length, CMS_WORD), name);
    snprintf(words.type, sizeof words.type, "%.*s", (int)MIN(strcspn(ending, "."), CMS_WORD),
             ending);
    struct error ignored;
    return cms_name_make(words.name, cms_type_for_ending(words.type), id, &ignored);
}
