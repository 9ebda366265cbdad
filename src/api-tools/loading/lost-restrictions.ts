// The config's restrictions that apply to a route in one version of a document, and would not in the next.

import type { Problem } from '../../base/errors.js';
import { stringifyExact } from '../../base/json/exact-json.js';
import { isEmpty, textOf } from '../../base/json/json.js';
import { cached } from '../../base/once.js';
import { type Operation, routeOf } from '../../openapi/operation.js';
import { readVariable, VARIABLE } from '../../openapi/path-template.js';
import type { Api } from '../api.js';
import { declaredFields } from '../arguments/curation/curated-shape.js';
import { redactRuleOf } from '../call/answer-rules.js';
import type { OperationTool } from '../operation-tool.js';
import { operationTools } from '../selection/served-operations.js';
import { operationFinder, type SettingsEntry } from '../selection/settings.js';

/** Whether the config has anything that a new version could lose. */
export function hasRestrictions({ config }: Api): boolean {
  return !isEmpty({
    ...config.exclude,
    ...config.reads,
    ...config.arguments,
    ...config.operations,
  });
}

/** Both versions have to be under the same config, so that only the document makes the difference. */
export function lostRestrictions(earlier: Api, tools: readonly OperationTool[]): Problem[] {
  if (!hasRestrictions(earlier)) return [];
  // An operation that a new version brings under `include` is meant to be served.
  const config = { ...earlier.config, include: undefined, readOnly: false };
  const unexcluded = new Map(
    operationTools({ ...earlier, config }, () => {}).map((tool) => [tool.operation, tool]),
  );
  const predecessorsOf = predecessorFinder(earlier.operations);
  const earlierCalled = operationFinder(earlier);
  /** An entry of `operations` that the earlier version has no operation for was written for the new one. */
  const intentFor = ({ settings }: OperationTool) =>
    (settings?.entries ?? []).filter(({ key }) => earlierCalled(String(key.at(-1))).length === 0);

  return tools.flatMap((tool) =>
    predecessorsOf(tool.operation).flatMap((operation) => {
      const before = unexcluded.get(operation);
      const losses = before ? lossesOf(before, tool, intentFor(tool)) : ['its exclusion'];
      if (losses.length === 0) return [];
      return {
        key: before?.settings?.key ?? earlier.key,
        message: `In the new version, ${routeOf(tool.operation)} (${tool.name}) would lose ${losses.join(' and ')}. Make the config fit that version, and restart.`,
      };
    }),
  );
}

/** Finds the operations on a route. Of several, those that are written most like the given one count. */
function predecessorFinder(operations: readonly Operation[]) {
  const byRoute = new Map<string, Operation[]>();
  for (const operation of operations)
    cached(byRoute, looseRoute(operation), () => []).push(operation);
  return (next: Operation): Operation[] => {
    const onRoute = byRoute.get(looseRoute(next)) ?? [];
    const onPath = onRoute.filter(({ path }) => path === next.path);
    const same = onPath.filter(({ operationId }) => operationId === next.operationId);
    return [same, onPath].find(({ length }) => length > 0) ?? onRoute;
  };
}

/** A route without the names of its variables, its case and a last slash. It reads no parameters. */
function looseRoute({ method, path }: Operation): string {
  const unnamed = path
    .replace(VARIABLE, (text) => `{${readVariable(text).segments?.replace(/^\*\*$/, '') ?? ''}}`)
    .replace(/(?<=\/):\w+/g, '{}');
  return `${method} ${unnamed.toLowerCase().replace(/\/$/, '')}`;
}

function lossesOf(before: OperationTool, after: OperationTool, intent: SettingsEntry[]) {
  if (
    !before.settings &&
    !after.settings &&
    before.shaping.length === 0 &&
    before.isRead === after.isRead
  )
    return [];
  const losses = lostLimits(before, after);
  if (before.settings?.otherArguments === false && after.settings?.otherArguments !== false)
    losses.push('its otherArguments');
  for (const name of ['headers', 'query', 'contentType', 'errorWhen'] as const)
    if (before.settings?.[name] && !after.settings?.[name]) losses.push(`its ${name}`);
  if (redactRuleOf(before).some((entry) => !redactRuleOf(after).includes(entry)))
    losses.push('its redact');
  const [roles, rolesAfter] = [before.rolesPermitted, after.rolesPermitted];
  const keepsRoles = !roles || rolesAfter?.every((role) => roles.includes(role));
  if (!keepsRoles && !intent.some((entry) => entry.rolesPermitted))
    losses.push('its rolesPermitted');
  const setsRisk = ({ annotations: hints }: SettingsEntry) =>
    (hints?.readOnlyHint ?? hints?.destructiveHint) !== undefined;
  if (riskOf(after) < riskOf(before) && !intent.some(setsRisk))
    losses.push(after.annotations.readOnlyHint ? 'its mark as a write' : 'its mark as destructive');
  return losses;
}

/** Approval, and what hosts ask their users, go by these marks. */
function riskOf({ annotations: { readOnlyHint, destructiveHint } }: OperationTool): number {
  if (readOnlyHint) return 0;
  return destructiveHint === false ? 1 : 2;
}

/** Each argument that was fixed, hidden or narrowed needs one that is so now, under the same name or a new one. */
function lostLimits(before: OperationTool, after: OperationTool): string[] {
  const [earlier, unmatched] = [fixedPlaces(before), new Set(fixedPlaces(after))];
  const take = (place: FixedPlace, isAlike: (other: FixedPlace) => boolean) =>
    [...unmatched].some(
      (other) =>
        other.value === place.value &&
        // A free-form body takes any name, so a match there proves nothing.
        (place.isInBody || !other.isFreeForm) &&
        isAlike(other) &&
        unmatched.delete(other),
    );
  const isNewName = (other: FixedPlace) => earlier.every(({ name }) => name !== other.name);
  return earlier
    .filter((place) => !take(place, ({ name }) => name === place.name))
    .filter((place) => !take(place, isNewName))
    .map(({ name, isFixed }) => `the ${isFixed ? 'fixed value of' : 'rule for'} "${name}"`);
}

interface FixedPlace {
  name: string;
  value: string;
  isFixed: boolean;
  isInBody?: boolean;
  isFreeForm?: boolean;
}

function fixedPlaces(tool: OperationTool): FixedPlace[] {
  if (!tool.isRestricted) return [];
  const { curation, body } = tool.signature;
  const isFreeForm = body && declaredFields(body.shape).size === 0;
  return (curation?.rules.all ?? []).flatMap(({ path, key, fixedName, hidden, bounds }) => {
    if (!(key ?? fixedName) || !(hidden ?? bounds?.length)) return [];
    const value = fixedName
      ? textOf(tool.settings?.fixed?.[fixedName])
      : stringifyExact([hidden, bounds]);
    const isInBody = path.length > 1;
    return {
      name: fixedName ?? path.join('.'),
      value,
      isFixed: Boolean(fixedName),
      isInBody,
      isFreeForm: isInBody && isFreeForm,
    };
  });
}
