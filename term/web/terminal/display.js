/** A 3270 in the page: it joins a station to the line, the screen, the keys and the status line. */
import { element } from '../dom.js';
import { codesOf, expandTabs } from './characters.js';
import { Keyboard } from './keyboard.js';
import { keypad3270 } from './keypad.js';
import { isHidden, pictureOf } from './picture.js';
import { Screen } from './screen.js';
import { Station } from './station.js';
import { typingField } from './typing.js';
import { Voice, describeField } from './voice.js';

const MISTAKES = {
    protected: 'X No typing here: press Tab',
    full: 'X The field is full: press Esc',
};

/** After these keys a screen reader is told where the cursor is. */
const FIELD_KEYS = ['Tab', 'BackTab', 'Home', 'Newline'];

/** It is a Device of line.js. */
export class Display {
    #line;
    #model;
    #station;
    #keyboard;
    #voice = new Voice();
    #lock = element('span', { class: 'lock', role: 'status' });
    #mode = element('span');
    #position = element('span');
    /** Shown in the status line until the next key. */
    #remark = '';
    #input = typingField({
        press: (key) => this.#press(key),
        type: (text) => this.#enter(text, ([codes]) =>
            codes.forEach((code) => this.#keyboard.type(code))),
        paste: (text) => this.#enter(text.replace(/\r?\n$/, ''), (lines) => this.#paste(lines)),
        marked: () => this.#screen.markedText,
        markAll: () => this.#screen.markAll(),
    });
    /** @type {Screen} */
    #screen;
    #stale = false;
    #fromHost = false;

    /** @param {import('../line.js').Line} line @param {string} model a key of MODELS */
    constructor(line, model) {
        this.#line = line;
        this.#model = model;
        this.type = `IBM-3279-${model}-E`;
        this.#station = this.#newStation();
        this.#keyboard = new Keyboard(this.#station);
        const status = element('div', { class: 'status' }, element('span', {}, `3279-${model}`),
            this.#lock, this.#mode, this.#position);
        this.#screen = new Screen(this.#input, status,
            (address) => this.#act(() => this.#keyboard.moveTo(address)));
        this.element = element('div', { class: 'display' }, this.#screen.element,
            keypad3270((key) => this.#press(key)), this.#voice.element);
        this.refresh();
    }

    focus() {
        this.#input.focus({ preventScroll: true });
    }

    /** @param {boolean} zoomed */
    zoom(zoomed) {
        this.#screen.zoom(zoomed);
    }

    reset() {
        this.#station = this.#newStation();
        this.#keyboard = new Keyboard(this.#station);
        this.refresh();
    }

    /** @param {Uint8Array} bytes */
    record(bytes) {
        if (this.#line.state !== 'open')
            this.#remark = '';
        this.#station.receive(bytes);
        this.#keyboard.catchUp();
        this.#fromHost = true;
        this.refresh();
    }

    /** Text comes only before the service knows that this is a 3270.
     * @param {Uint8Array} bytes */
    text(bytes) {
        this.#remark = new TextDecoder().decode(bytes).trim();
        this.refresh();
    }

    hide() {}

    /** Draws once, after all that is being done now. */
    refresh() {
        if (!this.#stale)
            queueMicrotask(() => this.#draw());
        this.#stale = true;
    }

    #newStation() {
        return new Station(this.#model, {
            send: (record) => this.#line.telnet?.sendRecord(record),
            alarm: () => this.#screen.element.animate({ filter: ['contrast(0.7)', 'none'] }, 250),
        });
    }

    /** @param {() => void} deed */
    #act(deed) {
        this.#remark = '';
        this.#screen.unmark();
        if (this.#line.state === 'open')
            deed();
        else if (this.#line.state === 'closed')
            this.#line.connect();
        this.refresh();
    }

    /** @param {string} key */
    #press(key) {
        this.#act(
            () => key === 'Attn' ? this.#line.telnet?.interrupt() : this.#keyboard.press(key));
        if (FIELD_KEYS.includes(key))
            this.#voice.say(describeField(this.#station.buffer, this.#picture()));
    }

    /** @param {string} text @param {(lines: number[][]) => void} take */
    #enter(text, take) {
        this.#act(() => {
            try {
                take(text.split(/\r\n?|\n/).map(
                    (line) => codesOf(expandTabs(line), this.#line.codePage ?? new Uint8Array())));
            } catch (error) {
                if (!(error instanceof RangeError))
                    throw error;
                this.#remark = `X ${error.message}`;
            }
        });
    }

    /** @param {number[][]} lines */
    #paste(lines) {
        this.#keyboard.whenFree(() => {
            const left = this.#keyboard.paste(lines);
            if (left > 0)
                this.#remark = `X ${left} pasted character${left > 1 ? 's' : ''} did not fit`;
        });
    }

    /** It is blank until the line has told its code page. */
    #picture() {
        return pictureOf(this.#station.buffer, this.#line.codePage ?? new Uint8Array(256).fill(32));
    }

    /** Why the keyboard is locked, or ''. */
    #hindrance() {
        const { mistake } = this.#keyboard;
        if (this.#line.state !== 'open')
            return 'X Not connected';
        if (this.#station.fault)
            return `X PROG: ${this.#station.fault}`;
        return mistake ? MISTAKES[mistake] : '';
    }

    #draw() {
        const { buffer, awaitsHost } = this.#station;
        const dots = this.#picture();
        const hindrance = this.#remark || this.#hindrance();
        this.#stale = false;
        this.#screen.show(dots, buffer.columns, buffer.cursor);
        this.element.classList.toggle('inserting', this.#keyboard.inserting);
        if (this.#lock.textContent !== hindrance)
            this.#lock.textContent = hindrance;
        this.#mode.textContent =
            `${awaitsHost ? 'X SYSTEM  ' : ''}${this.#keyboard.inserting ? 'INSERT' : ''}`;
        this.#position.textContent =
            [Math.floor(buffer.cursor / buffer.columns), buffer.cursor % buffer.columns]
                .map((index) => String(index + 1).padStart(3, '0')).join('/');
        // So a tablet does not learn a password, nor a screen reader speak it.
        this.#input.type = isHidden(buffer.fieldAt(buffer.cursor)) ? 'password' : 'text';
        if (this.#fromHost && this.#line.codePage) {
            this.#fromHost = false;
            this.#input.setAttribute('aria-label', describeField(buffer, dots));
            this.#voice.readNews(dots, buffer.columns);
        }
    }
}
