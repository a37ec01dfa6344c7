/* The object decks of a plan, and where they come from. */
#include <string.h>
#include <strings.h>

#include "emu/asm/toolchain.h"
#include "emu/base/memory.h"
#include "server/runner/plan/private.h"

static void assemble(struct planner *planner, struct deck *deck, const struct buffer *content)
{
    const struct plan_request *request = planner->request;
    struct job job = job_of_file(content, planner->request->codepage);
    survey_source(&planner->survey, deck->title, &job.source);
    job_free(&job);
    enum dialect dialect = planner->plan->dialect;
    if (!dialect && planner->survey.is_for_z390)
        dialect = DIALECT_Z390;
    planner->has_errors |=
        !request->front->assemble(request->context, deck->title, content, dialect, &deck->cards);
}

size_t decks_add(struct planner *planner, const char *title, const struct buffer *content,
                 size_t order)
{
    struct deck deck = {.title = memory_string(title), .order = order};
    if (toolchain_is_object_deck(content->data, content->length)) {
        buffer_add(&deck.cards, content->data, content->length);
        planner->survey.reads_cards = true;
    } else {
        assemble(planner, &deck, content);
    }
    deck.names = deck_names_of(&(struct object_deck){title, deck.cards.data, deck.cards.length});
    planner->decks =
        memory_grow(planner->decks, planner->deck_count, &planner->deck_capacity, sizeof deck);
    planner->decks[planner->deck_count] = deck;
    return planner->deck_count++;
}

/* The title is a path, or a name and a type. */
static bool is_called(const struct deck *deck, const char *name)
{
    const char *slash = strrchr(deck->title, '/');
    const char *stem = slash ? slash + 1 : deck->title;
    return strcspn(stem, ". ") == strlen(name) && !strncasecmp(stem, name, strlen(name));
}

size_t decks_find_loose(const struct planner *planner, const char *name)
{
    for (size_t i = 0; i < planner->deck_count; i++) {
        const struct deck *deck = &planner->decks[i];
        if (deck->is_loose && (is_called(deck, name) || names_hold(&deck->names.defined, name)))
            return i;
    }
    return NO_DECK;
}

static bool is_program(const struct planner *planner, const struct buffer *content)
{
    if (toolchain_is_object_deck(content->data, content->length))
        return true;
    struct job job = job_of_file(content, planner->request->codepage);
    bool is_source = survey_is_source(&job.source);
    job_free(&job);
    return is_source;
}

static bool is_taken(const struct planner *planner, const char *title)
{
    for (size_t i = 0; i < planner->deck_count; i++)
        if (!strcmp(planner->decks[i].title, title))
            return true;
    return false;
}

size_t decks_find_file(struct planner *planner, const char *name)
{
    const struct plan_request *request = planner->request;
    struct plan_file file = {0};
    size_t deck = NO_DECK;
    if (planner->deck_count < request->file_count + JCL_MOST_STEPS + PLAN_MOST_NAMES &&
        request->front->find(request->context, PLAN_PROGRAM, name, &file) &&
        !is_taken(planner, buffer_text(&file.title)) && is_program(planner, &file.content))
        deck = decks_add(planner, buffer_text(&file.title), &file.content, request->file_count);
    plan_file_free(&file);
    return deck;
}

void decks_free(struct planner *planner)
{
    for (size_t i = 0; i < planner->deck_count; i++) {
        memory_free(planner->decks[i].title);
        buffer_free(&planner->decks[i].cards);
        deck_names_free(&planner->decks[i].names);
    }
    memory_free(planner->decks);
}
