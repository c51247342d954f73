// biome-ignore lint/suspicious/noExplicitAny: it stands for a function of any library.
type AnyFunction = (...args: any[]) => any;

/**
 * A library's main function, with its calls going to `call`. Its properties stay live, and those by which it refers to
 * itself, such as `pino.pino`, give the wrapper.
 */
export function wrapFactory<Factory extends AnyFunction>(
  factory: Factory,
  call: (args: Parameters<Factory>, entry: AnyFunction) => ReturnType<Factory>,
): Factory {
  const apply = (_target: Factory, _self: unknown, args: Parameters<Factory>) => call(args, apply);
  const construct = (_target: Factory, args: Parameters<Factory>) => call(args, construct);
  const wrapper: Factory = new Proxy(factory, {
    apply,
    construct,
    get: (target, key) => (Reflect.get(target, key) === target ? wrapper : Reflect.get(target, key)),
  });
  return wrapper;
}
