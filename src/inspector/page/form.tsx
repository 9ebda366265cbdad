// A form made from a JSON Schema. It checks nothing: the server does, as it would for a model.

import { useId, useState } from 'preact/hooks';
import { stringifyExact } from '../../base/json/exact-json.js';
import { parsed } from './parts.js';

export type Values = Record<string, unknown>;

interface Schema {
  $ref?: string;
  $defs?: Record<string, Schema>;
  type?: string | string[];
  anyOf?: Schema[];
  description?: string;
  enum?: unknown[];
  default?: unknown;
  properties?: Record<string, Schema>;
  required?: string[];
}

/** Deeper objects, and so those that hold themselves, are typed as JSON. */
const DEEPEST_GROUP = 2;

export const isValues = (value: unknown): value is Values =>
  typeof value === 'object' && value !== null && Object.getPrototypeOf(value) === Object.prototype;

const textOf = (value: unknown) => (typeof value === 'string' ? value : stringifyExact(value));

export function Fields(props: {
  schema: Schema;
  root?: Schema;
  depth?: number;
  values: Values;
  onChange(values: Values): void;
}) {
  const { schema, root = schema, depth = 0, values } = props;
  const { properties = {}, required = [] } = schema;
  // A value that the schema does not name, as after a rename, is still sent, and so must be seen.
  const names = Object.keys({ ...properties, ...values }).sort(
    (a, b) => Number(required.includes(b)) - Number(required.includes(a)),
  );
  const fieldOf = (name: string) => {
    const own = properties[name] ?? { description: 'The schema does not name this.' };
    const field = { ...root.$defs?.[own.$ref?.split('/').at(-1) ?? ''], ...own };
    const value = Object.hasOwn(values, name) ? values[name] : undefined;
    const isRequired = required.includes(name);
    const set = (next: unknown) => {
      const { [name]: _old, ...others } = values;
      props.onChange(next === undefined ? others : { ...values, [name]: next });
    };
    const hasFields = Object.keys(field.properties ?? {}).length > 0;
    if (!hasFields || depth >= DEEPEST_GROUP)
      return <Field key={name} {...{ name, field, value, isRequired, set }} />;
    return (
      <fieldset key={name}>
        <legend data-required={isRequired}>{name}</legend>
        <Fields
          schema={field}
          root={root}
          depth={depth + 1}
          values={isValues(value) ? value : {}}
          onChange={(inner) => set(Object.keys(inner).length > 0 ? inner : undefined)}
        />
      </fieldset>
    );
  };
  return <>{names.map(fieldOf)}</>;
}

function Field(props: {
  name: string;
  field: Schema;
  value: unknown;
  isRequired: boolean;
  set(value: unknown): void;
}) {
  const { name, field, value, isRequired, set } = props;
  const id = useId();
  // What is typed stays as it is, such as `1.` on the way to `1.5`.
  const [draft, setDraft] = useState(value === undefined ? '' : textOf(value));
  const all = (field.anyOf ?? [field]).flatMap(({ type }) => type ?? 'JSON');
  const types = [...new Set(all)].filter((type) => type !== 'null');
  const choices = field.enum ?? (types.join() === 'boolean' ? [true, false] : undefined);
  const onType = (text: string) => {
    setDraft(text);
    const asJson = types.join() === 'string' ? undefined : parsed(text);
    set(text === '' ? undefined : asJson === undefined ? text : asJson);
  };
  const example = { array: '["a", "b"]', object: '{"a": 1}' }[types.join()];
  const placeholder = field.default === undefined ? example : textOf(field.default);
  const shared = { id, 'aria-required': isRequired, 'aria-describedby': `${id}-about` };
  return (
    <div class="field">
      <div>
        <label for={id} data-required={isRequired}>
          {name}
        </label>
        <small>{types.join(' | ')}</small>
      </div>
      {choices ? (
        <select
          {...shared}
          onChange={(event) => set(choices[event.currentTarget.selectedIndex - 1])}
        >
          <option value="" />
          {choices.map(textOf).map((text) => (
            <option key={text} selected={value !== undefined && text === textOf(value)}>
              {text}
            </option>
          ))}
        </select>
      ) : (
        <input
          {...shared}
          value={draft}
          placeholder={placeholder}
          autocomplete="off"
          spellcheck={false}
          onInput={(event) => onType(event.currentTarget.value)}
        />
      )}
      <p id={`${id}-about`} title={field.description}>
        {field.description}
      </p>
    </div>
  );
}
