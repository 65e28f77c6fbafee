import { type TSchema, Type } from '@sinclair/typebox';
import { route } from '../http/route.ts';
import { openApiDocument } from './document.ts';

const answering = (path: string, schema: TSchema) =>
  route({
    method: 'GET',
    path,
    tag: 'Things',
    summary: 'Show a thing',
    scope: 'read',
    answers: { 200: { description: 'The thing.', schema } },
    handle: () => ({}),
  });

test('routes may share a titled schema, but two different schemas may not share a title', () => {
  const [text, number] = [Type.String({ title: 'Thing' }), Type.Number({ title: 'Thing' })];
  expect(openApiDocument([answering('/a', text), answering('/b', text)])).toMatchObject({
    components: { schemas: { Thing: { type: 'string' } } },
  });
  expect(() => openApiDocument([answering('/a', text), answering('/b', number)])).toThrow(
    'Two different schemas have the title Thing',
  );
});
