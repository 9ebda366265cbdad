import type { Entry } from '../protocol.js';
import { Method } from './parts.js';

export function EntryRow(props: { entry: Entry; isTicked?: boolean; onTick(): void }) {
  const { name, method, path, summary, tokens, reason } = props.entry;
  return (
    <>
      {props.isTicked !== undefined && (
        <input
          type="checkbox"
          tabIndex={-1}
          aria-label={`Tick ${name}`}
          checked={props.isTicked}
          onChange={props.onTick}
        />
      )}
      <div class="grow" title={summary}>
        <div class="line">
          <b class={reason ? 'grow clip soft' : 'grow clip'}>{name}</b>
          {reason && <span class="chip">not served</span>}
          {tokens && <span class="soft">{tokens.toLocaleString('en')}</span>}
        </div>
        <div class="line soft">
          <Method method={method} />
          <span class="clip">{path ?? summary}</span>
        </div>
      </div>
    </>
  );
}
