/** Who is logged in, as QUERY tells this user; and for OPTION SPY, a way to watch or couple. */
import { button, element, on } from './dom.js';
import { Refusal } from './requests.js';

const BETWEEN_LOOKS = 2000; // milliseconds

/** A line of an operator's QUERY USERS. */
const FIGURES = /^(\S+) +(.*?) +([\d.]+s) +(\d+K) +(\d+K) +(\d+) (.*?) +(\S+) +(\d+%)$/gm;
const FIGURE_HEADINGS = ['User', 'Doing', 'CPU time', 'Storage', 'In use', 'Priority', 'Line',
    'Idle', 'CPU'];

/** One of the entries of QUERY NAMES. */
const NAME = /(\S+) +- (\S+)/g;

class Users {
    #head = element('tr');
    #body = element('tbody');
    #count = element('p', { class: 'faint' });
    /** A user's row stays, so that its buttons keep the focus.
     * @type {Map<string, HTMLTableRowElement>} */
    #rows = new Map();
    #timer = 0;
    #page;

    /** @param {import('./main.js').Page} page */
    constructor(page) {
        this.#page = page;
        this.element = element('div', { id: 'who' }, element('h2', {}, 'Who is on'), this.#count,
            element('div', { class: 'sheet', tabindex: 0, role: 'region', 'aria-label': 'Table' },
                element('table', {}, element('thead', {}, this.#head), this.#body)));
    }

    clear() {
        this.#rows.clear();
        this.#body.replaceChildren();
    }

    /** And again, for as long as the view shows. */
    async look() {
        const { accounts: { current: account }, requests, shell } = this.#page;
        clearTimeout(this.#timer);
        if (!account || shell.current !== 'users' || document.hidden)
            return;
        try {
            const { text } = await requests.ask(
                `POLL FUNCTION QUERY ${account.operator ? 'USERS' : 'NAMES'}`);
            this.#show(account, [...text.matchAll(account.operator ? FIGURES : NAME)]
                .map((found) => found.slice(1)));
        } catch (error) {
            if (!(error instanceof Refusal))
                throw error;
        }
        clearTimeout(this.#timer);
        this.#timer = window.setTimeout(() => this.look(), BETWEEN_LOOKS);
    }

    /** @param {import('./accounts.js').Account} account @param {string[][]} users */
    #show(account, users) {
        const headings = account.operator ? FIGURE_HEADINGS : ['User', 'Line'];
        this.#head.replaceChildren(...[...headings, ...account.spy ? ['SPY'] : []].map(
            (heading) => element('th', { scope: 'col', class: 'caption' }, heading)));
        this.#count.textContent = `${users.length} user${users.length === 1 ? '' : 's'}`;
        const names = new Set(users.map(([name]) => name));
        for (const [name, row] of this.#rows) {
            if (!names.has(name) && this.#rows.delete(name))
                row.remove();
        }
        for (const cells of users) {
            const row = this.#rows.get(cells[0]) ?? this.#addRow(account, cells);
            cells.forEach((text, index) => { row.cells[index].textContent = text; });
            row.style.setProperty('--share', account.operator ? cells.at(-1) ?? '' : '0%');
        }
    }

    /** @param {import('./accounts.js').Account} account @param {string[]} cells */
    #addRow(account, [name, ...rest]) {
        const row = element('tr', {}, element('th', { scope: 'row' }), ...rest.map(
            (_, index) => element('td', { class: account.operator && index === rest.length - 1 &&
                'share' })),
        account.spy && element('td', {}, ...name === account.name ? [] : this.#buttonsFor(name)));
        this.#rows.set(name, row);
        this.#body.append(row);
        return row;
    }

    /** @param {string} name */
    #buttonsFor(name) {
        const { machine, shell } = this.#page;
        const watch = button('Watch', () => shell.attempt(`${name} is not watched`, async () => {
            const begins = watch.getAttribute('aria-pressed') !== 'true';
            if (!begins)
                watch.setAttribute('aria-pressed', 'false');
            await machine.functionAloud(`SPY ${name} WATCH${begins ? '' : ' OFF'}`);
            watch.setAttribute('aria-pressed', String(begins));
        }), { 'aria-pressed': 'false', 'aria-label': `Watch ${name}` });
        const couple = button('Couple', () => shell.attempt(`${name} is not coupled`, async () => {
            await machine.functionAloud(`SPY ${name}`);
            shell.show('workbench');
        }), { 'aria-label': `Couple to ${name}`, title: 'Stops their machine, and debugs it' });
        return [watch, couple];
    }
}

/** @param {import('./main.js').Page} page */
export function mountUsers(page) {
    const { accounts, shell, workbench } = page;
    const users = new Users(page);
    const view = shell.addView('users', 'Users');
    view.append(users.element);
    shell.offer('users', false);
    on(accounts, 'begin', ({ operator, spy }) => shell.offer('users', operator || spy));
    on(accounts, 'end', () => {
        shell.offer('users', false);
        users.clear();
    });
    on(page.line, 'user', () => users.clear()); // a watch ends with the line
    on(document, 'visibilitychange', () => users.look());
    on(shell, 'view', () => {
        if (shell.current === 'users')
            workbench.lendConsole(view);
        users.look();
    });
}
