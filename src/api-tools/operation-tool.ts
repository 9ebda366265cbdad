import type { ToolAnnotations } from '@modelcontextprotocol/server';
import type { Problem } from '../base/errors.js';
import { SetupError } from '../base/errors.js';
import type { JsonObject } from '../base/json/json.js';
import { isEmpty } from '../base/json/json.js';
import { cached } from '../base/once.js';
import { oneLine, shorten } from '../base/wording.js';
import type { Credential } from '../credentials/credential.js';
import type { Person } from '../credentials/personal.js';
import { heldBy } from '../credentials/personal.js';
import { type Operation, routeOf } from '../openapi/operation.js';
import { type DeclaredResponse, readResponse } from '../openapi/responses.js';
import { methodAnnotations, ownAnnotations } from '../registry/annotations.js';
import type { Call } from '../registry/call.js';
import type { CallToolResult, ListedTool, RunnableTool } from '../registry/primitives.js';
import type { Destination } from '../request/http-request.js';
import type { ReservedName } from '../request/reserved-names.js';
import { withPortablePatterns } from '../schema/portable.js';
import { renderSchema, SCHEMA_BYTES } from '../schema/render.js';
import type { Shape } from '../schema/shape.js';
import { allowingNulls, compileValidator, type Validator } from '../schema/validate.js';
import type { Api } from './api.js';
import { mistakesIn } from './arguments/curation/enforce.js';
import type { Shaping } from './arguments/curation/read-shaping.js';
import { hasValue, restricts } from './arguments/curation/rules.js';
import { prepareArguments } from './arguments/operation-arguments.js';
import { reservedNamesOf } from './arguments/reserved-names.js';
import { type Signature, signatureOf } from './arguments/signature.js';
import { checkWriteFilters } from './arguments/write-filters.js';
import { previewOperation, runOperation } from './call/operation-call.js';
import type { RouteGuard } from './selection/route-guard.js';
import { isRead, type ToolSpec } from './selection/tool-specs.js';

// Some model APIs refuse a longer description.
const LONGEST_DESCRIPTION = 1024;
const LONGEST_TITLE = 120;

/** Of a listing's name, annotations and keys. */
const FRAME_LENGTH = 250;

export interface Listing {
  tool: ListedTool;
  /** About how many characters it has as JSON. */
  length: number;
  /** How many of those are examples and the meanings of enums. */
  hintLength: number;
}

/** One operation as a tool. Nothing about it is built until it is listed or called. */
export class OperationTool implements RunnableTool {
  /** In search mode only pinned operations are. */
  listed = true;
  /** Set for each operation that a caller can reach. */
  guard: RouteGuard | undefined;
  #reserved: ReservedName[] | undefined;
  #signature: Signature | undefined;
  /** Set once it has been described, or from the cache. */
  listing: Listing | undefined;
  #rendered: ReturnType<typeof renderSchema> | undefined;
  #validators: Map<Shape, Promise<Validator>> | undefined;
  #response: DeclaredResponse | undefined;
  #annotations: ToolAnnotations | undefined;
  #mistakes: Promise<Problem[]> | undefined;
  #credentials: Credential[] | undefined;

  readonly name: string;
  readonly fullName: ToolSpec['fullName'];
  readonly operation: Operation;
  readonly settings: ToolSpec['settings'];
  readonly shaping: readonly Shaping[];
  /** The one answer for filters, approval, replay and retries. */
  readonly isRead: boolean;

  constructor(
    spec: ToolSpec,
    readonly api: Api,
  ) {
    this.name = spec.name;
    this.fullName = spec.fullName;
    this.operation = spec.operation;
    this.settings = spec.settings;
    this.shaping = spec.shaping ?? [];
    this.isRead = isRead(spec);
  }

  get route(): Operation {
    return this.operation;
  }

  get fixed(): JsonObject {
    const rules = this.signature.curation?.rules.all.filter(hasValue) ?? [];
    return Object.fromEntries(
      rules.map(({ path, fixedName, hidden }) => [
        fixedName ? path.at(-1) : path.join('.'),
        hidden?.caller ? `the caller's ${hidden.caller}` : hidden?.value,
      ]),
    );
  }

  /** Whether the config limits its arguments. */
  get isRestricted(): boolean {
    if (this.shaping.length === 0) return !isEmpty(this.settings?.fixed ?? {});
    return this.signature.curation?.rules.all.some(restricts) ?? false;
  }

  get rolesPermitted(): readonly string[] | undefined {
    const { settings, api } = this;
    const isInternal = settings?.internal ?? (api.config.internal && !settings?.rolesPermitted);
    return isInternal ? [] : (settings?.rolesPermitted ?? api.config.rolesPermitted);
  }

