import { once } from '../base/once.js';

export const loadWorkers = once(() => import('./worker/workers.js'));
