import { resolve } from 'node:path';
import type { HandlerPackage } from 'openapi-mcp';
import { notifyPrompts } from './prompts.js';
import { notifyResources } from './resources.js';
import { Store } from './store.js';
import { channelTools, subscriptionTools } from './tools.js';

let opened: Store;
const store = () => opened;
const tools = [...channelTools(store), ...subscriptionTools(store)];

export default {
  name: 'notify',
  tools: tools.map(({ handler: _, ...tool }) => ({ ...tool, rolesPermitted: ['member'] })),
  resources: notifyResources(store),
  prompts: notifyPrompts,

  handler(args, context, config, progress) {
    const tool = tools.find(({ name }) => name === context.toolName);
    if (!tool) throw new Error(`The notify package has no tool ${context.toolName}.`);
    return tool.handler(args, context, config, progress);
  },

  setup({ directory }) {
    opened = new Store(resolve(directory, process.env.NOTIFY_FILE || 'notify.sqlite'));
  },

  close() {
    opened.close();
  },
} satisfies HandlerPackage;
