import type { HandlerContext, ResourceHandler, ToolHandler } from 'openapi-mcp';

interface Book {
  id: number;
  title: string;
}

interface Review {
  stars: number;
  text: string;
}

/** Chains two operations: it finds the book, and then reads its reviews. */
export const bookReport: ToolHandler<{ title: string }> = async (
  { title },
  context,
  _config,
  progress,
) => {
  progress(1, 2, 'Finding the book');
  const [book] = await callApi<Book[]>(context, 'listBooks', { q: title });
  if (!book) {
    return { content: [{ type: 'text', text: `No book matches "${title}".` }], isError: true };
  }

  progress(2, 2, 'Reading its reviews');
  const reviews = await callApi<Review[]>(context, 'listReviews', { id: book.id });
  const stars = reviews.reduce((sum, review) => sum + review.stars, 0);
  return {
    result: { book, averageStars: reviews.length > 0 ? stars / reviews.length : null, reviews },
  };
};

export const catalogue: ResourceHandler = async (_variables, context) => {
  const books = await callApi<Book[]>(context, 'listBooks', {});
  const lines = books.map(({ id, title }) => `- ${title} (id ${id})`);
  return { text: ['# Catalogue', '', ...lines].join('\n'), mimeType: 'text/markdown' };
};

async function callApi<T>(
  context: HandlerContext,
  tool: string,
  args: Record<string, unknown>,
): Promise<T> {
  const { content, isError } = await context.callTool(tool, args);
  const text = content[0]?.type === 'text' ? content[0].text : '';
  if (isError) throw new Error(`${tool} failed: ${text}`);
  return JSON.parse(text);
}
