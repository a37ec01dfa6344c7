/** What lies under the editor: the console or the listing, at a height that the user sets. */
import { button, download, element } from '../dom.js';
import { greenBar } from '../terminal/greenbar.js';
import { hostName, nameOf } from './lab.js';

const LEAST_HEIGHT = 110; // pixels
const STEP = 32;

export class Dock {
    #paper = element('div', { id: 'listing' });
    #listing = { name: '', text: '' };
    #download = button('Download listing', () => download(this.#listing.name, this.#listing.text),
        { class: 'quiet' });
    #grip = element('div', { id: 'grip', role: 'separator', tabindex: 0, 'aria-valuenow': 35,
        'aria-label': 'Height of the console' });
    #consoleTab = button('Console', () => this.showConsole());
    #console;

    /** @param {import('./console.js').Console} console @param {() => unknown} makeListing */
    constructor(console, makeListing) {
        this.#console = console;
        this.listingTab = button('Listing', makeListing);
        this.element = element('section', { id: 'dock', 'aria-label': 'Output' }, this.#grip,
            element('div', { class: 'bar' },
                element('div', { class: 'tabs' }, this.#consoleTab, this.listingTab),
                element('span', { class: 'spacer' }), this.#download, console.state),
            console.element, this.#paper);
        this.#startGrip();
        this.showConsole();
    }

    /** @param {boolean} listing */
    #show(listing) {
        this.#console.element.hidden = listing;
        this.#paper.hidden = this.#download.hidden = !listing;
        this.#consoleTab.setAttribute('aria-current', String(!listing));
        this.listingTab.setAttribute('aria-current', String(listing));
        this.element.classList.toggle('tall', listing);
    }

    showConsole() {
        this.#show(false);
        this.#listing = { name: '', text: '' };
        this.#paper.replaceChildren();
    }

    /** After another view has had the console. */
    reclaimConsole() {
        if (this.#console.element.parentElement !== this.element)
            this.#paper.before(this.#console.element);
    }

    /** @param {string} title of the source @param {string} text */
    showListing(title, text) {
        this.#listing = { name: hostName(`${nameOf(title)} LISTING`), text };
        this.#paper.replaceChildren(greenBar(text));
        this.#show(true);
    }

    /** @param {number} pixels */
    #grow(pixels) {
        const whole = this.element.parentElement?.clientHeight ?? 0;
        const height = Math.min(this.element.offsetHeight + pixels, whole - LEAST_HEIGHT);
        const percent = 100 * Math.max(height, LEAST_HEIGHT) / whole;
        this.element.style.height = `${percent}%`;
        this.#grip.setAttribute('aria-valuenow', percent.toFixed());
    }

    #startGrip() {
        const grip = this.#grip;
        grip.addEventListener('pointerdown', (event) => grip.setPointerCapture(event.pointerId));
        grip.addEventListener('pointermove', (event) => {
            if (grip.hasPointerCapture(event.pointerId))
                this.#grow(this.element.getBoundingClientRect().top - event.clientY);
        });
        grip.addEventListener('keydown', ({ key }) => {
            if (key === 'ArrowUp' || key === 'ArrowDown')
                this.#grow(key === 'ArrowUp' ? STEP : -STEP);
        });
    }
}
