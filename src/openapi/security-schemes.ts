import { asObject, asText, type JsonObject, mapValues } from '../base/json.js';
import type { OpenApiDocument } from './document.js';

export type SecurityScheme = SchemeKind & { description?: string };

type SchemeKind =
  | { type: 'apiKey'; in: 'header' | 'query' | 'cookie'; name: string }
  | { type: 'basic' }
  /** Any other `Authorization: <prefix> <token>`. */
  | { type: 'bearer'; prefix: string }
  | { type: 'oauth'; tokenUrl?: string; refreshUrl?: string; hasClientFlow: boolean }
  | { type: 'mutualTLS' };

export function readSecuritySchemes(document: OpenApiDocument): Map<string, SecurityScheme> {
  const follow = (value: unknown) => document.references.objectAt(value);
  const { components, securityDefinitions } = document.root;
  const declared = follow(follow(components).securitySchemes ?? securityDefinitions);
  const schemes = mapValues(declared, follow);
  return new Map(
    Object.entries(schemes).map(([name, scheme]) => [
      name,
      { ...readScheme(scheme), description: asText(scheme.description) },
    ]),
  );
}

function readScheme(scheme: JsonObject): SecurityScheme {
  const type = asText(scheme.type)?.toLowerCase();
  const prefix = asText(scheme.scheme) ?? 'Bearer';
  if (type === 'apikey') {
    const location = asText(scheme.in)?.toLowerCase();
    const name = asText(scheme.name) ?? 'Authorization';
    return {
      type: 'apiKey',
      name,
      in: location === 'query' || location === 'cookie' ? location : 'header',
    };
  }
  if (type === 'basic' || prefix.toLowerCase() === 'basic') return { type: 'basic' };
  if (type === 'mutualtls') return { type: 'mutualTLS' };
  if (type === 'oauth2' || type === 'openidconnect') return readOAuth(scheme);
  return { type: 'bearer', prefix: /^(bearer|jwt)$|\W/i.test(prefix) ? 'Bearer' : prefix };
}

function readOAuth(scheme: JsonObject): SecurityScheme {
  const flows = asObject(scheme.flows);
  const client = asObject(flows.clientCredentials);
  const user = asObject(flows.authorizationCode ?? flows.password ?? flows.deviceAuthorization);
  return {
    type: 'oauth',
    tokenUrl: asText(client.tokenUrl ?? user.tokenUrl ?? scheme.tokenUrl),
    refreshUrl: asText(user.refreshUrl ?? user.tokenUrl ?? client.refreshUrl),
    hasClientFlow: flows.clientCredentials !== undefined || scheme.flow === 'application',
  };
}
