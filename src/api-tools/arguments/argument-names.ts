import type { Location, Parameter } from '../../openapi/operation.js';

export const BODY = 'body';
export const SELECT = '_select';

const LONGEST_NAME = 64;
export const LEGAL_NAME = /^[\w.-]{1,64}$/;
const PRECEDENCE: readonly Location[] = ['path', 'query', 'querystring', 'header', 'cookie'];

/** The name under which a model gives each parameter. */
export function nameArguments(parameters: readonly Parameter[], hasBody: boolean) {
  const taken = new Set(hasBody ? [SELECT, BODY] : [SELECT]);
  const names = new Map<Parameter, string>();
  const claim = (parameter: Parameter, name: string) => {
    if (names.has(parameter) || taken.has(name)) return;
    taken.add(name);
    names.set(parameter, name);
  };
  const ranked = parameters.toSorted((a, b) => rankOf(a) - rankOf(b));
  for (const parameter of ranked) claim(parameter, legalName(parameter.name));
  for (const parameter of ranked) {
    for (let count = 1; !names.has(parameter); count++) {
      const ending = `_${parameter.in}${count > 1 ? `_${count}` : ''}`;
      claim(parameter, legalName(parameter.name).slice(0, LONGEST_NAME - ending.length) + ending);
    }
  }
  return names;
}

/** In one location, `ids` keeps its name before `ids[]` gets it. */
function rankOf(parameter: Parameter): number {
  return PRECEDENCE.indexOf(parameter.in) * 2 + (LEGAL_NAME.test(parameter.name) ? 0 : 1);
}

function legalName(name: string): string {
  // Validators and many clients cannot tell a property of this name from the prototype.
  if (name === '__proto__') return 'proto';
  if (LEGAL_NAME.test(name)) return name;
  const words = name.split(/[^\w.-]+/).filter(Boolean);
  return words.join('_').slice(0, LONGEST_NAME) || 'param';
}
