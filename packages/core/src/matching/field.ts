import { canonical, elements, type JsonText, kindOf, textOf } from '../json/index.ts';

/** A value that conditions look at. Each form of it is worked out once, however many of them need it. */
export class Field {
  #canonical?: string;
  #items?: Set<string>;
  #strings?: string[];
  #lowerCase?: string[];

  /** Undefined if the event has no such value. */
  constructor(readonly json: JsonText | undefined) {}

  get length(): number {
    return this.json?.length ?? 0;
  }

  get canonical(): string | undefined {
    return (this.#canonical ??= this.json && canonical(this.json));
  }

  /** The canonical form of each item. A value that is no list is its own one item. */
  get items(): Set<string> {
    return (this.#items ??= new Set(itemsOf(this.json).map(canonical)));
  }

  get strings(): string[] {
    return (this.#strings ??= itemsOf(this.json)
      .filter((item) => kindOf(item) === 'string')
      .map(textOf));
  }

  get lowerCase(): string[] {
    return (this.#lowerCase ??= this.strings.map((text) => text.toLowerCase()));
  }
}

export function itemsOf(json: JsonText | undefined): JsonText[] {
  if (json === undefined) return [];
  return kindOf(json) === 'array' ? [...elements(json)] : [json];
}
