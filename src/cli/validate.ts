import { messageOf, type Problem, SetupError } from '../base/errors.js';
import { plural } from '../base/wording.js';
import { checkExposure } from '../transport/exposure.js';
import type { Flags } from './flags.js';
import { withServer } from './open-server.js';
import { EXIT, paint, print } from './terminal.js';

export function validate(flags: Flags): Promise<number> {
  return withServer(flags, async ({ config, assembly, warnings }) => {
    const { registry, caller } = assembly;
    const { type, host } = config.transport ?? {};
    if (type === 'http' && host) checkExposure(host, config.access, assembly.warn);

    const problems: Problem[] = [];
    const tools = registry.allTools();
    for (const tool of tools) {
      await tool.compile().catch((error: unknown) => {
        problems.push({
          place: `tool ${tool.name}`,
          message: `Its schema does not compile: ${messageOf(error)}`,
        });
      });
    }
    if (problems.length > 0) throw new SetupError(problems);

    if (tools.length === 0 && !registry.hasResources && !registry.hasPrompts) {
      assembly.warn({
        message: 'There is nothing to serve. Add "openapi" or "extraTools" to the config.',
      });
    }
    for (const key of assembly.secrets.ordinaryKeys) {
      const message =
        "This credential is too plain to be told from ordinary data, so it is not hidden in an API's answers. A long random one is.";
      assembly.warn({ key, message });
    }
    const listed = registry.listedTools(caller).length;
    const counts = [
      plural(tools.length, 'tool') + (listed < tools.length ? ` (${listed} listed)` : ''),
      plural(registry.resources(caller).length, 'resource'),
      plural(registry.prompts(caller).length, 'prompt'),
      ...(warnings.length > 0 ? [plural(warnings.length, 'warning')] : []),
    ];
    print(`${paint('green', 'Valid:')} ${counts.join(', ')}.`);
    return EXIT.fine;
  });
}
