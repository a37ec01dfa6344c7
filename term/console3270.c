/* A 3270 as a console in the manner of VM: output area, input line and status corner. */
#include <event2/buffer.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "emu/base/memory.h"
#include "term/form3270.h"
#include "term/logon3270.h"
#include "term/negotiation.h"
#include "term/stream3270.h"
#include "term/text.h"

enum {
    INPUT_ROWS = 2,
    STATUS_WIDTH = 20,
    SYSTEM_NAME_WIDTH = 7,
    MORE_MILLISECONDS = 60000,
};

enum view {
    VIEW_LOGON,
    VIEW_CONSOLE,
    VIEW_OTHER,
};

struct console {
    struct evbuffer *record; /* inbound, unfinished */
    struct painter painter;
    struct pager pager;
    enum view view; /* as last painted */
    struct logon_screen logon;

    const char *status;
    char *prompt;
    bool hidden;
    bool holding;
    bool timing_more;

    bool changed;
    bool locked;       /* the keyboard, by the key that the user last pressed */
    char *replacement; /* for the first input field; null leaves it alone */
    char *password;    /* from the logon screen, until it is asked for */
    bool verifying;    /* the keyboard stays locked until there is an answer to the password */
    bool transferring; /* likewise for IND$FILE, as a client may take an unlock for its end */

    unsigned canvas_input; /* the address of the input field of a canvas */
    bool shows_form;
    struct form_keys form_keys;
};

static void replace(char **text, const char *replacement)
{
    char *copy = replacement ? memory_string(replacement) : NULL;
    if (*text)
        explicit_bzero(*text, strlen(*text));
    memory_free(*text);
    *text = copy;
}

static struct input_field input_line(const struct face *face)
{
    const struct console *console = face->state;
    return (struct input_field){
        .address = ((face->traits.rows - INPUT_ROWS) * face->traits.columns) + 1,
        .width = (INPUT_ROWS * face->traits.columns) - STATUS_WIDTH - 2,
        .hidden = console->hidden,
    };
}

/* Output. */

static void draw_status(const struct console *console, struct canvas *canvas)
{
    const char *status = console->status;
    unsigned style = STYLE_WHITE | STYLE_BRIGHT;
    if (console->pager.back > 0 || pager_waiting(&console->pager) > 0) {
        status = console->holding || console->pager.back > 0 ? "HOLDING" : "MORE...";
        style = STYLE_YELLOW | STYLE_BRIGHT;
    }
    canvas_text(canvas, canvas->rows - 1, canvas->columns - STATUS_WIDTH, style, status);
    canvas_text(canvas, canvas->rows - 1, canvas->columns - SYSTEM_NAME_WIDTH, STYLE_BLUE,
                "ESPION");
}

static unsigned characters_in(const char *text)
{
    unsigned count = 0;
    for (struct reader reader = reader_over_text(text); reader.left > 0; count++)
        reader_loose_utf8(&reader);
    return count;
}

static void lay_out_logon(const struct face *face, struct canvas *canvas, struct form *form)
{
    const struct console *console = face->state;
    logon_draw(&console->logon, canvas, &face->traits, &console->pager, console->prompt);
    for (enum logon_field field = 0; field < LOGON_FIELDS; field++) {
        form->fields[field] = logon_field(&console->logon, &face->traits, field);
        form->fields[field].text = console->replacement ? "" : NULL;
    }
    form->field_count = LOGON_FIELDS;
    form->cursor = form->fields[console->hidden ? LOGON_PASSWORD : LOGON_USERID].address;
    if (console->hidden)
        form->fields[LOGON_USERID].text = console->replacement;
}

static void lay_out_console(const struct face *face, struct canvas *canvas, struct form *form)
{
    const struct console *console = face->state;
    pager_draw(&console->pager, console->prompt, canvas);
    struct input_field *field = &form->fields[form->field_count++];
    *field = input_line(face);
    field->text = console->replacement;
    unsigned typed = field->text ? characters_in(field->text) : 0;
    form->cursor = field->address + (typed < field->width ? typed : field->width - 1);
}

