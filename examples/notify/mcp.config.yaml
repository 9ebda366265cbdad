# yaml-language-server: $schema=../../schemas/config.schema.json
# For one user. team.config.yaml serves the same to several.
name: notify
instructions: Team notification channels. Call list_channels before you publish or subscribe.
handlers: [./notify.ts]
