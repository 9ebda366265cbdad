import { messageOf } from '../../base/errors.js';
import { parseKeepingDigits, tryParse } from '../../base/json/json.js';
import { oneLine, shorten } from '../../base/wording.js';
import type { TestConfig } from '../../config/config.generated.js';
import { compileSelector } from '../../results/jmespath.js';
import { runTest, titleOf } from './config-test.js';
import type { Connection } from './connect.js';
import { unmetRequest } from './expected-request.js';
import { filled, namesUsedBy, savesValues, unsavedNames } from './saved-values.js';

/** Runs the config's tests on one connection, and keeps what they save. */
export class Scenario {
  readonly #saved = new Map<string, unknown>();

  constructor(
    private readonly connection: Connection,
    private readonly tests: readonly TestConfig[],
  ) {}

  /** Gives what differs from the test's `expect`. The tests must be run in their order. */
  async run(index: number): Promise<string[]> {
    const written = this.tests[index] as TestConfig;
    const isFilled = savesValues(this.tests);
    let values: [string, unknown][] = [];
    try {
      const test = isFilled ? filled(written, (name) => this.#valueOf(name, index)) : written;
      const { faults, text } = await this.#perform(test);
      if (faults.length === 0) values = valuesToSave(test, text);
      const [unfilled] = isFilled || faults.length === 0 ? [] : namesUsedBy(test);
      return unfilled
        ? [...faults, `{{${unfilled}}} was taken as text, since no test has "save".`]
        : faults;
    } finally {
      // After a failure, a later test must not get an older value of the same name.
      for (const name of Object.keys(written.save ?? {})) this.#saved.delete(name);
      for (const [name, value] of values) this.#saved.set(name, value);
    }
  }

  #valueOf(name: string, index: number): unknown {
    if (this.#saved.has(name)) return this.#saved.get(name);
    const saver = this.tests.slice(0, index).findLast(({ save = {} }) => Object.hasOwn(save, name));
    throw new Error(
      saver
        ? `Not run: {{${name}}} has no value, since the test "${titleOf(saver)}" failed.`
        : `Not run: ${unsavedNames(this.tests).find(({ key }) => key?.[1] === index)?.message}`,
    );
  }

  async #perform(test: TestConfig): Promise<{ faults: string[]; text: string }> {
    const { client, channel, approval } = this.connection;
    const request = test.expect?.request;
    if (!channel && (test.as || request)) {
      throw new Error(
        test.as
          ? 'Not run: "as" does not work with --url. The caller is whoever --header signs in.'
          : `Not run: "expect.request" does not work with --url. A deployed server's requests cannot be seen from here.`,
      );
    }
    approval.isGiven = test.approve ?? false;
    await channel?.('actAs', test.as);
    await channel?.('takeExchanges');
    const mayBeDenied = Boolean(test.as && test.tool && (await channel?.('hasTool', test.tool)));
    const { faults, text } = await runTest(client, test, mayBeDenied);
    if (request && channel) faults.push(...unmetRequest(request, await channel('takeExchanges')));
    return { faults, text };
  }
}

function valuesToSave({ save = {} }: TestConfig, text: string): [string, unknown][] {
  return Object.entries(save).map(([name, expression]) => {
    try {
      if (tryParse(text) === undefined) throw new Error('the result is not JSON');
      const value = parseKeepingDigits(compileSelector(expression)(text));
      if (value === null) throw new Error(`${expression} finds nothing`);
      return [name, value];
    } catch (error) {
      const actual = shorten(oneLine(text), 600);
      throw new Error(`Cannot save "${name}": ${messageOf(error)}.\nactual:   ${actual}`);
    }
  });
}
