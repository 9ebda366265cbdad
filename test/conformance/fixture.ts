export const text = (value) => ({ content: [{ type: 'text', text: value }] });

export function tool(name, handler, properties = {}) {
  return {
    name,
    description: `The fixture ${name}.`,
    inputSchema: { type: 'object', properties },
    handler,
  };
}
