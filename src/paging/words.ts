// Names are compared by their words, so `nextPageToken`, `next_page_token` and `X-Next-Pagetoken` are one name.

/** The parts of names that are written in one piece, such as `pagesize`. */
const PIECES =
  `after at before continuation count current cursor end first found has hits id index is items key last len limit link
  marker max min more next no num number offset page pages per prev previous records result results rows scroll since
  size skip start token total url`.split(/\s+/);
const NOISE = /^(x|ms|amz|odata|opc|api|paging|pagination|pager|paginate|of|the|\d+)$/;
const LONGEST_NAME = 80;
const MOST_KEPT = 10_000;

/** Keeps a function's results by name. The same few names come with every answer. */
export function memoized<Value>(make: (name: string) => Value): (name: string) => Value {
  const known = new Map<string, Value>();
  return (name) => {
    const kept = known.get(name);
    if (kept !== undefined) return kept;
    if (known.size > MOST_KEPT) known.clear();
    const value = make(name);
    known.set(name, value);
    return value;
  };
}

/** The words of a name that mean something, in lower case and with a space between them. */
export function wordsOf(name: string): string {
  return splitName(name.slice(0, LONGEST_NAME));
}

const splitName = memoized((name) => {
  const spaced = name.replace(/([a-z\d])(?=[A-Z])|([A-Z])(?=[A-Z][a-z])/g, '$& ');
  const written = spaced.toLowerCase().match(/[a-z]+|\d+/g) ?? [];
  return written
    .flatMap((word) => (word.length < 30 && piecesOf(word)) || word)
    .filter((word) => !NOISE.test(word))
    .join(' ');
});

function piecesOf(word: string): string[] | undefined {
  if (PIECES.includes(word)) return [word];
  for (const piece of PIECES) {
    const rest = word.startsWith(piece) && piecesOf(word.slice(piece.length));
    if (rest) return [piece, ...rest];
  }
  return undefined;
}

/** Tests whether a name has any of these words. */
export function anyOf(words: string): RegExp {
  return new RegExp(`\\b(${words.replaceAll(' ', '|')})\\b`);
}

/** A name without the words that `dropped` matches. */
export function without(words: string, dropped: RegExp): string {
  if (!words.includes(' ')) return dropped.test(words) ? '' : words;
  return words
    .split(' ')
    .filter((word) => !dropped.test(word))
    .join(' ');
}

const stemOf = memoized((noun) => noun.replace(/(ies|y|e?s|e)$/, ''));

/** Whether two nouns are the same but for a plural. */
export function isSameNoun(one: string, other: string): boolean {
  return one !== '' && stemOf(one) === stemOf(other);
}

export const NEXT = anyOf('next');
export const BACKWARDS = anyOf('prev previous back backward newer');
export const TOKEN = anyOf('cursor token marker continuation continue bookmark scroll resumption');
/** A token for something else than the next page. */
export const OTHER_TOKEN = anyOf(
  'access auth csrf xsrf refresh sync delta session client security idempotency bearer oauth user device',
);
/** General words for the items of a list. */
export const ITEMS = anyOf(
  'items? results? records? rows? entries entities elements objects hits matches documents docs resources data values? list content edges nodes collection',
);
