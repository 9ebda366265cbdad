import { ApiConnection } from '../../src/api-tools/loading/connection.js';
import { firstVersion } from '../../src/api-tools/loading/versions.js';
import { formatProblem } from '../../src/base/errors.js';
import { Secrets } from '../../src/base/secrets/secrets.js';
import { apiEntriesOf } from '../../src/config/api-entries.js';
import { DEFAULTS } from '../../src/config/defaults.js';

/** An API's tools, without a server. Nothing listens at the base URL. */
export async function loadTools(openapi) {
  const warnings = [];
  const warn = (problem) => warnings.push(formatProblem(problem));
  const environment = {
    directory: process.cwd(),
    secrets: new Secrets(),
    limits: DEFAULTS.limits,
    warn,
  };
  const [entry] = apiEntriesOf({ openapi: { baseUrl: 'http://127.0.0.1:1', ...openapi } });
  const connection = new ApiConnection(entry, environment);
  const { version } = await firstVersion(connection).finally(() => connection.close());
  return { tools: version.tools, api: version.api, warnings };
}
