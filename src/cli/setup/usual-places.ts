/** Where frameworks and products serve their document or a page that leads to it, the likeliest first. */
const PLACES = [
  'openapi.json', // FastAPI, Huma, LoopBack
  'openapi.yaml',
  'v3/api-docs', // springdoc
  'v2/api-docs', // Springfox
  'swagger.json',
  'swagger.yaml',
  '.well-known/api-catalog', // RFC 9727
  'api/schema/', // drf-spectacular
  'schema/',
  'openapi', // MicroProfile
  'swagger/v1/swagger.json', // Swashbuckle
  'openapi/v1.json', // ASP.NET
  'documentation/json', // Fastify
  'docs/json',
  'api-json', // NestJS
  'swagger/doc.json', // swaggo
  'q/openapi', // Quarkus
  'api/openapi.json', // Django Ninja
  'api/swagger.json',
  'api-docs', // swagger-ui-express
  'api-docs/v1/swagger.yaml', // rswag
  'apispec_1.json', // Flasgger
  'api/docs.jsonopenapi', // API Platform
  'api/spec.yaml', // Jupyter
  'swagger.v1.json', // Gitea, Forgejo
  'server/specs/oas', // Directus
  'api/docs', // PowerDNS
  'openapi/v2', // Kubernetes
  'docs/openapi',
  'api/v1/_openapi', // Superset, Flask-AppBuilder
  'netdata-swagger.json',
  ...['api/v1', 'api/v2', 'v1'].flatMap((base) => [`${base}/openapi.json`, `${base}/swagger.json`]),
  'docs',
  'documentation',
  'swagger',
  'api',
];

/** Under the address, and then under its origin's root. An address that names a file has none. */
export function usualPlaces(address: URL): URL[] {
  if (namesFile(address)) return [];
  const folder = new URL(address);
  folder.pathname = address.pathname.replace(/\/?$/, '/');
  return [folder, new URL('/', address)].flatMap((base) =>
    PLACES.map((place) => new URL(place, base)),
  );
}

export function namesFile({ pathname }: URL): boolean {
  return /\.(json|ya?ml|gz)$/i.test(pathname);
}
