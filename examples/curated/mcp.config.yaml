# yaml-language-server: $schema=../../schemas/config.schema.json
name: bookshop
instructions: A bookshop. Order a book only when the reader has asked for it.
confirm: destructive

openapi:
  spec: ../bookshop/openapi.yaml
  baseUrl: ${BOOKSHOP_URL:-http://127.0.0.1:4010}
  credentials:
    shopKey: ${BOOKSHOP_KEY:-bookshop-demo-key}
  internal: true # clients get only the tools below
  redact: [pickupCode]
  arguments: # for each operation that has such an argument
    body.quantity: { maximum: 3 }
  operations: # these hold for every tool, script and handler
    addReview:
      errorWhen: "ok == `false`" # the shop refuses a review with status 200
    placeOrder:
      arguments:
        X-Customer: { in: header, caller: id } # the document lacks this header

extraTools:
  - name: find_books
    description: Finds books by title, author or genre.
    operation: listBooks
    arguments:
      q: { name: text, examples: [dune] }
    select: "[].{id: id, title: title, author: author, stock: stock}"

  - name: list_classics
    description: Lists the titles of the classics.
    operation: listBooks
    arguments:
      genre: { value: classic }
    otherArguments: false
    select: "[].title"

  - name: read_reviews
    operation: listReviews
    arguments:
      id: { name: book_id }

  - name: order_book
    description: Orders copies of a book for the reader.
    operation: placeOrder
    arguments:
      body.bookId: { name: book_id }
      body.quantity: { name: copies, default: 1 }
    _meta: { openai/toolInvocation/invoking: Ordering } # for a host's extension

  - name: cancel_order
    operation: cancelOrder
    arguments:
      id: { name: order_id, description: The id that order_book gave. }

  - name: rate_book
    description: Reviews a book, found by its title.
    inputSchema:
      type: object
      required: [title, stars, text]
      properties:
        title: { type: string }
        stars: { type: integer, minimum: 1, maximum: 5 }
        text: { type: string }
    calls: [listBooks, addReview]
    script: |
      const books = await api.listBooks({ q: args.title });
      const book = books.find(({ title }) => title.toLowerCase() === args.title.toLowerCase());
      if (!book) throw new Error(`No book is called ${args.title}. Try find_books.`);
      return api.addReview({ id: book.id, body: { stars: args.stars, text: args.text } });

  - ./tools.ts

tests:
  - { tool: find_books, args: { text: lem }, expect: { contains: Solaris } }
  - { tool: recommend_book, expect: { contains: Dune } }
