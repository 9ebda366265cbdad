# yaml-language-server: $schema=../../schemas/config.schema.json
name: notify
instructions: Team notification channels. Call list_channels before you publish or subscribe.
handlers: [./notify.ts]

transport: { type: http }
access:
  # The tools need the role "member". Other roles can be named in a channel's permissions.
  apiKeys:
    - { key: "${LEAD_KEY}", user: lead, roles: [member, leads] }
    - { key: "${DEVELOPER_KEY}", user: developer, roles: [member] }
