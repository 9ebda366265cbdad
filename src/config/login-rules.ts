// What `access.login` and `perUser` need of the rest of a config.

import type { KeyPath, Problem } from '../base/errors.js';
import { parseHttpUrl } from '../base/files.js';
import { asArray, asObject, isObject, type JsonObject } from '../base/json/json.js';
import { isLoopback } from '../base/uri.js';

const SHARED_WAYS = [
  'token',
  'command',
  'login',
  'handler',
  'aws',
  'refreshToken',
  'username',
  'password',
];

export function loginProblems({ access, transport, cluster }: JsonObject): Problem[] {
  const { login, anonymous } = asObject(access);
  if (!isObject(login)) return [];
  const url = parseHttpUrl(String(asObject(transport).publicUrl));
  const faults: [isFault: unknown, KeyPath, string][] = [
    [
      !login.provider && !login.operation,
      ['access', 'login'],
      'Give "provider", "operation" or both: one of them has to say who a person is.',
    ],
    [
      anonymous,
      ['access', 'anonymous'],
      'It cannot stand beside access.login: a host signs in only when it is refused without.',
    ],
    [
      !asObject(cluster).secret,
      ['cluster', 'secret'],
      'access.login needs it, to seal tokens and stored logins. Give 32 or more random characters.',
    ],
    [
      !url,
      ['transport', 'publicUrl'],
      'access.login needs it: the URL that people add to their hosts.',
    ],
    [
      url?.protocol === 'http:' && !isLoopback(url.hostname),
      ['transport', 'publicUrl'],
      'With access.login it must be https, or on loopback: keys and tokens are sent to it.',
    ],
    ...asArray(login.clientDocuments).map((origin, index): [boolean, KeyPath, string] => [
      !/^https:\/\/[^\s/*?#@]+\/?$/i.test(String(origin)) || !URL.canParse(String(origin)),
      ['access', 'login', 'clientDocuments', index],
      'It must be one https origin, such as https://claude.ai.',
    ]),
  ];
  return faults.flatMap(([isFault, key, message]) => (isFault ? { key, message } : []));
}

export function perUserProblems(
  { credentials }: JsonObject,
  holder: KeyPath,
  access: unknown,
): Problem[] {
  return Object.entries(asObject(credentials)).flatMap(([name, setting]) => {
    if (!isObject(setting) || setting.perUser !== true) return [];
    const { flow = 'authorizationCode', clientId } = setting;
    const shared = SHARED_WAYS.find((way) => way in setting);
    const message =
      (!asObject(access).login && 'It needs access.login, where each person signs in.') ||
      (shared && `"${shared}" is one credential for everyone. Keep one of the two.`) ||
      (flow !== 'authorizationCode' &&
        'Each person logs in by the flow authorizationCode, and by no other.') ||
      (!clientId &&
        Object.keys(setting).some((key) => key !== 'perUser' && key !== 'prefix') &&
        'A login needs "clientId". For a key that each person types, give no other setting than "prefix".');
    return message ? { key: [...holder, 'credentials', name, 'perUser'], message } : [];
  });
}
