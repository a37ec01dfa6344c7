/** The reader, printer and punch, as the user at a terminal meets them. */
import { button, download, element } from '../dom.js';
import { choose } from '../dialog.js';
import { greenBar } from './greenbar.js';

/** @typedef {import('../spool.js').Spool} Spool */
/** @typedef {Awaited<ReturnType<Spool['list']>>[number]} SpoolFile */

const MOST_BYTES = 1000 * 1000; // a message of the line must hold it

/** Sends each file as a deck, and says how it went.
 * @param {Spool} spool @param {File[]} files @param {(text: string) => void} say */
export async function fillReader(spool, files, say) {
    const reports = [];
    for (const file of files) {
        try {
            if (file.size > MOST_BYTES)
                throw new Error('it is over 1 MB; use espion send');
            reports.push(await spool.send(file.name, new Uint8Array(await file.arrayBuffer())));
        } catch (error) {
            reports.push(`${file.name} is not in your reader: ${reasonOf(error)}.`);
        }
        say(reports.join('\n'));
    }
}

/** @param {unknown} error */
function reasonOf(error) {
    return (error instanceof Error ? error.message : String(error)).replace(/^\? /, '').trim();
}

/** @param {HTMLElement} target @param {(files: File[]) => void} take */
export function acceptDrops(target, take) {
    /** @param {DragEvent} event @param {boolean} over */
    const note = (event, over) => {
        if (!event.dataTransfer?.types.includes('Files'))
            return false;
        event.preventDefault();
        event.stopPropagation();
        target.classList.toggle('dropping', over);
        return true;
    };
    target.addEventListener('dragover', (event) => note(event, true));
    target.addEventListener('dragleave', (event) => note(event, false));
    target.addEventListener('drop',
        (event) => note(event, false) && take([...event.dataTransfer?.files ?? []]));
}

/** Null if the cards are not text. @param {Uint8Array} bytes */
function asText(bytes) {
    try {
        return new TextDecoder('utf-8', { fatal: true }).decode(bytes);
    } catch {
        return null;
    }
}

/** As `espion receive` would name it. @param {SpoolFile} file @param {boolean} isText */
function fileName({ id, name, queue }, isText) {
    const ending = queue === 'PRT' ? 'txt' : isText ? 'cards' : 'deck';
    const title = name.trim().replace(/[^\w$#@-]+/g, '.');
    return `${String(id).padStart(4, '0')}${title && '-'}${title}.${ending}`;
}

/** @param {SpoolFile} file */
function sizeOf({ queue, records }) {
    return `${records} ${queue === 'PRT' ? 'line' : 'card'}${records === 1 ? '' : 's'}`;
}

/** A dialog with the user's closed printer and punch files. */
export class OutputTray {
    #spool;
    #files = element('nav', { 'aria-label': 'Files' });
    #actions = element('span', { class: 'actions' });
    #view = element('div', { class: 'viewed' });
    /** @type {HTMLDialogElement} */
    #dialog = element('dialog', { class: 'tray', 'aria-label': 'Printer and punch' },
        element('div', { class: 'bar' }, element('h2', {}, 'Printer and punch'),
            element('span', { class: 'spacer' }), this.#actions,
            button('Close', () => this.#dialog.close())),
        this.#files, this.#view);
    /** @type {SpoolFile | undefined} */
    #chosen;

    /** @param {Spool} spool */
    constructor(spool) {
        this.#spool = spool;
        document.body.append(this.#dialog);
        this.#dialog.addEventListener('close', () => this.#dialog.remove());
        this.#dialog.showModal();
        this.#attempt(() => this.#list());
    }

    /** @param {() => Promise<void>} action */
    #attempt(action) {
        action().catch((error) => this.#tell(`That failed: ${reasonOf(error)}.`));
    }

    /** @param {string} text */
    #tell(text) {
        this.#view.replaceChildren(element('p', { role: 'status' }, text));
    }

    /** The newest is shown first. */
    async #list() {
        const files = (await this.#spool.list()).filter(({ queue }) => queue !== 'RDR').reverse();
        this.#actions.replaceChildren();
        this.#files.replaceChildren(...files.map((file) => button(
            element('span', {}, `${file.id} ${file.name}`, element('small', {}, sizeOf(file))),
            () => this.#attempt(() => this.#show(file)), { 'data-id': file.id })));
        if (files.length > 0)
            await this.#show(files[0]);
        else
            this.#tell('There is no output. If some was printed, #CP CLOSE 00E ends the file.');
    }

    /** @param {SpoolFile} file */
    async #show(file) {
        this.#chosen = file;
        this.#actions.replaceChildren();
        for (const each of this.#files.querySelectorAll('button'))
            each.setAttribute('aria-current', String(each.dataset.id === String(file.id)));
        const bytes = await this.#spool.get(file.id);
        if (this.#chosen !== file)
            return;
        const text = asText(bytes);
        this.#actions.replaceChildren(
            button('Download', () => download(fileName(file, text !== null), bytes.slice())),
            button('Purge', () => this.#attempt(() => this.#purge(file))));
        if (text === null)
            this.#tell('These cards are not text. Download gives them in EBCDIC.');
        else
            this.#view.replaceChildren(greenBar(text));
    }

    /** @param {SpoolFile} file */
    async #purge(file) {
        if (await choose(`Purge file ${file.id}?`, 'It cannot be brought back.', 'Purge')) {
            await this.#spool.purge(file.id);
            await this.#list();
        }
    }
}
