import { compile, type JSONSchema } from 'json-schema-to-typescript';
import { asObject } from '../src/base/json.js';
import { valueAt } from '../src/base/pointer.js';

/** Where code may give what JSON cannot hold. The schema knows these only as text. */
const TYPES_IN_CODE: Record<string, string> = {
  '$defs/api/properties/spec': 'string | object',
  '$defs/tool/properties/inputSchema': 'handlers.ObjectSchema',
  '$defs/tool/properties/outputSchema': 'handlers.ObjectSchema',
  '$defs/tool/properties/handler': 'string | handlers.ToolHandler | handlers.PackageReference',
  '$defs/resource/properties/handler': 'string | handlers.ResourceHandler',
  '$defs/resource/properties/list': 'string | handlers.ResourceLister',
  '$defs/resource/properties/complete': 'Record<string, string | handlers.Completion>',
  '$defs/prompt/properties/handler': 'string | handlers.PromptHandler',
  '$defs/prompt/properties/complete': 'Record<string, string | handlers.Completion>',
  'properties/handlers': '(string | handlers.HandlerPackage)[]',
};

const BANNER = `// Generated from schemas/config.schema.json by \`npm run generate\`. Do not edit.
import type * as handlers from '../handlers/types.js';`;

/** The source of src/config/config.generated.ts. */
export function configTypes(published: object): Promise<string> {
  // A description beside a $ref would make the generator write the target out a second time.
  const schema: JSONSchema = JSON.parse(JSON.stringify(published), (_key, value) =>
    value?.$ref && value.description && !value.type
      ? { description: value.description, allOf: [{ $ref: value.$ref }] }
      : value,
  );
  schema.title = 'Config';
  for (const [name, definition] of Object.entries(asObject(schema.$defs))) {
    asObject(definition).title = `${name}Config`;
  }
  for (const [pointer, tsType] of Object.entries(TYPES_IN_CODE)) {
    const node = asObject(valueAt(schema, pointer.split('/')));
    for (const keyword of Object.keys(node)) if (keyword !== 'description') delete node[keyword];
    node.tsType = tsType;
  }
  return compile(schema, 'Config', {
    bannerComment: BANNER,
    ignoreMinAndMaxItems: true,
    style: { singleQuote: true, printWidth: 100 },
  });
}
