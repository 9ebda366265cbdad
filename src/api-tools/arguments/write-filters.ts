import { asArray, isObject, type JsonObject, own } from '../../base/json/json.js';
import type { Operation } from '../../openapi/operation.js';
import { parsePathTemplate } from '../../openapi/path-template.js';
import { refuseLostFilters } from '../../request/write-filters.js';
import { asConfigured } from './as-configured.js';
import type { Signature } from './signature.js';

/** Takes the arguments as they came, before a repair has dropped any. */
export function checkWriteFilters(
  { method, template }: Operation,
  { open, shape: whole }: Signature,
  given: JsonObject,
): void {
  const filters = open.flatMap(({ parameter, name, shape }) => {
    const value = own(given, name);
    if (!parameter.in.startsWith('query') || value === undefined) return [];
    // Such a parameter is a flag, as in `?force=`.
    const isFlag = asArray(shape.keywords.enum).includes('');
    if (value === '' && isFlag) return [];
    return {
      name,
      value: asConfigured(value, shape, name),
      isRequired: whole.parts().required?.includes(name) ?? false,
      isJson:
        parameter.queryStyle === 'brackets'
          ? false
          : parameter.content?.kind === 'json' ||
            (parameter.queryStyle === 'json' && isObject(value)),
    };
  });
  refuseLostFilters(method, parsePathTemplate(template).path, filters);
}
