/** What surrounds the parts: their tabs, the theme, and notices. */
import { Cancelled, tell } from './dialog.js';
import { button, byId, element, emit } from './dom.js';
import { Store } from './storage.js';

const NOTICE_MILLISECONDS = 5000;
const ORDER_OF_TABS = ['welcome', 'workbench', 'terminal', 'panel', 'users'];

/** It emits 'view' when `current` changes. */
export class Shell extends EventTarget {
    /** The name of the view that shows. */
    current = 'welcome';
    /** @type {Map<string, {view: HTMLElement, tab: HTMLElement}>} */
    #views = new Map();
    #noticeTimer = 0;

    constructor() {
        super();
        this.addView('welcome', 'Welcome', byId('welcome'));
        this.show('welcome');
        startTheme();
    }

    /**
     * Gives a part a tab, and the whole window below it.
     * @param {string} name
     * @param {string} label
     * @param {HTMLElement} [view]
     */
    addView(name, label, view = element('section', {
        id: name, class: 'view', 'aria-label': label, hidden: true })) {
        const tab = button(label, () => this.show(name));
        if (!view.isConnected)
            document.querySelector('main')?.append(view);
        const later = ORDER_OF_TABS.slice(ORDER_OF_TABS.indexOf(name) + 1)
            .flatMap((other) => this.#views.get(other)?.tab ?? []);
        byId('views').insertBefore(tab, later[0] ?? null);
        this.#views.set(name, { view, tab });
        return view;
    }

    /** Shows or hides a view's tab. @param {string} name @param {boolean} offered */
    offer(name, offered) {
        this.#views.get(name)?.tab.toggleAttribute('hidden', !offered);
    }

    /** @param {string} name */
    show(name) {
        for (const [other, { view, tab }] of this.#views) {
            view.hidden = other !== name;
            tab.setAttribute('aria-current', String(other === name));
        }
        this.current = name;
        emit(this, 'view');
    }

    /** Says, for a few seconds, that something was done. @param {string} text */
    notify(text) {
        byId('notice').replaceChildren(element('p', {}, text));
        clearTimeout(this.#noticeTimer);
        this.#noticeTimer = window.setTimeout(() => byId('notice').replaceChildren(),
            NOTICE_MILLISECONDS);
    }

    /**
     * Carries out what the user has asked for. If that fails, a dialog says why.
     * @param {string} failure its title: 'The file is not saved'
     * @param {() => unknown} action
     */
    async attempt(failure, action) {
        try {
            await action();
        } catch (error) {
            if (error instanceof TypeError)
                reportError(error);
            if (!(error instanceof Cancelled))
                await tell(failure, sentenceOf(error));
        }
    }
}

/** A refusal of CP's or LAB's, as a sentence. @param {unknown} error */
export function sentenceOf(error) {
    const text = (error instanceof Error ? error.message : String(error)).replace(/^\? /gm, '');
    return text.charAt(0).toUpperCase() + text.slice(1) + (/[.?!]$|\n/.test(text) ? '' : '.');
}

/** The theme is the system's, until the user chooses the other. */
function startTheme() {
    const chosen = new Store('localStorage', 'theme');
    const system = matchMedia('(prefers-color-scheme: dark)');
    const root = document.documentElement;
    const usual = () => system.matches ? 'dark' : 'light';
    /** @param {string | null} theme */
    const apply = (theme) => {
        root.dataset.theme = theme ?? usual();
        const other = root.dataset.theme === 'dark' ? 'Light' : 'Dark';
        byId('theme').textContent = other;
        byId('theme').setAttribute('aria-label', `${other} theme`);
    };
    byId('theme').addEventListener('click', () => {
        const theme = root.dataset.theme === 'dark' ? 'light' : 'dark';
        chosen.set(theme === usual() ? null : theme);
        apply(theme);
    });
    system.addEventListener('change', () => apply(chosen.get()));
    apply(chosen.get());
}
