/** Between a 3270's codes and Unicode. The code page is the site's, as the line tells it. */
import { APL_SET, Code } from './buffer.js';

/** The APL set (code page 310) from X'40' on, in which a blank stands for no character. */
const APL = [...[
    ' ABCDEFGHI      ',
    ' JKLMNOPQR      ',
    '  STUVWXYZ      ',
    '⋄∧¨⌻⍸⍷⊢⊣∨       ',
    '∼║═⎸⎹│    ↑↓≤⌈⌊→',
    '⎕▌▐▀▄■    ⊃⊂¤○±←',
    '¯°─•ₙ     ∩∪⊥[≥∘',
    '⍺∊⍳⍴⍵ ×\\÷ ∇∆⊤]≠∣',
    '{⁽⁺∎└┌├┴§ ⍲⍱⌷⌽⍂⍉',
    '}⁾⁻┼┘┐┤┬¶ ⌶!⍒⍋⍞⍝',
    '≡₁₂₃⍤⍥⍪€  ⌿⍀∵⊖⌹⍕',
    '⁰¹²³⁴⁵⁶⁷⁸⁹ ⍫⍙⍟⍎ ',
].join('')];

/** Controls that show. @type {Record<number, string>} */
const SIGNS = { [Code.DUP]: '*', [Code.FIELD_MARK]: ';', 0x3F: '■', 0xFF: '●' };

/** What tablets and word processors put in place of plain characters.
 * @type {Record<string, string>} */
const PLAINER = { '‘': '\'', '’': '\'', '“': '"', '”': '"', '–': '-', '—': '-', '\u00A0': ' ' };

/**
 * @param {import('./buffer.js').Cell} cell
 * @param {number} fieldSet the character set of its field
 * @param {Uint8Array} codePage
 */
export function characterOf({ code, escaped, set }, fieldSet, codePage) {
    if (escaped || (set || fieldSet) === APL_SET)
        return APL[code - Code.BLANK] ?? ' ';
    return SIGNS[code] ?? (code < Code.BLANK ? ' ' : String.fromCharCode(codePage[code]));
}

/** Throws if a character is not on the keyboard.
 * @param {string} text @param {Uint8Array} codePage */
export function codesOf(text, codePage) {
    return [...text.normalize()].map((character) => {
        const code = codePage.indexOf((PLAINER[character] ?? character).codePointAt(0) ?? 0);
        if (code < Code.BLANK || code === 0xFF)
            throw new RangeError(`A 3270 has no ${JSON.stringify(character)}`);
        return code;
    });
}

/** With a stop at every eighth column. @param {string} line */
export function expandTabs(line) {
    return line.split('\t').reduce((done, part) => done + ' '.repeat(8 - done.length % 8) + part);
}
