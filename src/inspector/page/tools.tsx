import { useMemo, useRef, useState } from 'preact/hooks';
import type { Entry, Overview, Status } from '../protocol.js';
import { CopyButton } from './copy.js';
import { countTags, hitsIn, useFiltered } from './entries.js';
import { EntryRow } from './entry-row.js';
import { List } from './list.js';
import { Code, counted, Empty, Pending, Switch, tokensText } from './parts.js';
import { ask, useAnswer } from './server.js';
import { Summary } from './summary.js';
import { ToolView } from './tool-view.js';

const SCOPES = ['Listed', 'Operations', 'Search'] as const;

export function Tools({ overview, status }: { overview: Overview; status: Status }) {
  const { listed, operations } = overview;
  const [scope, setScope] = useState<(typeof SCOPES)[number]>('Listed');
  const [filter, setFilter] = useState('');
  const [tag, setTag] = useState('');
  const [name, setName] = useState<string>();
  const [ticked, setTicked] = useState<string[]>([]);
  const side = useRef<HTMLElement>(null);

  const isSearch = scope === 'Search';
  const query = isSearch && filter.trim() ? { query: filter } : undefined;
  const search = useAnswer('search', query, status.version);
  const all = scope === 'Listed' ? listed : operations;
  const filtered = useFiltered(all, filter, scope === 'Operations' ? tag : '');
  const items = isSearch ? hitsIn(search.value?.text) : filtered;
  const isChosen = (entry: Entry) => entry.name === name;
  const chosen = listed.find(isChosen) ?? operations.find(isChosen);
  const tags = useMemo(
    () =>
      countTags(operations).map(([one, count]) => (
        <option key={one} value={one}>{`${one} (${count})`}</option>
      )),
    [operations],
  );
  const tick = ({ name }: Entry) =>
    setTicked(ticked.includes(name) ? ticked.filter((one) => one !== name) : [...ticked, name]);
  const enterList = (event: KeyboardEvent) => {
    if (!items[0] || (event.key !== 'ArrowDown' && event.key !== 'Enter')) return;
    event.preventDefault();
    setName(items[0].name);
    side.current?.querySelector<HTMLElement>('.list')?.focus();
  };

  return (
    <div class="split">
      <aside ref={side}>
        <div class="stack controls">
          <Switch
            choices={SCOPES}
            chosen={scope}
            counts={{ Listed: listed.length, Operations: operations.length }}
            onChoose={(next) => {
              setScope(next);
              if (next === 'Search') setName(undefined);
            }}
          />
          <input
            type="search"
            aria-label="Filter"
            placeholder={isSearch ? 'Search as the model does' : 'Filter  ( / )'}
            spellcheck={false}
            value={filter}
            onKeyDown={enterList}
            onInput={(event) => {
              setFilter(event.currentTarget.value);
              if (isSearch) setName(undefined);
            }}
          />
          {scope === 'Operations' && (
            <select
              aria-label="Tag"
              value={tag}
              onChange={(event) => setTag(event.currentTarget.value)}
            >
              <option value="">All tags</option>
              {tags}
            </select>
          )}
        </div>
        {items.length > 0 ? (
          <List
            key={[scope, filter, tag].join()}
            label="Tools"
            items={items}
            chosen={items.findIndex(isChosen)}
            onChoose={(entry) => setName(entry.name)}
            onSpace={scope === 'Listed' ? undefined : tick}
          >
            {(entry) => (
              <EntryRow
                entry={entry}
                isTicked={scope === 'Listed' ? undefined : ticked.includes(entry.name)}
                onTick={() => tick(entry)}
              />
            )}
          </List>
        ) : query && !search.value ? (
          <Pending error={search.error} />
        ) : isSearch && !query ? (
          <Empty title="What would a model ask for?">Type it in plain words.</Empty>
        ) : (
          <Empty title={all.length > 0 ? 'Nothing matches' : 'There are none'} />
        )}
        <footer class="bar">
          <span class="soft grow">
            {scope === 'Listed'
              ? `${counted(listed.length, 'tool')} · ${tokensText(overview.tokens)}`
              : ticked.length > 0
                ? `${ticked.length} ticked`
                : `${counted(items.length, 'operation')} · tick to filter`}
          </span>
          {scope !== 'Listed' && ticked.length > 0 && (
            <>
              <button type="button" onClick={() => setTicked([])}>
                Clear
              </button>
              <CopyButton
                label="Copy as filter"
                hint="Paste it under the API in the config."
                make={() => ask('copyFilter', { names: ticked })}
              />
            </>
          )}
        </footer>
      </aside>
      <article>
        {chosen ? (
          <ToolView key={chosen.name} entry={chosen} status={status} />
        ) : search.value ? (
          <>
            <div class="bar">
              <h2>What the model reads</h2>
              <span class="soft">{tokensText(search.value.tokens)}</span>
            </div>
            <Code text={search.value.text} />
          </>
        ) : (
          <Summary overview={overview} onChoose={setName} />
        )}
      </article>
    </div>
  );
}