static void paint_view(struct face *face, enum view view)
{
    struct console *console = face->state;
    if (view != console->view)
        painter_forget(&console->painter);
    console->view = view;

    struct canvas canvas = canvas_new(face->traits.rows, face->traits.columns);
    struct form form = {.canvas = &canvas,
                        .unlock = console->locked && !console->verifying && !console->transferring};
    if (view == VIEW_LOGON)
        lay_out_logon(face, &canvas, &form);
    else
        lay_out_console(face, &canvas, &form);
    draw_status(console, &canvas);
    painter_paint(&console->painter, face, &form);
    canvas_free(&canvas);

    replace(&console->replacement, NULL);
    console->locked = console->locked && !form.unlock;
    console->changed = false;
}

static void time_more(struct face *face)
{
    struct console *console = face->state;
    if (pager_waiting(&console->pager) == 0)
        console->holding = false;
    bool more = pager_waiting(&console->pager) > 0 && !console->holding && !console->pager.back;
    if (more != console->timing_more)
        face->setup.events->set_alarm(face->setup.context, more ? MORE_MILLISECONDS : 0);
    console->timing_more = more;
}

/* The keyboard is freed at once, and a script must not take the old status for the next read. */
static void await_status(struct console *console)
{
    console->status = "RUNNING";
}

static void enter_line(struct face *face, const char *line)
{
    struct console *console = face->state;
    pager_mark_read(&console->pager);
    if (console->view == VIEW_CONSOLE && (line[0] || console->prompt[0])) {
        const char *echo = console->hidden ? "" : line;
        pager_add(&console->pager, STYLE_TURQUOISE, console->prompt, strlen(console->prompt));
        pager_add(&console->pager, STYLE_TURQUOISE, echo, strlen(echo));
    }
    pager_end_line(&console->pager);
    if (!console->hidden)
        recall_add(&face->recall, line);
    console->verifying = console->hidden && !face->logged_in;
    console->transferring =
        face->logged_in && strncasecmp(line, "IND$FILE ", strlen("IND$FILE ")) == 0;
    console->holding = false;
    console->hidden = false;
    replace(&console->prompt, "");
    await_status(console);
    if (characters_in(line) > face->setup.longest_line)
        face_too_long(face, "line", face->setup.longest_line);
    else
        face->setup.events->line(face->setup.context, line);
}

static void flush(struct face *face)
{
    struct console *console = face->state;
    char *password = console->password;
    console->password = NULL;
    if (password && console->hidden)
        enter_line(face, password);
    replace(&password, NULL);

    if (face->use != TERMINAL_FOR_LINES || !console->changed)
        return;
    const struct pager *pager = &console->pager;
    bool logon = !face->logged_in &&
                 pager->count - pager->read <= logon_message_rows(&console->logon, &face->traits);
    paint_view(face, logon ? VIEW_LOGON : VIEW_CONSOLE);
    time_more(face);
}

static void write_text(struct face *face, const char *text, size_t length)
{
    struct console *console = face->state;

    /* An answer to a password that comes before the login is a refusal. */
    pager_add(&console->pager, console->verifying ? STYLE_YELLOW | STYLE_BRIGHT : STYLE_PLAIN, text,
              length);
    replace(&console->prompt, "");
    console->verifying = console->transferring = false;
    console->changed = true;
}

static void prompt(struct face *face, const char *status, const char *text, bool hidden)
{
    struct console *console = face->state;
    if (console->hidden && !hidden)
        replace(&console->replacement, "");
    console->status = status;
    console->hidden = hidden;
    replace(&console->prompt, text);
    console->changed = true;
}

