/** The buttons and keys that act on the file in the editor. */
import { button, element, keysOf, on } from '../dom.js';
import { handIn } from './handing.js';
import { OWN, typeOf } from './lab.js';

/**
 * @typedef {object} Action
 * @property {string} label
 * @property {string} failure the title under which a refusal is shown
 * @property {(title: string) => unknown} act
 * @property {(title: string) => boolean} applies
 * @property {string} [keys] as aria-keyshortcuts has them; on a Mac, Command serves for Control
 */

/** @param {import('./workbench.js').Workbench} workbench */
function actionsOf(workbench) {
    const { documents, filing, running, page: { machine } } = workbench;
    /** @param {string[]} types @returns {Action['applies']} */
    const ofType = (...types) => (title) => Boolean(documents.get(title)) &&
        title.split(' ').length === 2 && types.includes(typeOf(title));
    /** @type {Action['applies']} */
    const isOpen = (title) => Boolean(documents.get(title));
    /** @type {Action['applies']} */
    const isUnsaved = (title) => documents.isUnsaved(title);
    /** @type {Action['applies']} */
    const isOwn = (title) => documents.get(title)?.mode === OWN;
    /** @type {Action[]} */
    const chief = [
        { label: 'Run', failure: 'It cannot be run', keys: 'Control+Enter',
            act: (title) => running.run(title),
            applies: ofType('ASSEMBLE', 'TEXT', 'DATA', 'EXEC') },
        { label: 'Debug', failure: 'It cannot be run', keys: 'Control+Shift+Enter',
            act: (title) => running.debug(title), applies: ofType('ASSEMBLE', 'TEXT', 'DATA') },
        { label: 'Stop', failure: 'LAB cannot be started',
            act: () => running.reachLab(), applies: () => running.busy },
        { label: 'Save', failure: 'It is not saved', keys: 'Control+S',
            act: (title) => filing.save(title), applies: isUnsaved },
        { label: 'Submit', failure: 'It is not handed in',
            act: (title) => handIn(workbench, title),
            applies: (title) => isOwn(title) || isUnsaved(title) },
    ];
    /** @type {Action[]} */
    const lesser = [
        { label: 'Save as', failure: 'It is not saved',
            act: (title) => filing.saveAs(title), applies: isOpen },
        { label: 'Download', failure: 'It cannot be downloaded',
            act: (title) => filing.download(title), applies: isOpen },
        { label: 'Discard changes', failure: 'It cannot be read again',
            act: (title) => filing.revert(title), applies: isUnsaved },
        { label: 'Erase', failure: 'It is not erased',
            act: (title) => filing.erase(title), applies: isOwn },
        { label: 'Debug whatever the machine runs', failure: 'SPY is not coupled',
            act: () => machine.functionAloud('SPY'), applies: () => !machine.status.coupled },
    ];
    return { chief, lesser };
}

export class Toolbar {
    #title = element('h2', { id: 'title' });
    #note = element('span', { id: 'note', class: 'faint' });
    /** @type {Map<Action, HTMLButtonElement>} */
    #buttons = new Map();
    /** One action at a time, so that a double click does not run a program twice. */
    #acting = false;
    #workbench;

    /** @param {import('./workbench.js').Workbench} workbench */
    constructor(workbench) {
        this.#workbench = workbench;
        const { chief, lesser } = actionsOf(workbench);
        const menu = element('div', { id: 'more', popover: true },
            ...lesser.map((action) => this.#button(action)));
        menu.addEventListener('click', () => menu.hidePopover());
        const opener = element('button', { type: 'button', popovertarget: 'more' }, 'More');
        opener.addEventListener('click', () => {
            const { bottom, right } = opener.getBoundingClientRect();
            menu.style.inset = `${bottom + 4}px ${innerWidth - right}px auto auto`;
        });
        this.element = element('div', { id: 'toolbar', class: 'bar' }, this.#title, this.#note,
            element('div', { class: 'actions' },
                ...chief.map((action) => this.#button(action)), opener, menu));
        this.#buttons.get(chief[0])?.classList.add('primary');
        on(workbench.editor, 'shown', () => this.#draw());
        on(workbench.documents, 'changed', () => this.#draw());
        on(workbench.page.machine, 'status', () => this.#drawButtons());
        this.#draw();
    }

    /** True if the keys are an action's. @param {KeyboardEvent} event */
    press(event) {
        const action = [...this.#buttons.keys()].find(({ keys }) => keys === keysOf(event));
        if (action)
            this.#perform(action);
        return Boolean(action);
    }

    /** @param {Action} action */
    #button(action) {
        const { label, keys = null } = action;
        const made = button(label, () => this.#perform(action),
            { 'aria-keyshortcuts': keys, title: keys?.replace('Control', 'Ctrl') ?? null });
        this.#buttons.set(action, made);
        return made;
    }

    /** @param {Action} action */
    async #perform({ failure, act, applies }) {
        const { editor, page } = this.#workbench;
        if (this.#acting || !applies(editor.title))
            return;
        this.#acting = true;
        await page.shell.attempt(failure, () => act(editor.title));
        this.#acting = false;
    }

    #draw() {
        const { documents, editor: { title } } = this.#workbench;
        const document = documents.get(title);
        this.#title.textContent = title || 'No file is open';
        this.#note.textContent = documents.isUnsaved(title) ? 'not saved'
            : !title ? ''
                : !document || document.fixed ? 'read-only'
                    : document.mode === OWN ? 'saved' : 'saving makes your own copy';
        this.#drawButtons();
    }

    /** A button that does not apply keeps the focus, which one that is `disabled` would lose. */
    #drawButtons() {
        for (const [{ applies }, made] of this.#buttons)
            made.setAttribute('aria-disabled', String(!applies(this.#workbench.editor.title)));
    }
}
