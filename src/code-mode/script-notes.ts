import { plural } from '../base/wording.js';
import type { JobTrace, ResponseHead } from '../registry/call.js';

const MOST_NOTES = 10;

type ListFacts = NonNullable<ResponseHead['list']>;

/** What a script's calls had to say beside their answers. A list that is not whole is always told. */
export class ScriptNotes {
  readonly #others = new Set<string>();
  readonly #lists: { name: string; list: ListFacts }[] = [];
  /** The jobs that the script has started, and has not seen succeed. */
  #jobs: { name: string; ids: string[]; note: string }[] = [];

  add(note: string): void {
    this.#others.add(note);
  }

  addList(name: string, list: ListFacts): void {
    this.#lists.push({ name, list });
  }

  /** The latest word on a job replaces the earlier ones. */
  addJob(name: string, { ids, phase, note }: JobTrace): void {
    const known = this.#jobs.find((job) => job.ids.some((id) => ids.includes(id)));
    if (!known) {
      if (note) this.#jobs.push({ name, ids, note });
    } else if (phase === 'done') this.#jobs = this.#jobs.filter((job) => job !== known);
    else if (phase === 'failed') known.note = 'The work was accepted, and has failed.';
    else if (phase === 'unclear') known.note = 'It is not known whether the work has ended.';
  }

  get lines(): string[] {
    const asked = new Set(this.#lists.map(({ name, list }) => `${name} ${list.key}`));
    const whole = new Set(
      this.#lists.flatMap(({ name, list }) => (list.isWhole ? `${name} ${list.key}` : [])),
    );
    // The script may have fetched the next page itself, or the whole list by another call.
    const open = this.#lists.filter(
      ({ name, list }) =>
        list.note &&
        !whole.has(`${name} ${list.key}`) &&
        !list.nextKeys.some((key) => key !== list.key && asked.has(`${name} ${key}`)),
    );
    const told = open.slice(0, MOST_NOTES).map(({ name, list }) => `${name}: ${list.note}`);
    const untold = open.slice(MOST_NOTES);
    const names = [...new Set(untold.map(({ name }) => name))].join(', ');
    return [
      ...new Set(told),
      ...(untold.length > 0
        ? [`${plural(untold.length, 'more list')} of ${names} may not be whole.`]
        : []),
      ...[
        ...new Set([...this.#jobs.map(({ name, note }) => `${name}: ${note}`), ...this.#others]),
      ].slice(-MOST_NOTES),
    ];
  }
}
