import { type Client, ProtocolError } from '@modelcontextprotocol/client';
import { messageOf } from '../../base/errors.js';
import { asObject, mapValues, textOf, tryParse } from '../../base/json/json.js';
import { oneLine, shorten } from '../../base/wording.js';
import type { TestConfig } from '../../config/config.generated.js';
import { compileSelector } from '../../results/jmespath.js';

interface Actual {
  isError: boolean;
  /** The text of each block, content or message. */
  texts: string[];
}

const SHOWN_CHARACTERS = 600;
const FALSY = new Set(['null', 'false', '""', '[]', '{}']);
// The server's own limits end a call. This only keeps the client from giving up first.
const OPTIONS = { timeout: 600_000 };

export function titleOf({ name, tool, resource, prompt }: TestConfig): string {
  return name ?? tool ?? resource ?? prompt ?? '';
}

/**
 * Makes a test's call. Gives what differs from its `expect`, and the result's first block. With
 * `mayBeDenied` the tool is known to exist, so "not found" means that the caller may not use it.
 */
export async function runTest(
  client: Client,
  test: TestConfig,
  mayBeDenied: boolean,
): Promise<{ faults: string[]; text: string }> {
  const { isError: mustFail = false, contains = [], jmespath } = test.expect ?? {};
  const { isError, texts } = await perform(client, test).catch((error: unknown) => {
    // A connection that broke, or a tool that is gone, is not the failure that a test expects.
    if (!(error instanceof ProtocolError) || (test.tool && !mayBeDenied)) throw error;
    return { isError: true, texts: [error.message] };
  });
  const text = texts.join('\n');
  const expected: string[] = [];
  if (isError !== mustFail) expected.push(`isError: ${mustFail}`);
  for (const part of [contains].flat()) {
    if (!hasPart(text, part)) expected.push(`contains ${JSON.stringify(part)}`);
  }
  const unmet = jmespath && unmetExpression(jmespath, texts[0] ?? '');
  if (unmet) expected.push(unmet);
  if (expected.length === 0) return { faults: [], text: texts[0] ?? '' };
  const actual = `${isError === mustFail ? '' : `isError: ${isError}, `}${shorten(oneLine(text), SHOWN_CHARACTERS)}`;
  return { faults: [...expected.map((one) => `expected: ${one}`), `actual:   ${actual}`], text };
}

async function perform(
  client: Client,
  { tool, resource, prompt = '', args = {} }: TestConfig,
): Promise<Actual> {
  if (tool !== undefined) {
    const { isError = false, content } = await client.callTool(
      { name: tool, arguments: args },
      OPTIONS,
    );
    return { isError, texts: textsOf(content) };
  }
  if (resource !== undefined) {
    const { contents } = await client.readResource({ uri: resource }, OPTIONS);
    return { isError: false, texts: textsOf(contents) };
  }
  const { messages } = await client.getPrompt(
    { name: prompt, arguments: mapValues(args, textOf) },
    OPTIONS,
  );
  return { isError: false, texts: textsOf(messages.map(({ content }) => content)) };
}

export function textsOf(blocks: readonly unknown[]): string[] {
  return blocks.map((block) => {
    const { text, mimeType } = asObject(asObject(block).resource ?? block);
    return typeof text === 'string' ? text : `(${mimeType})`;
  });
}

function unmetExpression(expression: string, text: string): string | undefined {
  if (tryParse(text) === undefined) return `JSON, for ${expression}`;
  try {
    const value = compileSelector(expression)(text);
    return FALSY.has(value) ? `${expression} to be truthy, and it is ${value}` : undefined;
  } catch (error) {
    return `${expression} to be truthy, and it fails: ${messageOf(error)}`;
  }
}

/** A result's JSON has lost its white space, while a test may quote it as the API writes it. */
function hasPart(text: string, part: string): boolean {
  const tight = (json: string) => json.replace(/\s*([:,[\]{}])\s*/g, '$1');
  return text.includes(part) || (/["[{]/.test(part) && tight(text).includes(tight(part)));
}
