/* A file's records, put on the shelf. */
#include "emu/media/cards.h"
#include "emu/media/text.h"
#include "server/runner/plan/private.h"

static bool add_record(struct planner *planner, struct shelf_set *set, const uint8_t *bytes,
                       size_t length)
{
    struct buffer *shelf = &planner->plan->shelf;
    struct shelf_record head = {.length = (uint32_t)length};
    if (length > SHELF_LONGEST_RECORD)
        return error_set(planner->error, "line %u is longer than a record can be, %d characters",
                         set->records.count + 1, SHELF_LONGEST_RECORD);
    if (shelf->length + length > planner->request->most_shelf)
        return error_set(planner->error, "the job's data come to more than %zuK, and do not fit",
                         planner->request->most_shelf >> 10);
    head.next = ON_SHELF | (uint32_t)(shelf->length + sizeof head + length);
    uint32_t place = shelve_row(planner, &head, sizeof head);
    buffer_add(shelf, bytes, length);
    if (!set->records.count++)
        set->records.place = place;
    return true;
}

static bool encode(struct planner *planner, const struct buffer *line, uint32_t number,
                   struct buffer *record)
{
    buffer_truncate(record, 0);
    for (struct reader in = reader_over(line->data, line->length); in.left;) {
        uint32_t character = reader_utf8(&in);
        if (character > UINT8_MAX)
            return error_set(planner->error,
                             "line %u, column %zu: U+%04X has no EBCDIC code; replace it", number,
                             record->length + 1, character);
        if (character == '\t')
            buffer_fill(record, EBCDIC_BLANK, TEXT_TAB_WIDTH - record->length % TEXT_TAB_WIDTH);
        else
            buffer_add_byte(record, planner->request->codepage->to_ebcdic[character]);
    }
    return true;
}

static bool add_text(struct planner *planner, const struct buffer *content, struct shelf_set *set)
{
    struct buffer text = {0};
    struct buffer line = {0};
    struct buffer record = {0};
    bool sound = text_decode(buffer_text(content), content->length, &text, planner->error);
    for (struct reader lines = reader_over(text.data, text.length);
         sound && text_next_line(&lines, &line);)
        sound = encode(planner, &line, set->records.count + 1, &record) &&
                add_record(planner, set, record.data, record.length);
    buffer_free(&text);
    buffer_free(&line);
    buffer_free(&record);
    return sound;
}

static bool add_records(struct planner *planner, const struct buffer *records,
                        struct shelf_set *set)
{
    size_t at = 0;
    size_t length = 0;
    for (const uint8_t *record; (record = record_list_next(records, &at, &length));)
        if (!add_record(planner, set, record, length))
            return false;
    return true;
}

/* cards_detect takes any short file without a control code for text, as a deck cannot be short. */
static bool is_text(const struct buffer *content)
{
    size_t high = 0;
    for (size_t i = 0; i < content->length; i++)
        high += content->data[i] > INT8_MAX || content->data[i] == EBCDIC_BLANK;
    bool is_unicode = text_is_unicode(buffer_text(content), content->length);
    return cards_detect(buffer_text(content), content->length) == CARDS_TEXT &&
           (is_unicode || !high || high < content->length);
}

bool shelve_records(struct planner *planner, const struct plan_file *file, struct shelf_set *set)
{
    bool sound = true;
    if (file->has_records) {
        sound = add_records(planner, &file->content, set);
    } else if (set->flags & SET_IN_STREAM || is_text(&file->content)) {
        sound = add_text(planner, &file->content, set);
    } else {
        set->flags |= SET_IS_RAW;
        set->records = shelve_bytes(planner, file->content.data, file->content.length);
    }
    if (!sound)
        error_prefix(planner->error, "%s", buffer_text(&file->title));
    return sound;
}
