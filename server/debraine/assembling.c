/* Assembling for ASA: a deck from its reader, or an example, becomes the file in hand. */
#include <string.h>

#include "emu/base/memory.h"
#include "emu/debraine/asm/toolchain.h"
#include "server/cp/computing.h"
#include "server/debraine/private.h"
#include "server/host/builtin.h"
#include "server/runner/build.h"

#define EXAMPLES "debraine/examples/"

enum {
    MOST_CARDS = 100000,
};

static struct desk *desk_of(const struct vm *vm)
{
    return vm->own;
}

static void set_lines(struct fetched_lines *lines, struct buffer *text)
{
    buffer_free(&lines->text);
    *lines = (struct fetched_lines){.text = *text};
    *text = (struct buffer){0};
}

void desk_release(void *own)
{
    struct desk *desk = own;
    buffer_free(&desk->deck);
    debraine_file_free(&desk->in_hand);
    buffer_free(&desk->messages.text);
    buffer_free(&desk->listing.text);
    symbols_release(desk->symbols);
}

void desk_take_in_hand(struct vm *vm, const struct debraine_file *file)
{
    struct debraine_file *in_hand = &desk_of(vm)->in_hand;
    debraine_file_free(in_hand);
    buffer_add(&in_hand->text, file->text.data, file->text.length);
    buffer_add(&in_hand->tables, file->tables.data, file->tables.length);
}

/* A card that is offered again, as after BACK, takes the place of those from there on. */
enum diagnose_result desk_add_card(const struct block *request)
{
    struct desk *desk = desk_of(request->vm);
    if (request->number > desk->cards || request->number == UINT32_MAX)
        return block_answer(request, ANSWER_LOST);
    desk->cards = request->number + 1;
    if (request->number < MOST_CARDS) {
        buffer_truncate(&desk->deck, (size_t)request->number * CARD_SIZE);
        uint8_t *card = memset(buffer_extend(&desk->deck, CARD_SIZE), EBCDIC_BLANK, CARD_SIZE);
        machine_read(request->vm->machine, request->area, card,
                     request->length < CARD_SIZE ? request->length : CARD_SIZE);
    }
    return block_answer(request, ANSWER_DONE);
}

static bool find_macro(void *context, const char *name, struct buffer *text)
{
    (void)context;
    return build_builtin_macro(&debraine_toolchain, name, text);
}

static const char *watch(void *call)
{
    return computing_objection(call, 0);
}

static void keep_result(struct vm *vm, struct asm_result *result)
{
    struct desk *desk = desk_of(vm);
    struct object_deck deck = {"", result->deck.data, result->deck.length};
    struct debraine_files files = {0};
    struct error error;
    debraine_file_free(&desk->in_hand);
    if (!result->errors && debraine_read_decks(&deck, 1, &files, &error))
        desk_take_in_hand(vm, files.items);
    debraine_files_free(&files);
    set_lines(&desk->messages, &result->diagnostics);
    set_lines(&desk->listing, &result->listing);
}

/* False, with the DIAGNOSE not ended, if the work was cut short. */
static bool assemble(struct call *call, const struct block *block, const char *name,
                     const void *source, size_t length)
{
    struct asm_request request = {
        .name = name,
        .source = source,
        .length = length,
        .instructions = debraine_toolchain.instructions,
        .codepage = vm_codepage(call->vm),
        .library = find_macro,
        .watchman = watch,
        .context = call,
        .now = time(NULL),
        .wants_listing = block->code == ASA_ASSEMBLE,
    };
    struct asm_result result;
    bool assembled = asm_assemble(&request, &result);
    bool whole = !computing_is_cut_short(call);
    if (whole) {
        keep_result(call->vm, &result);
        block_answer(block, assembled ? ANSWER_DONE : ANSWER_NO);
    }
    asm_result_free(&result);
    return whole;
}

static void refuse_long_deck(const struct block *request)
{
    struct asm_result result = {.errors = 1};
    buffer_printf(&result.diagnostics,
                  "error: a deck may have %d cards at most; divide it into several files\n",
                  MOST_CARDS);
    keep_result(request->vm, &result);
    block_answer(request, ANSWER_NO);
}

