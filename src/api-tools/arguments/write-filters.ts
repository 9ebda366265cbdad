import { asArray, isObject, type JsonObject, own } from '../../base/json/json.js';
import type { Operation } from '../../openapi/operation.js';
import { parsePathTemplate } from '../../openapi/path-template.js';
import { refuseLostFilters } from '../../request/write-filters.js';
import { repairArguments } from '../../schema/repair.js';
import { asConfigured } from './as-configured.js';
import { isRequired } from './parameters.js';
import type { Signature } from './signature.js';

/** Takes the arguments as they came, before a repair has dropped any. */
export function checkWriteFilters(
  { method, template }: Operation,
  { open, curation }: Signature,
  args: JsonObject,
): void {
  const given =
    curation?.toOperation(
      repairArguments(args, curation.shape, { numbers: 'exact', dropsNothing: true }),
    ) ?? args;
  const filters = open.flatMap((argument) => {
    const { parameter, name, shape } = argument;
    const rule = curation?.rules.at([name]);
    const value = rule?.hidden ? undefined : own(given, name);
    if (!parameter.in.startsWith('query') || value === undefined) return [];
    // Such a parameter is a flag, as in `?force=`.
    const isFlag = asArray(shape.keywords.enum).includes('');
    if (value === '' && isFlag) return [];
    return {
      name: rule?.name ?? name,
      value: asConfigured(value, shape, name),
      isRequired: rule?.isRequired ?? isRequired(argument),
      isJson:
        parameter.queryStyle === 'brackets'
          ? false
          : parameter.content?.kind === 'json' ||
            (parameter.queryStyle === 'json' && isObject(value)),
    };
  });
  refuseLostFilters(method, parsePathTemplate(template).path, filters);
}
