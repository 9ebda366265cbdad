import type { Overview } from '../protocol.js';
import { Code } from './parts.js';

const MOST_BARS = 8;

/** Shown until a tool is chosen: what the list costs, and where that goes. */
export function Summary(props: { overview: Overview; onChoose(name: string): void }) {
  const { listed, operations, tokens, instructions } = props.overview;
  const served = operations.filter(({ reason }) => !reason).length;
  const largest = listed.toSorted((a, b) => (b.tokens ?? 0) - (a.tokens ?? 0)).slice(0, MOST_BARS);
  const figures = {
    'tools are listed': listed.length,
    'tokens for the list (estimated)': tokens,
    [`of ${operations.length.toLocaleString('en')} operations are served`]: served,
  };
  return (
    <>
      <h2>What the model is shown</h2>
      <div class="figures">
        {Object.entries(figures).map(([label, count]) => (
          <p key={label}>
            <b>{count.toLocaleString('en')}</b> {label}
          </p>
        ))}
      </div>
      {largest.length > 0 && <h3>Largest tools, in tokens</h3>}
      <div>
        {largest.map(({ name, tokens: own = 0 }) => (
          <button type="button" class="share" key={name} onClick={() => props.onChoose(name)}>
            <code class="clip">{name}</code>
            <span class="meter" style={{ width: `${(100 * own) / (largest[0]?.tokens ?? 1)}%` }} />
            <span class="soft">{own.toLocaleString('en')}</span>
          </button>
        ))}
      </div>
      {instructions && <h3>Instructions</h3>}
      {instructions && <Code text={instructions} isRaw />}
      <p class="soft">
        Choose a tool to try it. <kbd>/</kbd> filters, <kbd>↑</kbd> <kbd>↓</kbd> choose, and{' '}
        <kbd>Space</kbd> ticks an operation.
      </p>
    </>
  );
}
