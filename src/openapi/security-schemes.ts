import { asObject, asText, type JsonObject, mapValues, own } from '../base/json/json.js';
import type { OpenApiDocument } from './document.js';

export type SecurityScheme = SchemeKind & { description?: string };

type SchemeKind =
  | {
      type: 'apiKey';
      in: 'header' | 'query' | 'cookie';
      name: string;
      /** The word before the key, which only the config can state. */
      prefix?: string;
      isAws?: boolean;
      isS3?: boolean;
    }
  | { type: 'basic' }
  /** Any other `Authorization: <prefix> <token>`. */
  | { type: 'bearer'; prefix: string }
  | { type: 'oauth'; flows: Partial<Record<FlowName, OAuthFlow>>; discoveryUrl?: string }
  | { type: 'mutualTLS' };

const FLOW_NAMES = [
  'clientCredentials',
  'authorizationCode',
  'password',
  'deviceAuthorization',
  'implicit',
] as const;

export type FlowName = (typeof FLOW_NAMES)[number];

export interface OAuthFlow {
  tokenUrl?: string;
  refreshUrl?: string;
  authorizationUrl?: string;
  deviceAuthorizationUrl?: string;
  scopes: string[];
}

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
    const written = asText(scheme.name) ?? 'Authorization';
    // Some write the start of the header's line for its name, as in `Authorization: Bearer`.
    const [, header, word] =
      (location !== 'query' && /^\s*([\w-]+)\s*:\s*([A-Za-z]+\b)?/.exec(written)) || [];
    const name = header ?? written;
    if (word && /^authorization$/i.test(name)) return readScheme({ type: 'http', scheme: word });
    const authType = String(scheme['x-amazon-apigateway-authtype']);
    return {
      type: 'apiKey',
      name,
      isAws: /sigv4|^awsS3$/i.test(authType),
      isS3: authType === 'awsS3',
      in: location === 'query' || location === 'cookie' ? location : 'header',
    };
  }
  if (type === 'basic' || prefix.toLowerCase() === 'basic') return { type: 'basic' };
  if (type === 'mutualtls') return { type: 'mutualTLS' };
  if (type === 'oauth2' || type === 'openidconnect') return readOAuth(scheme);
  return { type: 'bearer', prefix: /^(bearer|jwt)$|\W/i.test(prefix) ? 'Bearer' : prefix };
}

function readOAuth(scheme: JsonObject): SecurityScheme {
  const inSwagger: JsonObject = {
    application: 'clientCredentials',
    accessCode: 'authorizationCode',
  };
  const name = String(own(inSwagger, String(scheme.flow)) ?? scheme.flow ?? 'authorizationCode');
  const written =
    scheme.flows || !(scheme.tokenUrl ?? scheme.flow) ? asObject(scheme.flows) : { [name]: scheme };
  const flows = FLOW_NAMES.filter((one) => written[one] !== undefined).map((one) => {
    const { tokenUrl, refreshUrl, authorizationUrl, deviceAuthorizationUrl, scopes } = asObject(
      written[one],
    );
    const urls = mapValues(
      { tokenUrl, refreshUrl, authorizationUrl, deviceAuthorizationUrl },
      asText,
    );
    return [one, { ...urls, scopes: Object.keys(asObject(scopes)) }];
  });
  const discoveryUrl = asText(scheme.openIdConnectUrl ?? scheme.oauth2MetadataUrl);
  return { type: 'oauth', flows: Object.fromEntries(flows), discoveryUrl };
}
