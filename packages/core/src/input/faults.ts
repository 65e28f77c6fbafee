import { type FieldErrors, ValidationError } from '../errors.ts';

const MOST_FAULTS = 100;
const LONGEST_FIELD = 200;

/** Gathers what is wrong with an input, so that its sender learns of every fault at once. */
export class Faults {
  readonly #byField = new Map<string, string[]>();
  #count = 0;

  /** Does nothing without a message, so that a check's result can be passed straight in. */
  add(field: string, message: string | undefined): void {
    if (message === undefined || this.#count++ >= MOST_FAULTS) return;
    const key = field.slice(0, LONGEST_FIELD) || 'body';
    const messages = this.#byField.get(key) ?? [];
    if (!messages.includes(message)) this.#byField.set(key, [...messages, message]);
  }

  addAll(errors: FieldErrors, rename: (field: string) => string = (field) => field): void {
    for (const [field, messages] of Object.entries(errors)) {
      for (const message of messages) this.add(rename(field), message);
    }
  }

  /** Whether `field`, or something inside it, has a fault. */
  has(field: string): boolean {
    return [...this.#byField.keys()].some((key) => key === field || key.startsWith(`${field}.`));
  }

  /** No more will be kept, so there is no use in looking for them. */
  get full(): boolean {
    return this.#count >= MOST_FAULTS;
  }

  get errors(): FieldErrors {
    return Object.fromEntries(this.#byField);
  }

  throwIfAny(): void {
    if (this.#count > 0) throw new ValidationError(this.errors);
  }
}
