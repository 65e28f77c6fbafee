import { X509Certificate } from 'node:crypto';
import { readFileSync } from 'node:fs';
import { decodeText } from '@hooklane/core';
import { listOf, refuse, type ValueType } from './values.ts';

export const pemCertificates: ValueType<string> = {
  forms: 'PEM certificates',
  parse(value) {
    // A one-line variable often spells its line breaks as \n.
    const blocks = value
      .replaceAll('\\n', '\n')
      .match(/-----BEGIN CERTIFICATE-----[^-]+-----END CERTIFICATE-----/g);
    if (!blocks) refuse('it holds no BEGIN CERTIFICATE block');
    try {
      return blocks.map((block) => new X509Certificate(block).toString()).join('');
    } catch {
      refuse('a certificate in it is damaged');
    }
  },
};

export const certificateFile: ValueType<string> = {
  forms: 'the path of a file of PEM certificates',
  parse: (path) => pemCertificates.parse(decodeText(readFileSync(path))),
};

export const certificateFiles = listOf(certificateFile);
