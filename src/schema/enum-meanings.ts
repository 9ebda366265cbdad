// What a document says that the values of an enum mean.

import type { JsonObject } from '../base/json/json.js';
import { asArray, asObject, asText, own } from '../base/json/json.js';
import { oneLine, shorten } from '../base/wording.js';
import type { Shape } from './shape.js';

/** The extensions that label values, by place or in a map. Descriptions come before names. */
// biome-ignore format: a table
const LABELS = [
  'x-enum-descriptions', 'x-enumDescriptions', 'enumDescriptions',
  'x-enum-varnames', 'x-enumNames', 'x-enum-names', 'enumNames',
];
const LONGEST_LABEL = 100;

/** In words, such as "1: Draft; 2: Sent.", apart from what `told` says already. */
export function meaningsOf({ enumSchema, keywords }: Shape, told = ''): string {
  if (!enumSchema) return '';
  const values = asArray(enumSchema.enum);
  const description = asText(enumSchema.description) ?? '';
  // Words explain themselves, so their description is news only where it speaks of them.
  const explains =
    values.length > 1 &&
    values.some(
      (value) => typeof value === 'number' || (asText(value) && description.includes(`${value}`)),
    );
  const prose = explains && !told.includes(description) ? description : '';
  const labels = values.flatMap((value, index) => {
    const label = labelOf(enumSchema, value, index);
    const isOffered = asArray(keywords.enum).some((one) => String(one) === String(value));
    const isNews = label && isOffered && !told.includes(label) && !prose.includes(label);
    return isNews ? `${value}: ${shorten(oneLine(label).replace(/\.$/, ''), LONGEST_LABEL)}` : [];
  });
  return [prose, labels.length > 0 && `${labels.join('; ')}.`].filter(Boolean).join(' ');
}

function labelOf(schema: JsonObject, value: unknown, index: number): string | undefined {
  const azure = asArray(asObject(schema['x-ms-enum']).values)
    .map(asObject)
    .find((one) => String(one.value) === String(value));
  const labels = LABELS.map((key) => {
    const all = schema[key];
    return Array.isArray(all) ? all[index] : own(asObject(all), String(value));
  });
  // `StateOpen` says no more than `open`.
  const letters = (text: unknown) =>
    String(text)
      .toLowerCase()
      .replace(/[^\p{L}\d]/gu, '');
  const isEcho = (label: string) =>
    letters(label) === letters(value) ||
    (!label.includes(' ') && letters(value).length > 2 && letters(label).endsWith(letters(value)));
  return [azure?.description, ...labels, azure?.name]
    .map(asText)
    .find((label) => label && !isEcho(label));
}
