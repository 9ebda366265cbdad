import { Argument, Command, CommanderError, Option } from 'commander';
import { errorWithPlace, formatProblem, SetupError } from '../base/errors.js';
import { VERSION } from '../base/version.js';
import { apiOptions, configOptions, parsePort } from './flags.js';
import { serve } from './serve.js';
import { HOST_NAMES } from './setup/hosts.js';
import { EXIT, flush, paint, printError } from './terminal.js';

/** Runs the command line and ends the process, whatever a handler has left open. */
export async function main(argv: string[]): Promise<never> {
  let code: number = EXIT.fine;
  // A reader such as `head` may hang up early.
  for (const stream of [process.stdout, process.stderr]) stream.on('error', () => {});
  process.on('uncaughtException', crash);
  try {
    await program((exitCode) => {
      code = exitCode;
    }).parseAsync(argv);
  } catch (error) {
    if (error instanceof SetupError) {
      const label = paint('red', 'error:', process.stderr);
      for (const problem of error.problems) printError(`${label} ${formatProblem(problem)}`);
    } else if (!(error instanceof CommanderError)) {
      crash(error);
    }
    code = error instanceof CommanderError && error.exitCode === 0 ? EXIT.fine : EXIT.usage;
  }
  await flush();
  process.exit(code);
}

/** `serve` has a listener of its own, and goes on. */
function crash(error: unknown): void {
  if (process.listenerCount('uncaughtException') > 1) return;
  printError(`${paint('red', 'error:', process.stderr)} ${errorWithPlace(error)}`);
  process.exit(EXIT.usage);
}

const commands = () => import('./commands.js');

