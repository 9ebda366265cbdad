// `test --reads`: calls each read that needs no made-up value, to tell which tools work.

import type { Caller } from '../../access/caller.js';
import { isInternal } from '../../access/caller.js';
import { OperationTool } from '../../api-tools/operation-tool.js';
import { SCRIPT_TOOLS, SEARCH_TOOLS } from '../../api-tools/selection/tool-names.js';
import { messageOf } from '../../base/errors.js';
import { Gate } from '../../base/gate.js';
import type { JsonObject } from '../../base/json/json.js';
import { asArray, isEmpty, parseKeepingDigits, tryParse } from '../../base/json/json.js';
import { traceOf } from '../../base/log/trace.js';
import { isStreamType } from '../../base/media-type.js';
import { REDACTED } from '../../base/secrets/secrets.js';
import { oneLine, shorten } from '../../base/wording.js';
import { Questions } from '../../pipeline/step-context.js';
import { toolCall } from '../../pipeline/tool-call.js';
import type { Tool } from '../../registry/primitives.js';
import { errorResult } from '../../registry/primitives.js';
import { shapeOf } from '../../schema/reader.js';
import { renderSchema } from '../../schema/render.js';
import { compileValidator } from '../../schema/validate.js';
import type { Exchange } from '../../upstream/exchanges.js';
import type { Loaded } from '../open-server.js';
import { actsByName, onlyRedirects } from '../setup/first-test.js';
import { textsOf } from './config-test.js';
import type { Found } from './found-ids.js';
import { FoundIds } from './found-ids.js';

export interface ReadOutcome {
  name: string;
  verdict: 'ok' | 'refused' | 'failed' | 'skipped';
  reason: string;
  /** How the answer contradicts the document. */
  warning?: string;
  seconds: number;
}

const AT_ONCE = 4;
const OWN_TOOLS: string[] = [...Object.values(SEARCH_TOOLS), ...Object.values(SCRIPT_TOOLS)];

/** `exchanges` is the list that the server's `onExchange` fills. */
export async function sweepReads(loaded: Loaded, exchanges: Exchange[]): Promise<ReadOutcome[]> {
  const { registry, caller } = loaded.assembly;
  const reads = registry
    .allTools()
    .filter(
      (tool) => tool.annotations.readOnlyHint && (tool.route || !OWN_TOOLS.includes(tool.name)),
    );
  const ids = new FoundIds();
  const outcomes = new Map<Tool, ReadOutcome>();
  const gate = new Gate({ inAll: AT_ONCE, perCaller: AT_ONCE });
  // Each round's lists give the ids for the next one.
  for (;;) {
    const plans = reads
      .filter((tool) => !outcomes.has(tool))
      .map((tool) => ({ tool, plan: obstacleTo(tool) ?? planFor(tool, caller, ids) }));
    const ready = plans.flatMap(({ tool, plan }) =>
      typeof plan === 'string' ? [] : { tool, plan },
    );
    // A guess waits while a list that is yet to be read may give the real id.
    const sure = ready.filter(({ plan }) => !plan.isGuess);
    if (ready.length === 0) {
      for (const { tool, plan } of plans)
        outcomes.set(tool, {
          name: tool.name,
          verdict: 'skipped',
          reason: String(plan),
          seconds: 0,
        });
      return reads.flatMap((tool) => outcomes.get(tool) ?? []);
    }
    const calls = (sure.length > 0 ? sure : ready).map(({ tool, plan }) =>
      gate.run('', loaded.signal, async () => ({
        tool,
        plan,
        ...(await read(tool, plan, loaded, exchanges)),
      })),
    );
    for (const { tool, plan, outcome, answer } of await Promise.all(calls)) {
      outcomes.set(tool, outcome);
      if (tool instanceof OperationTool) ids.learn(tool.operation, plan, answer);
    }
  }
}

function obstacleTo(tool: Tool): string | undefined {
  if (isInternal(tool)) return 'It is internal.';
  if (!(tool instanceof OperationTool)) return undefined;
  if (actsByName(tool)) return 'By its name, it may act.';
  if (isStreamType(tool.response.accept)) return 'It is a stream, which may not end.';
  return onlyRedirects(tool) ? 'It only redirects, or opens a socket.' : undefined;
}

