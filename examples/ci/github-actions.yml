# Copy this to .github/workflows/ in a project that has openapi-mcp among its dependencies.
# First make these two files, and commit them:
#   npx openapi-mcp test --record api.har --snapshot tools.snapshot.json --update
name: MCP smoke tests

on:
  pull_request:
  schedule:
    - cron: "17 3 * * *"
  workflow_dispatch:

permissions:
  contents: read

jobs:
  # Needs no API and no secret, so it runs for a fork too.
  replay:
    if: github.event_name == 'pull_request'
    runs-on: ubuntu-latest
    steps:
      - uses: actions/checkout@v4
      - uses: actions/setup-node@v4
        with: { node-version: 22, cache: npm }
      - run: npm ci
      - run: npx openapi-mcp test --strict --replay api.har --snapshot tools.snapshot.json --junit report.xml
      - uses: actions/upload-artifact@v4
        if: always()
        with: { name: mcp-report, path: report.xml }

  # Finds what the API has changed since the recording.
  live:
    if: github.event_name != 'pull_request'
    runs-on: ubuntu-latest
    steps:
      - uses: actions/checkout@v4
      - uses: actions/setup-node@v4
        with: { node-version: 22, cache: npm }
      - run: npm ci
      - run: npx openapi-mcp test --strict --snapshot tools.snapshot.json --junit report.xml
        env:
          # One line for each variable of your .env.example.
          API_TOKEN: ${{ secrets.API_TOKEN }}
      - uses: actions/upload-artifact@v4
        if: always()
        with: { name: mcp-report, path: report.xml }
