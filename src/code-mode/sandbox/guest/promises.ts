/** QuickJS does not report unhandled rejections, so every promise that a script can hold is watched. */
export function watchPromises() {
  const Native = Promise;
  const { then } = Native.prototype;
  const watched = new WeakSet<object>();
  const handled = new WeakSet<object>();
  const unhandled = new Map<object, unknown>();

  // Every way to handle a promise, `await` too, first reads the promise's constructor.
  Object.defineProperty(Native.prototype, 'constructor', {
    get() {
      handled.add(this);
      unhandled.delete(this);
      return Native;
    },
  });

  function watch<Made extends object>(made: Made): Made {
    if (!(made instanceof Native) || watched.has(made)) return made;
    watched.add(made);
    then.call(made, undefined, (reason) => handled.has(made) || unhandled.set(made, reason));
    handled.delete(made);
    return made;
  }

  const watching = (holder: object, name: string) => {
    const make = Reflect.get(holder, name);
    Reflect.set(holder, name, function (this: unknown, ...args: unknown[]) {
      const made = make.apply(holder === Native ? Native : this, args);
      watch(made.promise ?? made);
      return made;
    });
  };
  watching(Native.prototype, 'then');
  for (const name of [
    'all',
    'allSettled',
    'any',
    'race',
    'reject',
    'resolve',
    'try',
    'withResolvers',
  ])
    watching(Native, name);
  globalThis.Promise = new Proxy(Native, {
    construct: (target, args, next) => watch(Reflect.construct(target, args, next)),
  });
  return { watch, unhandled };
}
