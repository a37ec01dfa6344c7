/** CodeMirror, with the mode 'assembler' and the keys that go with it. */
import '../vendor/codemirror/lib/codemirror.js';
import '../vendor/codemirror/addon/dialog/dialog.js';
import '../vendor/codemirror/addon/search/searchcursor.js';
import '../vendor/codemirror/addon/search/search.js';

import { nextStop, parseLine, previousStop, withoutTabs } from './columns.js';

/** @typedef {ReturnType<typeof parseLine>} State */

CodeMirror.defineMode('assembler', () => ({
    startState: () => /** @type {State} */ ({ fields: [], carry: '' }),

    /** @param {State} state */
    blankLine(state) {
        state.carry = '';
    },

    /** @param {CodeMirror.StringStream} stream @param {State} state */
    token(stream, state) {
        if (stream.sol())
            Object.assign(state, parseLine(stream.string, state.carry));
        const field = state.fields.find(({ to }) => to > stream.pos);
        const inside = field && field.from <= stream.pos;
        stream.pos = inside ? field.to : field?.from ?? stream.string.length;
        return inside ? `asm-${field.kind}` : null;
    },
}));

/** Pushes the rest of the line to the next field. @param {CodeMirror.Editor} view */
function toNextField(view) {
    const { ch } = view.getCursor();
    view.replaceSelection(' '.repeat(nextStop(ch) - ch));
}

/** Goes back a field, taking away blanks that end the line. @param {CodeMirror.Editor} view */
function toPreviousField(view) {
    const { line, ch } = view.getCursor();
    const stop = { line, ch: previousStop(ch) };
    if (!view.getLine(line).slice(stop.ch).trim())
        view.replaceRange('', stop, { line, ch });
    view.setCursor(stop);
}

/**
 * Tab and Shift-Tab go from field to field. After Escape, and where nothing can be typed, they
 * move the focus as they do elsewhere. A new line starts in column 1, and no text holds a tab.
 * @param {CodeMirror.Editor} view
 */
export function useAssemblerKeys(view) {
    let escaped = false;
    view.on('keydown', (_, event) => {
        const leaves = escaped || view.getOption('readOnly') || view.somethingSelected();
        if (event.key === 'Tab' && leaves)
            Object.assign(event, { codemirrorIgnore: true });
        if (event.key !== 'Shift')
            escaped = event.key === 'Escape';
    });
    view.addKeyMap({
        'Tab': toNextField,
        'Shift-Tab': toPreviousField,
        'Enter': () => view.getOption('readOnly') ? undefined : view.replaceSelection('\n'),
    });
    view.on('beforeChange', (_, change) => {
        const { from, to, text } = change;
        if (text.some((line) => line.includes('\t')))
            change.update?.(from, to, text.map((line, n) => withoutTabs(line, n ? 0 : from.ch)));
    });
}
