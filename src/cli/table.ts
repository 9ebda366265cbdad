import { oneLine, shorten } from '../base/wording.js';
import { paint } from './terminal.js';

export interface Column {
  title: string;
  /** Columns give way from the lowest rank up, each down to its `least` width. */
  shrinks?: { rank: number; least: number };
  isNumber?: boolean;
}

const GAP = '  ';

/** Lines of `width` characters, as far as the columns give way. A document's text cannot move the cursor or break a row. */
export function tableLines(
  columns: readonly Column[],
  rows: readonly (readonly string[])[],
  width: number,
): string[] {
  const cells = [columns.map(({ title }) => title), ...rows].map((row) => row.map(oneLine));
  const widths = columns.map((_, index) =>
    cells.reduce((most, row) => Math.max(most, row[index]?.length ?? 0), 0),
  );
  const shrinking = [...columns.entries()].sort(
    ([, a], [, b]) => (a.shrinks?.rank ?? 0) - (b.shrinks?.rank ?? 0),
  );
  for (const [index, { shrinks }] of shrinking) {
    const excess =
      widths.reduce((sum, one) => sum + (one && one + GAP.length), -GAP.length) - width;
    const own = widths[index] ?? 0;
    if (shrinks && excess > 0) widths[index] = Math.max(Math.min(own, shrinks.least), own - excess);
  }
  const [head = '', ...body] = cells.map((row) => {
    const shown = columns.flatMap(({ isNumber }, index) => {
      const room = widths[index] ?? 0;
      const text = shorten(row[index] ?? '', room);
      return room === 0 ? [] : isNumber ? text.padStart(room) : text.padEnd(room);
    });
    return shown.join(GAP).trimEnd();
  });
  return [paint('bold', head), ...body];
}
