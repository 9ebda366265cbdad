import { useState } from 'preact/hooks';
import type { Snippet } from '../protocol.js';
import { Code, Dialog, Pending } from './parts.js';
import { reasonOf } from './server.js';

/** Puts a snippet on the clipboard and shows it, so that nobody pastes what they have not seen. */
export function CopyButton(props: { label: string; hint: string; make(): Promise<Snippet> }) {
  const [shown, setShown] = useState<{ text?: string; isCopied?: boolean; error?: string }>();
  const copy = async () => {
    const { text } = await props.make();
    const isCopied = await navigator.clipboard.writeText(text).then(
      () => true,
      () => false,
    );
    return { text, isCopied };
  };
  const open = () => copy().then(setShown, (error) => setShown({ error: reasonOf(error) }));
  const close = () => setShown(undefined);
  return (
    <>
      <button type="button" onClick={open}>
        {props.label}
      </button>
      {shown && (
        <Dialog title={props.label} onClose={close}>
          {shown.text ? <Code text={shown.text} isRaw /> : <Pending error={shown.error} />}
          <div class="bar">
            <p class="soft grow">
              {shown.text &&
                `${shown.isCopied ? 'Copied.' : 'The browser kept the clipboard shut: select the text.'} ${props.hint}`}
            </p>
            <button type="button" class="primary" autofocus onClick={close}>
              Done
            </button>
          </div>
        </Dialog>
      )}
    </>
  );
}
