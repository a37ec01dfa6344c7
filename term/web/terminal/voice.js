/** What a screen reader is told of a 3270: the rows that are new, and the field at the cursor. */
import { element } from '../dom.js';
import { inRows, isHidden, textOf } from './picture.js';

/** @typedef {import('./picture.js').Dot} Dot */

/** A host often paints one screen in several writes. */
const SETTLE_MILLISECONDS = 150;

/** Rules and borders are not worth hearing. @param {Dot[]} dots */
function spoken(dots) {
    return textOf(dots).replace(/[─-▟]|([-=_.*])\1{2,}/g, ' ').replace(/\s+/g, ' ').trim();
}

/** The text that stands before the cursor's field, and the field's own.
 * @param {import('./buffer.js').Buffer3270} buffer @param {Dot[]} dots */
export function describeField(buffer, dots) {
    const start = buffer.fieldStart(buffer.cursor);
    if (start < 0 || !buffer.takesInput(buffer.cursor))
        return start < 0 ? '3270' : '3270, protected';
    const label = spoken(dots.slice(start - start % buffer.columns, start));
    const content = isHidden(buffer.fieldAt(start)) ? 'hidden' :
        spoken(buffer.restOfField(buffer.after(start)).map((address) => dots[address]));
    return ['3270', label, content].filter(Boolean).join(', ');
}

export class Voice {
    element = element('div', { class: 'unseen', 'aria-live': 'polite', 'aria-atomic': 'true' });
    /** @type {string[]} */
    #heard = [];
    #timer = 0;

    /** @param {string} text */
    say(text) {
        this.element.replaceChildren(element('p', {}, text));
    }

    /** Rows that have only scrolled are not read again.
     * @param {Dot[]} dots @param {number} columns */
    readNews(dots, columns) {
        clearTimeout(this.#timer);
        this.#timer = window.setTimeout(() => {
            const rows = inRows(dots, columns).map(spoken).filter(Boolean);
            const news = rows.filter((row) => {
                const place = this.#heard.indexOf(row);
                return place < 0 || !this.#heard.splice(place, 1);
            });
            this.#heard = rows;
            if (news.length > 0)
                this.say(news.join('\n'));
        }, SETTLE_MILLISECONDS);
    }
}
