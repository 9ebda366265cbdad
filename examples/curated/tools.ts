import { defineTool } from 'openapi-mcp';

export const recommendBook = defineTool({
  name: 'recommend_book',
  description: 'Recommends the best-rated book that is in stock.',
  inputSchema: {
    type: 'object',
    properties: { genre: { type: 'string', enum: ['science-fiction', 'classic'] } },
  },
  calls: ['listBooks', 'listReviews'],
  // openapi-mcp-api.d.ts gives `api` its names, arguments and answers.
  async handler({ genre }, { api }) {
    const books = await api.listBooks({ genre });
    const rated = await Promise.all(
      books
        .filter(({ stock }) => stock)
        .map(async ({ id = 0, title }) => {
          const reviews = await api.listReviews({ id });
          const total = reviews.reduce((sum, { stars }) => sum + stars, 0);
          return { id, title, stars: total / (reviews.length || 1) };
        }),
    );
    const [best] = rated.sort((a, b) => b.stars - a.stars);
    return best ? { result: best } : { result: null, message: 'No such book is in stock.' };
  },
});
