/** The workbench: its layout, and what its parts share. */
import { button, element, on } from '../dom.js';
import { Refusal, isRefusal } from '../requests.js';
import { Store } from '../storage.js';
import { Console } from './console.js';
import { Dock } from './dock.js';
import { Documents } from './documents.js';
import { Editor } from './editor.js';
import { Explanation } from './explanation.js';
import { FileList } from './files.js';
import { Filing } from './filing.js';
import { Lab, NAME_PATTERN, typeOf } from './lab.js';
import { Problems } from './problems.js';
import { Running } from './running.js';
import { Toolbar } from './toolbar.js';

const FIRST_FILE = 'HELLO ASSEMBLE';
const NO_LAB = 'LAB and its files need a System/360 or 370. The console and the debugger work ' +
    'on this machine too';

export class Workbench {
    /** For the debugger: a column beside the editor, and a row under it. */
    aside = element('aside', { id: 'aside', 'aria-label': 'Debugger', hidden: true });
    strip = element('div', { id: 'strip', hidden: true });
    #source = element('div', { id: 'source' });
    #adding = element('div', { class: 'bar' });
    #position = element('span', { id: 'position', class: 'faint' });
    /** The title that showed last. @type {Store | null} */
    #latest = null;
    #console;
    #dock;
    #explanation;
    #files;
    #problems;
    #toolbar;