static void logged_in(struct face *face)
{
    struct console *console = face->state;
    if (face->logged_in && console->pager.read == 0) /* by a page's form, with no key pressed */
        pager_mark_read(&console->pager);
    pager_forget(&console->pager, console->pager.read);
    if (face->logged_in) /* with no password to ask for, the name is still there */
        replace(&console->replacement, "");
    console->verifying = false;
    console->changed = true;
}

static bool banner(struct face *face, const char *text)
{
    struct console *console = face->state;
    painter_forget(&console->painter); /* the fields may move */
    console->changed = true;
    return logon_set_banner(&console->logon, &face->traits, text);
}

static void finish(struct face *face, const char *message)
{
    struct console *console = face->state;
    pager_end_line(&console->pager);
    if (message)
        write_text(face, message, strlen(message));
    pager_skip_to_end(&console->pager);
    prompt(face, "", "", false);
    console->verifying = false;
    paint_view(face, VIEW_CONSOLE);
}

static size_t backlog(const struct face *face)
{
    const struct console *console = face->state;
    return pager_waiting(&console->pager) * console->pager.width;
}

static void display(struct face *face, unsigned row, const uint8_t *ebcdic, size_t length,
                    bool erase)
{
    struct console *console = face->state;
    struct pager *pager = &console->pager;
    while (erase && pager->top < pager->count)
        pager_next_page(pager);
    for (size_t at = 0; at < length && row < pager->height; row++) {
        char text[MOST_COLUMNS + 1] = "";
        for (unsigned column = 0; column < pager->width && at < length; column++) {
            uint8_t character = face->setup.to_latin1[ebcdic[at++]];
            text[column] = (char)(text_showable(character) ? character : ' ');
        }
        pager_put(pager, row, text);
    }
    console->changed = true;
}

static void use(struct face *face)
{
    struct console *console = face->state;
    painter_forget(&console->painter);
    replace(&console->replacement, NULL);
    console->view = VIEW_OTHER;
    console->shows_form = console->transferring = false;
    console->form_keys = (struct form_keys){0};
    console->changed = console->locked = true;
}

static void paint(struct face *face, const struct canvas *canvas)
{
    struct console *console = face->state;
    if (canvas->rows != face->traits.rows || canvas->columns != face->traits.columns)
        return;
    unsigned address = (canvas->cursor_row * canvas->columns) + canvas->cursor_column;
    bool fresh = console->replacement || address != console->canvas_input;
    struct form form = {
        .canvas = canvas,
        .fields = {{address, canvas->input_width, false, fresh ? "" : NULL}},
        .field_count = canvas->input_width > 0 && !canvas->is_form,
        .cursor = address,
        .unlock = console->locked,
    };
    painter_paint(&console->painter, face, &form);
    console->canvas_input = address;
    console->shows_form = canvas->is_form;
    console->locked = false;
    replace(&console->replacement, NULL);
}

static void write_record(struct face *face, const uint8_t *bytes, size_t length)
{
    if (face->use == TERMINAL_FOR_RECORDS)
        stream3270_send(face->wire, bytes, length);
}

/* Input. */

static char *field_text(const struct face *face, unsigned address)
{
    struct evbuffer *record = ((struct console *)face->state)->record;
    return stream3270_field(evbuffer_pullup(record, -1), evbuffer_get_length(record), address,
                            face->setup.to_latin1);
}

/* People used to a line terminal type "login NAME" in the first field that they see. */
static void enter_logon(struct face *face)
{
    struct console *console = face->state;
    char *fields[LOGON_FIELDS];
    for (enum logon_field field = 0; field < LOGON_FIELDS; field++)
        fields[field] =
            field_text(face, logon_field(&console->logon, &face->traits, field).address);
    const char *userid = fields[LOGON_USERID] + strspn(fields[LOGON_USERID], " ");

    if (console->hidden) {
        enter_line(face, fields[LOGON_PASSWORD]);
    } else if (fields[LOGON_COMMAND][0] || userid[0]) {
        const char *command = fields[LOGON_COMMAND][0] ? fields[LOGON_COMMAND] : userid;
        char line[MOST_COLUMNS];
        snprintf(line, sizeof line, "%s%s",
                 command == userid && !strchr(userid, ' ') ? "login " : "", command);
        replace(&console->password, fields[LOGON_PASSWORD][0] ? fields[LOGON_PASSWORD] : NULL);
        replace(&console->replacement, userid);
        enter_line(face, line);
    }
    for (enum logon_field field = 0; field < LOGON_FIELDS; field++)
        replace(&fields[field], NULL);
}

