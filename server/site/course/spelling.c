#include "server/site/course/spelling.h"

#include <ctype.h>

#include "emu/base/buffer.h"
#include "emu/base/memory.h"
#include "emu/base/reader.h"

enum {
    WIDE_BLANK = 0xFF00, /* ASCII follows it, as wide as Chinese characters */
};

/* clang-format off */
static const struct {
    const char *plain;
    const uint_least16_t *letters;
} spellings[] = {
    {"A", u"ÀÁÂÃÄÅàáâãäåĀāĂăĄąƏəǍǎẠạẢảẤấẦầẨẩẪẫẬậẮắẰằẲẳẴẵẶặΑαΆάАа"},
    {"B", u"Бб"},
    {"C", u"ÇçĆćĈĉĊċČčЋћ"},
    {"D", u"ÐðĎďĐđΔδДд"},
    {"E", u"ÈÉÊËèéêëĒēĔĕĖėĘęĚěẸẹẺẻẼẽẾếỀềỂểỄễỆệΕεΈέЕеЁёЭэЄє"},
    {"F", u"ΦφФф"},
    {"G", u"ĜĝĞğĠġĢģǦǧΓγГгҐґЃѓ"},
    {"H", u"ĤĥĦħḤḥ"},
    {"I", u"ÌÍÎÏìíîïĨĩĪīĬĭĮįİıǏǐỈỉỊịΗηΉήΙιΊίΪϊΐИиІіЇї"},
    {"J", u"ĴĵЈј"},
    {"K", u"ĶķĸΚκКкЌќҚқ"},
    {"L", u"ĹĺĻļĽľĿŀŁłΛλЛл"},
    {"M", u"ΜμМм"},
    {"N", u"ÑñŃńŅņŇňŊŋṄṅΝνНн"},
    {"O", u"ÒÓÔÕÖØòóôõöøŌōŎŏŐőƠơǑǒỌọỎỏỐốỒồỔổỖỗỘộỚớỜờỞởỠỡỢợΟοΌόΩωΏώОо"},
    {"P", u"ΠπПп"},
    {"R", u"ŔŕŖŗŘřΡρРр"},
    {"S", u"ŚśŜŝŞşŠšſȘșṢṣΣσςСс"},
    {"T", u"ŢţŤťŦŧȚțṬṭΤτТт"},
    {"U", u"ÙÚÛÜùúûüŨũŪūŬŭŮůŰűŲųƯưǓǔǕǖǗǘǙǚǛǜỤụỦủỨứỪừỬửỮữỰựУуЎў"},
    {"V", u"ΒβВв"},
    {"W", u"Ŵŵ"},
    {"X", u"Ξξ"},
    {"Y", u"ÝýÿŶŷŸỲỳỴỵỶỷỸỹΥυΎύΫϋЙйЫы"},
    {"Z", u"ŹźŻżŽžΖζЗз"},
    {"", u"ЪъЬь"},
    {"AE", u"Ææ"},
    {"CH", u"ΧχЧч"},
    {"DJ", u"Ђђ"},
    {"DZ", u"Џџ"},
    {"IJ", u"Ĳĳ"},
    {"KH", u"Хх"},
    {"LJ", u"Љљ"},
    {"NJ", u"Њњ"},
    {"OE", u"Œœ"},
    {"PS", u"Ψψ"},
    {"SH", u"Шш"},
    {"SHCH", u"Щщ"},
    {"SS", u"ß"},
    {"TH", u"ΘθÞþ"},
    {"TS", u"Цц"},
    {"YA", u"Яя"},
    {"YU", u"Юю"},
    {"ZH", u"Жж"},
};
/* clang-format on */

/* Signs of Latin-1, accents that stand apart from their letters, punctuation and pictures. */
static bool is_no_letter(uint32_t character)
{
    return character < 0xC0 || (character >= 0x2B0 && character < 0x370) ||
           (character >= 0x2000 && character < 0x2C00) || character == 0xFE0F ||
           (character >= 0x1F000 && character < 0x20000);
}

/* Null for a letter of another script. */
static const char *plain_spelling(uint32_t character)
{
    for (size_t i = 0; i < COUNT_OF(spellings); i++)
        for (const uint_least16_t *letter = spellings[i].letters; *letter; letter++)
            if (*letter == character)
                return spellings[i].plain;
    return NULL;
}

static struct phrase spell(const char *text, bool keeps_others)
{
    struct buffer out = {0};
    for (struct reader in = reader_over_text(text); in.left;) {
        uint32_t character = reader_utf8(&in);
        if (character > WIDE_BLANK && character <= WIDE_BLANK + '~' - ' ')
            character -= WIDE_BLANK - ' ';
        const char *plain = is_no_letter(character) ? "" : plain_spelling(character);
        if (character < 0x80 && isalnum((int)character))
            buffer_add_byte(&out, (uint8_t)toupper((int)character));
        else if (plain)
            buffer_add_text(&out, plain);
        else if (keeps_others)
            buffer_add_utf8(&out, character);
    }
    struct phrase spelt = phrase_of("%s", buffer_text(&out));
    buffer_free(&out);
    return spelt;
}

struct phrase spelling_in_ascii(const char *text)
{
    return spell(text, false);
}

struct phrase spelling_to_compare(const char *text)
{
    return spell(text, true);
}
