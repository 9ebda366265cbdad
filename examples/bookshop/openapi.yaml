openapi: 3.1.0
info:
  title: Bookshop
  version: 1.0.0
  description: A small shop with books, their reviews, and orders.
servers:
  - url: http://127.0.0.1:4010
paths:
  /books:
    get:
      operationId: listBooks
      summary: List the books
      tags: [books]
      parameters:
        - {
            name: q,
            in: query,
            description: Part of a title or of an author's name.,
            schema: { type: string },
          }
        - { name: genre, in: query, schema: { $ref: "#/components/schemas/Genre" } }
      responses:
        "200":
          description: The books that match.
          content:
            application/json:
              schema: { type: array, items: { $ref: "#/components/schemas/Book" } }
  /books/{id}:
    parameters:
      - $ref: "#/components/parameters/BookId"
    get:
      operationId: getBook
      summary: Get a book
      tags: [books]
      responses:
        "200":
          description: The book.
          content:
            application/json:
              schema: { $ref: "#/components/schemas/Book" }
        "404": { description: There is no such book. }
  /books/{id}/reviews:
    parameters:
      - $ref: "#/components/parameters/BookId"
    get:
      operationId: listReviews
      summary: List a book's reviews
      tags: [reviews]
      responses:
        "200":
          description: The reviews, oldest first.
          content:
            application/json:
              schema: { type: array, items: { $ref: "#/components/schemas/Review" } }
    post:
      operationId: addReview
      summary: Review a book
      tags: [reviews]
      requestBody:
        required: true
        content:
          application/json:
            schema: { $ref: "#/components/schemas/Review" }
      responses:
        "201": { description: The review was added. }
  /orders:
    post:
      operationId: placeOrder
      summary: Order copies of a book
      tags: [orders]
      security: [{ shopKey: [] }]
      requestBody:
        required: true
        content:
          application/json:
            schema:
              type: object
              required: [bookId, quantity]
              properties:
                bookId: { type: integer }
                quantity: { type: integer, minimum: 1 }
      responses:
        "201": { description: The order. Its address is in the Location header. }
        "409": { description: There are not enough copies. }
  /orders/{id}:
    delete:
      operationId: cancelOrder
      summary: Cancel an order
      tags: [orders]
      security: [{ shopKey: [] }]
      parameters:
        - { name: id, in: path, required: true, schema: { type: integer } }
      responses:
        "204": { description: "The order is cancelled, and its copies are back in stock." }
components:
  securitySchemes:
    shopKey: { type: apiKey, in: header, name: X-Shop-Key }
  parameters:
    BookId:
      { name: id, in: path, required: true, description: The book's id., schema: { type: integer } }
  schemas:
    Genre: { type: string, enum: [science-fiction, classic] }
    Book:
      type: object
      properties:
        id: { type: integer }
        title: { type: string }
        author: { type: string }
        genre: { $ref: "#/components/schemas/Genre" }
        stock: { type: integer }
    Review:
      type: object
      required: [stars, text]
      properties:
        stars: { type: integer, minimum: 1, maximum: 5 }
        text: { type: string }
