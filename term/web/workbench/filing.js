/** What the user does with files, and the questions that go with it. */
import { Cancelled, askText, insist } from '../dialog.js';
import { download } from '../dom.js';
import { isRefusal } from '../requests.js';
import { sentenceOf } from '../shell.js';
import { NAME_PATTERN, OWN, hostName, nameOf, titleOf, typeOf } from './lab.js';

const TEMPORARY_DISK = 'DEFINE T2314 191 5';

/** @param {string} title */
function skeleton(title) {
    const name = /^[A-Z$#@][\w$#@]*$/.test(nameOf(title)) ? nameOf(title) : 'MAIN';
    return typeOf(title) !== 'ASSEMBLE' ? '' : [
        `${name.padEnd(8)} CSECT`,
        `${`         USING ${name},15`.padEnd(35)}register 15 is the base`,
        '',
        '         SR    15,15               return code 0',
        '         BR    14                  back to LAB',
        `         END   ${name}\n`,
    ].join('\n');
}

/** @param {string} title @param {string} action @param {string} value */
async function askTitle(title, action, value) {
    const typed = await askText(title, { label: 'Name and type', value, action,
        pattern: NAME_PATTERN,
        help: 'Each has up to 8 letters or digits. A type that is left out is ASSEMBLE. ' +
            'SUM DATA holds the input of the program SUM.' });
    if (!typed)
        throw new Cancelled();
    return titleOf(typed);
}

export class Filing {
    #workbench;

    /** @param {import('./workbench.js').Workbench} workbench */
    constructor(workbench) {
        this.#workbench = workbench;
    }

    async create() {
        const { documents, editor } = this.#workbench;
        const title = await askTitle('New file', 'Create', '');
        if (await documents.load(title)) {
            this.#workbench.page.shell.notify(`${title} exists already; here it is.`);
            editor.show(title);
        } else {
            documents.create(title, skeleton(title));
            editor.show(title, typeOf(title) === 'ASSEMBLE' ? 3 : 1);
        }
        editor.focus();
    }

    /** Writes, and first mends what stands in the way if the user agrees.
     * @param {() => Promise<unknown>} write */
    async #withDisk(write) {
        const { page, running } = this.#workbench;
        try {
            await write();
        } catch (error) {
            if (isRefusal(error, 'NODISK')) {
                await insist('You have no disk for files', 'A temporary one lasts until you log ' +
                    'out, so download what you want to keep. For a lasting one, ask the operator.',
                'Make a temporary disk');
                if (page.machine.status.coupled)
                    await running.reachLab(); // or the ESPION would get it
                await page.machine.function(TEMPORARY_DISK);
            } else if (isRefusal(error, 'BUSY', 'READONLY') && !page.machine.status.ready) {
                await running.reachLab();
            } else {
                throw error;
            }
            await write();
        }
    }

    /** @param {string} title */
    async save(title) {
        const { documents } = this.#workbench;
        try {
            await this.#withDisk(() => documents.save(title));
        } catch (error) {
            if (isRefusal(error, 'FAILED', 'FULL'))
                throw this.#pointAt(title, /** @type {Error} */ (error));
            if (!isRefusal(error, 'CHANGED'))
                throw error;
            await this.#settle(title, sentenceOf(error));
        }
        await this.#workbench.refresh();
    }

    /** Shows the file that cannot be saved, and names it: Run also saves those out of sight.
     * @param {string} title @param {Error} error */
    #pointAt(title, { message }) {
        const { editor } = this.#workbench;
        const [, line, column] = /^line (\d+)(?:, column (\d+))?/i.exec(message) ?? [];
        if (line || title !== editor.title)
            editor.show(title, Number(line ?? 1), Number(column ?? 1));
        editor.focus();
        return new Error(`${title}: ${message}`);
    }

    async saveAll() {
        for (const title of this.#workbench.documents.unsaved())
            await this.save(title);
    }

    /** The disk has a version that the editor has not seen.
     * @param {string} title @param {string} cause */
    async #settle(title, cause) {
        const [BOTH, MINE] = ['Keep both', 'Overwrite it'];
        const choice = await insist('The disk has another version',
            `${cause} Nothing has been overwritten.`, BOTH, MINE, 'Discard mine');
        if (choice === MINE) {
            await this.#workbench.documents.save(title, true);
            return;
        }
        const shown = choice === BOTH ? await this.#copy(title, 'Keep yours as') : title;
        this.#workbench.documents.close(title);
        await this.#workbench.openFile(shown);
        throw new Cancelled(); // what was to follow the save would now act on another text
    }

    /** Of the editor's text, or else of the file. @param {string} title */
    async #contentOf(title) {
        const { documents, editor, lab } = this.#workbench;
        const [name, type, mode] = title.split(' ');
        return documents.get(title)?.fixed
            ? (await lab.read(`${name} ${type}`, mode)).bytes : editor.text(title);
    }

    /** @param {string} title @param {string | Uint8Array} content */
    async #writeNew(title, content) {
        const { documents, lab } = this.#workbench;
        const confirm = () => insist(`Replace ${title}?`,
            'You have a file of that name already.', 'Replace it');
        const version = documents.isUnsaved(title) && await confirm() ? 'ANY' : 'NONE';
        try {
            await this.#withDisk(() => lab.write(title, version, content));
        } catch (error) {
            if (!isRefusal(error, 'CHANGED'))
                throw error;
            await confirm();
            await lab.write(title, 'ANY', content);
        }
        documents.close(title);
    }

    /** Asks for a name, and writes the text under it. @param {string} title @param {string} ask */
    async #copy(title, ask) {
        const copy = await askTitle(ask, 'Save', `${nameOf(title)} ${typeOf(title)}`);
        await this.#writeNew(copy, await this.#contentOf(title));
        return copy;
    }

    /** The changes go to the copy alone. @param {string} title */
    async saveAs(title) {
        const copy = await this.#copy(title, 'Save as');
        this.#workbench.documents.close(title);
        await this.#workbench.openFile(copy);
        await this.#workbench.refresh();
    }

    /** @param {string} title */
    async revert(title) {
        await insist(`Discard your changes to ${title}?`, 'They cannot be had back.', 'Discard');
        this.#workbench.documents.close(title);
        await this.#workbench.refresh();
        await this.#workbench.openFile(title);
    }

    /** @param {string} title */
    async erase(title) {
        const { documents, lab } = this.#workbench;
        await insist(`Erase ${title}?`, 'It cannot be had back.', 'Erase');
        const { mode, version } = documents.get(title) ?? {};
        if (mode === OWN && version && version !== 'NONE')
            await this.#withDisk(() => lab.erase(title, version));
        documents.close(title);
        await this.#workbench.refresh();
    }

    /** @param {string} title */
    async download(title) {
        download(hostName(title), await this.#contentOf(title));
    }

    /** @param {File[]} files */
    async upload(files) {
        const { lab, page } = this.#workbench;
        for (const file of files) {
            await page.shell.attempt(`${file.name} is not uploaded`, async () => {
                const title = await lab.titleFor(file.name).catch(
                    () => askTitle(`Keep ${file.name} as`, 'Upload', ''));
                await this.#writeNew(title, new Uint8Array(await file.arrayBuffer()));
                await this.#workbench.openFile(title);
                page.shell.notify(`${file.name} is now ${title}.`);
            });
        }
        await this.#workbench.refresh();
    }
}