static void enter_console(struct face *face)
{
    struct console *console = face->state;
    char *line = field_text(face, input_line(face).address);
    if (line[0] == '\0' && console->pager.back > 0)
        console->pager.back = 0;
    else if (line[0] == '\0' && pager_waiting(&console->pager) > 0)
        console->holding = !console->holding;
    else
        enter_line(face, line);
    replace(&line, NULL);
}

static void function_key(struct face *face, unsigned number)
{
    struct console *console = face->state;
    struct function_key key = function_keys_get(&face->keys, number);
    char text[64];
    switch (key.action) {
    case FUNCTION_KEY_IMMEDIATE: {
        char *line = memory_string(key.text); /* the line may set this very key */
        enter_line(face, line);
        memory_free(line);
        break;
    }
    case FUNCTION_KEY_DELAYED:
        replace(&console->replacement, key.text);
        break;
    case FUNCTION_KEY_RETRIEVE:
        replace(&console->replacement, console->hidden ? "" : recall_older(&face->recall));
        break;
    case FUNCTION_KEY_BACKWARD:
        pager_look_back(&console->pager);
        break;
    case FUNCTION_KEY_FORWARD:
        pager_look_forward(&console->pager);
        break;
    case FUNCTION_KEY_UNDEFINED:
        snprintf(text, sizeof text, "? PF%02u is undefined; SET PF%02u defines it\n", number,
                 number);
        pager_mark_read(&console->pager);
        pager_end_line(&console->pager);
        pager_add(&console->pager, STYLE_PLAIN, text, strlen(text));
        break;
    }
}

static void attention(struct face *face)
{
    struct console *console = face->state;
    if (face->use == TERMINAL_FOR_CANVAS) {
        face->setup.events->key(face->setup.context, &(struct key){.code = KEY_ATTENTION});
        return;
    }
    pager_skip_to_end(&console->pager);
    console->transferring = false;
    console->changed = true;
    if (face->logged_in)
        await_status(console);
    face->setup.events->attention(face->setup.context);
}

static void console_key(struct face *face, uint8_t aid)
{
    struct console *console = face->state;
    if (aid == AID_CLEAR || aid == AID_PA2) {
        pager_next_page(&console->pager);
        console->holding = console->timing_more = false;
        face->setup.events->set_alarm(face->setup.context, 0);
        if (aid == AID_PA2)
            face->setup.events->pa2(face->setup.context);
    } else if (aid == AID_ENTER) {
        replace(&console->replacement, "");
        if (console->view == VIEW_LOGON)
            enter_logon(face);
        else
            enter_console(face);
    } else if (console->view == VIEW_CONSOLE && stream3270_function_key(aid)) {
        function_key(face, stream3270_function_key(aid));
    }
}

static void unlock(struct face *face)
{
    const uint8_t record[] = {COMMAND_WRITE, stream3270_code(WCC_RESTORE_KEYBOARD)};
    stream3270_send(face->wire, record, sizeof record);
}

static void canvas_key(struct face *face, uint8_t aid)
{
    struct console *console = face->state;
    struct key key = {.value = stream3270_function_key(aid)};
    if (aid != AID_ENTER && key.value == 0) {
        face->setup.events->redraw(face->setup.context);
        return;
    }
    char *text = field_text(face, console->canvas_input);
    key.code = aid == AID_ENTER ? KEY_ENTER : KEY_FUNCTION;
    key.text = text;
    replace(&console->replacement, "");
    face->setup.events->key(face->setup.context, &key);
    memory_free(text);
}

