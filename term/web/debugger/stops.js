/** All of SPY's stops as LIST shows them, and the interruptions at which it is to stop. */
import { element, on } from '../dom.js';
import { section } from './section.js';

const FILTERS = { program: 'Program', svc: 'Supervisor call', io: 'I/O', external: 'External',
    privop: 'Privileged instruction' };

/** @param {import('./debugger.js').Shared} debug */
export function stopsSection({ objet: { adapter }, page }) {
    const list = element('pre');
    /** All that are on, also any that has no box here. @type {Set<string>} */
    let chosen = new Set();
    const boxes = Object.keys(FILTERS).map(
        (value) => element('input', { type: 'checkbox', value }));
    const draw = () => boxes.forEach((box) => { box.checked = chosen.has(box.value); });
    for (const box of boxes) {
        box.addEventListener('change', () => page.shell.attempt('That is not changed', async () => {
            const filters = [...chosen].filter((filter) => filter !== box.value);
            await adapter.ask('setExceptionBreakpoints',
                { filters: box.checked ? [...filters, box.value] : filters }).catch((error) => {
                draw();
                throw error;
            });
        }));
    }
    on(adapter, 'espion/stops', ({ stops, filters }) => {
        list.textContent = stops.join('\n') || 'Click the margin, or press F9, for a breakpoint.';
        chosen = new Set(filters);
        draw();
    });
    return section('Stops', false, list, element('fieldset', {},
        element('legend', { class: 'faint' }, 'Stop at each'),
        ...Object.values(FILTERS).map((label, at) => element('label', {}, boxes[at], label))));
}
