/** Runs after main.js, which cannot even start if the service was built without CodeMirror. */
import { byId, element } from './dom.js';

if (!('CodeMirror' in window)) {
    byId('outage').replaceChildren(
        'The workbench has not loaded. If a reload does not mend that, ' +
            'this service was built without CodeMirror. ',
        element('a', { href: 'terminal/' }, 'The terminal works without it.'));
    byId('outage').hidden = false;
    byId('welcome').hidden = true;
}
