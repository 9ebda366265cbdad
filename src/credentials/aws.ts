import { hash } from 'node:crypto';
import aws4 from 'aws4';
import { asObject } from '../base/json/json.js';
import type { LoginConfig } from '../config/config.generated.js';
import type { SecurityScheme } from '../openapi/security-schemes.js';
import { DiskBody } from '../request/disk-body.js';
import type { HttpRequest } from '../request/http-request.js';
import { leavesItsPlace } from '../request/path-segments.js';
import { type AwsKeys, commandKeys, refusesKeys } from './aws-command.js';
import { type Credential, type CredentialContext, settingError } from './credential.js';
import { signingCredential } from './signing.js';

type AwsConfig = NonNullable<LoginConfig['aws']>;

/** AWS Signature Version 4. Undefined where neither the config nor the environment has a key. */
export function awsCredential(
  aws: AwsConfig,
  scheme: SecurityScheme,
  context: CredentialContext,
): Credential | undefined {
  if (aws.command) return commandCredential(aws.command, aws, scheme, context);
  const { env } = process;
  // A session token of the environment belongs to the environment's key, and to no other.
  const keys = aws.accessKeyId
    ? aws
    : {
        accessKeyId: env.AWS_ACCESS_KEY_ID,
        secretAccessKey: aws.secretAccessKey || env.AWS_SECRET_ACCESS_KEY,
        sessionToken: aws.sessionToken || env.AWS_SESSION_TOKEN,
      };
  const { accessKeyId, sessionToken } = keys;
  const secretAccessKey = keys.secretAccessKey || env.AWS_SECRET_ACCESS_KEY;
  if (!accessKeyId) return undefined;
  if (!secretAccessKey)
    throw settingError(
      context,
      'It has an access key, but no "secretAccessKey" or AWS_SECRET_ACCESS_KEY.',
    );
  context.secrets.add(secretAccessKey, context.key);
  context.secrets.add(sessionToken);
  return signingWith({ accessKeyId, secretAccessKey, sessionToken }, aws, scheme);
}

function commandCredential(
  command: readonly string[],
  aws: AwsConfig,
  scheme: SecurityScheme,
  context: CredentialContext,
): Credential {
  if (aws.accessKeyId || aws.secretAccessKey || aws.sessionToken) {
    throw settingError(context, '"aws" has both a command and keys. Keep one.');
  }
  const source = commandKeys(command, context);
  return {
    // The slot and the preview need no keys.
    ...signingWith({ accessKeyId: '', secretAccessKey: '' }, aws, scheme),
    async obtain(use) {
      const keys = await source.token();
      return {
        ...(await signingWith(keys, aws, scheme).obtain(use)),
        isRefusedBy(response) {
          const isRefused = refusesKeys(response);
          if (isRefused) source.reject(keys);
          return isRefused;
        },
      };
    },
  };
}

function signingWith(
  { accessKeyId, secretAccessKey, sessionToken }: AwsKeys,
  aws: AwsConfig,
  scheme: SecurityScheme,
): Credential {
  const { env } = process;
  const scopeOf = ({ origin }: HttpRequest) => {
    const host = new URL(origin).hostname;
    const ofHost = new aws4.RequestSigner({ host }, { accessKeyId, secretAccessKey });
    const isS3 = scheme.type === 'apiKey' && scheme.isS3;
    // A host of AWS that names no region, as IAM's, is signed for us-east-1 whatever the user's own is.
    const region = ofHost.service ? ofHost.region : env.AWS_REGION || env.AWS_DEFAULT_REGION;
    return {
      service: aws.service || (isS3 ? 's3' : ofHost.service) || 'execute-api',
      region: aws.region || region || 'us-east-1',
    };
  };
  return signingCredential(
    { in: 'header', name: 'Authorization' },
    async (request, { secrets }) => {
      const { host } = new URL(request.origin);
      const { service, region } = scopeOf(request);
      // aws4 takes the digest from the header where there is one, and then needs no body.
      const body = request.body instanceof DiskBody ? undefined : request.body;
      const digest =
        request.body instanceof DiskBody
          ? await request.body.sha256()
          : service === 's3' && hash('sha256', body ?? '');
      const added = {
        'x-amz-date': new Date().toISOString().replace(/[:-]|\.\d+/g, ''),
        ...(sessionToken && { 'x-amz-security-token': sessionToken }),
        ...(digest && { 'x-amz-content-sha256': digest }),
      };
      // Proxies rewrite others.
      const signed = Object.entries(request.headers).filter(([name]) =>
        /^(x-amz-|content-(type|md5)$)/.test(name),
      );
      const { method, target: path } = request;
      const headers = { ...Object.fromEntries(signed), ...added, host };
      const signer = new aws4.RequestSigner(
        { method, host, path, body, headers, service, region, doNotModifyHeaders: true },
        { accessKeyId, secretAccessKey },
      );
      signer.prepareRequest();
      if (service === 's3') keepRepeatedKeys(signer);
      const authorization = signer.authHeader();
      secrets.add(authorization.split('Signature=')[1]);
      return { ...added, authorization };
    },
    (request) => (scopeOf(request).service === 's3' ? withPlainSlashes(request) : request),
  );
}

/** S3 reads `%2F` in a key as a slash, and signers disagree on it. AWS's own clients never send it. */
function withPlainSlashes(request: HttpRequest): HttpRequest {
  const target = request.target.replace(/^[^?]*/, (path) => {
    const plain = path.replace(/%2F/gi, '/');
    return plain.split('/').slice(1).some(leavesItsPlace) ? path : plain;
  });
  return { ...request, target };
}

/** For S3, aws4 signs only the first value of a query key. botocore signs them all, so the first is made all. */
function keepRepeatedKeys(signer: object): void {
  const query = asObject(asObject(asObject(signer).parsedPath).query);
  for (const [name, value] of Object.entries(query))
    if (Array.isArray(value)) query[name] = [value];
}
