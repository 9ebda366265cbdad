/** The clock and the random numbers are given from outside, so that a replay sees the same. */
export function replaceClockAndRandom() {
  const state = { now: 0, seed: [] as number[] };

  const read = () => {
    state.now += 0.001;
    return Math.floor(state.now);
  };
  const Native = Date;
  Native.now = read;
  globalThis.Date = new Proxy(Native, {
    construct: (target, args, next) =>
      Reflect.construct(target, args.length ? args : [read()], next),
    apply: () => new Native(read()).toString(),
  });
  Native.prototype.constructor = Date;

  // The generator is sfc32.
  const random = () => {
    const [a = 0, b = 0, c = 0, d = 0] = state.seed;
    const sum = (a + b + d) | 0;
    state.seed = [
      b ^ (b >>> 9),
      (c + (c << 3)) | 0,
      (((c << 21) | (c >>> 11)) + sum) | 0,
      (d + 1) | 0,
    ];
    return (sum >>> 0) / 2 ** 32;
  };
  Math.random = random;

  const digit = (place: string) =>
    Math.floor(place === 'x' ? random() * 16 : 8 + random() * 4).toString(16);
  const randomUUID = () => 'xxxxxxxx-xxxx-4xxx-yxxx-xxxxxxxxxxxx'.replace(/[xy]/g, digit);
  Object.assign(globalThis, { crypto: { randomUUID } });
  return state;
}
