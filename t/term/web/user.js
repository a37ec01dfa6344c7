/** For tests in Node: what a user does with the page, by the names that the page shows. */
import assert from 'node:assert/strict';
import { readFileSync } from 'node:fs';

import { errorsOf, visit } from './browser.js';
import { eventually } from './service.js';

export class User {
    /** @param {import('./service.js').Service} service @param {import('./browser.js').Page} page */
    constructor(service, page) {
        this.service = service;
        this.page = page;
    }

    /**
     * A new visitor, who logs in if given a name.
     * @param {import('./service.js').Service} service
     * @param {string} [name]
     * @param {import('playwright-core').BrowserContextOptions} [options]
     */
    static async arrive(service, name, options) {
        // A panel that stands still takes far less of the processor.
        const page = await visit(service.url, { reducedMotion: 'reduce', ...options });
        const user = new User(service, page);
        if (name)
            await user.logIn(name);
        return user;
    }

    /** @param {string} name */
    async offerPassword(name, password = this.service.passwordOf(name)) {
        await this.page.getByLabel('User name').fill(name);
        await this.page.getByLabel('Password', { exact: true }).fill(password);
        await this.page.keyboard.press('Enter');
    }

    /** Returns once a file shows. @param {string} name */
    async logIn(name) {
        await this.offerPassword(name);
        await this.sees('#title', /^\S+ [A-Z]+$/);
    }

    /** By the button, after which the page loads afresh. */
    async logOut() {
        await Promise.all([this.page.waitForEvent('load'), this.press('Log out')]);
    }

    /** Closes the page, in which nothing may have gone wrong. */
    async leave() {
        assert.deepEqual(errorsOf(this.page), []);
        await this.page.context().close();
    }

    /** @param {string} name */
    press(name) {
        return this.page.getByRole('button', { name, exact: true }).click();
    }

    /** Answers the dialog, whose text must match. @param {RegExp} question @param {string} name */
    async answer(question, name) {
        await this.sees('dialog[open]', question);
        await this.page.getByRole('dialog').getByRole('button', { name, exact: true }).click();
    }

    /** Waits until an element's text matches. @param {string} selector @param {RegExp} pattern */
    sees(selector, pattern) {
        return eventually(async () => {
            const text = (await this.page.locator(selector).allInnerTexts()).join('\n');
            assert.match(text, pattern);
            return text;
        });
    }

    /** Types a line in the console pane. @param {string} line @param {RegExp} [reply] */
    async type(line, reply) {
        await this.page.getByLabel('Console input').fill(line);
        await this.page.keyboard.press('Enter');
        if (reply)
            await this.sees('#log', reply);
    }

    /** All that the editor shows, also what is scrolled out of sight. @returns {Promise<string>} */
    text() {
        return this.page.evaluate('document.querySelector(".CodeMirror").CodeMirror.getValue()');
    }

    /** Pastes over the whole of the editor's text. @param {string} text */
    async paste(text) {
        await this.page.locator('.CodeMirror textarea').focus();
        await this.page.keyboard.press('Control+A');
        await this.page.keyboard.insertText(text);
        await eventually(async () => assert.equal(await this.text(), text));
    }

    /** Starts a new file, and does not save it. @param {string} name @param {string} text */
    async write(name, text) {
        await this.press('New');
        await this.page.getByLabel('Name and type').fill(name);
        await this.page.keyboard.press('Enter');
        await this.sees('#title', new RegExp(`^${name}`, 'i'));
        await this.paste(text);
    }

    /** The file that a button gives. @param {string} name */
    async download(name) {
        const [file] = await Promise.all([this.page.waitForEvent('download'), this.press(name)]);
        return { name: file.suggestedFilename(), bytes: readFileSync(await file.path()) };
    }
}
