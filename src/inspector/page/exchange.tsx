import { useState } from 'preact/hooks';
import type { Message, ShownExchange } from '../protocol.js';
import { CopyButton } from './copy.js';
import { Code, counted, Method, Pending } from './parts.js';
import { ask } from './server.js';

export function Exchange(props: {
  id: number;
  index: number;
  exchange: ShownExchange;
  isAlone: boolean;
}) {
  const { id, index, exchange } = props;
  const { request, response, error, durationMs } = exchange;
  const [isOpen, setOpen] = useState(props.isAlone);
  return (
    <details class="exchange" open={isOpen} onToggle={(event) => setOpen(event.currentTarget.open)}>
      <summary>
        <Method method={request.method} />
        <code class="grow clip">{request.url.replace(/^\w+:\/\/[^/]+/, '')}</code>
        <span class="chip" data-tone={response && response.status < 400 ? 'ok' : 'error'}>
          {response?.status ?? 'failed'}
        </span>
        <span class="soft">{durationMs} ms</span>
      </summary>
      {isOpen && (
        <div class="stack">
          <div class="bar">
            <code class="grow">{request.url}</code>
            <CopyButton
              label="Copy as curl"
              hint="It is for a POSIX shell. A variable stands for each secret."
              make={() => ask('copyCurl', { id, index })}
            />
          </div>
          <Side title="Request" message={request} />
          {response ? <Side title="Response" message={response} /> : <Pending error={error} />}
        </div>
      )}
    </details>
  );
}

function Side({ title, message }: { title: string; message: Message }) {
  const { headers, body, bytes, isCut } = message;
  const note = isCut ? ', not kept whole' : body ? '' : ', not shown';
  return (
    <>
      <h4>
        {title} {bytes > 0 && <small>{counted(bytes, 'byte') + note}</small>}
      </h4>
      <dl>
        {Object.entries(headers).map(([name, value]) => (
          <div key={name}>
            <dt>{name}:</dt> <dd>{value}</dd>
          </div>
        ))}
      </dl>
      {body && <Code text={body} />}
    </>
  );
}
