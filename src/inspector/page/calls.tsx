import { useState } from 'preact/hooks';
import type { Status } from '../protocol.js';
import { CallView, Outcome } from './call-view.js';
import { List } from './list.js';
import { counted, Empty, tokensText } from './parts.js';

const timeOf = (time: number) => new Date(time).toLocaleTimeString('en-GB');

/** Shows the newest call, until the author chooses an older one. */
export function Calls({ status: { calls, mcpUrl } }: { status: Status }) {
  const [pinned, setPinned] = useState<number>();
  const chosen = calls.find(({ id }) => id === pinned) ?? calls[0];
  if (!chosen) {
    return (
      <Empty title="No calls yet">
        Try a tool, or connect a host to <code>{mcpUrl}</code>. Each call shows here as it comes.
      </Empty>
    );
  }
  return (
    <div class="split">
      <aside>
        <List
          label="Calls"
          items={calls}
          chosen={calls.indexOf(chosen)}
          onChoose={(call) => setPinned(call === calls[0] ? undefined : call.id)}
        >
          {(call) => (
            <div class="grow">
              <div class="line">
                <b class="grow clip">{call.operation ?? call.tool}</b>
                <Outcome outcome={call.outcome} />
              </div>
              <div class="line soft">
                <span class="grow clip">
                  {timeOf(call.startedAt)} · {call.from}
                </span>
                {call.tokens !== undefined && `${call.durationMs} ms · ${tokensText(call.tokens)}`}
              </div>
            </div>
          )}
        </List>
        <footer class="soft">The last {counted(calls.length, 'call')}</footer>
      </aside>
      <article>
        <div class="bar">
          <h2>{chosen.tool}</h2>
          {chosen.operation && <code>{chosen.operation}</code>}
          <span class="soft">
            from {chosen.from === 'page' ? 'this page' : 'a host'} at {timeOf(chosen.startedAt)}
          </span>
        </div>
        <CallView key={chosen.id} summary={chosen} hasArgs />
      </article>
    </div>
  );
}
