/** What the browser keeps for the page. A browser may refuse to keep anything. */

export class Store {
    /**
     * @param {'localStorage' | 'sessionStorage'} kind the second lasts as long as the tab
     * @param {string} name
     */
    constructor(kind, name) {
        this.kind = kind;
        // A proxy may put several sites under one origin.
        this.key = `espion ${new URL('.', location.href).pathname} ${name}`;
    }

    /** Null if there is nothing. @returns {any} */
    get() {
        try {
            return JSON.parse(window[this.kind].getItem(this.key) ?? 'null');
        } catch {
            return null;
        }
    }

    /** Null removes it. False if it could not be kept. @param {unknown} value */
    set(value) {
        try {
            if (value === null)
                window[this.kind].removeItem(this.key);
            else
                window[this.kind].setItem(this.key, JSON.stringify(value));
            return true;
        } catch {
            return false;
        }
    }
}
