import { canonical, elements, type JsonText, kindOf, type Selection, textOf } from '../json/index.ts';

/** What a condition looks at. Each form of it is worked out once, however many conditions need it. */
export class Field {
  /** None if the event has no such value, and any number under a `*`. */
  readonly values: JsonText[];
  readonly length: number;
  #canonical?: Set<string>;
  #items?: Set<string>;
  #strings?: string[];
  #lowerCase?: string[];

  constructor(selection: Selection) {
    this.values = Array.isArray(selection) ? selection : selection === undefined ? [] : [selection];
    this.length = this.values.reduce((length, value) => length + value.length, 0);
  }

  get canonical(): Set<string> {
    return (this.#canonical ??= new Set(this.values.map(canonical)));
  }

  /** The canonical form of each item. A value that is no list is its own one item. */
  get items(): Set<string> {
    return (this.#items ??= new Set(this.values.flatMap(itemsOf).map(canonical)));
  }

  get strings(): string[] {
    return (this.#strings ??= this.values
      .flatMap(itemsOf)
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
