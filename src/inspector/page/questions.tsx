import { useState } from 'preact/hooks';
import type { Question } from '../protocol.js';
import { Fields, type Values } from './form.js';
import { Code, Dialog } from './parts.js';

/** An approval, or a handler's own question. The focus starts on Decline, so that no held key approves. */
export function Questions(props: { questions: Question[]; onAnswer(answers: object): void }) {
  const [contents, setContents] = useState<Record<string, Values>>({});
  const answer = (action: 'accept' | 'decline') => () => {
    const answerTo = (key: string) =>
      action === 'accept' ? { action, content: contents[key] ?? {} } : { action };
    props.onAnswer(Object.fromEntries(props.questions.map(({ key }) => [key, answerTo(key)])));
  };
  return (
    <Dialog title="This call asks first" onClose={answer('decline')}>
      {props.questions.map(({ key, message, schema }) => (
        <div key={key} class="stack">
          <Code text={message} isRaw />
          <Fields
            schema={schema}
            values={contents[key] ?? {}}
            onChange={(values) => setContents({ ...contents, [key]: values })}
          />
        </div>
      ))}
      <div class="bar end">
        <button type="button" autofocus onClick={answer('decline')}>
          Decline
        </button>
        <button type="button" class="primary" onClick={answer('accept')}>
          Allow
        </button>
      </div>
    </Dialog>
  );
}
