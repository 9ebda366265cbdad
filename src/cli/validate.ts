import type { Caller } from '../access/caller.js';
import { messageOf, type Problem, SetupError } from '../base/errors.js';
import { didYouMean, plural } from '../base/wording.js';
import type { TestConfig } from '../config/config.generated.js';
import { handlerWarnings } from '../handlers/handler-warnings.js';
import type { Registry } from '../registry/registry.js';
import { checkExposure } from '../transport/exposure.js';
import type { Flags } from './flags.js';
import { type Loaded, withServer } from './open-server.js';
import { unsavedNames } from './smoke/saved-values.js';
import { EXIT, paint, print, printedWarnings } from './terminal.js';

export function validate(flags: Flags & { strict?: boolean }): Promise<number> {
  const work = async (loaded: Loaded) => {
    const { config, assembly } = loaded;
    const { registry, caller } = assembly;
    const problems = await inspect(loaded);
    handlerWarnings(config).forEach(assembly.warn);
    const tools = registry.allTools();
    if (
      tools.every(({ delegates }) => delegates) &&
      !registry.hasResources &&
      !registry.hasPrompts
    ) {
      const fix = config.openapi
        ? 'Check the document and the filters.'
        : 'Add "openapi" or "extraTools" to the config.';
      problems.push({ message: `There is nothing to serve. ${fix}` });
    }
    problems.push(
      ...testProblems(config.tests ?? [], registry, caller),
      ...unsavedNames(config.tests ?? []),
    );
    if (problems.length > 0) throw new SetupError(problems);

    const warnings = printedWarnings.length;
    if (flags.strict && warnings > 0) {
      print(`${paint('red', 'Failed:')} ${plural(warnings, 'warning')}, and --strict allows none.`);
      return EXIT.failed;
    }
    const listed = registry.listedTools(caller).length;
    const unlisted = registry.unlistedOperations(caller).length;
    const hidden = tools.length - registry.usableTools(caller).length;
    const counts = [
      plural(listed, 'tool') +
        (hidden > 0 ? ` (and ${hidden} that are internal or for other roles)` : ''),
      ...(unlisted > 0 ? [`${plural(unlisted, 'operation')} behind search`] : []),
      plural(registry.resources(caller).length, 'resource'),
      plural(registry.prompts(caller).length, 'prompt'),
      ...(warnings > 0 ? [plural(warnings, 'warning')] : []),
    ];
    print(`${paint('green', 'Valid:')} ${counts.join(', ')}.`);
    if (assembly.callbackUrl)
      print(`The callback URL to register at a provider: ${assembly.callbackUrl}`);
    return EXIT.fine;
  };
  return withServer(flags, work, { checksDocument: true });
}

/** Draws out the warnings that a start leaves for later. Gives the schemas that do not compile. */
export async function inspect({ config, assembly }: Loaded): Promise<Problem[]> {
  const { type, host } = config.transport ?? {};
  if (type === 'http' && host) checkExposure(host, config.access, assembly.warn);

  const problems: Problem[] = [];
  for (const tool of assembly.registry.allTools()) {
    await tool.compile().catch((error: unknown) => {
      problems.push({
        place: `tool ${tool.name}`,
        message: `Its schema does not compile: ${messageOf(error)}`,
      });
    });
  }
  const { selectWarnings } = await import('./select-fields.js');
  selectWarnings(assembly.registry.allTools()).forEach(assembly.warn);
  for (const { key, login } of assembly.served.logins) {
    const message = login.check();
    if (message) assembly.warn({ key, message });
  }
  const { provider, user = '' } = config.access?.login ?? {};
  const isGoogle = /^https:\/\/accounts\.google\.com\/?$/i.test(provider?.issuer ?? '');
  if (isGoogle && /\bemail\b/.test(user) && !/\bhd\b/.test(user)) {
    const message = `A private Google account can have an address of your company, and keeps it after its owner has left. Check the account's domain too: "hd == 'example.com' && email".`;
    assembly.warn({ key: ['access', 'login', 'user'], message });
  }
  for (const key of assembly.secrets.ordinaryKeys) {
    const message =
      "This credential is too plain to be told from ordinary data, so it is not hidden in an API's answers. A long random one is.";
    assembly.warn({ key, message });
  }
  return problems;
}

/** A test may be meant for a deployed server and its roles, so any caller's tool will do. */
function testProblems(tests: readonly TestConfig[], registry: Registry, caller: Caller): Problem[] {
  const names = registry.allTools().map(({ name }) => name);
  const prompts = registry
    .prompts({ ...caller, isTrusted: true })
    .map(({ listing }) => listing.name);
  return tests.flatMap(({ tool, prompt, expect }, index) => {
    const [kind, name, known] =
      tool === undefined ? ['prompt', prompt, prompts] : ['tool', tool, names];
    if (name === undefined || known.includes(name) || (prompt && expect?.isError)) return [];
    return {
      key: ['tests', index, kind],
      message: `There is no ${kind} "${name}".${didYouMean(name, known)}`,
    };
  });
}
