import { readFileSync } from 'node:fs';
import { extname } from 'node:path';
import { parseUrl } from '@hooklane/core';
import type { Setting } from './table.ts';
import { listOf, matching, refuse, type ValueType } from './values.ts';

const LOGO_BYTES = 256 * 1024;
const IMAGE_TYPES: Record<string, string> = {
  '.svg': 'image/svg+xml',
  '.png': 'image/png',
  '.jpg': 'image/jpeg',
  '.jpeg': 'image/jpeg',
  '.webp': 'image/webp',
};

/** As a content security policy takes it, so nothing in it can add a directive. */
const ORIGIN = /^https?:\/\/(\*\.)?[a-z\d-]+(\.[a-z\d-]+)*(:\d+)?$/;

const origin: ValueType<string> = {
  forms: 'an origin without a path, such as https://app.example.com or https://*.example.com',
  parse(value) {
    const url = parseUrl(value);
    const plain = url?.origin.replace('%2A', '*') ?? '';
    return url?.href === `${url?.origin}/` && ORIGIN.test(plain) ? plain : refuse();
  },
};

/** Gives a URL either way: a file becomes a `data:` one. */
const logo: ValueType<string> = {
  forms: 'an https:// URL, or the path of an SVG, PNG, JPEG or WebP file of up to 256 KiB',
  parse(value) {
    if (value.includes('://')) {
      const url = parseUrl(value);
      return url && ORIGIN.test(url.origin) && !url.username && !url.password ? url.href : refuse();
    }
    const type = IMAGE_TYPES[extname(value).toLowerCase()] ?? refuse();
    const bytes = readFileSync(value);
    if (bytes.length > LOGO_BYTES) refuse('the file is too large');
    return `data:${type};base64,${bytes.toString('base64')}`;
  },
};

const colour: ValueType<string> = {
  forms: 'a colour in hex, such as #0b7a5b or 0b7a5b',
  parse(value) {
    const [, digits = ''] = /^#?([\da-f]{3}|[\da-f]{6})$/i.exec(value) ?? refuse();
    return `#${digits.length === 3 ? digits.replace(/./g, '$&$&') : digits}`.toLowerCase();
  },
};

// prettier-ignore
export const portal = {
  portalName: { name: 'HOOKLANE_PORTAL_NAME', type: matching('one line of up to 80 characters', /^.{1,80}$/u),
    default: 'Webhooks', meaning: "Your product's name, at the top of the customers' portal." },
  portalLogo: { name: 'HOOKLANE_PORTAL_LOGO', type: logo,
    meaning: 'The logo beside it: a URL, or the path of an SVG, PNG, JPEG or WebP file.' },
  portalColour: { name: 'HOOKLANE_PORTAL_COLOUR', type: colour, default: '#4f52d9', aliases: [{ name: 'HOOKLANE_PORTAL_COLOR' }],
    meaning: 'The colour of its buttons and links, in hex. Text stays readable whatever it is.' },
  portalOrigins: { name: 'HOOKLANE_PORTAL_ORIGINS', type: listOf(origin),
    meaning: 'The origins whose pages may embed the portal, such as `https://app.example.com`.' },
} satisfies Record<string, Setting>;
