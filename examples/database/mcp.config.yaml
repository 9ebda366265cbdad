# yaml-language-server: $schema=../../schemas/config.schema.json
name: database
instructions: A SQLite database. Read schema://database or call the schema tool before you query.

handlers: [./database.ts]

extraResources:
  - uri: docs://database/guide
    name: Guide
    description: What the tables mean.
    file: ./guide.md

extraPrompts:
  - name: code_review
    description: Review a piece of code.
    arguments:
      - { name: language, description: The code's language., required: true }
      - { name: code, description: The code to review., required: true }
      - {
          name: severity,
          description: "The least severity to report: low (the default), medium or high.",
        }
    complete:
      severity: [low, medium, high]
    handler: ./code-review.ts

tests:
  - tool: query
    args: { sql: "SELECT name FROM products WHERE price_cents < ?", params: [1000] }
    expect: { contains: Notebook }
  - name: query cannot write
    tool: query
    args: { sql: DELETE FROM products }
    expect: { isError: true, contains: readonly }
