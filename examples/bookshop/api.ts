// The API that openapi.yaml describes. It keeps its data in memory.
import { randomInt } from 'node:crypto';
import { createServer, type IncomingMessage, type Server } from 'node:http';
import { json } from 'node:stream/consumers';

type Answer = [status: number, body?: unknown, headers?: Record<string, string>];
type Route = (input: {
  id: number;
  query: URLSearchParams;
  body: Record<string, unknown>;
  /** From the header X-Customer, which the document does not mention. */
  customer: unknown;
}) => Answer;

const SHOP_KEY = 'bookshop-demo-key';

const failure = (status: number, message: string): Answer => [status, { message }];

export function createBookshop(): Server {
  const routes = createRoutes();
  return createServer(async (request, response) => {
    const [status, body, headers] = await answer(routes, request).catch(() =>
      failure(400, 'The body is not a JSON object.'),
    );
    response
      .writeHead(status, { 'content-type': 'application/json', ...headers })
      .end(JSON.stringify(body));
  });
}

async function answer(routes: Record<string, Route>, request: IncomingMessage): Promise<Answer> {
  const { pathname, searchParams: query } = new URL(request.url ?? '', 'http://localhost');
  const route = routes[`${request.method} ${pathname.replace(/\d+/, '{id}')}`];
  if (!route) return failure(404, 'There is no such route.');
  if (pathname.startsWith('/orders') && request.headers['x-shop-key'] !== SHOP_KEY) {
    return failure(401, 'Orders need the shop key.');
  }
  const body = request.method === 'POST' ? ((await json(request)) as Record<string, unknown>) : {};
  return route({
    id: Number(/\d+/.exec(pathname)?.[0]),
    query,
    body,
    customer: request.headers['x-customer'],
  });
}

function createRoutes(): Record<string, Route> {
  const books = [
    { id: 1, title: 'Dune', author: 'Frank Herbert', genre: 'science-fiction', stock: 4 },
    { id: 2, title: 'Solaris', author: 'Stanisław Lem', genre: 'science-fiction', stock: 2 },
    { id: 3, title: 'Emma', author: 'Jane Austen', genre: 'classic', stock: 0 },
  ];
  const reviews = [
    { bookId: 1, stars: 5, text: 'A whole world in one book.' },
    { bookId: 1, stars: 4, text: 'Slow at first, and then hard to put down.' },
  ];
  const orders = new Map<number, { book: { stock: number }; quantity: number }>();
  let lastOrder = 0;
  const withBook = (id: unknown, use: (book: (typeof books)[number]) => Answer): Answer => {
    const book = books.find((one) => one.id === id);
    return book ? use(book) : failure(404, `There is no book ${id}.`);
  };

  return {
    'GET /books': ({ query }) => {
      const text = query.get('q')?.toLowerCase() ?? '';
      const ofGenre = books.filter(({ genre }) => genre === (query.get('genre') ?? genre));
      return [
        200,
        ofGenre.filter(({ title, author }) => `${title} ${author}`.toLowerCase().includes(text)),
      ];
    },
    'GET /books/{id}': ({ id }) => withBook(id, (book) => [200, book]),
    'GET /books/{id}/reviews': ({ id }) =>
      withBook(id, () => [200, reviews.filter(({ bookId }) => bookId === id)]),
    'POST /books/{id}/reviews': ({ id, body: { stars, text } }) =>
      withBook(id, () => {
        if (typeof stars !== 'number' || typeof text !== 'string') {
          return failure(400, 'A review has stars and text.');
        }
        // As many real APIs do, the shop refuses with status 200.
        if (/https?:/.test(text)) return [200, { ok: false, message: 'A review holds no links.' }];
        reviews.push({ bookId: id, stars, text });
        return [201, reviews.at(-1)];
      }),
    'POST /orders': ({ body: { bookId, quantity }, customer }) =>
      withBook(bookId, (book) => {
        if (typeof quantity !== 'number' || quantity < 1) {
          return failure(400, 'Order one copy or more.');
        }
        if (quantity > book.stock) return failure(409, `Only ${book.stock} in stock.`);
        book.stock -= quantity;
        orders.set(++lastOrder, { book, quantity });
        const pickup = customer ? { customer, pickupCode: String(randomInt(1e5, 1e6)) } : {};
        return [
          201,
          { id: lastOrder, bookId, quantity, ...pickup },
          { location: `/orders/${lastOrder}` },
        ];
      }),
    'DELETE /orders/{id}': ({ id }) => {
      const order = orders.get(id);
      if (!order) return failure(404, `There is no order ${id}.`);
      order.book.stock += order.quantity;
      orders.delete(id);
      return [204];
    },
  };
}
