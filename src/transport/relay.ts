import type { ServerEvent } from '@modelcontextprotocol/server';
import type { McpConnection } from './mcp-connection.js';
import type { Service } from './service.js';

/**
 * Sends change events down a connection that stays open, until it closes. The SDK does this itself
 * only for 2026 clients over HTTP. With `isFiltered`, it drops what the client does not listen for.
 */
export function relayEvents(
  service: Service,
  connection: McpConnection,
  { isFiltered = false } = {},
): void {
  const send = async (event: ServerEvent) => {
    if (event.kind === 'tools_list_changed') return connection.sendToolListChanged();
    if (event.kind === 'prompts_list_changed') return connection.sendPromptListChanged();
    if (event.kind === 'resources_list_changed') return connection.sendResourceListChanged();
    if (event.kind !== 'resource_updated') return;
    const { uri } = event;
    const isWanted = isFiltered || connection.subscriptions.has(uri);
    if (isWanted && service.registry.resourceAt(uri, connection.peer.caller)) {
      await connection.sendResourceUpdated({ uri });
    }
  };
  const unsubscribe = service.events.subscribe((event) => {
    send(event).catch((error: unknown) => connection.onerror?.(error as Error));
  });
  const { onclose } = connection;
  connection.onclose = () => {
    unsubscribe();
    onclose?.();
  };
}
