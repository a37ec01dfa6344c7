/* Files for a whole class: on the course's disk, or in each student's reader. */
#include <string.h>

#include "emu/base/memory.h"
#include "emu/base/payer.h"
#include "emu/device_host.h"
#include "emu/media/cards.h"
#include "server/cp/course/private.h"
#include "server/site/members.h"
#include "server/site/spool.h"

enum {
    MOST_HANDOUTS = 200, /* at a time */
};

static bool open_disk(struct business *self, bool writes, struct course_disk *disk)
{
    return course_disk_open(disk, &self->member, self->request->course, writes, self->error);
}

static bool blame(struct business *self, const struct bundled_file *file)
{
    struct buffer name = {0};
    text_add_harmless(&name, file->name);
    error_prefix(self->error, "%s", buffer_text(&name));
    buffer_free(&name);
    return false;
}

bool business_list_handouts(struct business *self)
{
    struct course_disk disk;
    struct cms_listing listing = {0};
    bool listed = open_disk(self, false, &disk) && cms_list(&disk.cms, &listing, self->error);
    for (size_t i = 0; listed && i < listing.count; i++) {
        const struct cms_entry *entry = &listing.entries[i];
        buffer_printf(&self->reply->text, "%-8s %-8s %6u lines  %s\n", entry->id.name,
                      entry->id.type, entry->records, entry->written);
    }
    if (listing.count == 0)
        buffer_printf(&self->reply->text, "The disk of %s is empty.\n", self->request->course);
    else
        buffer_printf(&self->reply->text, "The disk of %s is %u%% full.\n", self->request->course,
                      100 * listing.used / listing.blocks);
    memory_free(listing.entries);
    course_disk_close(&disk);
    return listed;
}

/* A line of one byte becomes a whole card. */
static bool may_expand(struct business *self, const struct buffer *content)
{
    size_t lines = 1;
    for (size_t i = 0; i < content->length; i++)
        lines += content->data[i] == '\n' || content->data[i] == '\r';
    return payer_may_take(2 * (lines * CARD_SIZE + content->length), self->error);
}

static bool convert(struct business *self, const struct bundled_file *source, struct cms_name *id,
                    struct cms_file *file)
{
    const struct buffer *content = &source->content;
    *file = (struct cms_file){0};
    if (!course_lab_name(source->name, id, self->error) || !may_expand(self, content))
        return blame(self, source);
    if (content->length == 0 || content->length % CARD_SIZE ||
        cards_detect(content->data, content->length) == CARDS_TEXT)
        return cms_file_from_text(buffer_text(content), content->length,
                                  site_codepage(self->member.site), file, self->error) ||
               blame(self, source);
    file->fixed = CARD_SIZE;
    for (size_t at = 0; at < content->length; at += CARD_SIZE)
        cms_file_add(file, content->data + at, CARD_SIZE);
    return true;
}

/* Finds any fault in the files before the first is written. */
static bool check_files(struct business *self)
{
    const struct bundle *files = &self->request->files;
    if (files->count > MOST_HANDOUTS)
        return error_set(self->error, "hand out %d files at a time, or fewer", MOST_HANDOUTS);
    struct bundle names = {0};
    bool sound = true;
    for (size_t i = 0; sound && i < files->count; i++) {
        struct cms_name id;
        struct cms_file file;
        sound = convert(self, &files->files[i], &id, &file);
        if (sound && bundle_find(&names, course_host_name(&id).text))
            sound = error_set(self->error, "two of the files would be %s %s; rename one", id.name,
                              id.type);
        if (sound)
            bundle_add(&names, course_host_name(&id).text);
        cms_file_free(&file);
    }
    bundle_free(&names);
    return sound;
}

static time_t local_now(void)
{
    struct tm local;
    return timegm(localtime_r(&(time_t){time(NULL)}, &local));
}

