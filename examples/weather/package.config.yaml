# yaml-language-server: $schema=../../schemas/config.schema.json
# The same tool from a handler package, which sums the answer up.
name: weather
handlers: [./weather.ts]