type Plan = Found & { args: JsonObject };

/** The arguments, or why there are none. A default or a choice of an enum is the document's own value. */
function planFor(tool: Tool, caller: Caller, ids: FoundIds): Plan | string {
  const own = tool instanceof OperationTool ? tool : undefined;
  const shape = own?.signature.shape ?? shapeOf(tool.describe(caller).inputSchema);
  const { required = [], properties } = shape.parts();
  const parameterOf = (name: string) =>
    own?.signature.open.find((one) => one.name === name)?.parameter.name ?? name;
  const place = (name: string) => own?.operation.template.indexOf(`{${parameterOf(name)}}`) ?? 0;
  let found: Found = { values: {}, isGuess: false };
  const args: JsonObject = {};
  for (const name of required.toSorted((a, b) => place(a) - place(b))) {
    const parameter = parameterOf(name);
    const { default: fallback, enum: choices } = properties?.get(name)?.keywords ?? {};
    const stated = fallback ?? asArray(choices)[0];
    const next =
      stated === undefined
        ? own && ids.find(own.operation, parameter, found)
        : { values: { ...found.values, [parameter]: stated }, isGuess: true };
    if (!next) return `It needs "${name}", which no list gave.`;
    found = next;
    args[name] = found.values[parameter];
  }
  return { ...found, args };
}

async function read(
  tool: Tool,
  { args, isGuess }: Plan,
  { assembly, service, signal }: Loaded,
  exchanges: Exchange[],
): Promise<{ outcome: ReadOutcome; answer?: unknown }> {
  const started = performance.now();
  const trace = traceOf();
  // Whoever has the config may try every role's tools.
  const caller = { ...assembly.caller, isTrusted: true };
  const result = await service.pipeline
    .serve(toolCall(tool.name, args), { caller, signal, trace, capabilities: {} })
    .catch((error: unknown) => errorResult(messageOf(error)));
  const seconds = (performance.now() - started) / 1000;
  const { response } = exchanges.findLast(({ traceId }) => traceId === trace.id) ?? {};
  exchanges.splice(0, exchanges.length, ...exchanges.filter(({ traceId }) => traceId !== trace.id));
  const given = isEmpty(args) ? '' : `With ${JSON.stringify(args)}. `;
  const ended = (verdict: ReadOutcome['verdict'], reason = '', warning?: string) => ({
    outcome: { name: tool.name, verdict, reason: `${given}${reason}`.trim(), warning, seconds },
  });
  if (result instanceof Questions) return ended('skipped', 'It asks for input.');
  if (!result.isError) {
    const answer = parseKeepingDigits(response?.body ?? '');
    return { ...ended('ok', '', await contradiction(tool, response)), answer };
  }
  const text = shorten(oneLine(textsOf(result.content).join(' ')), 400);
  const status = response?.status ?? 0;
  if (status === 401 || status === 403) return ended('refused', text);
  if (status === 429 || text.startsWith('Rate limit')) return ended('skipped', text);
  const isRejected = [400, 404, 422].includes(status) || text.startsWith('Invalid arguments');
  return isGuess && isRejected
    ? ended('skipped', `No list is known to give the right value. ${text}`)
    : ended('failed', text);
}

async function contradiction(tool: Tool, response: Exchange['response']) {
  if (!(tool instanceof OperationTool) || !tool.response.schema || response?.status !== 200)
    return undefined;
  const { body = '' } = response;
  // The mark of a hidden value need not fit that value's schema.
  const answer = body.includes(REDACTED) ? undefined : tryParse(body);
  if (answer === undefined) return undefined;
  const { schema } = renderSchema(tool.api.schemas.responses.read(tool.response.schema), 200_000);
  const validator = await compileValidator(schema, { skipsSlowPatterns: true }).catch(
    () => undefined,
  );
  const [first, ...more] = validator?.(answer) ?? [];
  return first && `${shorten(first, 200)}${more.length > 0 ? ' (and more)' : ''}`;
}