  get annotations(): ToolAnnotations {
    if (this.#annotations) return this.#annotations;
    const { method, summary } = this.operation;
    const titled = summary ? { title: shorten(oneLine(summary), LONGEST_TITLE) } : {};
    this.#annotations = Object.assign(
      titled,
      methodAnnotations(method),
      { readOnlyHint: this.isRead },
      this.settings?.annotations,
    );
    return this.#annotations;
  }

  get credentials(): readonly Credential[] {
    this.#credentials ??= this.#chooseCredentials();
    return this.#credentials;
  }

  /** For a person, who may have given only one of the credentials that the operation takes. */
  credentialsOf(person: Person | undefined): readonly Credential[] {
    return person ? this.#chooseCredentials(heldBy((id) => person.holds(id))) : this.credentials;
  }

  #chooseCredentials(isUsable?: (credential: Credential) => boolean): Credential[] {
    return [
      ...(this.settings?.sent ?? this.api).query,
      ...this.api.credentials.credentialsFor(this.operation, isUsable),
    ];
  }

  get reserved(): readonly ReservedName[] {
    this.#reserved ??= reservedNamesOf(this.signature, this.credentials);
    return this.#reserved;
  }

  get signature(): Signature {
    this.#signature ??= signatureOf(this);
    return this.#signature;
  }

  get response(): DeclaredResponse {
    this.#response ??= readResponse(this.operation, this.api.document.references);
    return this.#response;
  }

  isListed(): boolean {
    return this.listed;
  }

  /** The config's own description is never cut. */
  description(length: number): string {
    if (this.settings?.description) return this.settings.description;
    const { summary, description, deprecated } = this.operation;
    const isRepeated = summary && description?.startsWith(summary);
    const text = [!isRepeated && summary, description].filter(Boolean).join('\n\n');
    const clue = clueTo(this.operation, text);
    const whole = `${deprecated ? 'Deprecated. ' : ''}${text || routeOf(this.operation)}`;
    return shorten(whole, length - clue.length) + clue;
  }

  describe(): ListedTool {
    return this.#described().tool;
  }

  estimateLength(): number {
    return this.#described().length;
  }

  /** Nulls are dealt with before validation, and inside the body any field may be cleared. */
  async compile(shape = this.signature.shape): Promise<Validator> {
    if (this.signature.curation) await this.checkShaping();
    this.#validators ??= new Map();
    return cached(this.#validators, shape, () => {
      const { schema } =
        shape === this.signature.shape ? this.#render() : renderSchema(shape, SCHEMA_BYTES);
      return compileValidator(allowingNulls(schema), { skipsSlowPatterns: true });
    });
  }

  shapingMistakes(): Promise<Problem[]> {
    const { curation, isValidated } = this.signature;
    this.#mistakes ??= curation ? mistakesIn(curation, isValidated) : Promise.resolve([]);
    return this.#mistakes;
  }

  /** A very large document's operations are checked only here, at their first use. */
  async checkShaping(): Promise<void> {
    const mistakes = await this.shapingMistakes();
    if (mistakes.length > 0)
      throw new SetupError(
        mistakes.map((one) => ({ ...one, message: `In ${this.name}: ${one.message}` })),
      );
  }

  prepare(given: JsonObject): Promise<JsonObject> {
    return prepareArguments(this, given);
  }

  checkFilters(given: JsonObject): void {
    if (!this.isRead) checkWriteFilters(this.operation, this.signature, given);
  }

  checkRoute(request: Destination, call: Call): void {
    this.guard?.check(this, request, call);
  }

  run(args: JsonObject, call: Call): Promise<CallToolResult> {
    return runOperation(this, args, call);
  }

  preview(args: JsonObject, call: Call): Promise<string> {
    return previewOperation(this, args, call);
  }

  #render() {
    this.#rendered ??= renderSchema(this.signature.shape, SCHEMA_BYTES);
    return this.#rendered;
  }

  #described(): Listing {
    if (this.listing) return this.listing;
    const { name, annotations } = this;
    const description = this.description(LONGEST_DESCRIPTION);
    const { schema, length, hintLength, isPortable } = this.#render();
    const tool = {
      name,
      description,
      inputSchema: (isPortable
        ? schema
        : withPortablePatterns(schema)) as ListedTool['inputSchema'],
      annotations,
      _meta: this.settings?._meta
        ? { ...this.settings._meta, ...ownAnnotations(annotations) }
        : this.settings && ownAnnotations(annotations),
    };
    this.listing = { tool, length: length + description.length + FRAME_LENGTH, hintLength };
    return this.listing;
  }
}

/** What tells a tool from the others where its name cannot: the id is a digest, or has letters that a name may not. */
function clueTo(operation: Operation, text: string): string {
  const { operationId = '' } = operation;
  if (/(?![a-z])\p{L}/iu.test(operationId) && !text.includes(operationId))
    return `\n\n${shorten(operationId, 100)}`;
  return text && /^[\da-f-]{16,}$/i.test(operationId)
    ? `\n\n${shorten(routeOf(operation), 200)}`
    : '';
}
