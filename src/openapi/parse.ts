import { messageOf, SetupError } from '../base/errors.js';
import { once } from '../base/once.js';
import { strayAdvice } from '../base/syntax-advice.js';
import { DOCUMENT_LIMITS } from './limits.js';

const loadYaml = once(async () => {
  const yaml = await import('js-yaml');
  // The core schema keeps dates as text. Merge keys are YAML 1.1, but documents use them.
  return { ...yaml, schema: yaml.CORE_SCHEMA.withTags(yaml.mergeTag) };
});

/** Reads JSON or YAML by its content, whatever the file is called. */
export async function parseDocument(text: string, place: string): Promise<unknown> {
  const start = text.slice(0, 1024).trimStart();
  if (start.startsWith('<')) {
    const message =
      'This is an HTML or XML page, not JSON or YAML. It may be a login or documentation page: ' +
      'give the address of the document itself, or save the document and give its path.';
    throw new SetupError({ place, message });
  }
  if (text.trim() === '') throw new SetupError({ place, message: 'The document is empty.' });
  if (start.startsWith('{') || start.startsWith('[')) {
    try {
      return JSON.parse(text);
    } catch {
      // YAML takes trailing commas and the like, and otherwise tells the line of the fault.
    }
  }
  return parseYaml(text, place);
}

async function parseYaml(text: string, place: string): Promise<unknown> {
  const { loadAll, schema, YAMLException } = await loadYaml();
  let documents: unknown[];
  try {
    documents = loadAll(text, {
      schema,
      json: true,
      maxDepth: DOCUMENT_LIMITS.nesting,
      maxTotalMergeKeys: DOCUMENT_LIMITS.aliasedValues,
    }).filter((document) => document !== null);
  } catch (error) {
    const mark = error instanceof YAMLException ? error.mark : undefined;
    const reason = error instanceof YAMLException ? error.reason : messageOf(error);
    const advice = (mark && strayAdvice(text, mark.line + 1)) ?? 'Check the syntax there.';
    throw new SetupError({
      place: mark ? `${place}:${mark.line + 1}` : place,
      message: `This is not valid JSON or YAML: ${reason}. ${advice}`,
    });
  }
  if (documents.length <= 1) return documents[0];
  const message = 'The file holds several YAML documents. Keep one, or split the file at "---".';
  throw new SetupError({ place, message });
}
