import type { ComponentChildren } from 'preact';
import { useLayoutEffect, useRef, useState } from 'preact/hooks';

/** As `.row` in style.css. */
const ROW_PX = 46;
const SPARE_ROWS = 5;

interface Props<Item> {
  label: string;
  items: readonly Item[];
  /** -1 where none is chosen. */
  chosen: number;
  onChoose(item: Item): void;
  onSpace?(item: Item): void;
  children(item: Item): ComponentChildren;
}

/** Draws only the rows in view, so that ten thousand cost no more than thirty. */
export function List<Item>({ label, items, chosen, onChoose, onSpace, children }: Props<Item>) {
  const box = useRef<HTMLDivElement>(null);
  const [top, setTop] = useState(0);
  const rowsInView = Math.ceil(Math.max(screen.height, innerHeight) / ROW_PX);
  const first = Math.max(0, Math.min(Math.floor(top / ROW_PX), items.length) - SPARE_ROWS);

  useLayoutEffect(() => {
    const element = box.current;
    if (!element || chosen < 0) return;
    const least = (chosen + 1) * ROW_PX - element.clientHeight;
    element.scrollTop = Math.min(Math.max(element.scrollTop, least), chosen * ROW_PX);
  }, [chosen]);

  const onKeyDown = (event: KeyboardEvent) => {
    const places: Record<string, number> = {
      ' ': chosen,
      ArrowDown: chosen + 1,
      ArrowUp: chosen - 1,
      PageDown: chosen + 10,
      PageUp: chosen - 10,
      Home: 0,
      End: items.length,
    };
    const item = items[Math.max(0, Math.min(places[event.key] ?? Number.NaN, items.length - 1))];
    if (!item) return;
    event.preventDefault();
    (event.key === ' ' ? (onSpace ?? onChoose) : onChoose)(item);
  };

  return (
    <div
      class="list"
      ref={box}
      role="listbox"
      tabIndex={0}
      aria-label={label}
      aria-activedescendant={chosen < 0 ? undefined : `${label}-${chosen}`}
      onKeyDown={onKeyDown}
      onScroll={(event) => setTop(event.currentTarget.scrollTop)}
    >
      <div style={{ height: `${items.length * ROW_PX}px`, paddingTop: `${first * ROW_PX}px` }}>
        {items.slice(first, first + rowsInView + 2 * SPARE_ROWS).map((item, offset) => (
          // biome-ignore lint/a11y/useKeyWithClickEvents lint/a11y/useFocusableInteractive: the listbox has the focus and the keys
          <div
            class="row"
            role="option"
            key={first + offset}
            id={`${label}-${first + offset}`}
            aria-selected={first + offset === chosen}
            onClick={() => onChoose(item)}
          >
            {children(item)}
          </div>
        ))}
      </div>
    </div>
  );
}
