import type { ToolAnnotations } from '@modelcontextprotocol/server';
import { isSafeMethod } from '../openapi/operation.js';

/** A POST adds. Any other write, also by an unknown method, may overwrite or delete. */
export function methodAnnotations(method: string): ToolAnnotations {
  const isSafe = isSafeMethod(method);
  return {
    readOnlyHint: isSafe,
    destructiveHint: !isSafe && method !== 'POST',
    idempotentHint: isSafe || method === 'PUT' || method === 'DELETE',
  };
}
