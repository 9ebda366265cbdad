import { render } from 'preact';
import { useEffect, useState } from 'preact/hooks';
import { Calls } from './calls.js';
import { counted, Empty, Pending, Switch } from './parts.js';
import { useAnswer, useStatus } from './server.js';
import { Tools } from './tools.js';

function App() {
  const { status, isConnected } = useStatus();
  const { version = 0, problems = [], warnings = [] } = status ?? {};
  const { value: overview, error } = useAnswer('overview', version ? {} : undefined, version);
  const [view, setView] = useState<'Tools' | 'Calls'>('Tools');
  const state = !isConnected ? 'disconnected' : problems.length > 0 ? 'not loaded' : 'watching';
  useEffect(() => {
    document.title = `${overview?.name ?? 'openapi-mcp'} · dev`;
  }, [overview?.name]);

  return (
    <>
      <header class="bar">
        <h1 class="clip">{overview?.name ?? 'openapi-mcp'}</h1>
        <nav class="tabs grow">
          <Switch
            choices={['Tools', 'Calls']}
            chosen={view}
            counts={{ Calls: status?.calls.length || undefined }}
            onChoose={setView}
          />
        </nav>
        <code class="soft address" title="The address for a host">
          {status?.mcpUrl}
        </code>
        {overview?.isMocked && (
          <span class="chip" data-tone="asked" title="Answers are made up from the document.">
            mock
          </span>
        )}
        <span class="chip" data-tone={state === 'watching' ? 'ok' : 'error'} role="status">
          {state}
        </span>
      </header>
      {!isConnected && (
        <p class="notice bad" role="alert">
          The server has stopped. Run <code>openapi-mcp dev</code> again, and open its new address.
        </p>
      )}
      {isConnected && problems.length > 0 && (
        <div class="notice bad" role="alert">
          <b>The config does not load.</b> {version > 0 && 'The last good version is still served.'}
          <pre>{problems.join('\n')}</pre>
        </div>
      )}
      {warnings.length > 0 && (
        <details class="notice warn">
          <summary>{counted(warnings.length, 'warning')}</summary>
          <pre>{warnings.join('\n')}</pre>
        </details>
      )}
      {/* The tools stay mounted, so that a look at the calls loses no filter and no tick. */}
      <main hidden={view !== 'Tools'}>
        {overview && status ? (
          <Tools overview={overview} status={status} />
        ) : version === 0 && problems.length > 0 ? (
          <Empty title="Nothing is served yet">
            Mend the config and save it. This page follows.
          </Empty>
        ) : (
          isConnected && <Pending error={error} />
        )}
      </main>
      {view === 'Calls' && <main>{status && <Calls status={status} />}</main>}
    </>
  );
}

addEventListener('keydown', (event) => {
  const isTyping = document.activeElement?.matches('input:not([type=checkbox]), textarea, select');
  if (event.key !== '/' || isTyping) return;
  event.preventDefault();
  const filter = document.querySelector<HTMLInputElement>('[type=search]');
  filter?.focus();
  filter?.select();
});

render(<App />, document.body);