function program(exitWith: (code: number) => void): Command {
  const root = new Command('openapi-mcp')
    .description('Serve an OpenAPI document, and your own tools, resources and prompts, over MCP.')
    .version(VERSION)
    .exitOverride()
    .showHelpAfterError('Add --help to see the usage.')
    .addHelpText('after', example('init ./openapi.yaml', 'serve --config mcp.config.yaml'));
  const command = (name: string, description: string, options: Option[], ...examples: string[]) => {
    const made = root
      .command(name)
      .description(description)
      .addHelpText('after', example(...examples));
    for (const option of options) made.addOption(option);
    return made;
  };

  command(
    'serve',
    'Run the server.',
    configOptions(),
    'serve --config mcp.config.yaml',
    'serve --spec ./openapi.yaml --transport http',
  )
    .addOption(new Option('--transport <type>', 'how clients connect').choices(['stdio', 'http']))
    .option('--host <address>', 'the address to listen on over HTTP')
    .option('--port <number>', 'the port to listen on over HTTP', parsePort)
    .option('--watch', 'reload when the config, .env, a document or a handler changes')
    .addOption(new Option('--trial', 'for install: exit once the cache is filled').hideHelp())
    .addOption(new Option('--record <file>', 'for test').hideHelp())
    .addOption(new Option('--replay <file>', 'for test').hideHelp())
    .addOption(new Option('--under-test', 'for test: answer the parent process').hideHelp())
    .action(async (flags) => exitWith(await serve(flags)));

  command(
    'dev',
    'Serve over HTTP, follow each edit, and open a page to see and try the tools.',
    configOptions(),
    'dev',
    'dev --spec ./openapi.yaml --mock',
  )
    .option('--port <number>', 'the port of the page and of MCP', parsePort)
    .option('--no-browser', 'only print the address')
    .action(async (flags) => exitWith(await (await import('./dev.js')).dev(flags)));

  command(
    'validate',
    'Load everything and compile every schema. Call nothing.',
    configOptions(),
    'validate --config mcp.config.yaml',
  )
    .option('--strict', 'fail on any warning')
    .action(async (flags) => exitWith(await (await commands()).validate(flags)));

  command(
    'list',
    'Show the tools, resources and prompts, and the size of the tool list.',
    configOptions(),
    'list --spec ./openapi.yaml --mode all',
    'list getBook',
  )
    .argument('[tool]', 'show this tool whole')
    .option('--json', 'print JSON, with the schemas')
    .action(async (tool, flags) => exitWith(await (await commands()).list(flags, tool)));

  command(
    'call',
    'Call one tool and print its result.',
    configOptions(),
    'call getBook id=1',
    'call addReview id=1 body.stars=5 body.text=Vast --dry-run',
  )
    .argument('<tool>', "the tool's name")
    .argument(
      '[name=value...]',
      'an argument. Dots lead into an object, and name:=value takes JSON',
    )
    .option('--args <json>', 'the arguments, as a JSON object')
    .option('--dry-run', 'print the request, and send nothing')
    .option('--verbose', 'print each HTTP exchange to standard error')
    .action(async (tool, pairs, flags) =>
      exitWith(await (await commands()).call(tool, pairs, flags)),
    );

  command(
    'test',
    "Start the server as a host would, check its lists and run the config's tests.",
    configOptions(),
    'test --junit report.xml --snapshot tools.json',
  )
    .option('--strict', 'fail on any warning that validate would give')
    .option('--junit <file>', 'write a JUnit report')
    .option('--snapshot <file>', 'fail if the tools differ from this snapshot')
    .option('--update', 'write the snapshot')
    .option('--record <file>', 'keep each exchange with the API in this HAR file')
    .option('--replay <file>', 'answer from this recording, with no network and no secret')
    .option('--url <url>', 'test a deployed server; --header then goes to that server')
    .addOption(
      new Option('--reads', 'instead, call each read that needs no made-up value').conflicts([
        'url',
        'snapshot',
        'update',
        'strict',
        'record',
        'replay',
      ]),
    )
    .action(async (flags) => {
      const run = flags.reads
        ? (await import('./test-reads.js')).testReads
        : (await import('./test.js')).test;
      exitWith(await run(flags));
    });

  command(
    'types',
    "Write the declarations that give a handler's context.api its types.",
    configOptions(),
    'types',
    'types --out src/api.d.ts --check',
  )
    .option('--out <file>', 'the file to write (default: openapi-mcp-api.d.ts beside the config)')
    .option('--check', 'write nothing, and fail if the file is out of date')
    .action(async (flags) => exitWith(await (await import('./types.js')).types(flags)));

  command(
    'init',
    'Write a config for an OpenAPI document.',
    apiOptions(),
    'init https://api.example.com/openapi.json',
  )
    .argument('<spec>', "the document's path or URL, or the URL of the API or of its docs page")
    .option('-c, --config <file>', 'the file to write (default: mcp.config.yaml)')
    .option('--ca <file>', "a further CA to trust, in PEM, as for a server's own certificate")
    .action(async (spec, flags) => exitWith(await (await commands()).init(spec, flags)));

  command(
    'login',
    'Log in to an API as a person, in a browser or with a device code.',
    configOptions(),
    'login',
  )
    .argument('[scheme]', "the credential's name (default: each that needs a login)")
    .option('--no-browser', 'only print the address')
    .action(async (scheme, flags) => exitWith(await (await commands()).login(scheme, flags)));

  command('logout', 'Revoke and forget a login.', configOptions(), 'logout')
    .argument('[scheme]', "the credential's name (default: each)")
    .action(async (scheme, flags) => exitWith(await (await commands()).logout(scheme, flags)));

  command(
    'install',
    "Add this server to a host's own config.",
    configOptions(),
    'install claude-desktop',
    'install vscode --file .vscode/mcp.json',
    `install cursor --url https://mcp.example.com/mcp --header 'Authorization: Bearer \${SHOP_KEY}'`,
  )
    .addArgument(new Argument('<host>', 'the host').choices(HOST_NAMES))
    .addOption(
      new Option(
        '--url <url>',
        'add a server that runs over HTTP; --header then goes to that server',
      ).conflicts(
        configOptions()
          .map((option) => option.attributeName())
          .filter((name) => name !== 'header'),
      ),
    )
    .option('--print', 'only show the entry')
    .option('--file <file>', "the host's config file, where it is not in its usual place")
    .option('--name <name>', "the entry's name")
    .action(async (host, flags) => exitWith(await (await commands()).install(host, flags)));

  command(
    'uninstall',
    "Take this server out of a host's own config.",
    [],
    'uninstall claude-desktop',
    'uninstall cursor --name shop',
  )
    .addArgument(new Argument('<host>', 'the host').choices(HOST_NAMES))
    .option('--name <name>', "the entry's name (default: the one that install gives)")
    .option('--file <file>', "the host's config file, where it is not in its usual place")
    .option(
      '-c, --config <file>',
      'the config that was installed (default: mcp.config.* in this folder)',
    )
    .option('-s, --spec <path|url>', 'the document that was installed')
    .option('--url <url>', 'the URL that was installed')
    .action(async (host, flags) => exitWith(await (await commands()).uninstall(host, flags)));

  command(
    'bundle',
    'Pack this server as a file that Claude Desktop installs by double click.',
    [],
    'bundle --out shop.mcpb',
  )
    .option('-c, --config <file>', 'the config file (default: mcp.config.* in this folder)')
    .option('--out <file>', 'the file to write (default: NAME.mcpb, or NAME.tgz)')
    .option('--npm', 'write an npm package instead, for npm publish or npx')
    .action(async (flags) => exitWith(await (await import('./bundle.js')).bundle(flags)));

  return root;
}

function example(...lines: string[]): string {
  return `\nExample:\n${lines.map((line) => `  openapi-mcp ${line}`).join('\n')}`;
}
