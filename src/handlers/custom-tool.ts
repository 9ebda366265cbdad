import { messageOf, SetupError } from '../base/errors.js';
import { asObject, type JsonObject } from '../base/json/json.js';
import { once } from '../base/once.js';
import { ownAnnotations } from '../registry/annotations.js';
import { preparedBySchema } from '../registry/arguments.js';
import type { ListedTool, RunnableTool } from '../registry/primitives.js';
import { compileValidator } from '../schema/validate.js';
import { ConfigFiller, noteSecrets } from './config-filler.js';
import { runHandler } from './context.js';
import { type DefinitionPlace, within } from './environment.js';
import { HTTP_HANDLER, httpAnnotations, httpConfigProblems, httpRunner } from './http-handler.js';
import { parsedArguments, strayFields } from './parsed-arguments.js';
import type { Registration } from './registration.js';
import { SavedScript } from './saved-script.js';
import { withStructure } from './structured-content.js';
import type { Progress, ToolConfig, ToolHandler } from './types.js';

export function customTool(
  definition: ToolConfig,
  where: DefinitionPlace,
  registration: Registration,
): RunnableTool {
  const { name, title, description, handler, calls } = definition;
  const isScript = (definition.script ?? definition.scriptFile) !== undefined;
  // The config's check has made JSON Schemas of both.
  const inputSchema = { type: 'object', ...asObject(definition.inputSchema) };
  const outputSchema = definition.outputSchema && {
    type: 'object',
    ...asObject(definition.outputSchema),
  };
  const { environment, imports } = registration;
  const reference = typeof handler === 'object' ? handler : undefined;
  const config = reference?.config ?? {};
  const isHttp = reference?.type === HTTP_HANDLER;
  const problems = isHttp ? httpConfigProblems(config, within(where, 'handler', 'config')) : [];
  if (isHttp && calls)
    problems.push({
      ...within(where, 'calls'),
      message: 'The http handler calls no tools. Remove it.',
    });
  if (problems.length > 0) throw new SetupError(problems);
  noteSecrets(config, environment.secrets);
  const [stray] = strayFields(definition.inputSchema);
  if (stray) {
    const message = `"${stray}" is no keyword of JSON Schema, so ${name} is listed with no arguments. Write { type: object, properties: { ${stray}: … } }.`;
    environment.warn({ ...within(where, 'inputSchema'), message });
  }

  const annotations = isHttp
    ? { ...httpAnnotations(config), ...definition.annotations }
    : definition.annotations;
  // The tools that it calls may change with each version of a document.
  const currentAnnotations = () =>
    calls ? { ...annotations, ...environment.registry.hintsOf(name) } : annotations;
  const _meta = {
    creator: definition.creator ?? environment.serverName,
    ...ownAnnotations(annotations),
    ...definition._meta,
  };
  const listing = {
    name,
    title,
    description,
    inputSchema,
    outputSchema,
    annotations,
    _meta,
  } as ListedTool;
  const isRead = () => currentAnnotations()?.readOnlyHint ?? false;
  const prepared = preparedBySchema(name, inputSchema, {
    numbers: isHttp || isScript ? 'exact' : 'double',
    refusesEmpty: !isHttp || String(config.method).toUpperCase() === 'DELETE',
  });
  const outputValidator = outputSchema && once(() => compileValidator(outputSchema));
  const compiles = { inputSchema: prepared.compile, outputSchema: outputValidator };
  for (const [field, compile] of Object.entries(compiles)) {
    imports.check(() =>
      compile?.().catch((error: unknown) => {
        throw new SetupError({
          ...within(where, field),
          message: `It is not a valid JSON Schema: ${messageOf(error)}.`,
        });
      }),
    );
  }

  const { run, preview, checkFilters } = isHttp
    ? httpRunner(config, inputSchema, registration.http, environment, !isRead())
    : isScript
      ? scriptRunner(definition, where, registration)
      : codeRunner(definition, config, where, registration, isRead);
  return {
    name,
    get annotations() {
      return currentAnnotations() ?? {};
    },
    rolesPermitted: definition.internal ? [] : definition.rolesPermitted,
    calls: calls && { names: calls, declared: annotations ?? {}, where: within(where, 'calls') },
    asksPerCall: isScript && !calls && !annotations?.destructiveHint,
    isWithheld: isHttp && environment.isReadOnly && !isRead(),
    describe: () => (calls ? { ...listing, annotations: currentAnnotations() } : listing),
    ...prepared,
    async prepare(given) {
      checkFilters?.(given);
      const args = await prepared.prepare(given);
      // What a transform makes may be no JSON, so approval and replay go on with the arguments as they came.
      await parsedArguments(name, inputSchema, args);
      return args;
    },
    checkFilters,
    preview,
    async run(args, call) {
      // A variable may have been set since the tool was registered.
      noteSecrets(config, environment.secrets);
      const result = await run(args, call);
      if (!outputValidator) return result;
      return withStructure(result, await outputValidator(), !isRead());
    },
  };
}

type Runner = Pick<RunnableTool, 'run' | 'preview' | 'checkFilters'>;

function scriptRunner(
  definition: ToolConfig,
  where: DefinitionPlace,
  { environment, imports }: Registration,
): Runner {
  const script = new SavedScript(definition, where, environment);
  imports.check(() => script.code());
  return script;
}

function codeRunner(
  definition: ToolConfig,
  config: JsonObject,
  where: DefinitionPlace,
  registration: Registration,
  isRead: () => boolean,
): Runner {
  const load = importHandler(definition.handler, within(where, 'handler'), registration);
  return {
    run: (args, call) =>
      runHandler(
        registration.environment,
        { tool: definition.name },
        call,
        async (context, { toolResultOf }) => {
          const filled = asObject(
            new ConfigFiller(asObject(definition.inputSchema), args).value(config),
          );
          const progress: Progress = (current, total, message) =>
            call.context.progress?.(current, total, message);
          const handler = await load();
          const returned = await handler(
            await parsedArguments(definition.name, definition.inputSchema, args),
            { ...context, toolName: definition.name },
            filled,
            progress,
          );
          try {
            return toolResultOf(returned, definition.outputSchema !== undefined);
          } catch (error) {
            if (isRead()) throw error;
            const done = 'The handler ran to its end, so calling again would repeat its work.';
            throw new Error(`${messageOf(error)}\n${done}`, { cause: error });
          }
        },
      ),
  };
}

function importHandler(
  handler: ToolConfig['handler'],
  where: DefinitionPlace,
  { imports, handlerOf }: Registration,
): () => Promise<ToolHandler> {
  if (handler === undefined) throw new SetupError({ ...where, message: 'It is missing. Add it.' });
  if (typeof handler !== 'object') return imports.import<ToolHandler>(handler, where);
  const find = async () => handlerOf(handler.type, within(where, 'type'));
  imports.check(find);
  return find;
}
