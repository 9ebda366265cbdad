import { useEffect, useRef, useState } from 'preact/hooks';
import { stringifyExact } from '../../base/json/exact-json.js';
import type { CallSummary, Given, Run, ToolDetail } from '../protocol.js';
import { CallView } from './call-view.js';
import { Fields, isValues, type Values } from './form.js';
import { Pending, parsed, Switch } from './parts.js';
import { Questions } from './questions.js';
import { ask, reasonOf } from './server.js';

/** Each tool's arguments and last call, for when the author comes back to it. */
const drafts = new Map<string, Values>();
const lastCalls = new Map<string, number>();

export function Try({ tool, calls }: { tool: ToolDetail; calls: CallSummary[] }) {
  const { name, inputSchema } = tool.listing;
  const [values, setValues] = useState(drafts.get(name) ?? {});
  /** Undefined while the form is shown. */
  const [json, setJson] = useState<string>();
  const [earlier] = useState(lastCalls.get(name));
  const [run, setRun] = useState<Partial<Run> & { error?: string }>({ id: earlier });
  const [running, setRunning] = useState<AbortController>();
  const outcome = useRef<HTMLDivElement>(null);
  const isBroken = json !== undefined && !isValues(parsed(json));
  const call = calls.find(({ id }) => id === run.id);

  const change = (next: unknown) => {
    if (!isValues(next)) return;
    drafts.set(name, next);
    setValues(next);
  };
  const send = async (round: Partial<Given<'run'>> = {}) => {
    if (running || isBroken) return;
    const stop = new AbortController();
    setRunning(stop);
    setRun({ id: run.id });
    try {
      const next = await ask('run', { name, args: stringifyExact(values), ...round }, stop.signal);
      lastCalls.set(name, next.id);
      setRun(next);
    } catch (error) {
      setRun({ error: stop.signal.aborted ? 'The call was cancelled.' : reasonOf(error) });
    }
    setRunning(undefined);
  };
  // A long form would hide the result of a call that has just been made.
  useEffect(() => {
    if (call?.id !== earlier) outcome.current?.scrollIntoView({ block: 'nearest' });
  }, [call?.id]);

  return (
    <>
      <form
        aria-label="Arguments"
        onSubmit={(event) => {
          event.preventDefault();
          void send();
        }}
        onKeyDown={(event) => {
          if (event.key !== 'Enter' || !(event.ctrlKey || event.metaKey)) return;
          event.preventDefault();
          void send();
        }}
      >
        {json === undefined ? (
          <Fields schema={inputSchema} values={values} onChange={change} />
        ) : (
          <textarea
            aria-label="Arguments as JSON"
            aria-invalid={isBroken}
            rows={8}
            spellcheck={false}
            value={json}
            onInput={({ currentTarget: { value } }) => {
              setJson(value);
              change(parsed(value));
            }}
          />
        )}
        <div class="bar sticky">
          <button type="submit" class="primary" aria-disabled={isBroken || running !== undefined}>
            {running ? 'Calling…' : 'Call'}
          </button>
          {running && (
            <button type="button" onClick={() => running.abort()}>
              Cancel
            </button>
          )}
          <span class={isBroken ? 'bad grow' : 'soft grow'}>
            {isBroken ? 'This is not a JSON object.' : <kbd>Ctrl Enter</kbd>}
          </span>
          <Switch
            choices={['Form', 'JSON']}
            chosen={json === undefined ? 'Form' : 'JSON'}
            onChoose={(kind) => setJson(kind === 'JSON' ? stringifyExact(values, 2) : undefined)}
          />
        </div>
      </form>
      {run.asked && (
        <Questions
          questions={run.asked.questions}
          onAnswer={(answers) => send({ state: run.asked?.state, answers })}
        />
      )}
      {run.error && <Pending error={run.error} />}
      {call && (
        <div ref={outcome} class="tried" aria-busy={running !== undefined}>
          <CallView key={call.id} summary={call} />
        </div>
      )}
    </>
  );
}
