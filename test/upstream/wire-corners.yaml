# More cases in the format of wire.yaml. `settings` are those of the API's entry in the config.

# Parameters
- name: allowReserved keeps slashes, and still cannot start another parameter
  operation:
    { parameters: [{ name: p, in: query, allowReserved: true, schema: &text { type: string } }] }
  args: { p: "a/b:c&d#e" }
  request: { url: "/items?p=a/b:c%26d%23e" }
- name: an empty path value is refused
  path: /items/{id}
  operation: { parameters: [&id { name: id, in: path, required: true, schema: *text }] }
  args: { id: "" }
  refused: id
- name: a percent sign in a path value is data
  path: /items/{id}
  operation: { parameters: [*id] }
  args: { id: "%2e%2e" }
  request: { url: /items/%252e%252e }
- name: a variable of several segments cannot climb
  path: /items/{+id}
  operation: { parameters: [*id] }
  args: { id: a/../../admin }
  refused: id
- name: a write cannot climb behind a proxy that decodes slashes
  path: /items/{id}
  method: delete
  operation: { parameters: [*id] }
  args: { id: ../users/7 }
  refused: id
- name: a write cannot climb by backslashes either
  path: /items/{id}
  method: put
  operation: { parameters: [*id] }
  args: { id: 'a\..' }
  refused: id
- name: slashes and dots that do not climb are a write's data
  path: /items/{id}
  method: delete
  operation: { parameters: [*id] }
  args: { id: /a..b/.../..c }
  request: { url: /items/%2Fa..b%2F...%2F..c }
- name: an undeclared path variable is an argument all the same
  path: /items/{id}
  args: { id: "7" }
  request: { url: /items/7 }
- name: a query in the path's key is sent, and a fragment is not
  path: "/items?kind=a#first"
  operation: { parameters: [{ name: q, in: query, schema: *text }] }
  args: { q: x }
  request: { url: "/items?kind=a&q=x" }
- name: the default of a required parameter is sent
  operation:
    { parameters: [{ name: v, in: query, required: true, schema: { type: string, default: "2" } }] }
  request: { url: "/items?v=2" }
- name: numbers and booleans that come as text are mended
  operation:
    {
      parameters:
        [
          { name: n, in: query, schema: { type: integer } },
          { name: b, in: query, schema: { type: boolean } },
        ],
    }
  args: { n: "9223372036854775807", b: "true" }
  request: { url: "/items?n=9223372036854775807&b=true" }
- name: a number past 2^53 is refused with advice
  operation: { parameters: [{ name: n, in: query, schema: { type: integer } }] }
  args: { n: 9007199254740993 }
  refused: string of digits
- name: a cookie value cannot add a cookie
  operation: { parameters: [{ name: c, in: cookie, schema: *text }] }
  settings: { headers: { Cookie: a=1 } }
  args: { c: "x; admin=1" }
  request: { headers: { cookie: "a=1; c=x%3B%20admin%3D1" } }
- name: Host is no argument
  operation: { parameters: [{ name: Host, in: header, schema: *text }] }
  args: { Host: elsewhere }
  refused: Host
- name: a configured header is no argument
  operation: { parameters: [{ name: x-team, in: header, required: true, schema: *text }] }
  settings: { headers: { X-Team: blue } }
  request: { headers: { x-team: blue } }
- name: the querystring location of 3.2
  document: { openapi: 3.2.0 }
  operation:
    {
      parameters:
        [
          {
            name: all,
            in: querystring,
            content: { application/x-www-form-urlencoded: { schema: { type: object } } },
          },
        ],
    }
  args: { all: { a: 1, b: x y } }
  request: { url: "/items?a=1&b=x%20y" }
- name: a format or pattern that cannot be checked refuses nothing
  operation:
    {
      parameters:
        [{ name: a, in: query, schema: { type: string, format: uuid, pattern: "(?P<x>a)" } }],
    }
  args: { a: me }
  request: { url: "/items?a=me" }
- name: validateArguments false lets a wrong type through
  operation: { parameters: [&count { name: n, in: query, schema: { type: integer } }] }
  settings: { validateArguments: false }
  args: { n: many }
  request: { url: "/items?n=many" }
- name: validateArguments false still refuses an unknown argument
  operation: { parameters: [*count] }
  settings: { validateArguments: false }
  args: { m: 1 }
  refused: "accepts: n"

# Fixed values
- name: a fixed parameter is sent
  operation:
    &tenant {
      parameters:
        [
          { name: tenant, in: query, required: true, schema: *text },
          { name: more, in: query, schema: { type: object } },
        ],
    }
  settings: &north { operations: { op: { fixed: { tenant: north } } } }
  request: { url: "/items?tenant=north" }
- name: a fixed parameter cannot be given
  operation: *tenant
  settings: *north
  args: { tenant: south }
  refused: tenant
- name: an exploded object cannot spell a fixed parameter
  operation: *tenant
  settings: *north
  args: { more: { tenant: south } }
  refused: tenant
