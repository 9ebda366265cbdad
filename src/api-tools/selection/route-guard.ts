// Roles, filters and approval are stated for operations, but a path value, a link or a redirect chooses the route.
// So each request is checked against the operations that its call may not reach.

import type { ToolAnnotations } from '@modelcontextprotocol/server';
import { needsApproval } from '../../access/approval.js';
import { type Guarded, mayUse } from '../../access/caller.js';
import { CallError } from '../../base/errors.js';
import { cached, once } from '../../base/once.js';
import { shorten } from '../../base/wording.js';
import type { Operation } from '../../openapi/operation.js';
import type { Call } from '../../registry/call.js';
import type { Destination } from '../../request/http-request.js';
import { laxSegments, readingsOf } from '../../request/path-segments.js';
import { pathAfter, queryRouteOf } from '../../request/query-route.js';
import { literalSegments, RoutePattern } from '../../request/route-pattern.js';
import type { Api } from '../api.js';

export interface GuardedOperation extends Guarded {
  name: string;
  operation: Operation;
  api: Pick<Api, 'baseUrlOf'>;
  annotations: ToolAnnotations;
  /** The config limits its arguments. */
  isRestricted: boolean;
  shaping: readonly unknown[];
  settings?: { redact?: readonly string[] };
}

/** Rails takes `.json` for a format, Tomcat drops what follows `;`, and a proxy may pass on a decoded `?`. */
const IGNORED_ENDING = /[;?#].*|\.\w+$/s;

export class RouteGuard {
  readonly #patterns = new Map<GuardedOperation, RoutePattern>();
  readonly #byMethod = new Map<string, { tool: GuardedOperation; literals: string[] }[]>();
  readonly #served: () => ReadonlySet<GuardedOperation>;

  /** `all` are the operations of the whole document, and `served` those that the filters leave. */
  constructor(
    private readonly all: readonly GuardedOperation[],
    served: readonly GuardedOperation[],
  ) {
    this.#served = once(() => new Set(served));
  }

  /** Throws where a request of `own` may arrive at an operation that this call may not use. */
  check(own: GuardedOperation, request: Destination, call: Call): void {
    if (call.confirm === 'never' && !this.#isRestricted()) return;
    const route = queryRouteOf(own.api.baseUrlOf(own.operation));
    const path =
      route === undefined ? request.target.replace(/\?.*/s, '') : pathAfter(route, request.target);
    const refusal = (reason: string) =>
      new CallError(
        'invalid',
        `The path ${shorten(path, 200)} ${reason} That request was not sent.`,
      );
    if (laxSegments(path).includes('..'))
      throw refusal('has a "..", which may lead to another operation.');

    const ownPattern = own.operation.method === request.method ? this.#patternOf(own) : undefined;
    const readings = readingsOf(path).flatMap((reading) => {
      const trimmed = reading.map((segment) => segment.replace(IGNORED_ENDING, '').trim());
      const isOwnEnding = ownPattern?.fits(reading) && !ownPattern.fits(trimmed);
      return isOwnEnding ? [reading] : [reading, trimmed];
    });
    const present = new Set(readings.flat());
    for (const { tool, literals } of this.#candidates(request.method)) {
      if (tool === own || !literals.every((literal) => present.has(literal))) continue;
      const reason = this.#obstacle(tool, own, call);
      if (!reason || (own.api.baseUrlOf(tool.operation) ?? request).origin !== request.origin)
        continue;
      const pattern = this.#patternOf(tool);
      // The called route wins over one that is as general or more.
      const ownWins = (reading: string[]) =>
        ownPattern?.fits(reading) && pattern.covers(ownPattern);
      if (readings.some((reading) => pattern.fits(reading) && !ownWins(reading)))
        throw refusal(reason);
    }
  }

  readonly #isRestricted = once(() =>
    this.all.some(
      (tool) =>
        tool.rolesPermitted ||
        tool.shaping.length > 0 ||
        tool.isRestricted ||
        tool.settings?.redact ||
        !this.#served().has(tool),
    ),
  );

  /** Why a call of `own` may not end up at `other`. An operation that is closed to the caller is not named. */
  #obstacle(other: GuardedOperation, own: GuardedOperation, { context, confirm }: Call) {
    if (!this.#served().has(other) || !mayUse(context.caller, other))
      return 'may be taken for that of another operation, which is not open to this call.';
    const isUnapproved =
      needsApproval(confirm, other.annotations) && !needsApproval(confirm, own.annotations);
    const redactsMore = other.settings?.redact?.some((one) => !own.settings?.redact?.includes(one));
    return isUnapproved || redactsMore || other.isRestricted
      ? `may be taken for that of ${other.name}. If you mean that operation, call it.`
      : undefined;
  }

  /** A pattern needs the operation's parameters, which are slow to read for thousands. Its literals rule most out. */
  #candidates(method: string) {
    return cached(this.#byMethod, method, () =>
      this.all
        .filter(({ operation }) => operation.method === method)
        .map((tool) => ({ tool, literals: literalSegments(tool.operation.path) })),
    );
  }

  #patternOf(tool: GuardedOperation): RoutePattern {
    const { operation, api } = tool;
    return cached(this.#patterns, tool, () => {
      const base = api.baseUrlOf(operation);
      return new RoutePattern(
        base && queryRouteOf(base) === undefined ? base.pathname : '',
        operation,
      );
    });
  }
}
