// Written by `openapi-mcp types`. Run that again after a change to the config or its documents.

import type { ApiFunction } from 'openapi-mcp';

declare module 'openapi-mcp' {
  interface Api {
    /** List the books */
    listBooks: ApiFunction<{
      /** Part of a title or of an author's name. */
      q?: string;
      genre?: GenreInput;
      /** JMESPath on a JSON answer: pick, count (length) or group (group_by). */
      _select?: string;
    }, Array<BookOutput>>;
    /** Get a book */
    getBook: ApiFunction<{
      /** The book's id. */
      id: number;
      /** JMESPath on a JSON answer: pick, count (length) or group (group_by). */
      _select?: string;
    }, BookOutput>;
    /** List a book's reviews */
    listReviews: ApiFunction<{
      /** The book's id. */
      id: number;
      /** JMESPath on a JSON answer: pick, count (length) or group (group_by). */
      _select?: string;
    }, Array<ReviewOutput>>;
    /** Review a book */
    addReview: ApiFunction<{
      /** The book's id. */
      id: number;
      body: ReviewInput;
      /** JMESPath on a JSON answer: pick, count (length) or group (group_by). */
      _select?: string;
    }, unknown>;
    /** Order copies of a book */
    placeOrder: ApiFunction<{
      body: {
        bookId: number;
        quantity: number;
      };
      /** JMESPath on a JSON answer: pick, count (length) or group (group_by). */
      _select?: string;
    }, unknown>;
    /** Cancel an order */
    cancelOrder: ApiFunction<{
      id: number;
      /** JMESPath on a JSON answer: pick, count (length) or group (group_by). */
      _select?: string;
    }, null>;
    /** Finds books by title, author or genre. */
    find_books: ApiFunction<{
      /** Part of a title or of an author's name. */
      text?: string;
      genre?: GenreInput;
      /** JMESPath on a JSON answer: pick, count (length) or group (group_by). */
      _select?: string;
    }, unknown>;
    /** Lists the titles of the classics. */
    list_classics: ApiFunction<{
      /** JMESPath on a JSON answer: pick, count (length) or group (group_by). */
      _select?: string;
    }, unknown>;
    /** List a book's reviews */
    read_reviews: ApiFunction<{
      /** The book's id. */
      book_id: number;
      /** JMESPath on a JSON answer: pick, count (length) or group (group_by). */
      _select?: string;
    }, Array<ReviewOutput>>;
    /** Orders copies of a book for the reader. */
    order_book: ApiFunction<{
      book_id: number;
      copies?: number;
      /** JMESPath on a JSON answer: pick, count (length) or group (group_by). */
      _select?: string;
    }, unknown>;
    /** Cancel an order */
    cancel_order: ApiFunction<{
      /** The id that order_book gave. */
      order_id: number;
      /** JMESPath on a JSON answer: pick, count (length) or group (group_by). */
      _select?: string;
    }, null>;
    /** Reviews a book, found by its title. */
    rate_book: ApiFunction<{
      title: string;
      stars: number;
      text: string;
    }, unknown>;
    /** Recommends the best-rated book that is in stock. */
    recommend_book: ApiFunction<{
      genre?: "science-fiction" | "classic";
    }, unknown>;
  }
}

export type FileArgument = Uint8Array | { filename?: string; contentType?: string; mimeType?: string; text?: string; base64?: string; path?: string };

export type GenreInput = "science-fiction" | "classic";

export type BookOutput = {
  id?: number;
  title?: string;
  author?: string;
  genre?: GenreOutput;
  stock?: number;
};

export type ReviewOutput = {
  stars: number;
  text: string;
};

export type ReviewInput = {
  stars: number;
  text: string;
};

export type GenreOutput = "science-fiction" | "classic";
