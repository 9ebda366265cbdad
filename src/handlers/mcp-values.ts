// What needs the SDK at run time. It is imported late, so that a document is read while the SDK
// loads, and a command that runs no handler does without it.

export { apiCall, apiClient } from './api-client.js';
export { ask } from './ask.js';
export * from './results.js';
