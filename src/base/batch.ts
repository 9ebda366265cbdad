/** Gathers the text of one turn of the event loop into one write, which spares system calls under load. */
export class Batch {
  #text = '';

  constructor(private readonly send: (text: string) => void) {}

  write(text: string): void {
    if (this.#text === '') setImmediate(this.flush);
    this.#text += text;
  }

  readonly flush = (): void => {
    const text = this.#text;
    this.#text = '';
    if (text !== '') this.send(text);
  };
}