    /** @param {import('../main.js').Basics} page */
    constructor(page) {
        this.page = page;
        this.lab = new Lab(page.requests);
        this.editor = new Editor(this.#source);
        this.documents = new Documents(this.editor, this.lab);
        this.filing = new Filing(this);
        this.running = new Running(this);
        this.#console = new Console(page.machine);
        this.#dock = new Dock(this.#console,
            () => page.shell.attempt('There is no listing', () => this.#makeListing()));
        this.#explanation = new Explanation(this.editor, this.lab);
        this.#files = new FileList(this);
        this.#problems = new Problems(this);
        this.#toolbar = new Toolbar(this);
        this.view = page.shell.addView('workbench', 'Workbench');
        this.#layOut();
        this.#listen();
        this.#takeKeysAndDrops();
    }

    #layOut() {
        const picker = element('input', { type: 'file', multiple: true, hidden: true });
        picker.addEventListener('change', () => {
            this.filing.upload([...picker.files ?? []]);
            picker.value = '';
        });
        const create = () => this.page.shell.attempt('No file is made', () => this.filing.create());
        this.#adding.append(button('New', create), button('Upload', () => picker.click()), picker);
        this.view.append(
            element('nav', { id: 'files', 'aria-label': 'Files' }, this.#adding,
                this.#files.element),
            element('div', { id: 'desk' }, this.#toolbar.element, this.#source,
                element('div', { id: 'footing' }, this.#explanation.element,
                    this.#problems.element, this.#position),
                this.strip, this.#dock.element),
            this.aside);
    }

    #listen() {
        const { documents, editor, page: { accounts, machine, shell } } = this;
        on(accounts, 'begin', (account) => this.#begin(account));
        on(accounts, 'end', () => this.#end());
        let wasReady = false;
        on(machine, 'status', () => {
            if (machine.status.ready && !wasReady)
                this.refresh(); // any command may have changed the files, or the model
            wasReady = machine.status.ready;
        });
        on(editor, 'shown', () => {
            this.#files.draw();
            this.#showPosition();
            if (documents.get(editor.title))
                this.#latest?.set(editor.title);
        });
        on(shell, 'view', () => this.view.hidden || this.#dock.reclaimConsole());
        on(editor, 'cursor', () => this.#showPosition());
        on(documents, 'changed', () => this.#files.draw());
        on(documents, 'unkept', () => shell.notify('This browser cannot keep unsaved text. ' +
            'Save before you reload.'));
        on(this.#console, 'place', (place) => this.goTo(place));
    }

    #takeKeysAndDrops() {
        document.addEventListener('keydown', (event) => {
            if (!this.hasKeyboard)
                return;
            if (event.key === 'F8')
                this.#problems.next();
            else if (event.key === 'F9')
                this.editor.toggleBreakpoint(this.editor.cursor.line);
            else if (event.key === 'F6')
                this.#switchFocus();
            else if (!this.#toolbar.press(event))
                return;
            event.preventDefault();
        });
        this.view.addEventListener('dragover', (event) => event.preventDefault());
        this.view.addEventListener('drop', (event) => {
            event.preventDefault();
            this.filing.upload([...event.dataTransfer?.files ?? []]);
        });
    }

    #switchFocus() {
        if (!this.#source.contains(document.activeElement)) {
            this.editor.focus();
            return;
        }
        this.focusConsole();
    }

    focusConsole() {
        this.showConsole();
        this.#console.focus();
    }

    #showPosition() {
        const { line, column } = this.editor.cursor;
        this.#position.textContent = this.editor.title && `Line ${line}, column ${column}`;
    }

    /**
     * Takes up a user's work where it was left. A guest's name is used again for the next visitor,
     * so a guest's drafts go by the time of the login too, and last only as long as the tab.
     * @param {import('../accounts.js').Account} account
     */
    async #begin({ name, since, guest }) {
        /** @param {string} what */
        const store = (what) => guest ? new Store('sessionStorage', `${what} ${name} ${since}`)
            : new Store('localStorage', `${what} ${name}`);
        this.documents.begin(store('drafts'));
        this.#console.begin(new Store('sessionStorage', `console ${name} ${since}`));
        this.#latest = store('latest');
        await Promise.all([this.refresh(), this.showSomeFile()]);
        if (!this.editor.title && this.#source.contains(document.activeElement))
            this.focusConsole();
    }

    /** If the editor shows nothing, it gets the file that the user had last, or an example. */
    async showSomeFile() {
        const latest = this.#latest;
        const isWanted = () => latest && this.#latest === latest && !this.editor.title;
        for (const title of [latest?.get() ?? '', ...this.documents.unsaved(), FIRST_FILE]) {
            if (isWanted() && await this.holdFile(String(title)).catch(() => false) && isWanted())
                this.editor.show(title);
        }
    }

    /** Leaves nothing of the user's in the page. */
    #end() {
        this.#latest = null;
        this.documents.end();
        this.#console.clear();
        this.#problems.clear();
        this.#files.set([]);
        this.showConsole();
        this.showDebugger(false);
    }

    /** Reads the list of files again, and the file that shows. */
    async refresh() {
        this.#explanation.forget();
        try {
            this.#files.set(await this.lab.disks());
            this.#adding.hidden = false;
            if (this.documents.get(this.editor.title))
                await this.documents.load(this.editor.title);
        } catch (error) {
            if (!(error instanceof Refusal))
                throw error;
            if (isRefusal(error, 'UNKNOWN')) {
                this.#files.set([], NO_LAB);
                this.#adding.hidden = true;
            }
        }
    }

    /** Brings one of LAB's files into the editor; false if there is none. @param {string} title */
    async holdFile(title) {
        if (!new RegExp(`^${NAME_PATTERN}[A-Z]?$`).test(title) || !typeOf(title))
            return false;
        const found = await this.documents.load(title).catch((error) => {
            if (!isRefusal(error, 'UNKNOWN'))
                throw error;
        });
        return Boolean(found);
    }

    /** The same, and shows it. @param {string} title */
    async openFile(title) {
        const found = await this.holdFile(title);
        if (found)
            this.editor.show(title);
        return found;
    }

    /** True if keys that are pressed are for the workbench. */
    get hasKeyboard() {
        return !this.view.hidden && !document.querySelector('dialog[open]');
    }

    /** @param {{title: string, line: number, column: number}} place */
    goTo({ title, line, column }) {
        return this.page.shell.attempt(`${title} cannot be opened`, async () => {
            if (!await this.openFile(title))
                throw new Error('it is not among your files');
            this.editor.show(title, line, column);
            this.editor.focus();
        });
    }

    showConsole() {
        this.#dock.showConsole();
    }

    /** Moves the console pane to another view, until this one shows again.
     * @param {HTMLElement} view */
    lendConsole(view) {
        this.showConsole();
        if (this.#console.element.parentElement !== view)
            view.append(this.#console.element);
    }

    /** @param {boolean} shown */
    showDebugger(shown) {
        this.aside.hidden = this.strip.hidden = !shown;
        this.view.classList.toggle('debugging', shown);
    }

    async #makeListing() {
        const { title } = this.editor;
        if (typeOf(title) !== 'ASSEMBLE')
            throw new Error('open a source first: a file of type ASSEMBLE');
        this.#dock.showListing(title, await this.lab.listing(title, this.editor.text(title)));
    }
}