- name: a fixed body field wins
  method: post
  operation:
    {
      requestBody:
        {
          content:
            {
              application/json:
                { schema: { required: [tenant], properties: { tenant: *text, a: *text } } },
            },
        },
    }
  settings: *north
  args: { body: { a: x, tenant: south } }
  request: { json: { a: x, tenant: north } }

# Bodies
- name: a null in the body is sent, though the schema has none
  method: patch
  operation:
    &object {
      requestBody:
        { content: { application/json: { schema: { type: object, properties: { a: *text } } } } },
    }
  args: { body: { a: null } }
  request: { json: { a: null } }
- name: an optional body that is null is not sent
  method: patch
  operation: *object
  args: { body: null }
  request: { text: "", headers: { content-type: null } }
- name: a body field at the top level is pointed to body
  method: patch
  operation: *object
  args: { a: x }
  refused: inside "body"
- name: a value that fits two members of a oneOf is sent
  method: post
  operation:
    {
      requestBody:
        {
          content:
            {
              application/json:
                { schema: { oneOf: [{ type: object }, { properties: { a: *text } }] } },
            },
        },
    }
  args: { body: { a: x } }
  request: { json: { a: x } }
- name: closed members of an allOf merge
  method: post
  operation:
    requestBody:
      content:
        application/json:
          schema:
            {
              allOf:
                [
                  { properties: { a: *text }, additionalProperties: false },
                  { properties: { b: *text }, required: [b] },
                ],
            }
  args: { body: { a: x, b: y } }
  request: { json: { a: x, b: y } }
- name: a form nests as Stripe takes it
  method: post
  operation:
    requestBody:
      content:
        application/x-www-form-urlencoded:
          schema: { type: object, properties: { items: { type: array, items: { type: object } } } }
          encoding: { items: { style: deepObject, explode: true } }
  args: { body: { items: [{ price: { id: p } }] } }
  request: { text: items%5B0%5D%5Bprice%5D%5Bid%5D=p }
- name: XML is a string
  method: post
  operation:
    {
      requestBody:
        { content: { application/xml: { schema: { type: object, properties: { a: *text } } } } },
    }
  args: { body: <a>é</a> }
  request: { text: <a>é</a>, headers: { content-type: application/xml } }
- name: several files in one field, and an object as JSON
  method: post
  operation:
    requestBody:
      content:
        multipart/form-data:
          schema:
            {
              properties:
                {
                  files: { type: array, items: &file { type: string, format: binary } },
                  meta: { type: object },
                },
            }
  args: { body: { files: [{ filename: a.txt, text: a }, { base64: Yg== }], meta: { text: x } } }
  request:
    parts:
      - { name: files, filename: a.txt, type: text/plain, base64: YQ== }
      - { name: files, filename: files, type: application/octet-stream, base64: Yg== }
      - { name: meta, text: '{"text":"x"}' }
- name: damaged base64 is refused
  method: put
  operation: &raw { requestBody: { content: { image/png: { schema: *file } } } }
  args: { body: { base64: "not base64!" } }
  refused: base64
- name: a path is not offered without uploadDir
  method: put
  operation: *raw
  args: { body: { path: package.json } }
  refused: path
- name: Swagger 2 form with a file
  method: post
  document: { openapi: null, swagger: "2.0" }
  operation:
    {
      parameters:
        [{ name: note, in: formData, type: string }, { name: file, in: formData, type: file }],
    }
  args: { body: { note: n, file: { filename: a.csv, text: a } } }
  request:
    {
      parts:
        [{ name: note, text: n }, { name: file, filename: a.csv, type: text/csv, base64: YQ== }],
    }
- name: the QUERY method has a body
  method: query
  document: { openapi: 3.2.0 }
  operation: *object
  args: { body: { a: x } }
  request: { json: { a: x } }

# Responses
- name: audio comes back as audio
  response: { headers: { content-type: audio/mpeg }, base64: AP8= }
  result: { content: { type: audio, base64: AP8= } }
- name: the next page is told
  response: { headers: { link: '</items?page=9>; rel="last", </items?page=2>; rel="next"' } }
  result: { includes: ["Next page: /items?page=2"] }
- name: a wrong _select is refused before the request
  method: delete
  args: { _select: "nosuch(@)" }
  refused: nosuch
- name: _select on what is not JSON gives the whole answer, and says so
  response: { headers: { content-type: text/plain }, text: plain words }
  args: { _select: a }
  result: { includes: [plain words, not JSON] }
- name: _select leaves an error's message alone
  response: { status: 422, text: '{"message":"bad shelf"}' }
  args: { _select: items }
  result: { isError: true, includes: [bad shelf] }
- name: _select picks from what the configured select leaves
  response: { text: '{"items":[{"id":9007199254740993,"secret":1}]}' }
  settings: { operations: { GET /items: { select: "items[].{id: id}" } } }
  args: { _select: "[0].[id, secret]" }
  result: { includes: ["[9007199254740993,null]"] }