/* False for the keys that act as on any canvas. */
static bool form_key(struct face *face, const uint8_t *bytes, size_t length)
{
    struct console *console = face->state;
    uint8_t aid = bytes[0];
    struct key key;
    if (aid == AID_CLEAR || aid == AID_PA1) {
        console->form_keys = (struct form_keys){0};
        return false;
    }
    if (!console->form_keys.aid && aid != AID_ENTER && !stream3270_function_key(aid)) {
        unlock(face); /* such a key sends no fields, so what was typed must stay */
    } else if (form_take_record(&console->form_keys, face, &console->painter,
                                reader_over(bytes, length), &key)) {
        console->locked = true;
        face->setup.events->key(face->setup.context, &key);
        memory_free((void *)key.typed);
    }
    return true;
}

static void take_record(struct face *face, const uint8_t *bytes, size_t length)
{
    struct console *console = face->state;
    uint8_t aid = bytes[0];
    if (face->use == TERMINAL_FOR_RECORDS) {
        face->setup.events->record(face->setup.context, bytes, length);
        return;
    }
    if (aid == AID_STRUCTURED_FIELD || (aid == AID_NONE && !console->form_keys.aid))
        return; /* a late answer to somebody's read */
    if (console->shows_form && form_key(face, bytes, length))
        return;
    console->changed = console->locked = true;
    if (aid == AID_CLEAR)
        painter_forget(&console->painter);
    if (aid == AID_PA1)
        attention(face);
    else if (face->use == TERMINAL_FOR_CANVAS)
        canvas_key(face, aid);
    else
        console_key(face, aid);

    /* The owner of a canvas need not paint for every key. */
    if (face->use == TERMINAL_FOR_CANVAS && console->locked && console->painter.shown) {
        unlock(face);
        console->locked = false;
    }
}

static void data(struct face *face, const uint8_t *bytes, size_t length)
{
    struct console *console = face->state;
    if (evbuffer_get_length(console->record) + length > face->setup.longest_record)
        face_too_long(face, "3270 record", face->setup.longest_record);
    else
        evbuffer_add(console->record, bytes, length);
}

static void command(struct face *face, uint8_t code)
{
    struct evbuffer *record = ((struct console *)face->state)->record;
    if (code != TELNET_EOR)
        return;
    if (stream3270_unwrap(face->wire, record))
        take_record(face, evbuffer_pullup(record, -1), evbuffer_get_length(record));
    evbuffer_drain(record, evbuffer_get_length(record));
}

static void alarm_rang(struct face *face)
{
    struct console *console = face->state;
    if (console->timing_more && face->use == TERMINAL_FOR_LINES)
        pager_next_page(&console->pager);
    console->timing_more = false;
    console->changed = true;
}

static void open_console(struct face *face)
{
    struct console *console = memory_new(1, sizeof *console);
    console->record = memory_checked(evbuffer_new());
    console->pager.height = face->traits.rows - INPUT_ROWS;
    console->pager.width = face->traits.columns;
    console->status = "";
    console->prompt = memory_string("");
    console->changed = console->locked = true;
    face->state = console;
}

static void close_console(struct face *face)
{
    struct console *console = face->state;
    evbuffer_free(console->record);
    painter_forget(&console->painter);
    pager_free(&console->pager);
    logon_free(&console->logon);
    replace(&console->prompt, NULL);
    replace(&console->replacement, NULL);
    replace(&console->password, NULL);
    memory_free(console);
}

const struct face_ops console_ops = {
    .open = open_console,
    .close = close_console,
    .data = data,
    .command = command,
    .attention = attention,
    .alarm = alarm_rang,
    .flush = flush,
    .finish = finish,
    .write = write_text,
    .prompt = prompt,
    .logged_in = logged_in,
    .banner = banner,
    .backlog = backlog,
    .use = use,
    .paint = paint,
    .write_record = write_record,
    .display = display,
};
