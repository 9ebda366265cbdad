import type { KeyPath } from '../base/errors.js';
import type { ApiConfig, Settings } from './config.generated.js';

/** One API of a config, with the place where it stands. */
export interface ApiEntry {
  config: ApiConfig;
  key: KeyPath;
}

/** The APIs of a config, whichever of its three forms `openapi` has. */
export function apiEntriesOf({ openapi }: Settings): ApiEntry[] {
  if (openapi === undefined) return [];
  return [openapi].flat().map((entry, index) => ({
    config: typeof entry === 'string' ? { spec: entry } : entry,
    key: Array.isArray(openapi) ? ['openapi', index] : ['openapi'],
  }));
}
