# Copy this to .github/workflows/ in a project that has openapi-mcp among its dependencies.
name: MCP smoke tests

on: [push, pull_request]

permissions:
  contents: read

jobs:
  smoke:
    runs-on: ubuntu-latest
    steps:
      - uses: actions/checkout@v4
      - uses: actions/setup-node@v4
        with: { node-version: 22, cache: npm }
      - run: npm ci
      - run: npx openapi-mcp validate
      - run: npx openapi-mcp test --snapshot tools.snapshot.json --junit report.xml
      - uses: actions/upload-artifact@v4
        if: always()
        with: { name: mcp-report, path: report.xml }
    env:
      # One line for each variable of your .env.example.
      API_TOKEN: ${{ secrets.API_TOKEN }}
