// The entries that the list of tools shows.

import { useMemo } from 'preact/hooks';
import type { Entry } from '../protocol.js';

/** Those with the tag, and with each word of the filter in their name, route or summary. */
export function useFiltered(entries: Entry[], filter: string, tag: string): Entry[] {
  const texts = useMemo(
    () =>
      entries.map(({ name, method, path, summary }) =>
        [name, method, path, summary].join(' ').toLowerCase(),
      ),
    [entries],
  );
  return useMemo(() => {
    const words = filter.toLowerCase().split(/\s+/);
    return entries.filter(
      ({ tags }, index) =>
        (!tag || tags?.includes(tag)) && words.every((word) => texts[index]?.includes(word)),
    );
  }, [entries, filter, tag]);
}

export function countTags(entries: Entry[]): [tag: string, count: number][] {
  const counts = new Map<string, number>();
  for (const { tags = [] } of entries)
    for (const tag of tags) counts.set(tag, (counts.get(tag) ?? 0) + 1);
  return [...counts].sort(([a], [b]) => (a < b ? -1 : 1));
}

/** The operations in the text that the model's search gave, in its order. */
export function hitsIn(text = '{}'): Entry[] {
  return (JSON.parse(text) as { operations?: Entry[] }).operations ?? [];
}
