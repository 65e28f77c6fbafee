import type { JSX } from 'preact';
import { PRODUCT } from '../api/address.ts';
import { paletteOf } from './colours.ts';

// The server writes the operator's settings into the page, so that even a link that has ended looks like theirs.
const { colour = '', logo } = document.documentElement.dataset;

export function applyBrand(): void {
  const { onColour, onLight, onDark } = paletteOf(colour);
  const { style } = document.documentElement;
  style.setProperty('--solid', colour);
  style.setProperty('--on-solid', onColour);
  style.setProperty('--accent', `light-dark(${onLight}, ${onDark})`);
  document.querySelector('link[rel=icon]')?.setAttribute('href', logo || 'data:,');
}

export function Brand(): JSX.Element {
  return (
    <span class="operator">
      {logo ? <img src={logo} alt="" /> : <i aria-hidden="true">{[...PRODUCT][0]}</i>}
      <span class="clip">{PRODUCT}</span>
    </span>
  );
}
