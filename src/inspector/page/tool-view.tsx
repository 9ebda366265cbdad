import { useState } from 'preact/hooks';
import type { Entry, Status } from '../protocol.js';
import { CopyButton } from './copy.js';
import { Code, Method, Pending, Switch, tokensText } from './parts.js';
import { ask, useAnswer } from './server.js';
import { Try } from './try.js';

export function ToolView({ entry, status }: { entry: Entry; status: Status }) {
  const { name, method, path, reason, summary } = entry;
  const { value: tool, error } = useAnswer('tool', reason ? undefined : { name }, status.version);
  const [part, setPart] = useState<'Try' | 'Definition'>('Try');
  return (
    <>
      <div class="bar">
        <h2>{name}</h2>
        {tool && <span class="chip">{tool.isRead ? 'read' : 'write'}</span>}
        <span class="soft grow">
          {tool && tokensText(tool.tokens) + (tool.isListed ? '' : ', if listed')}
        </span>
        {tool?.canBeShaped && (
          <CopyButton
            label="Copy as tool"
            hint="Paste it into the config, and delete what it does not need."
            make={() => ask('copyTool', { name })}
          />
        )}
      </div>
      {path && (
        <div class="line">
          <Method method={method} /> <code>{path}</code>
        </div>
      )}
      <p class="description">{tool?.listing.description?.replace(/\n+/g, '\n') ?? summary}</p>
      {reason ? (
        <p class="notice warn">Not served. {reason}</p>
      ) : tool ? (
        <>
          <nav class="tabs">
            <Switch choices={['Try', 'Definition']} chosen={part} onChoose={setPart} />
          </nav>
          {part === 'Try' ? (
            <Try tool={tool} calls={status.calls} />
          ) : (
            <Code text={JSON.stringify(tool.listing)} />
          )}
        </>
      ) : (
        <Pending error={error} />
      )}
    </>
  );
}
