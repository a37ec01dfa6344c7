/** The list of files: the user's own, those of each other disk, and the examples. */
import { Roving, button, element } from '../dom.js';
import { sentenceOf } from '../shell.js';
import { EXAMPLES, OWN, nameOf, typeOf } from './lab.js';

/** @typedef {import('./lab.js').Disk} Disk */

/** @param {Disk} disk */
function noteFor({ mode, files, fault, used, blocks }) {
    if (fault)
        return sentenceOf(fault);
    if (mode !== OWN)
        return '';
    if (files.length === 0)
        return 'None yet. Change an example and save it, or start a new file.';
    return used > 0.8 * blocks ? `${used} of ${blocks} blocks are in use.` : '';
}

export class FileList {
    element = element('div', { id: 'disks' });
    #roving = new Roving(this.element);
    /** @type {Disk[]} */
    #disks = [];
    #trouble = '';
    #drawn = '';
    #workbench;

    /** @param {import('./workbench.js').Workbench} workbench */
    constructor(workbench) {
        this.#workbench = workbench;
    }

    /** @param {Disk[]} disks @param {string} [trouble] why there are none */
    set(disks, trouble = '') {
        this.#disks = disks;
        this.#trouble = trouble;
        this.draw();
    }

    /** With the user's own first, and on that the files that have never been saved. */
    #groups() {
        const own = this.#disks.find(({ mode }) => mode === OWN) ??
            { mode: OWN, used: 0, blocks: 0, fault: this.#trouble, files: [] };
        const listed = new Set(this.#disks.flatMap(({ files }) => files.map(({ title }) => title)));
        const fresh = this.#workbench.documents.unsaved().filter((title) => !listed.has(title))
            .map((title) => ({ title, mode: OWN, records: 0, written: '' }));
        const seen = new Set();
        return [{ ...own, files: [...own.files, ...fresh] },
            ...this.#disks.filter(({ mode, files }) => mode !== OWN && files.length > 0),
        ].map((disk) => ({ ...disk, files: disk.files.map((file) => {
            const title = seen.has(file.title) ? `${file.title} ${file.mode}` : file.title;
            seen.add(file.title);
            return { ...file, title };
        }) }));
    }

    draw() {
        const { documents, editor } = this.#workbench;
        const groups = this.#groups();
        const state = JSON.stringify([groups, documents.unsaved(), editor.title]);
        if (state === this.#drawn)
            return;
        this.#drawn = state;
        this.#roving.replace(...groups.flatMap((disk) => [
            element('h2', { class: 'caption' },
                { [OWN]: 'Your files', [EXAMPLES]: 'Examples' }[disk.mode] ?? `Disk ${disk.mode}`),
            element('ul', {}, ...disk.files.map((file) => element('li', {}, this.#row(file)))),
            element('p', { class: 'faint' }, noteFor(disk))]));
    }

    /** @param {import('./lab.js').File} file */
    #row({ title, records, written }) {
        const { documents, editor, page } = this.#workbench;
        const open = () => page.shell.attempt(`${title} cannot be opened`, async () => {
            if (!await this.#workbench.openFile(title))
                await this.#workbench.refresh();
        });
        const row = button(null, open, {
            'aria-current': title === editor.title && 'true',
            title: records > 0 && `${records} lines${written ? `, written ${written}` : ''}` });
        row.append(element('span', { class: 'name' }, nameOf(title)), ' ',
            element('span', { class: 'type' }, typeOf(title)));
        if (documents.isUnsaved(title))
            row.append(element('span', { class: 'unsaved', role: 'img', 'aria-label': 'unsaved' }));
        return row;
    }
}
