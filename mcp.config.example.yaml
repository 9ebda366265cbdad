# yaml-language-server: $schema=./schemas/config.schema.json
# The bookshop of examples/bookshop. `npm start` runs its API and this server.
configVersion: 1
name: bookshop
version: 1.0.0
instructions: A bookshop. Find a book's id with listBooks before you review or order it.

openapi:
  spec: ./examples/bookshop/openapi.yaml
  baseUrl: ${BOOKSHOP_URL:-http://127.0.0.1:4010}
  credentials:
    shopKey: ${BOOKSHOP_KEY:-bookshop-demo-key}

extraTools:
  - name: bookReport
    description: Find a book by its title, and give it with its reviews and their average.
    inputSchema:
      type: object
      required: [title]
      properties:
        title: { type: string, description: The title or a part of it. }
    calls: [listBooks, listReviews]
    handler: ./examples/bookshop/handlers.ts#bookReport

extraResources:
  - uri: bookshop://catalogue
    name: Catalogue
    description: Every title, with its id.
    mimeType: text/markdown
    handler: ./examples/bookshop/handlers.ts#catalogue

extraPrompts:
  - name: recommend
    description: Recommend a book, and offer to order it.
    arguments:
      - { name: taste, description: What the reader likes., required: true }
    template: |
      A reader likes this: {{taste}}

      1. Call listBooks, and choose up to two books that are in stock.
      2. Call bookReport for each, and weigh what the reviews say.
      3. Recommend one. Call placeOrder only if the reader agrees.

tests:
  - name: lists the books
    tool: listBooks
    expect: { contains: Dune, jmespath: "length(@) > `0`" }
  - name: an unknown book is an error
    tool: getBook
    args: { id: 99 }
    expect: { isError: true, contains: "404" }
  - resource: bookshop://catalogue
    expect: { contains: Solaris }
  - prompt: recommend
    args: { taste: deserts }
    expect: { contains: deserts }