/* The request is read again here, as it may have been altered since the DIAGNOSE came. */
static void assemble_deck(struct call *call)
{
    struct desk *desk = desk_of(call->vm);
    struct block request;
    struct buffer source = {0};
    if (!block_take(call->vm, NULL, &request))
        return;
    if (request.number > desk->cards) {
        block_answer(&request, ANSWER_LOST);
        return;
    }
    for (size_t i = 0; i < request.number && i < MOST_CARDS; i++) {
        codepage_decode(vm_codepage(call->vm), desk->deck.data + i * CARD_SIZE, CARD_SIZE, ' ',
                        &source);
        buffer_add_byte(&source, '\n');
    }
    if (request.number > MOST_CARDS)
        refuse_long_deck(&request);
    if (request.number > MOST_CARDS ||
        assemble(call, &request, "deck", buffer_text(&source), source.length)) {
        buffer_free(&desk->deck);
        desk->cards = 0;
    }
    buffer_free(&source);
}

static void start_on_deck(struct call *call)
{
    call_compute(call, assemble_deck, NULL);
}

enum diagnose_result desk_assemble(const struct block *request)
{
    return vm_call(request->vm, request->slice, start_on_deck);
}

static void assemble_example(struct call *call)
{
    struct block request;
    if (!block_take(call->vm, NULL, &request))
        return;
    uint32_t number = 0;
    for (const struct builtin *file = builtin_files; file->name; file++) {
        if (!strncmp(file->name, EXAMPLES, strlen(EXAMPLES)) && number++ == request.number) {
            assemble(call, &request, file->name + strlen(EXAMPLES), file->data, file->length);
            return;
        }
    }
    block_answer(&request, ANSWER_NO);
}

static void start_on_example(struct call *call)
{
    call_compute(call, assemble_example, NULL);
}

enum diagnose_result desk_take_example(const struct block *request)
{
    return vm_call(request->vm, request->slice, start_on_example);
}

enum diagnose_result desk_get_page(const struct block *request)
{
    const struct debraine_file *file = &desk_of(request->vm)->in_hand;
    const struct buffer *part = request->code == ASA_GET_TEXT ? &file->text : &file->tables;
    if (!part->length)
        return block_answer(request, ANSWER_LOST);
    uint8_t page[PAGE_BYTES] = {0};
    uint64_t offset = (uint64_t)request->number * PAGE_BYTES;
    if (offset < part->length)
        memcpy(page, part->data + offset,
               part->length - offset < PAGE_BYTES ? part->length - offset : PAGE_BYTES);
    if (request->length)
        machine_write(request->vm->machine, request->area, page, request->length);
    return block_answer(request, ANSWER_DONE);
}

/* Null past the last. */
static const char *seek_line(struct fetched_lines *lines, uint32_t number)
{
    const char *text = buffer_text(&lines->text);
    if (number < lines->number) {
        lines->number = 0;
        lines->offset = 0;
    }
    for (; lines->number < number && text[lines->offset]; lines->number++) {
        lines->offset += strcspn(text + lines->offset, "\n");
        lines->offset += text[lines->offset] != '\0';
    }
    return text[lines->offset] ? text + lines->offset : NULL;
}

enum diagnose_result desk_get_line(const struct block *request)
{
    struct desk *desk = desk_of(request->vm);
    bool is_listing = request->code == ASA_GET_LISTING;
    const char *line = seek_line(is_listing ? &desk->listing : &desk->messages, request->number);
    if (!line)
        return block_answer(request, ANSWER_NO);
    struct buffer text = {0};
    if (is_listing)
        buffer_add_byte(&text, *line == '\f' || !request->number ? '1' : ' ');
    line += *line == '\f';
    buffer_add(&text, line, strcspn(line, "\n"));
    block_put_text(request, buffer_text(&text));
    buffer_free(&text);
    return block_answer(request, ANSWER_DONE);
}
