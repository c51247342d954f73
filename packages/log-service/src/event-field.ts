/**
 * The base of a class that keeps a private field on an event itself. A constructor may return any object, and a subclass then
 * adds its fields to that. Nobody else can see such a field, no copy has it, and it costs far less than an entry in a WeakMap.
 */
export const EventField = function returnTheEvent(event: object) {
  return event;
} as unknown as new (
  event: object,
) => object;