static bool put(struct business *self, const struct course_disk *disk,
                const struct bundled_file *source)
{
    struct cms_name id;
    struct cms_file file;
    enum cms_result result = convert(self, source, &id, &file)
                                 ? cms_write(&disk->cms, &id, &file, local_now(), self->error)
                                 : CMS_FAILED;
    cms_file_free(&file);
    if (result == CMS_FULL)
        return error_set(self->error,
                         "the disk of %s has no room for %s %s, or any file after it; make some "
                         "with espion handout --remove",
                         self->request->course, id.name, id.type);
    if (result == CMS_DONE)
        buffer_printf(&self->reply->text, "%s is %s %s on the disk of %s\n", source->name, id.name,
                      id.type, self->request->course);
    return result == CMS_DONE;
}

bool business_hand_out(struct business *self)
{
    const struct bundle *files = &self->request->files;
    struct course_disk disk = {0};
    bool done = check_files(self) && open_disk(self, true, &disk);
    for (size_t i = 0; done && i < files->count; i++)
        done = put(self, &disk, &files->files[i]);
    done = done && volume_sync(disk.cms.volume, self->error);
    course_disk_close(&disk);
    return done;
}

bool business_withdraw(struct business *self)
{
    const struct bundle *files = &self->request->files;
    struct course_disk disk;
    bool done = open_disk(self, true, &disk);
    for (size_t i = 0; done && i < files->count; i++) {
        struct cms_name id;
        enum cms_result result = course_lab_name(files->files[i].name, &id, self->error)
                                     ? cms_erase(&disk.cms, &id, self->error)
                                     : CMS_FAILED;
        if (result == CMS_ABSENT)
            error_format(self->error, "it is not on the disk; espion handout lists what is");
        done = result == CMS_DONE || blame(self, &files->files[i]);
        if (done)
            buffer_printf(&self->reply->text, "%s %s is removed\n", id.name, id.type);
    }
    course_disk_close(&disk);
    return done;
}

static struct blob *deck_of(struct business *self, const struct bundled_file *file)
{
    const struct buffer *content = &file->content;
    struct blob *deck = may_expand(self, content)
                            ? cards_decode(buffer_text(content), content->length, CARDS_DETECT,
                                           site_codepage(self->member.site), self->error)
                            : NULL;
    if (deck && deck->length > 0)
        return deck;
    if (deck)
        error_format(self->error, "the file is empty; a deck needs at least one card");
    blob_release(deck);
    (void)blame(self, file);
    return NULL;
}

static bool check_decks(struct business *self, size_t students)
{
    const struct bundle *files = &self->request->files;
    struct spool *spool = site_spool(self->member.site);
    uint64_t bytes = 0;
    if (spool_drained(spool, SPOOL_READER))
        return error_set(self->error, "the operator has drained the reader; try again later");
    for (size_t i = 0; i < files->count; i++) {
        struct blob *deck = deck_of(self, &files->files[i]);
        if (!deck)
            return false;
        bytes += deck->length * students;
        blob_release(deck);
    }
    return bytes <= spool_room(spool, self->member.entry->name) ||
           error_set(self->error,
                     "%zu copies would pass your spool quota; leave out --reader, or PURGE SENT",
                     students);
}

static bool spool_for_all(struct business *self, const struct bundled_file *source)
{
    struct blob *deck = deck_of(self, source);
    const struct directory_entry *student;
    size_t count = 0;
    FOR_EACH_STUDENT(student, self)
    {
        struct spool_file file = {.queue = SPOOL_READER};
        memcpy(file.owner, student->name, sizeof file.owner);
        memcpy(file.origin, self->member.entry->name, sizeof file.origin);
        spool_name(&file, source->name);
        if (!deck || !spool_add(site_spool(self->member.site), &file, deck->data, deck->length,
                                self->error)) {
            error_prefix(self->error, "it reached only the %zu before %s", count, student->name);
            blob_release(deck);
            return blame(self, source);
        }
        count++;
    }
    blob_release(deck);
    buffer_printf(&self->reply->text, "%s is in the readers of %zu students\n", source->name,
                  count);
    return true;
}

bool business_hand_to_readers(struct business *self)
{
    const struct directory_entry *student;
    size_t students = 0;
    FOR_EACH_STUDENT(student, self)
    students++;
    bool done = check_decks(self, students);
    for (size_t i = 0; done && i < self->request->files.count; i++)
        done = spool_for_all(self, &self->request->files.files[i]);
    return done;
}
