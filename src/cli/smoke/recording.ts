// `--record` and `--replay`, at both ends of the channel. The server gathers, and `test` writes the file.

import { resolve } from 'node:path';
import { messageOf, SetupError } from '../../base/errors.js';
import { plural } from '../../base/wording.js';
import type { Recorded } from '../../mock/recorder.js';
import type { Interceptor } from '../../upstream/wire.js';
import type { Flags } from '../flags.js';
import { print } from '../terminal.js';

/** What the server has gathered since it was last asked. */
export interface Gathered {
  recorded: Recorded[];
  misses: string[];
}

export async function recordingInterceptors(
  { record, replay }: Flags,
  { recorded, misses }: Gathered = { recorded: [], misses: [] },
): Promise<Interceptor[]> {
  if (record) {
    const { recorder } = await import('../../mock/recorder.js');
    return [recorder((one) => recorded.push(one))];
  }
  if (!replay) return [];
  const { recordingPlayer } = await import('../../mock/recording-player.js');
  const { readRecording } = await import('../../mock/recording-file.js');
  return [recordingPlayer(readRecording(resolve(replay)), (miss) => misses.push(miss))];
}

/** The recording of one run of `test`. */
export class RecordingRun {
  channel: ((name: 'takeGathered') => Promise<Gathered>) | undefined;
  readonly #recorded: Recorded[] = [];

  constructor(private readonly flags: Flags & { url?: string; mock?: boolean }) {
    const given = (['record', 'replay', 'url', 'mock'] as const).filter((flag) => flags[flag]);
    if (given.length > 1 && (flags.record || flags.replay)) {
      const message = `It cannot be used with --${given[1]}. Leave one out.`;
      throw new SetupError({ place: `--${given[0]}`, message });
    }
  }

  /** A check's faults, after the requests that it sent and the recording lacks. */
  async withMisses(faults: string[]): Promise<string[]> {
    if (!this.channel || !(this.flags.record || this.flags.replay)) return faults;
    try {
      const { recorded, misses } = await this.channel('takeGathered');
      // Requests that run at once end in any order. Equal ones keep theirs.
      const textOf = ({ entry }: Recorded) => JSON.stringify(entry.request);
      this.#recorded.push(...recorded.sort((a, b) => textOf(a).localeCompare(textOf(b), 'en')));
      const isRepeat = (fault: string) =>
        misses.length > 0 && fault.includes('is not in the recording');
      return [...new Set(misses), ...faults.filter((fault) => !isRepeat(fault))];
    } catch (error) {
      return [...faults, messageOf(error)];
    }
  }

  async save(hasPassed: boolean): Promise<void> {
    const { record: file } = this.flags;
    if (!file) return;
    if (!hasPassed) return print(`${file} was not written, as the run has failed.`);
    const replaced = new Set(this.#recorded.map(({ replaces }) => replaces));
    const entries = this.#recorded.filter(({ id }) => !replaced.has(id)).map(({ entry }) => entry);
    const { writeRecording } = await import('../../mock/recording-file.js');
    writeRecording(resolve(file), entries);
    print(`Wrote ${plural(entries.length, 'exchange')} to ${file}.`);
  }
}
