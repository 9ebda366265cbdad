import { useState } from 'preact/hooks';
import type { CallSummary } from '../protocol.js';
import { CopyButton } from './copy.js';
import { Exchange } from './exchange.js';
import { Code, counted, Pending, Switch, tokensText } from './parts.js';
import { ask, useAnswer } from './server.js';

export function Outcome({ outcome }: Pick<CallSummary, 'outcome'>) {
  return (
    <span class="chip" data-tone={outcome}>
      {outcome}
    </span>
  );
}

/** The result as the model gets it, beside the exchanges behind it. */
export function CallView({ summary, hasArgs }: { summary: CallSummary; hasArgs?: boolean }) {
  const { id, revision } = summary;
  const { value: call, error } = useAnswer('call', { id }, revision);
  const [expression, setExpression] = useState('');
  const [form, setForm] = useState<'Pretty' | 'Raw'>('Pretty');
  const selected = useAnswer('select', expression.trim() ? { id, expression } : undefined);
  if (!call) return <Pending error={error} />;
  const result = selected.value ?? call.result;
  const dropped = call.exchangeCount - call.exchanges.length;
  return (
    <div class="pair">
      <section class="stack" aria-label="Result">
        {hasArgs && <h3 class="bar">Arguments</h3>}
        {hasArgs && <Code text={call.args} />}
        <div class="bar">
          <h3>Result</h3>
          <Outcome outcome={call.outcome} />
          <span class="soft grow">
            {result && `${tokensText(result.tokens)} · ${call.durationMs} ms`}
          </span>
          <Switch choices={['Pretty', 'Raw']} chosen={form} onChoose={setForm} />
        </div>
        {call.canSelect && (
          <input
            aria-label="Try a _select"
            placeholder="Try a _select on this answer. Nothing is sent."
            spellcheck={false}
            value={expression}
            onInput={(event) => setExpression(event.currentTarget.value)}
          />
        )}
        {selected.error && <Pending error={selected.error} />}
        {result?.blocks.map((text, index) => (
          <Code key={index} text={text} isRaw={form === 'Raw'} />
        ))}
        {call.outcome === 'asked' && <p class="soft">The call waits for an answer.</p>}
        {call.result && (
          <div class="bar">
            <CopyButton
              label="Copy as test"
              hint="Paste it into the config, and run openapi-mcp test."
              make={() => ask('copyTest', { id })}
            />
          </div>
        )}
      </section>
      <section class="stack" aria-label="Exchanges">
        <div class="bar">
          <h3>HTTP</h3>
          <span class="soft">{counted(call.exchangeCount, 'exchange')}</span>
        </div>
        {call.exchanges.map((exchange, index) => (
          <Exchange key={index} {...{ id, index, exchange }} isAlone={call.exchangeCount === 1} />
        ))}
        {dropped > 0 && <p class="soft">{dropped} more are not kept.</p>}
        {call.result && call.exchangeCount === 0 && <p class="soft">No request was sent.</p>}
      </section>
    </div>
  );
}
