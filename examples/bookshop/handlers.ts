import type { ResourceHandler, ToolHandler } from 'openapi-mcp';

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
  { api },
  _config,
  progress,
) => {
  progress(1, 2, 'Finding the book');
  const [book]: Book[] = await api.listBooks({ q: title });
  if (!book) throw new Error(`No book matches "${title}".`);

  progress(2, 2, 'Reading its reviews');
  const reviews: Review[] = await api.listReviews({ id: book.id });
  const stars = reviews.reduce((sum, review) => sum + review.stars, 0);
  return {
    result: { book, averageStars: reviews.length > 0 ? stars / reviews.length : null, reviews },
  };
};

export const catalogue: ResourceHandler = async (_variables, { api }) => {
  const books: Book[] = await api.listBooks();
  const lines = books.map(({ id, title }) => `- ${title} (id ${id})`);
  return { text: ['# Catalogue', '', ...lines].join('\n'), mimeType: 'text/markdown' };
};
