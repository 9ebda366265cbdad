// Small parts that several views share.

import type { ComponentChildren } from 'preact';
import { useLayoutEffect, useMemo, useRef } from 'preact/hooks';
import { parseExact, stringifyExact } from '../../base/json/exact-json.js';

/** Colouring a longer text would make the page lag. */
const LONGEST_COLOURED = 60_000;
const JSON_TOKEN = /("[^"\\]*(?:\\.[^"\\]*)*":?|-?\d[\d.eE+-]*|true|false|null)/;

export const counted = (count: number, noun: string) =>
  `${count.toLocaleString('en')} ${noun}${count === 1 ? '' : 's'}`;

export const tokensText = (count: number) => `~${counted(count, 'token')}`;

export function parsed(text: string): unknown {
  try {
    return parseExact(text);
  } catch {
    return undefined;
  }
}

/** JSON is indented and coloured, with every digit kept. Any other text stays as it is. */
export function Code({ text, isRaw }: { text: string; isRaw?: boolean }) {
  const content = useMemo(() => {
    const value = isRaw ? undefined : parsed(text);
    if (value === undefined) return text;
    const indented = stringifyExact(value, 2);
    if (indented.length > LONGEST_COLOURED) return indented;
    const kindOf = (token: string) =>
      token.endsWith(':') ? 'key' : token.startsWith('"') ? 'string' : 'literal';
    return indented.split('\n').map((line, place) => (
      <span key={place} style={{ '--indent': `${line.search(/\S/) + 2}ch` }}>
        {line
          .split(JSON_TOKEN)
          .map((piece, index) => (index % 2 ? <span class={kindOf(piece)}>{piece}</span> : piece))}
      </span>
    ));
  }, [text, isRaw]);
  return <pre>{content}</pre>;
}

export function Method({ method = 'tool' }: { method?: string }) {
  return (
    <span class="method" data-method={method}>
      {method}
    </span>
  );
}

export function Empty({ title, children }: { title: string; children?: ComponentChildren }) {
  return (
    <div class="empty">
      <strong>{title}</strong>
      <p>{children}</p>
    </div>
  );
}

/** Stands in for an answer that has not come, or has failed. */
export function Pending({ error }: { error?: string }) {
  return error ? (
    <p class="notice bad" role="alert">
      {error}
    </p>
  ) : (
    <p class="empty loading" role="status">
      Loading…
    </p>
  );
}

export function Switch<Choice extends string>(props: {
  choices: readonly Choice[];
  chosen: Choice;
  counts?: Partial<Record<Choice, number>>;
  onChoose(choice: NoInfer<Choice>): void;
}) {
  return (
    <div class="switch">
      {props.choices.map((choice) => (
        <button
          type="button"
          key={choice}
          aria-pressed={choice === props.chosen}
          onClick={() => props.onChoose(choice)}
        >
          {choice} <small>{props.counts?.[choice]?.toLocaleString('en')}</small>
        </button>
      ))}
    </div>
  );
}

/** A modal dialog, which holds the focus and closes on Escape. */
export function Dialog(props: { title: string; onClose(): void; children: ComponentChildren }) {
  const dialog = useRef<HTMLDialogElement>(null);
  useLayoutEffect(() => {
    const element = dialog.current;
    element?.showModal();
    // Closing gives the focus back to where it was.
    return () => element?.close();
  }, []);
  return (
    <dialog ref={dialog} aria-label={props.title} onCancel={props.onClose}>
      <h2>{props.title}</h2>
      {props.children}
    </dialog>
  );
}
