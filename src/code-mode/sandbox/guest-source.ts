import { replaceClockAndRandom } from './guest/clock-and-random.js';
import { cloneLibrary } from './guest/clone.js';
import { intlLibrary, replaceLocaleMethods } from './guest/intl.js';
import { setUpGuest } from './guest/main.js';
import { watchPromises } from './guest/promises.js';
import { textLibrary } from './guest/text.js';
import { toJson } from './guest/to-json.js';
import { urlLibrary } from './guest/url.js';

const libraries = [
  [String(textLibrary), ['atob', 'btoa', 'TextEncoder', 'TextDecoder']],
  [String(urlLibrary), ['URL', 'URLSearchParams']],
  [String(intlLibrary), ['Intl']],
  [String(cloneLibrary), ['structuredClone']],
];
const parts = Object.entries({
  toJson,
  watchPromises,
  replaceClockAndRandom,
  replaceLocaleMethods,
  libraries: JSON.stringify(libraries),
});

/** Evaluates to a function that takes the `Bridge`. */
export const GUEST = `(bridge) => (${setUpGuest})({ ${parts.map(([name, source]) => `${name}: ${source}`)} }, bridge)`;
