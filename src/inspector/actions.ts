// What the page can ask for. Each call and each list goes through the pipeline, as a client's would.

import { OperationTool } from '../api-tools/operation-tool.js';
import { CallError } from '../base/errors.js';
import { lookup } from '../pipeline/requests.js';
import { USUAL_HITS } from '../search-mode/hits.js';
import type { Version } from '../server/version.js';
import { shownResult } from './call-log.js';
import { curlFor } from './curl.js';
import type { Inspector } from './inspector.js';
import { detailOf, overviewOf, usableTool } from './overview.js';
import type { Actions, Answer, Given } from './protocol.js';
import { filterFor, testFor, toolFor } from './snippets.js';
import { contextFor, trySelect, tryTool } from './try.js';

export type Handlers = {
  [Name in keyof Actions]: (
    given: Given<Name>,
    signal: AbortSignal,
  ) => Answer<Name> | Promise<Answer<Name>>;
};

export function actionsOf(inspector: Inspector): Handlers {
  const { log } = inspector;
  /** The pipeline hides the secrets in the answer, as it does in a client's list. */
  const lookUp = <Result extends object>(
    signal: AbortSignal,
    answer: (version: Version) => Result | Promise<Result>,
  ) => {
    const version = inspector.current;
    const request = lookup('dev/page', () => answer(version));
    return version.pipeline.serve(request, contextFor(version, signal)) as Promise<Result>;
  };

  return {
    status: ({ seen }, signal) => inspector.statusAfter(seen, signal),
    overview: (_given, signal) => lookUp(signal, overviewOf),
    tool: ({ name }, signal) => lookUp(signal, (version) => detailOf(version, name)),
    search: ({ query }, signal) =>
      lookUp(signal, async ({ caller }) => {
        const catalogue = inspector.catalogue();
        const text = JSON.stringify(await catalogue.search(query, undefined, USUAL_HITS, caller));
        return { text, tokens: shownResult([text]).tokens };
      }),
    run: (given, signal) => tryTool(inspector.current, log, given, signal),
    call: ({ id }) => {
      const { summary, args, result, exchanges, answer } = log.get(id);
      return { ...summary, args, result, exchanges, canSelect: answer !== undefined };
    },
    select: ({ id, expression }, signal) =>
      trySelect(log.get(id), expression, contextFor(inspector.current, signal)),
    copyCurl: ({ id, index }) => {
      const exchange = log.get(id).exchanges[index];
      if (!exchange) throw new CallError('unknown', 'That exchange is not kept.');
      return { text: curlFor(exchange.request) };
    },
    copyTest: ({ id }) => ({ text: testFor(log.get(id)) }),
    copyFilter: ({ names }) => ({ text: filterFor(names, inspector.current.served.versions) }),
    copyTool: ({ name }, signal) =>
      lookUp(signal, (version) => {
        const tool = usableTool(version, name);
        if (tool instanceof OperationTool) return { text: toolFor(tool) };
        throw new CallError('invalid', `${name} is no operation.`);
      }),
  };
}
