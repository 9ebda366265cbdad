// Books and files on Fastify. Usage: fastify-app.js PORT
import multipart from '@fastify/multipart';
import swagger from '@fastify/swagger';
import fastify from 'fastify';

const app = fastify();
await app.register(multipart);
await app.register(swagger, { openapi: { info: { title: 'Books', version: '1' } } });

const books = new Map();
const files = {};
const object = (properties) => ({ type: 'object', properties, required: Object.keys(properties) });
const body = object({ title: { type: 'string' } });
const params = object({ id: { type: 'integer' } });
const route = (operationId, more) => ({ schema: { operationId, ...more } });
const etagOf = (id) => `"${books.get(id).version}"`;

app.get('/books', route('listBooks'), () => [...books.values()]);
app.post('/books', route('addBook', { body }), (request) => {
  const book = { id: books.size + 1, version: 1, ...request.body };
  books.set(book.id, book);
  return book;
});
app.get('/books/:id', route('getBook', { params }), ({ params: { id } }, reply) =>
  reply.header('etag', etagOf(id)).send(books.get(id)),
);
const headers = object({ 'if-match': { type: 'string' } });
app.put('/books/:id', route('changeBook', { params, body, headers }), (request, reply) => {
  const book = books.get(request.params.id);
  if (request.headers['if-match'] !== etagOf(book.id)) return reply.code(412).send();
  return Object.assign(book, request.body, { version: book.version + 1 });
});
app.delete('/books/:id', route('deleteBook', { params }), ({ params: { id } }) => books.delete(id));

const form = {
  consumes: ['multipart/form-data'],
  body: object({ file: { type: 'string', format: 'binary' } }),
};
app.post(
  '/files/*',
  { ...route('upload', form), validatorCompiler: () => () => true },
  async (request) => {
    files[request.params['*']] = (await (await request.file()).toBuffer()).toString('hex');
    return {};
  },
);

app.get('/documentation/json', route('document', { hide: true }), () => app.swagger());
app.get('/state', route('state', { hide: true }), () => ({ books: [...books.values()], files }));
await app.listen({ host: '127.0.0.1', port: Number(process.argv[2]) });
