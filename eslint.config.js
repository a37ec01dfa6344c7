import js from '@eslint/js';
import globals from 'globals';

const AS_MARKUP = 'Text is never markup here: use textContent, or element() from dom.js.';

export default [
    { ignores: ['build*/', 'debian/', 'site/'] },
    js.configs.recommended,
    {
        linterOptions: { reportUnusedDisableDirectives: 'error' },
        rules: {
            eqeqeq: 'error',
            'max-len': ['error', { code: 100, ignoreRegExpLiterals: true }],
            'no-eval': 'error',
            'no-implied-eval': 'error',
            'no-new-func': 'error',
            'no-trailing-spaces': 'error',
            'no-var': 'error',
            'prefer-const': 'error',
            semi: 'error',
        },
    },
    {
        files: ['term/web/**'],
        languageOptions: { globals: { ...globals.browser, CodeMirror: 'readonly' } },
        rules: {
            'no-restricted-properties': [
                'error',
                ...['innerHTML', 'outerHTML', 'insertAdjacentHTML', 'srcdoc'].map(
                    (property) => ({ property, message: AS_MARKUP })),
            ],
        },
    },
    // A test runs in Node, and hands functions to the browser.
    { files: ['t/**'], languageOptions: { globals: { ...globals.node, ...globals.browser } } },
    { files: ['conf/**'], languageOptions: { sourceType: 'commonjs', globals: globals.node } },
];
