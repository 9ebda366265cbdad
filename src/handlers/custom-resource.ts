import { readFile, stat } from 'node:fs/promises';
import { resolve } from 'node:path';
import { decodeText, looksLikeText } from '../base/decode.js';
import { CallError, codeOf, messageOf, SetupError } from '../base/errors.js';
import { fileError } from '../base/files.js';
import { isTextType, mediaTypeOfFile } from '../base/media-type.js';
import { resourceNotFound } from '../pipeline/requests.js';
import type { Resource, UriMatcher } from '../registry/primitives.js';
import { completerFor } from './completion.js';
import { runHandler } from './context.js';
import { type DefinitionPlace, within } from './environment.js';
import type { Registration } from './registration.js';
import type { ResourceConfig, ResourceContent, ResourceHandler, ResourceLister } from './types.js';
import { uriMatcher } from './uri-matcher.js';

export function customResource(
  definition: ResourceConfig,
  where: DefinitionPlace,
  registration: Registration,
): Resource {
  const { uri, name = uri, title, description, rolesPermitted, text, file } = definition;
  const { environment, imports } = registration;
  const mimeType =
    definition.mimeType ?? (text === undefined ? mediaTypeOfFile(file ?? '') : 'text/plain');
  const listing = { uri, name, title, description, mimeType, _meta: definition._meta };
  const isTemplate = uri.includes('{');
  const owner = { resource: uri };
  const loadHandler = handlerOf({ ...definition, mimeType }, where, registration);
  const loadLister =
    definition.list && imports.import<ResourceLister>(definition.list, within(where, 'list'));

  return {
    listing,
    isTemplate,
    rolesPermitted,
    ...matcherAt(uri, where),
    complete: completerFor(definition.complete, owner, where, registration),
    async list(call) {
      if (!loadLister) return [];
      return runHandler(environment, owner, call, async (context, { listedResourcesOf }) =>
        listedResourcesOf(await (await loadLister())(context), listing),
      );
    },
    async read(wanted, variables, call) {
      const contents = await runHandler(
        environment,
        owner,
        call,
        async (context, { resourceContentsOf }) => {
          const returned = await (await loadHandler())(variables, context);
          return returned === null ? undefined : resourceContentsOf(returned, wanted, mimeType);
        },
      );
      if (contents) return contents;
      throw resourceNotFound(wanted);
    },
  };
}

function matcherAt(template: string, where: DefinitionPlace): UriMatcher {
  try {
    return uriMatcher(template);
  } catch (error) {
    throw new SetupError({
      ...within(where, 'uri'),
      message: `It is not a URI template: ${messageOf(error)}.`,
    });
  }
}

function handlerOf(
  definition: ResourceConfig,
  where: DefinitionPlace,
  { environment, imports }: Registration,
): () => Promise<ResourceHandler> {
  const { handler, file, text = '', mimeType } = definition;
  if (handler !== undefined)
    return imports.import<ResourceHandler>(handler, within(where, 'handler'));
  if (file === undefined) return async () => () => ({ text, mimeType: mimeType ?? 'text/plain' });
  const path = resolve(environment.directory, file);
  imports.check(async () => {
    try {
      if (!(await stat(path)).isFile()) throw new Error('it is not a file.');
    } catch (error) {
      throw fileError(path, error, within(where, 'file').key);
    }
  });
  return async () => () => fileContent(path, mimeType);
}

async function fileContent(
  path: string,
  declaredType: string | undefined,
): Promise<ResourceContent> {
  const bytes = await readFile(path).catch((error: unknown) => {
    // The client is not told where the server keeps its files.
    throw new CallError('error', `The resource's file cannot be read (${codeOf(error)}).`, {
      cause: error,
    });
  });
  const mimeType =
    declaredType ?? (looksLikeText(bytes) ? 'text/plain' : 'application/octet-stream');
  return isTextType(mimeType) ? { text: decodeText(bytes), mimeType } : { blob: bytes, mimeType };
}
