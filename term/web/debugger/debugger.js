/** The debugger: it shows beside the editor whenever the user has SPY coupled to a machine. */
import { button, element, on } from '../dom.js';
import { Blame } from './blame.js';
import { Breakpoints } from './breakpoints.js';
import { Calls } from './calls.js';
import { BRIEF, Controls } from './controls.js';
import { Disassembly } from './disassembly.js';
import { Objet } from './objet.js';
import { Profile } from './profile.js';
import { Sources } from './sources.js';
import { stopsSection } from './stops.js';
import { Storage } from './storage.js';
import { Timeline } from './timeline.js';
import { Values } from './values.js';

/**
 * What its parts have in common.
 * @typedef {object} Shared
 * @property {import('../main.js').Page} page
 * @property {import('../workbench/editor.js').Editor} editor
 * @property {Objet} objet
 * @property {Sources} sources
 * @property {Disassembly} disassembly
 */

/** @param {import('./adapter.js').Stop} stop */
function causeOf({ reason, description }) {
    if (reason === 'data breakpoint')
        return 'Stopped at a reference to watched storage';
    if (reason.endsWith('breakpoint'))
        return 'Stopped at a breakpoint';
    return description?.replace(/ +/g, ' ') ?? (reason === 'pause' ? 'Paused' : 'Stopped');
}

/** Says why the machine stands where it does. @param {Shared} debug */
function headingOf({ objet }) {
    const cause = element('h2', { id: 'cause', 'aria-live': 'polite' });
    const whose = element('span', { class: 'faint' });
    let timer = 0;
    const draw = () => {
        const { stop, coupling } = objet;
        cause.textContent = stop ? causeOf(stop) : 'Running…';
        cause.classList.toggle('refusal', stop?.reason === 'exception');
        whose.textContent = coupling?.own === false ? `${coupling.user}'s machine` : '';
    };
    on(objet, 'motion', () => {
        clearTimeout(timer);
        timer = window.setTimeout(draw, objet.stop ? 0 : BRIEF);
    });
    return element('div', { class: 'bar' }, cause, element('span', { class: 'spacer' }), whose);
}

/** @param {Shared} debug */
function leaveButton({ objet, page: { shell } }) {
    const leave = () => shell.attempt('SPY has not left', async () => {
        await objet.rest();
        await objet.adapter.ask('espion/type', { line: 'LOGSPY' });
    });
    return button('Leave SPY', leave, { class: 'quiet', title: 'The machine runs on by itself' });
}

/** @param {Shared} debug @param {Calls} calls */
function instructionsButton({ objet, page: { shell } }, calls) {
    const draw = () => made.setAttribute('aria-pressed', String(calls.wantsInstructions));
    const made = button('Instructions', () => {
        calls.wantsInstructions = !calls.wantsInstructions;
        draw();
        shell.attempt('They cannot be shown', () => calls.showChosen());
    }, { class: 'quiet', title: 'Show machine instructions, and step by them' });
    on(objet, 'coupling', draw);
    return made;
}

/** @param {import('../main.js').Page} page */
export function mountDebugger(page) {
    const { workbench, workbench: { editor } } = page;
    const objet = new Objet(page);
    const sources = new Sources(objet, workbench);
    const disassembly = new Disassembly(objet.adapter, editor);
    const debug = { page, editor, objet, sources, disassembly };
    const calls = new Calls(debug, new Breakpoints(debug));
    const blame = new Blame(debug);
    const values = new Values(objet, calls, blame);
    workbench.aside.append(headingOf(debug),
        element('div', { id: 'tools' }, instructionsButton(debug, calls),
            new Profile(debug).element, element('span', { class: 'spacer' }), leaveButton(debug)),
        element('div', { id: 'sections' }, values.chief, calls.element,
            new Storage(objet, blame).element, values.lesser, stopsSection(debug)),
        blame.element);
    workbench.strip.append(new Controls(debug).element, new Timeline(debug).element);
    on(objet, 'coupling', () => {
        workbench.showDebugger(objet.coupling !== null);
        if (objet.coupling)
            return;
        sources.forget();
        disassembly.forget();
        workbench.showSomeFile();
    });
}
