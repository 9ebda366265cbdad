import { statSync } from 'node:fs';

const INTERVAL_MS = 100;
/** A file system's clock may lag the process's by a tick. */
const CLOCK_LAG_MS = 10;
const listeners = new Set<(path: string) => void>();

/** Says that a load depends on a file, whether or not the file is there. */
export function noteFile(path: string): void {
  for (const listener of listeners) listener(path);
}

/** Changes whenever the file does, also where it is replaced or a link is re-pointed, as in Kubernetes. */
export function stampOf(path: string): string {
  const stats = statsOf(path);
  return stats ? `${stats.ino} ${stats.size} ${stats.mtimeMs} ${stats.ctimeMs}` : 'unreadable';
}

export function hasChangedSince(path: string, time: number): boolean {
  const changed = statsOf(path)?.ctimeMs ?? 0;
  return changed >= time - CLOCK_LAG_MS && changed <= Date.now() + CLOCK_LAG_MS;
}

function statsOf(path: string) {
  try {
    return statSync(path, { throwIfNoEntry: false });
  } catch {
    return undefined;
  }
}

/** Polls each file that is noted from now on. */
export class FileWatch {
  readonly #stamps = new Map<string, string>();
  readonly #noted = new Set<string>();
  readonly #timer: NodeJS.Timeout;
  #hasChanged = false;

  /** `onChange` waits until the files have been still for one interval, since a save may take several steps. */
  constructor(onChange: () => void) {
    listeners.add(this.note);
    this.#timer = setInterval(() => {
      let isStill = true;
      for (const [path, before] of this.#stamps) {
        this.#stamps.set(path, stampOf(path));
        isStill &&= this.#stamps.get(path) === before;
      }
      if (isStill && this.#hasChanged) onChange();
      this.#hasChanged = !isStill;
    }, INTERVAL_MS).unref();
  }

  readonly note = (path: string): void => {
    this.#noted.add(path);
    if (!this.#stamps.has(path)) this.#stamps.set(path, stampOf(path));
  };

  /** Ends a load. One that has failed may not have come to every file, so then no file is dropped. */
  settle(hasPassed: boolean): string[] {
    const noted = [...this.#noted];
    for (const path of this.#stamps.keys())
      if (hasPassed && !this.#noted.has(path)) this.#stamps.delete(path);
    this.#noted.clear();
    return noted;
  }

  /** For a change that came between a file's reading and its first stamp. */
  markChanged(): void {
    this.#hasChanged = true;
  }

  close(): void {
    listeners.delete(this.note);
    clearInterval(this.#timer);
  }
}
